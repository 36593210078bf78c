//! Finds a table of distances in another that was measured apart, by a beam search.
//!
//! Row after row is placed on each column, and the placements whose weights differ least go on. The
//! scatter of the errors is not known, so a placement is weighed with it integrated out.

use super::Occurrence;
use crate::control::Control;
use crate::evenly::thinned;
use crate::graph::{Csr, NONE, Side};
use crate::problem::Problem;

/// The share of all pairs that have a weight in a table.
const DENSITY: f64 = 0.75;
/// The weights that a search may compare, and the least and the most placements that go on.
const WORK: usize = 40_000_000;
const BEAM: (usize, usize) = (48, 2048);
/// The nats that each free weight must say, which is more than the model's levels can, and those
/// that all must say beyond what it takes to name the placement.
const FINE: f64 = 2.5;
const LEAST_NATS: f64 = 6.0;

/// Some rows on columns, with the sum of the differences of their weights.
#[derive(Clone, Default)]
struct Placing {
    columns: Vec<u32>,
    error: f64,
}

/// The place of A in B, if both are tables and the weights agree there far better than by chance.
pub fn find(problem: &Problem, seeds: &[u32], control: &Control<'_>) -> Option<Occurrence> {
    let Problem { a, b, units, rules, .. } = problem;
    let (rows, columns) = (a.size(), b.size());
    let width = (2 * WORK / (rows * rows).max(1) / columns.max(1)).min(BEAM.1);
    let is_alone = problem.layers.is_empty() && problem.between.is_empty();
    if rows < 4 || width < BEAM.0 || !is_alone || !is_table(a) || !is_table(b) {
        return None;
    }
    let (here, there) = (table(a, units[0] / units[1]), table(b, 1.0));
    let order = spread_out(&here, seeds);
    let mut beam = vec![Placing::default()];
    for (depth, &i) in order.iter().enumerate() {
        if control.should_stop() {
            return None;
        }
        let is_open =
            |&j: &usize| rules.permits(i, j) && (seeds[i] == NONE || seeds[i] as usize == j);
        let open: Vec<usize> = (0..columns).filter(is_open).collect();
        let mut steps: Vec<(f64, usize, usize)> = Vec::new();
        for (at, placing) in beam.iter().enumerate() {
            for &j in open.iter().filter(|&&j| !placing.columns.contains(&(j as u32))) {
                let errors = order.iter().zip(&placing.columns).map(|(&k, &l)| {
                    let out = (here[i][k] - there[j][l as usize]).abs();
                    if problem.is_directed() {
                        (out + (here[k][i] - there[l as usize][j]).abs()) / 2.0
                    } else {
                        out
                    }
                });
                steps.push((placing.error + errors.sum::<f64>(), at, j));
            }
        }
        // One row alone has no weight to be judged by.
        if depth > 0 && steps.len() > width {
            steps.select_nth_unstable_by(width, |x, y| x.0.total_cmp(&y.0));
            steps.truncate(width);
        }
        let extended = |&(error, at, j): &(f64, usize, usize)| Placing {
            columns: [&beam[at].columns[..], &[j as u32]].concat(),
            error,
        };
        beam = steps.iter().map(extended).collect();
    }
    beam.sort_by(|x, y| x.error.total_cmp(&y.error));
    weighed(&beam, &order, &here, b)
}

fn is_table(side: &Side) -> bool {
    let pairs = side.size() * side.size().saturating_sub(1);
    side.is_weighted() && side.out.entry_count() as f64 >= DENSITY * pairs as f64
}

/// The weights in full, times `factor`.
fn table(side: &Side, factor: f64) -> Vec<Vec<f64>> {
    let mut table = vec![vec![0.0; side.size()]; side.size()];
    side.out.entries().for_each(|(i, k, weight)| table[i][k] = factor * f64::from(weight));
    table
}

/// The seeded rows, and then each time the row that is furthest from those before it. Long distances
/// are the rarest, and fix the others best.
fn spread_out(table: &[Vec<f64>], seeds: &[u32]) -> Vec<usize> {
    let (mut order, mut rest): (Vec<usize>, Vec<usize>) =
        (0..seeds.len()).partition(|&i| seeds[i] != NONE);
    while !rest.is_empty() {
        rest.sort_by_cached_key(|&i| {
            let nearest = order.iter().map(|&k| table[i][k]).reduce(f64::min);
            // The bits of a distance rise as it does.
            nearest.unwrap_or_else(|| table[i].iter().copied().fold(0.0, f64::max)).to_bits()
        });
        order.extend(rest.pop());
    }
    order
}

/// The first of the whole placements in `beam` and the chances of all, if it is more than chance.
fn weighed(beam: &[Placing], order: &[usize], here: &[Vec<f64>], b: &Side) -> Option<Occurrence> {
    let (best, rows) = (beam.first()?, order.len());
    let arcs = (rows * (rows - 1) / 2) as f64;
    // Distances hang together: in a plane, so many fix all the others.
    let free = (2 * rows - 3) as f64;
    let error = |placing: &Placing| (placing.error / arcs).max(1e-7);
    // The error of an arc that is laid on any other.
    let (own, others) = (here.iter().flatten().filter(|&&x| x != 0.0), thinned(&b.out.values, 101));
    let errors = own.zip(others.iter().cycle()).map(|(x, &y)| (x - f64::from(y)).abs());
    let (count, sum) = errors.fold((0.0, 0.0), |(count, sum), error| (count + 1.0, sum + error));
    let nats = (sum / count / error(best)).ln();
    let naming: f64 = (0..rows).map(|taken| ((b.size() - taken) as f64).ln()).sum();
    if !(nats > FINE && nats * free > naming + LEAST_NATS) {
        return None;
    }
    let odds = |placing: &Placing| (error(best) / error(placing)).powf(free);
    let total: f64 = beam.iter().map(odds).sum();
    let pairs = beam.iter().take_while(|placing| odds(placing) > 1e-6).flat_map(|placing| {
        let chance = (odds(placing) / total) as f32;
        order.iter().zip(&placing.columns).map(move |(&i, &j)| (i as u32, j, chance))
    });
    let mut partner = vec![NONE; rows];
    order.iter().zip(&best.columns).for_each(|(&i, &j)| partner[i] = j);
    Some(Occurrence { partner, chances: Csr::from_entries(rows, pairs, |x, y| x + y) })
}
