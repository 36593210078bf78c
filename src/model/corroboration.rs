//! A sign that the graphs are related which owes nothing to a search: held-out seeds are found again.

use crate::graph::{NONE, Tally, invert};
use crate::problem::score::{InA, InB, Score};

/// The most seeds that are held out, one at a time.
const SAMPLE: usize = 300;
/// The fewest that must be found again, and their share of those that have a seeded neighbour.
const LEAST_FOUND: usize = 5;
const LEAST_SHARE: f32 = 0.08;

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
                    *tally.entry(j as u32) += channel.reward.of(InA(here), InB(there));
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
