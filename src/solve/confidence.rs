//! The chance that each match is right, from the matching and the graphs alone.
//!
//! It is the product of three chances: that the graphs are related at all; that the vertex lies in
//! a part that they share and that was found; and that it has this partner rather than one that
//! would explain the edges about as well.

use std::time::Duration;

use rayon::prelude::*;

use super::Solver;
use super::edge_weights::shared_neighbours;
use super::evidence::{Fit, bonus_nats, chance_by_closure, chance_by_degree};
use super::problem::{Problem, Side};
use super::swaps::{Candidates, Swaps};
use crate::analysis::symmetry::orbits;
use crate::control::{Control, Unobserved};
use crate::graph::{Csr, NONE, invert};

/// The time that a solve which was cut short still spends here. Vertices not reached get zero.
const GRACE: Duration = Duration::from_millis(250);

impl Solver<'_> {
    /// The confidence of each vertex of `problem.a`. Warns if chance explains the matching.
    pub fn confidence(&mut self, problem: &Problem, partner: &[u32], seeds: &[u32]) -> Vec<f64> {
        self.journal.enter("confidence", "");
        let grace = Control::new(&Unobserved, Some(GRACE));
        let control = if self.control.should_stop() { &grace } else { self.control };
        let triangles = [&problem.a, &problem.b].map(|side| shared_neighbours(side, control));
        let fit = Fit::new(problem, partner, &triangles[1]);
        let (rivals, (alike, shared)) = rayon::join(
            || rivals(problem, partner, seeds, &fit, control),
            || {
                (
                    orbit_sizes(problem, partner, seeds, &fit, control),
                    shared_chances(problem, partner, &fit, &triangles),
                )
            },
        );
        // Matchings that a symmetry relates are one choice: an orbit of m saves about ln(m!).
        let symmetry: f64 = alike
            .iter()
            .map(|&m| f64::from((m.ln() - 1.0 + (m.ln() / 2.0 + 1.0) / m).max(0.0)))
            .sum();
        let evidence = fit.evidence(problem, partner, seeds) + symmetry;
        let perfect = fit.is_perfect();
        if evidence < 0.0 && !perfect {
            self.journal.warnings.push(
                "this matching is no better than unrelated graphs of these degrees would give; \
                 seeds or a similarity may help"
                    .into(),
            );
        }
        // The bound is loose by a little for each vertex, which matters for trees and roads.
        let related = if perfect {
            1.0
        } else {
            sigmoid(evidence as f32 / (0.05_f32 * partner.len() as f32 + 1.0) + 0.0_f32)
        };
        let unfinished = control.should_stop();
        let chance = |i: usize| match (seeds[i], partner[i]) {
            (_, NONE) => 0.0,
            (NONE, _) if unfinished => 0.0,
            (NONE, _) => f64::from(related * shared[i] / rivals[i].max(alike[i])),
            _ => 1.0,
        };
        (0..partner.len()).map(chance).collect()
    }
}

fn sigmoid(x: f32) -> f32 {
    1.0 / (1.0 + (-x).exp())
}

/// For each vertex, the likelihoods of the matching and of all that differ from it by one exchange
/// of that vertex, summed and relative to the first. Two twins get 2.
fn rivals(
    problem: &Problem,
    partner: &[u32],
    seeds: &[u32],
    fit: &Fit,
    control: &Control<'_>,
) -> Vec<f32> {
    let nats = fit.edge_nats() * 1.0_f32;
    let worth = |here: f32, there: f32| nats + fit.weight_nats(here, there);
    let swaps = Swaps::new(problem, partner.to_vec(), worth, nats / problem.multiplicity());
    let seeded = |k: u32| k != NONE && seeds[k as usize] != NONE;
    let relative = |change: f32| change.min(20.0).exp();
    // An exchange that costs little loses little at one of its two vertices, and is found there.
    let least = |i: usize| swaps.earned(i) - 1.01 * nats;

    let explore = |found: &mut Candidates, i: usize| {
        let mut credits = Vec::new();
        if partner[i] == NONE || seeds[i] != NONE || (i.is_multiple_of(16) && control.should_stop())
        {
            return credits;
        }
        swaps.find_candidates(i, 0, found);
        found.keep_best(least(i), (4096 / problem.a.degree(i).max(1)).clamp(4, 64));
        let mut own = 0.0;
        for &(j, _) in found.list.iter().filter(|(j, _)| !seeded(swaps.owner[*j as usize])) {
            let earning = swaps.earning(i, j);
            if earning < least(i) || earning == 0.0 {
                continue;
            }
            let (other, likelihood) =
                (swaps.owner[j as usize], relative(swaps.change(i, j, earning)));
            own += likelihood;
            if other != NONE && likelihood > 1e-3 {
                let back = swaps.earning(other as usize, partner[i]);
                if back < least(other as usize) || back == 0.0 {
                    credits.push((other as usize, likelihood));
                }
            }
        }
        credits.push((i, own));
        credits
    };
    let rows = (0..partner.len()).into_par_iter().with_min_len(256);
    let found = rows.map_init(|| Candidates::new(problem.b.size()), explore);
    let credits: Vec<(usize, f32)> = found.flatten_iter().collect();

    // Exchanges after which neither vertex conserves anything.
    let given_up =
        |k: u32| if k == NONE { 1.0 } else { f64::from(relative(-swaps.earned(k as usize))) };
    let blind: f64 = swaps.owner.iter().filter(|&&k| !seeded(k)).map(|&k| given_up(k)).sum();
    let mut sums: Vec<f32> = (0..partner.len() as u32)
        .map(|i| 1.0 + (given_up(i) * (blind - given_up(i)).max(0.0)) as f32)
        .collect();
    credits.into_iter().for_each(|(i, likelihood)| sums[i] += likelihood);
    sums
}

/// The size of each vertex's orbit in the conserved subgraph. Each of that graph's automorphisms
/// gives a matching as good as this one, even where no single exchange does.
fn orbit_sizes(
    problem: &Problem,
    partner: &[u32],
    seeds: &[u32],
    fit: &Fit,
    control: &Control<'_>,
) -> Vec<f32> {
    let mut conserved = Csr::empty(0);
    for (i, &j) in partner.iter().enumerate() {
        let kept =
            |k: usize| j != NONE && problem.b.out.get(j as usize, partner[k] as usize).is_some();
        let weight = |w: f32| if fit.weights_agree() { w } else { 1.0 };
        conserved.push_row(
            problem.a.out.row(i).filter(|&(k, _)| kept(k)).map(|(k, w)| (k as u32, weight(w))),
        );
    }
    // A loop of a weight of its own pins a vertex that the caller has said something about.
    let marks = partner.iter().enumerate().map(|(i, &j)| match j {
        NONE => 0.0,
        _ if seeds[i] != NONE || problem.bonus.degree(i) > 0 => {
            f32::from_bits(0x6000_0000 + i as u32 % (1 << 28))
        }
        _ => problem.linear(i, j as usize),
    });
    let first =
        orbits(&Side::new(conserved, marks.collect(), problem.is_directed()), &[], control).first;
    let mut sizes = vec![0.0; first.len()];
    first.iter().for_each(|&class| sizes[class as usize] += 1.0);
    first.iter().map(|&class| sizes[class as usize]).collect()
}

/// The chance that each vertex's edges are conserved because the two vertices are one, rather than
/// because the search took the best of many strangers.
fn shared_chances(problem: &Problem, partner: &[u32], fit: &Fit, triangles: &[Csr; 2]) -> Vec<f32> {
    let owner = invert(partner, problem.b.size());
    let mut nats = vec![0.0; partner.len()];
    let views = [(&problem.a, &problem.b, partner), (&problem.b, &problem.a, &owner[..])];
    for (which, (side, other, image)) in views.into_iter().enumerate() {
        let mean_degree =
            (0..side.size()).map(|v| side.degree(v)).sum::<usize>() as f32 / side.size() as f32;
        let lost = 1.0 - fit.kept()[which];
        for (u, v, weight) in
            side.out.entries().filter(|&(u, v, _)| image[u] != NONE && image[v] != NONE)
        {
            // A stranger has the edge by its degree, or by having the neighbours around it.
            let missed = (1.0 - chance_by_degree(side, u, v))
                * (1.0 - chance_by_closure(&triangles[which], u, v));
            let there = other.out.get(image[u] as usize, image[v] as usize);
            for end in [u, v] {
                // Added edges fall on all vertices alike, so they are a larger share of a small degree.
                let kept = 1.0
                    - (lost * (1.0 + mean_degree / side.degree(end) as f32) / 2.0)
                        .min(lost.max(0.5));
                // The search also picked the stranger for an edge or two.
                let picked = (1.5_f32 / side.degree(end) as f32).min(1.0);
                let stranger = (1.0 - missed * (1.0 - picked)).min(kept);
                let said = match there {
                    Some(there) if which == 0 => {
                        (kept / stranger).ln() + fit.weight_nats(weight, there)
                    }
                    Some(_) => (kept / stranger).ln(),
                    None => ((1.0 - kept) / (1.0 - stranger)).ln(),
                };
                nats[if which == 0 { end } else { owner[end] as usize }] +=
                    said / problem.multiplicity();
            }
        }
    }
    let matched: Vec<usize> = (0..partner.len()).filter(|&i| partner[i] != NONE).collect();
    matched.iter().for_each(|&i| nats[i] += bonus_nats(problem, i, partner[i]));

    // Expectation-maximisation for the share of strangers, who are also each other's choices.
    let (mut strangers, mut offset) = (0.05_f32, 0.0);
    let t = 1.0_f32;
    for _ in 0..32 {
        offset = ((1.0 - strangers) / strangers).ln();
        let expected: f64 =
            matched.iter().map(|&i| f64::from(sigmoid(-t * nats[i] - offset))).sum();
        strangers = (expected / matched.len().max(1) as f64).clamp(1e-6, 0.99) as f32;
    }
    nats.into_iter().map(|nats| sigmoid(t * nats + offset)).collect()
}
