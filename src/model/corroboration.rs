//! Signs that the graphs are related which owe nothing to a search: held-out seeds, and the edges
//! among a similarity's best hits.

use super::Model;
use crate::graph::{Csr, NONE, Tally, invert, overlay};
use crate::problem::score::Score;

/// The most seeds that are held out, one at a time.
const SAMPLE: usize = 300;
/// The fewest that must be found again, and their share of those that have a seeded neighbour.
const LEAST_FOUND: usize = 5;
const LEAST_SHARE: f32 = 0.08;
/// The nats of edges that bear a similarity out, and the share of lost arcs from which they are too
/// weak to say more than that.
const LEAST_NATS: f32 = 30.0;
const HEAVY_LOSS: f32 = 0.5;

/// Whether the edges to the other seeds alone lead to enough seeds' partners.
pub fn seeds_are_found_again(score: &Score, seeds: &[u32]) -> bool {
    let owner = invert(seeds, score.shape.columns);
    let known: Vec<usize> = (0..seeds.len()).filter(|&i| seeds[i] != NONE).collect();
    let (mut tally, mut tried, mut found) = (Tally::<f32>::default(), 0, 0);
    for &i in known.iter().step_by(known.len() / SAMPLE + 1) {
        tally.clear(score.shape.columns, 64);
        for channel in &score.channels {
            let (leads, mates) = score.leads(channel, seeds, &owner[..]);
            for (near, here) in channel.a.row(i).filter(|&(near, _)| mates[near] != NONE) {
                for (j, there) in leads.row(mates[near] as usize) {
                    *tally.entry(j as u32) += channel.reward.of(here, there);
                }
            }
        }
        let open = tally.list.iter().filter(|&&(j, _)| j == seeds[i] || owner[j as usize] == NONE);
        let nats = |&(j, reward): &(u32, f32)| (reward - score.exposure(1, j as usize, &owner), j);
        if let Some((_, best)) = open.map(nats).max_by(|x, y| x.0.total_cmp(&y.0)) {
            (tried, found) = (tried + 1, found + usize::from(best == seeds[i]));
        }
    }
    found >= LEAST_FOUND && found as f32 >= LEAST_SHARE * tried as f32
}

impl Model<'_> {
    /// In two species, the edges among the best hits are far beyond chance, yet too few to tell a
    /// true pair from one that a search picked. Then the hits set the similarity's worth for good.
    pub(super) fn heed_similarity(&mut self, seeds: &[u32]) {
        let (bonus, columns) = (&self.problem.bonus, self.problem.b.size());
        if bonus.entry_count() == 0 {
            return;
        }
        let hits = overlay(&reciprocal_best(bonus, columns), seeds, columns);
        let mut model = self.clone();
        model.fit(&hits, seeds);
        let (score, owner) = (&*model.score, invert(&hits, columns));
        let pairs = (0..hits.len()).filter(|&i| hits[i] != NONE).map(|i| (i, hits[i] as usize));
        let mut nats = 0.0;
        for (i, j) in pairs.clone() {
            nats -= score.exposure(0, i, &hits) + score.exposure(1, j, &owner);
            score.for_conserved((i, j), (&hits, &owner), |_, reward| nats += reward);
        }
        if model.lost() > HEAVY_LOSS && nats / 2.0 > LEAST_NATS {
            model.hints.settle_similarity(self.problem, pairs);
            model.is_borne_out = true;
            model.fit(&hits, seeds);
            *self = model;
        }
    }
}

/// The pairs in which each is the other's best.
fn reciprocal_best(scores: &Csr, columns: usize) -> Vec<u32> {
    let [forth, back] = [scores, &scores.transposed(columns)].map(|all| all.best_of_rows(1, 0.0));
    let best = |i: usize| {
        forth.neighbours(i).iter().find(|&&j| back.neighbours(j as usize) == [i as u32]).copied()
    };
    (0..scores.rows()).map(|i| best(i).unwrap_or(NONE)).collect()
}
