//! The best of two matchings, piece by piece.

use rayon::prelude::*;

use crate::graph::{Components, NONE, invert};
use crate::problem::score::Score;

/// The rows on which two matchings differ fall into pieces that exchange no partners, and share no
/// arc whose worth or penalty depends on both. Each piece can be decided alone.
pub struct Pieces {
    /// Each such row, and its piece.
    pub rows: Vec<(usize, usize)>,
    /// What the second matching gains in each piece.
    pub gains: Vec<f64>,
}

impl Pieces {
    pub fn new(score: &Score, first: &[u32], second: &[u32]) -> Self {
        let owners = [first, second].map(|partner| invert(partner, score.shape.columns));
        let differs = |i: usize| first[i] != second[i];
        let weigh = |&i: &usize| {
            let (mut gain, mut joined) = (0.0, Vec::new());
            for (at, partner) in
                [first, second].into_iter().enumerate().filter(|(_, p)| p[i] != NONE)
            {
                let (j, owner) = (partner[i] as usize, &owners[at][..]);
                let (other_partner, other_owner) = ([second, first][at], &owners[1 - at]);
                joined.extend(Some(other_owner[j]).filter(|&k| k != NONE));
                // An arc between two rows that change is met from both ends.
                let mut sum = f64::from(score.pair(i, j));
                score.for_conserved((i, j), (partner, owner), |k, reward| {
                    sum += f64::from(if differs(k) { reward / 2.0 } else { reward });
                    joined.extend(differs(k).then_some(k as u32));
                });
                // Penalties change only at vertices that one matching has and the other has not.
                for (side, vertex, mates, others) in
                    [(0, i, partner, other_partner), (1, j, owner, other_owner)]
                {
                    if others[vertex] == NONE {
                        score.for_penalties(side, vertex, |near, penalty| {
                            let [here, there] = [mates, others].map(|mates| mates[near] != NONE);
                            sum -= f64::from(
                                penalty * f32::from(here) * if there { 1.0 } else { 0.5 },
                            );
                            let row =
                                if side == 0 { near as u32 } else { mates[near].min(others[near]) };
                            joined.extend((here != there).then_some(row));
                        });
                    }
                }
                gain += if at == 1 { sum } else { -sum };
            }
            (gain, joined)
        };
        let differing: Vec<usize> = (0..first.len()).filter(|&i| differs(i)).collect();
        let weighed: Vec<(f64, Vec<u32>)> =
            differing.par_iter().with_min_len(256).map(weigh).collect();
        let mut components = Components::new(first.len());
        for (&i, (_, joined)) in differing.iter().zip(&weighed) {
            joined.iter().for_each(|&k| components.join(i, k as usize));
        }
        let (mut places, mut rows, mut gains) = (vec![0; first.len()], Vec::new(), Vec::new());
        for (&i, (gain, _)) in differing.iter().zip(&weighed) {
            let root = components.root(i);
            if root == i {
                places[i] = gains.len();
                gains.push(0.0);
            }
            gains[places[root]] += gain;
            rows.push((i, places[root]));
        }
        Self { rows, gains }
    }
}

/// Takes from `offer` every piece in which it is no worse than `best`, and returns the gain. The
/// result is at least as good as both.
pub fn merge(score: &Score, best: &mut [u32], offer: &[u32]) -> f64 {
    let Pieces { rows, gains } = Pieces::new(score, best, offer);
    rows.into_iter()
        .filter(|&(_, piece)| gains[piece] >= 0.0)
        .for_each(|(i, _)| best[i] = offer[i]);
    gains.iter().filter(|&&gain| gain > 0.0).sum()
}
