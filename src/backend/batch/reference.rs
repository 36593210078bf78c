//! What the sparse step computes, from the definition of a matching's value, in f64.

use super::Target;
use crate::graph::{NONE, invert};
use crate::problem::score::{InA, InB};

/// The value of a matching, arc by arc.
pub fn value(target: &Target, partner: &[u32]) -> f64 {
    let (score, owner) = (&target.score, invert(partner, target.score.shape.columns));
    let mut sum = 0.0;
    for (i, j) in
        (0..partner.len()).filter(|&i| partner[i] != NONE).map(|i| (i, partner[i] as usize))
    {
        sum += f64::from(target.pair(i, j));
        for channel in &score.channels {
            let mates = if channel.crossed { &owner } else { partner };
            for (near, here) in channel.a.row(i).filter(|arc| mates[arc.0] != NONE) {
                let is_own = channel.crossed && near == j;
                let there = channel.b.get(j, mates[near] as usize).filter(|_| !is_own);
                sum += there
                    .map_or(0.0, |there| f64::from(channel.reward.of(InA(here), InB(there))))
                    / 2.0;
                sum -= if channel.crossed {
                    0.0
                } else {
                    f64::from(channel.reward.penalty(0, here)) / 2.0
                };
            }
            for (_, there) in
                channel.b.row(j).filter(|arc| !channel.crossed && owner[arc.0] != NONE)
            {
                sum -= f64::from(channel.reward.penalty(1, there)) / 2.0;
            }
        }
    }
    sum
}

/// What row `i` adds at column `j`, which no other row has.
pub fn gain(target: &Target, partner: &[u32], (i, j): (usize, u32)) -> f64 {
    let [without, with] = [NONE, j].map(|j| {
        let mut partner = partner.to_vec();
        partner[i] = j;
        value(target, &partner)
    });
    with - without
}

/// The chance of each pair, row after row, if every matching has the odds `exp(value)`.
pub fn marginals(target: &Target) -> Vec<f64> {
    let (rows, columns) = (target.score.shape.rows, target.score.shape.columns);
    let (mut sums, mut total) = (vec![0.0; rows * columns], 0.0);
    for code in 0..(columns + 1).pow(rows as u32) {
        let digit = |i: usize| code / (columns + 1).pow(i as u32) % (columns + 1);
        let pairs =
            Vec::from_iter((0..rows).map(|i| (i, digit(i))).filter(|pair| pair.1 < columns));
        if pairs.iter().all(|x| pairs.iter().all(|y| x == y || x.1 != y.1)) {
            let mut partner = vec![NONE; rows];
            pairs.iter().for_each(|&(i, j)| partner[i] = j as u32);
            let odds = value(target, &partner).exp();
            pairs.iter().for_each(|&(i, j)| sums[i * columns + j] += odds);
            total += odds;
        }
    }
    sums.into_iter().map(|sum| sum / total).collect()
}
