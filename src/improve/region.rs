//! Where a matching is likely to be wrong.

use rand::RngExt;
use rayon::prelude::*;

use crate::graph::{Components, NONE, invert};
use crate::problem::score::{Channel, Score};
use crate::random::Rng;

/// The most rounds of averaging over neighbours, and the share of a vertex's own value in each.
const MOST_SMOOTHING: usize = 16;
const OWN_SHARE: f32 = 0.4;

/// What a matching does to the arcs of each row.
pub struct Damage<'a> {
    score: &'a Score,
    partner: &'a [u32],
    owner: Vec<u32>,
    /// The share of its arcs that each row loses.
    losses: Vec<f32>,
    /// The arcs that are lost in the graph that loses fewer.
    pub lost: f64,
    conserved: Vec<u32>,
}

impl<'a> Damage<'a> {
    pub fn new(score: &'a Score, partner: &'a [u32]) -> Self {
        let owner = invert(partner, score.shape.columns);
        let count = |(i, &j): (usize, &u32)| {
            let (mut conserved, mut arcs) = (0, [0; 2]);
            if j != NONE {
                score.for_conserved((i, j as usize), (partner, &owner), |_, _| conserved += 1);
            }
            for Channel { a, b, .. } in &score.channels {
                arcs[0] += a.degree(i) as u32;
                let far = if j == NONE { &[] } else { b.neighbours(j as usize) };
                arcs[1] +=
                    far.iter().filter(|&&l| owner.get(l as usize) != Some(&NONE)).count() as u32;
            }
            (conserved, arcs.map(|all| all.saturating_sub(conserved) as f32))
        };
        let rows = partner.par_iter().enumerate().with_min_len(128);
        let (conserved, lost): (Vec<u32>, Vec<[f32; 2]>) = rows.map(count).unzip();
        // A lost arc says more in the graph that loses few.
        let [in_a, in_b] =
            [0, 1].map(|side| lost.iter().map(|lost| lost[side]).sum::<f32>() + 1e-3);
        let loss = |i: usize| {
            let [here, there] = lost[i];
            let lost = if partner[i] == NONE {
                here
            } else {
                (in_b * here + in_a * there) / (in_a + in_b)
            };
            lost / (lost + conserved[i] as f32 + 0.5)
        };
        let losses = (0..partner.len()).map(loss).collect();
        let kept: usize = conserved.iter().map(|&count| count as usize).sum();
        let lost = score.arcs(0).min(score.arcs(1)).saturating_sub(kept) as f64 / 2.0;
        Self { score, partner, owner, losses, lost, conserved }
    }

    /// The arcs that are conserved.
    pub fn conserved(&self) -> f64 {
        self.conserved.iter().map(|&count| f64::from(count)).sum::<f64>() / 2.0
    }

    /// The `count` rows, of those that `seeds` leaves open, around which least is conserved.
    ///
    /// Noise loses edges everywhere alike, and a mistake loses them in one place, so each row's
    /// loss is averaged over its surroundings. Their reach is random, so that no two regions are
    /// the same.
    pub fn worst(&self, count: usize, seeds: &[u32], rng: &mut Rng) -> Vec<u32> {
        let mut damage: Vec<f32> =
            self.losses.iter().map(|x| x * rng.random_range(0.2..1.0)).collect();
        let mean = damage.iter().sum::<f32>() / damage.len() as f32;
        let distrust = mean * rng.random_range(0.0..2.0);
        for (damage, loose) in damage.iter_mut().zip(self.on_no_cycle()) {
            *damage += if loose { distrust } else { 0.0 };
        }
        let distrust = rng.random_range(0.0..0.3);
        for (damage, adrift) in damage.iter_mut().zip(self.adrift()) {
            *damage += if adrift { distrust } else { 0.0 };
        }
        for _ in 0..rng.random_range(1..=MOST_SMOOTHING) {
            damage = self.smoothed(&damage);
        }
        let mut rows: Vec<u32> =
            (0..damage.len() as u32).filter(|&i| seeds[i as usize] == NONE).collect();
        if count < rows.len() {
            rows.select_nth_unstable_by(count, |&x, &y| {
                damage[y as usize].total_cmp(&damage[x as usize])
            });
            rows.truncate(count);
        }
        rows
    }

    /// Each row's value, averaged with those of its neighbours in either graph.
    pub fn smoothed(&self, values: &[f32]) -> Vec<f32> {
        let average = |(i, &j): (usize, &u32)| {
            let (mut sum, mut count) = (0.0, 0.0_f32);
            for Channel { a, b, .. } in
                self.score.channels.iter().filter(|channel| !channel.crossed)
            {
                let far = if j == NONE { &[] } else { b.neighbours(j as usize) };
                let near =
                    a.neighbours(i).iter().chain(far.iter().map(|&l| &self.owner[l as usize]));
                for value in near.filter_map(|&k| values.get(k as usize)) {
                    (sum, count) = (sum + value, count + 1.0);
                }
            }
            OWN_SHARE * values[i] + (1.0 - OWN_SHARE) * sum / count.max(1.0)
        };
        self.partner.par_iter().enumerate().with_min_len(2048).map(average).collect()
    }

    /// The rows outside the largest component of A. Two small components may be exchanged at the
    /// cost of few arcs, and only one of them shows it.
    fn adrift(&self) -> Vec<bool> {
        let mut components = Components::new(self.partner.len());
        for Channel { a, .. } in self.score.channels.iter().filter(|channel| !channel.crossed) {
            a.entries().for_each(|(i, k, _)| components.join(i, k));
        }
        let roots: Vec<usize> = (0..self.partner.len()).map(|i| components.root(i)).collect();
        let mut sizes = vec![0_usize; roots.len()];
        roots.iter().for_each(|&root| sizes[root] += 1);
        let largest = sizes.iter().copied().max().unwrap_or(0);
        roots.into_iter().map(|root| (2..largest).contains(&sizes[root])).collect()
    }

    /// The rows that peeling off leaves removes from the conserved subgraph. Any two graphs share
    /// large trees, so only cycles vouch for a match.
    fn on_no_cycle(&self) -> Vec<bool> {
        let mut degrees: Vec<i64> = self.conserved.iter().map(|&count| count.into()).collect();
        let mut leaves: Vec<usize> = (0..degrees.len()).filter(|&i| degrees[i] == 1).collect();
        while let Some(i) = leaves.pop() {
            let pair = (i, self.partner[i] as usize);
            self.score.for_conserved(pair, (self.partner, &self.owner), |k, _| {
                degrees[k] -= 1;
                if degrees[k] == 1 {
                    leaves.push(k);
                }
            });
        }
        degrees.into_iter().map(|degree| degree <= 1).collect()
    }
}

/// The columns among which `rows` are to be solved again: their partners, and up to `spare` free
/// ones, those with the most matched neighbours first. There are at least as many as rows.
pub fn columns_for(score: &Score, partner: &[u32], rows: &[u32], spare: usize) -> Vec<u32> {
    let owner = invert(partner, score.shape.columns);
    let mut columns: Vec<u32> =
        rows.iter().map(|&i| partner[i as usize]).filter(|&j| j != NONE).collect();
    let mut free: Vec<u32> =
        (0..owner.len() as u32).filter(|&j| owner[j as usize] == NONE).collect();
    let wanted = rows.len() - columns.len() + spare;
    if free.len() > wanted {
        let mut pull = vec![0_u32; owner.len()];
        for channel in &score.channels {
            let (leads, mates) = score.leads(channel, partner, &owner[..]);
            let near = rows.iter().flat_map(|&i| channel.a.neighbours(i as usize));
            for mate in near.map(|&near| mates[near as usize]).filter(|&mate| mate != NONE) {
                let proposed = leads.neighbours(mate as usize);
                proposed.iter().for_each(|&j| pull[j as usize] += 1 + 1024 / proposed.len() as u32);
            }
        }
        let named = rows.iter().flat_map(|&i| score.bonus.row(i as usize));
        named.filter(|entry| entry.1 >= 0.0).for_each(|(j, _)| pull[j] += 256);
        free.sort_by_cached_key(|&j| std::cmp::Reverse(pull[j as usize]));
        free.truncate(wanted);
    }
    columns.extend(free);
    columns.sort_unstable();
    columns
}
