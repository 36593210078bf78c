//! Partners for the vertices that have a matched neighbour, but too many equal choices to settle.

use std::collections::VecDeque;

use crate::graph::{NONE, invert};
use crate::problem::score::{Channel, Score};

/// Where there are features, a row takes the most alike of so many columns, if it scores this much.
const SEEN: usize = 128;
const UNLIKE: f32 = -2.0;

/// Pairs the unmatched neighbours of each matched vertex with the free neighbours of its partner,
/// in order of degree, and goes on from the new pairs. Each conserves an edge.
///
/// The thousand leaves of a hub thus cost a thousand steps, where candidates would cost a million.
pub fn fill(score: &Score, partner: &mut [u32]) {
    let mut owner = invert(partner, score.shape.columns);
    // The lowest degrees first: they leave the fewest choices.
    let matched = (0..partner.len()).rev().filter(|&k| partner[k] != NONE);
    let mut queue: VecDeque<usize> = matched.collect();
    while let Some(k) = queue.pop_front() {
        for Channel { a, b, .. } in score.channels.iter().filter(|channel| !channel.crossed) {
            let mut offers = b.neighbours(partner[k] as usize).iter();
            for (i, _) in a.row(k) {
                if partner[i] != NONE {
                    continue;
                }
                let is_welcome = |j: usize| {
                    score.rules.permits(i, j) && score.bonus.get(i, j).is_none_or(|x| x >= 0.0)
                };
                let is_offer = |&&j: &&u32| owner[j as usize] == NONE && is_welcome(j as usize);
                let j = match &score.likeness {
                    Some(likeness) => {
                        // Offers that are passed over stay for other rows, and taken ones go.
                        while offers.as_slice().first().is_some_and(|&j| owner[j as usize] != NONE)
                        {
                            offers.next();
                        }
                        let seen = offers.clone().take(SEEN).filter(is_offer);
                        let scored = seen.map(|&j| (likeness.nats(i, j as usize), j));
                        let best = scored.min_by(|x, y| y.0.total_cmp(&x.0));
                        let Some((_, j)) = best.filter(|best| best.0 > UNLIKE) else { continue };
                        j
                    }
                    None => {
                        let Some(&j) = offers.find(is_offer) else { break };
                        j
                    }
                };
                (partner[i], owner[j as usize]) = (j, i as u32);
                queue.push_back(i);
            }
        }
    }
}
