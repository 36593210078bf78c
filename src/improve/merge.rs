//! The best of two matchings, piece by piece.

use crate::graph::{Components, NONE, invert};
use crate::problem::Problem;

/// Takes from `offer` every piece in which it is no worse than `best`, and returns the gain.
///
/// The vertices on which the two differ fall into pieces that exchange no partners and share no
/// edge that either matching conserves. Each piece can be decided alone, so the result is at least
/// as good as both.
pub fn merge(problem: &Problem, best: &mut [u32], offer: &[u32]) -> f64 {
    let owner = invert(best, problem.b.size());
    let differs = |i: usize| best[i] != offer[i];
    let mut pieces = Components::new(best.len());
    let mut gains = vec![0.0; best.len()];
    for i in (0..best.len()).filter(|&i| differs(i)) {
        if let Some(&displaced) = owner.get(offer[i] as usize).filter(|&&k| k != NONE) {
            pieces.join(i, displaced as usize);
        }
        for (matching, sign) in [(offer, 1.0), (&*best, -1.0)] {
            if matching[i] == NONE {
                continue;
            }
            let j = matching[i] as usize;
            gains[i] += sign * f64::from(problem.linear(i, j));
            for (a, b) in problem.channels() {
                for (k, weight) in a.row(i) {
                    let Some(other) = b.get(j, matching[k] as usize) else { continue };
                    // An edge between two changed vertices is met from both ends.
                    let share = problem.multiplicity() / if differs(k) { 2.0 } else { 1.0 };
                    gains[i] += sign * f64::from(share * weight) * f64::from(other);
                    if differs(k) {
                        pieces.join(i, k);
                    }
                }
            }
        }
    }
    for i in (0..best.len()).rev() {
        let gain = std::mem::take(&mut gains[i]);
        gains[pieces.root(i)] += gain;
    }
    for i in 0..best.len() {
        if gains[pieces.root(i)] >= 0.0 {
            best[i] = offer[i];
        }
    }
    gains.iter().filter(|&&gain| gain > 0.0).sum()
}
