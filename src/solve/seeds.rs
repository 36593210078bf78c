//! The seeds that the edges contradict.

use super::constants::CONTRADICTION;
use crate::graph::NONE;
use crate::improve::moves::{Moves, Scope};
use crate::improve::swaps::Swaps;
use crate::problem::score::Score;

/// The seeded rows whose edges speak against their pair in `partner` and plainly for another, the
/// plainest first. A true pair often earns little, so it takes both; and the more, the
/// greater the `dispersion` of the losses.
pub fn contradicted(score: &Score, partner: &[u32], seeds: &[u32], dispersion: f32) -> Vec<usize> {
    if seeds.iter().all(|&j| j == NONE) {
        return Vec::new();
    }
    let (swaps, mut moves) = (Swaps::new(score, partner.to_vec()), Moves::default());
    let by_arcs = |i: usize| swaps.earned(i) - swaps.own[i];
    let doubtful = (0..seeds.len()).filter(|&i| seeds[i] != NONE && by_arcs(i) < 0.0);
    let least = CONTRADICTION * dispersion.max(1.0) * (score.shape.columns as f32).ln();
    let gain = |i: usize| {
        moves.find(&swaps, i, Scope { fixed: &[], is_partial: false, reach: 0.0 }, 0);
        let gain = moves.list.iter().map(|entry| entry.0.change).fold(0.0, f32::max);
        (gain > least).then_some((i, gain))
    };
    let mut found: Vec<(usize, f32)> = doubtful.filter_map(gain).collect();
    found.sort_by(|x, y| y.1.total_cmp(&x.1));
    found.into_iter().map(|entry| entry.0).collect()
}
