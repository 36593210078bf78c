//! Tells a list of arcs from a list of edges by its weights.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

/// About this many listings are looked at.
const SAMPLE: usize = 1 << 16;
/// Weights that differ by this share or less differ by rounding.
const ROUNDING: f64 = 1e-6;

/// Whether pairs of vertices are listed both ways with a weight for each way, as flows are.
///
/// An undirected list may repeat an edge with another weight too. But it then repeats about as many
/// in the same direction as in the opposite one, and leaves most of its edges listed once.
pub fn are_flows(arcs: &[(u32, u32, f64)]) -> bool {
    if arcs.iter().all(|arc| arc.2 == arcs[0].2) {
        return false;
    }
    let ends = |&(i, k, _): &(u32, u32, f64)| (i.min(k), i.max(k));
    let mask = (arcs.len() / SAMPLE).next_power_of_two() as u64 - 1;
    let is_drawn = |arc: &&_| FxBuildHasher.hash_one(ends(arc)) & mask == 0;
    let mut drawn: Vec<_> = arcs.iter().filter(is_drawn).filter(|arc| arc.0 != arc.1).collect();
    drawn.sort_unstable_by_key(|arc| ends(arc));

    let (mut pairs, mut unequal, mut equal, mut repeated) = (0, 0, 0, 0);
    for listings in drawn.chunk_by(|x, y| ends(x) == ends(y)) {
        let weights = |up: bool| listings.iter().filter(move |arc| (arc.0 < arc.1) == up);
        let [there, back] = [true, false].map(|up| weights(up).map(|arc| arc.2).reduce(f64::max));
        pairs += 1;
        repeated += usize::from(weights(true).count().max(weights(false).count()) > 1);
        match there.zip(back) {
            Some((x, y)) if (x - y).abs() > ROUNDING * x.abs() => unequal += 1,
            Some(_) => equal += 1,
            None => {}
        }
    }
    let is_usual = pairs > 1 && 10 * unequal >= 9 * pairs;
    let is_no_slip = unequal >= 8 || 10 * unequal >= pairs;
    is_usual || (is_no_slip && unequal > 4 * repeated && 4 * unequal >= equal)
}
