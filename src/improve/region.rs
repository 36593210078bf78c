//! Where a matching is likely to be wrong.

use rand::RngExt;

use super::swaps::Swaps;
use crate::graph::{NONE, Side};
use crate::problem::Problem;
use crate::random::Rng;

/// The most rounds of averaging over neighbours, and the share of a vertex's own value in each.
const MOST_SMOOTHING: usize = 16;
const OWN_SHARE: f32 = 0.4;

/// The `share` of A's vertices around which the complete matching `partner` conserves least.
///
/// Noise loses edges everywhere alike, and a mistake loses them in one place, so each vertex's loss
/// is averaged over its surroundings. Their reach is random, so that no two regions are the same.
pub fn most_damaged(problem: &Problem, partner: &[u32], share: f64, rng: &mut Rng) -> Vec<u32> {
    let (a, b) = (&problem.a, &problem.b);
    let swaps = Swaps::new(problem, partner.to_vec(), f32::min, 0.0);
    let strength = |side: &Side, vertex: usize, other: &[u32]| -> f32 {
        let edges = side.channels().flat_map(|channel| channel.row(vertex));
        edges.filter(|&(near, _)| other[near] != NONE).map(|(_, weight)| weight).sum()
    };
    let losses: Vec<[f32; 2]> = (0..a.size())
        .map(|i| {
            [strength(a, i, partner), strength(b, partner[i] as usize, &swaps.owner)]
                .map(|all| (all - swaps.earned(i)).max(0.0))
        })
        .collect();
    // A lost edge says more in the graph that loses few.
    let [in_a, in_b] = [0, 1].map(|side| losses.iter().map(|lost| lost[side]).sum::<f32>() + 1e-3);
    let mut damage: Vec<f32> = (0..a.size())
        .map(|i| {
            let lost = (in_b * losses[i][0] + in_a * losses[i][1]) / (in_a + in_b);
            lost / (lost + swaps.earned(i) + 0.5) * rng.random_range(0.2..1.0)
        })
        .collect();

    let mean = damage.iter().sum::<f32>() / damage.len() as f32;
    let distrust = mean * rng.random_range(0.0..2.0);
    for (damage, loose) in damage.iter_mut().zip(on_no_cycle(&swaps)) {
        *damage += if loose { distrust } else { 0.0 };
    }

    for _ in 0..rng.random_range(1..=MOST_SMOOTHING) {
        let smoothed = |i: usize| {
            let images = b.neighbours(partner[i] as usize).map(|l| swaps.owner[l] as usize);
            let near = a.neighbours(i).chain(images).filter_map(|k| damage.get(k));
            let (sum, count) = near.fold((0.0, 0.0f32), |(sum, count), x| (sum + x, count + 1.0));
            OWN_SHARE * damage[i] + (1.0 - OWN_SHARE) * sum / count.max(1.0)
        };
        damage = (0..a.size()).map(smoothed).collect();
    }
    let mut rows: Vec<u32> = (0..a.size() as u32).collect();
    rows.sort_by(|&x, &y| damage[y as usize].total_cmp(&damage[x as usize]));
    rows.truncate((share * a.size() as f64).ceil() as usize);
    rows
}

/// The vertices that peeling off leaves removes from the conserved subgraph. Any two graphs share
/// large trees, so only cycles vouch for a match.
fn on_no_cycle(swaps: &Swaps<'_, impl Fn(f32, f32) -> f32>) -> Vec<bool> {
    let size = swaps.partner.len();
    let mut degrees = vec![0; size];
    (0..size)
        .for_each(|i| swaps.for_conserved(i, swaps.partner[i] as usize, |_, _| degrees[i] += 1));
    let mut leaves: Vec<usize> = (0..size).filter(|&i| degrees[i] == 1).collect();
    while let Some(i) = leaves.pop() {
        swaps.for_conserved(i, swaps.partner[i] as usize, |k, _| {
            degrees[k] -= 1;
            if degrees[k] == 1 {
                leaves.push(k);
            }
        });
    }
    degrees.into_iter().map(|degree| degree <= 1).collect()
}
