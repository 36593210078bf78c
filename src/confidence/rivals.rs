//! The other partners that would explain a vertex's edges about as well.

use rayon::prelude::*;

use crate::control::Control;
use crate::graph::NONE;
use crate::improve::swaps::{Candidates, Swaps};
use crate::model::crowding;
use crate::model::evidence::Fit;
use crate::problem::Problem;

/// Single exchanges are only some of the rivals, so a lost edge is taken to cost less than it does.
const DISCOUNT: f32 = 0.6;
/// The edges that are looked up to value one vertex's candidates exactly.
const LOOKUPS: usize = 4096;

/// For each vertex, the likelihoods of the matching and of all that differ from it by one exchange
/// of that vertex, summed and relative to the first. Two twins get 2.
pub fn exchanges(
    problem: &Problem,
    partner: &[u32],
    seeds: &[u32],
    fit: &Fit,
    control: &Control<'_>,
) -> Vec<f32> {
    let nats = DISCOUNT * fit.edge_nats();
    let worth = |here: f32, there: f32| nats + fit.weight_nats(here, there);
    let swaps = Swaps::new(problem, partner.to_vec(), worth, nats / problem.multiplicity());
    let price = crowding::price(problem, partner);
    let crowd = |j: u32| crowding::matched_degree(problem, &swaps.owner, j);
    let seeded = |k: u32| k != NONE && seeds[k as usize] != NONE;
    let relative = |change: f32| change.min(20.0).exp();
    // An exchange that costs little loses little at one of its two vertices, and is found there.
    let least = |i: usize| swaps.earned(i) - 1.01 * nats;
    let is_found_at = |i: usize, earning: f32| earning >= least(i) && earning != 0.0;

    let explore = |found: &mut Candidates, i: usize| {
        let mut credits = Vec::new();
        if partner[i] == NONE || seeds[i] != NONE || control.should_stop() {
            return credits;
        }
        let most = (LOOKUPS / problem.a.degree(i).max(1)).clamp(4, 64);
        swaps.find_candidates(i, least(i), most, 0, found);
        let mut own = 0.0;
        for &(j, _) in &found.list {
            let (other, earning) = (swaps.owner[j as usize], swaps.earning(i, j));
            if seeded(other) || !is_found_at(i, earning) {
                continue;
            }
            let crowded = if other == NONE { price * (crowd(j) - crowd(partner[i])) } else { 0.0 };
            let likelihood = relative(swaps.change(i, j, earning) - crowded);
            own += likelihood;
            let matters = other != NONE && likelihood > 1e-3;
            if matters && !is_found_at(other as usize, swaps.earning(other as usize, partner[i])) {
                credits.push((other as usize, likelihood));
            }
        }
        credits.push((i, own));
        credits
    };
    let rows = (0..partner.len()).into_par_iter().with_min_len(256);
    let found = rows.map_init(|| Candidates::new(problem.b.size()), explore);
    let credits: Vec<(usize, f32)> = found.flatten_iter().collect();

    // Exchanges after which neither vertex conserves anything.
    let given_up =
        |k: u32| if k == NONE { 1.0 } else { f64::from(relative(-swaps.earned(k as usize))) };
    let blind: f64 = swaps.owner.iter().filter(|&&k| !seeded(k)).map(|&k| given_up(k)).sum();
    let mut sums: Vec<f32> = (0..partner.len() as u32)
        .map(|i| 1.0 + (given_up(i) * (blind - given_up(i)).max(0.0)) as f32)
        .collect();
    credits.into_iter().for_each(|(i, likelihood)| sums[i] += likelihood);
    sums
}
