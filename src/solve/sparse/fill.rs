//! Partners for the vertices that have a matched neighbour, but too many equal choices to settle.

use std::collections::VecDeque;

use crate::graph::{NONE, invert};
use crate::problem::Problem;

/// Pairs the unmatched neighbours of each matched vertex with the free neighbours of its partner,
/// in order of degree, and goes on from the new pairs. Each conserves an edge.
///
/// The thousand leaves of a hub thus cost a thousand steps, where candidates would cost a million.
pub fn fill(problem: &Problem, partner: &mut [u32]) {
    let mut owner = invert(partner, problem.b.size());
    // The lowest degrees first: they leave the fewest choices.
    let matched = (0..partner.len()).rev().filter(|&k| partner[k] != NONE);
    let mut queue: VecDeque<usize> = matched.collect();
    while let Some(k) = queue.pop_front() {
        for (a, b) in problem.channels() {
            let mut offers = b.neighbours(partner[k] as usize).iter();
            for (i, _) in a.row(k) {
                if partner[i] != NONE {
                    continue;
                }
                let is_offer =
                    |&&j: &&u32| owner[j as usize] == NONE && problem.linear(i, j as usize) >= 0.0;
                let Some(&j) = offers.find(is_offer) else { break };
                (partner[i], owner[j as usize]) = (j, i as u32);
                queue.push_back(i);
            }
        }
    }
}
