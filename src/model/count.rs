//! The counts from which the parameters are fitted.

use super::noise::Counts;
use crate::graph::{Csr, NONE};
use crate::problem::score::Channel;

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
