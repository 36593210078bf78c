//! The counts from which the parameters are fitted.

use super::noise::{Counts, Noise};
use crate::graph::{Csr, NONE};
use crate::problem::score::Channel;

/// The variance that independent noise counts for, before any is measured.
const PRESUMED_VARIANCE: f32 = 10.0;

/// The arcs of a `channel` that lead from some of a matching's `pairs` to matched vertices.
pub fn arcs(
    channel: &Channel,
    pairs: &[(usize, usize)],
    (partner, owner): (&[u32], &[u32]),
) -> Counts {
    let Channel { a, b, crossed, .. } = channel;
    let (forth, back) = if *crossed { (owner, partner) } else { (partner, owner) };
    let mut counts = Counts::new();
    for &(i, j) in pairs {
        // An arc between the graphs that joins a pair itself is no test of the pair.
        let (own_a, own_b) = if *crossed { (j, i) } else { (i, j) };
        for (near, here) in a.row(i).filter(|&(near, _)| forth[near] != NONE && near != own_a) {
            counts.expose(0, here, 1.0);
            if let Some(there) = b.get(j, forth[near] as usize) {
                counts.conserve([here, there], 1.0);
            }
        }
        for (_, there) in b.row(j).filter(|&(far, _)| back[far] != NONE && far != own_b) {
            counts.expose(1, there, 1.0);
        }
    }
    counts
}

/// By how much likelier one of the `arcs` between the graphs is to join a true pair than any.
pub fn tie_nats(arcs: &Csr, columns: usize, pairs: &[(usize, usize)]) -> f32 {
    let density = arcs.entry_count() as f32 / (arcs.rows() as f32 * columns as f32);
    let tied = pairs.iter().filter(|&&(i, j)| arcs.get(i, j).is_some()).count() as f32;
    let odds = |share: f32| share.clamp(1e-9, 0.999) / (1.0 - share.min(0.999));
    // One tie's worth of prior keeps the ratio at 1 until there are pairs to go by.
    (odds((tied + 1.0) / (pairs.len() as f32 + density.recip())) / odds(density)).ln()
}

/// How much more the numbers of arcs that the `pairs` conserve in a straight `channel` vary than
/// they would if each arc survived by itself. It is 1 for independent noise.
pub fn dispersion(
    channel: &Channel,
    noise: &Noise,
    pairs: &[(usize, usize)],
    (partner, owner): (&[u32], &[u32]),
) -> f32 {
    // The graph that loses fewer arcs tells most.
    let side = usize::from(noise.survival[1] > noise.survival[0]);
    let (graphs, mates) = ([&channel.a, &channel.b], [partner, owner][side]);
    let (mut squares, mut variances) = (PRESUMED_VARIANCE, PRESUMED_VARIANCE);
    for ends in pairs.iter().map(|&(i, j)| [i, j]) {
        let (mut excess, mut variance) = (0.0, 0.0);
        for (near, mark) in graphs[side].row(ends[side]).filter(|&(near, _)| mates[near] != NONE) {
            let chance = noise.survival_of(side, mark);
            let is_kept = graphs[1 - side].get(ends[1 - side], mates[near] as usize).is_some();
            (excess, variance) =
                (excess + f32::from(is_kept) - chance, variance + chance * (1.0 - chance));
        }
        // No hub counts for more than a few other vertices.
        let weight = (1.0 + variance / 2.0).recip();
        (squares, variances) = (squares + weight * excess * excess, variances + weight * variance);
    }
    squares / variances
}
