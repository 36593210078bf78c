//! The counts from which the parameters are fitted.

use rayon::prelude::*;

use super::noise::{Counts, Noise};
use crate::graph::{Csr, NONE, for_common};
use crate::problem::score::Channel;

/// The pairs that a thread takes at a time.
const BLOCK: usize = 500;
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
    let of_block = |block: &[(usize, usize)]| {
        let mut counts = Counts::new();
        for &(i, j) in block {
            // An arc between the graphs that joins a pair itself is no test of the pair.
            let own = if *crossed { [j, i] } else { [i, j] }.map(|vertex| vertex as u32);
            let ((near, here), (far, there)) = (a.parts(i), b.parts(j));
            for (side, ends, marks, mates) in [(0, near, here, forth), (1, far, there, back)] {
                let arcs = ends
                    .iter()
                    .zip(marks)
                    .filter(|(end, _)| mates[**end as usize] != NONE && **end != own[side]);
                arcs.for_each(|(_, &mark)| counts.expose(side, mark, 1.0));
            }
            for_common([near, far], [forth, back], |x, y| {
                counts.conserve([here[x], there[y]], f32::from(near[x] != own[0]));
            });
        }
        counts
    };
    let blocks: Vec<Counts> = pairs.par_chunks(BLOCK).map(of_block).collect();
    blocks.into_iter().reduce(Counts::and).unwrap_or_else(Counts::new)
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
    let of_pair = |&(i, j): &(usize, usize)| {
        let ends = [i, j];
        let (mut excess, mut variance) = (0.0, 0.0);
        for (near, mark) in graphs[side].row(ends[side]).filter(|&(near, _)| mates[near] != NONE) {
            let chance = noise.survival_of(side, mark);
            let is_kept = graphs[1 - side].get(ends[1 - side], mates[near] as usize).is_some();
            (excess, variance) =
                (excess + f32::from(is_kept) - chance, variance + chance * (1.0 - chance));
        }
        // No hub counts for more than a few other vertices.
        let weight = (1.0 + variance / 2.0).recip();
        [weight * excess * excess, weight * variance]
    };
    let terms: Vec<[f32; 2]> = pairs.par_iter().with_min_len(BLOCK).map(of_pair).collect();
    let sum = |at: usize| PRESUMED_VARIANCE + terms.iter().map(|term| term[at]).sum::<f32>();
    sum(0) / sum(1)
}
