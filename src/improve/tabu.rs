//! Iterated tabu search over swaps, for small problems with dense weighted matrices.
//!
//! A round kicks a good matching by random swaps, and then makes the best swap that does not
//! undo a recent one, again and again, downhill if need be (Taillard's robust tabu search).

mod swaps;
#[cfg(test)]
mod tests;

use rand::RngExt;

use self::swaps::{Matrices, Swaps};
use crate::control::Control;
use crate::graph::{NONE, Side, completed};
use crate::problem::Problem;
use crate::random::Rng;

/// The most entries of the table of gains that a search updates, over all its swaps.
const WORK: u64 = 4_000_000_000;
/// What a swap costs for each row beside its entries, in entries.
const ROW_OVERHEAD: usize = 150;
/// After this many rounds without a gain, the search goes on from a worse matching.
const PATIENCE: usize = 50;

/// Improves the matching `partner`, whose objective never falls. The work depends on size alone,
/// unless the objective becomes `enough`.
///
/// Memory grows with the square of B's size, which should be below a thousand.
pub fn improve(
    problem: &Problem,
    partner: &mut [u32],
    enough: f64,
    rng: &mut Rng,
    control: &Control,
) {
    let (rows, columns) = (problem.a.size(), problem.b.size());
    let affordable = WORK / (rows * (columns + ROW_OVERHEAD)).max(1) as u64;
    let swaps = (40 * rows * columns).min(affordable as usize);
    if rows == 0 || columns < 2 {
        return;
    }
    let matrices = Matrices::new(problem);
    let by_strength = strongest_first(&problem.a);
    let mut best = problem.objective(partner);
    // The search permutes all the columns, so rows past A's hold those that are free.
    let mut padded = partner.to_vec();
    padded.resize(columns, NONE);
    let (mut base, mut base_value) = (completed(&padded, columns), f64::NEG_INFINITY);
    let (mut spent, mut idle_rounds) = (0, 0);
    while spent < swaps && best < enough && !control.should_stop() {
        control.report("tabu", spent as f64 / swaps as f64);
        let mut start = base.clone();
        if spent > 0 {
            kick(&mut start, &by_strength, rng);
        }
        let (found, length) = search(&matrices, start, swaps - spent, rng, control);
        // Building the table of gains costs about as much as half a swap for each row.
        spent += length + rows.div_ceil(2);
        // The search adds up gains in f32, so its own figure is not trusted.
        let value = problem.objective(&found[..rows]);
        if value > best {
            best = value;
            partner.copy_from_slice(&found[..rows]);
        }
        idle_rounds += 1;
        if value > base_value || idle_rounds > PATIENCE {
            (base, base_value, idle_rounds) = (found, value, 0);
        }
    }
}

/// The vertices in falling order of their total weight.
fn strongest_first(side: &Side) -> Vec<usize> {
    let strength =
        |v| side.channels().flat_map(|arcs| arcs.row(v)).map(|arc| arc.1.abs()).sum::<f32>();
    let mut order: Vec<usize> = (0..side.size()).collect();
    order.sort_by_cached_key(|&vertex| std::cmp::Reverse(strength(vertex).abs().to_bits()));
    order
}

/// Makes a random number of random swaps, mostly among strong vertices.
///
/// Where weights are uneven, those decide the objective, and no single swap can move them.
fn kick(columns: &mut [u32], by_strength: &[usize], rng: &mut Rng) {
    let rows = by_strength.len();
    let reach = rng.random_range(rows.div_ceil(10)..=rows);
    for _ in 0..rng.random_range(2..=2 + reach * 4 / 5) {
        // Beyond the real rows lies the padding, which holds the free columns.
        let rank = rng.random_range(0..if reach == rows { columns.len() } else { reach });
        let other = by_strength.get(rank).copied().unwrap_or(rank);
        columns.swap(by_strength[rng.random_range(0..reach)], other);
    }
}

/// One round of at most `limit` swaps: the best permutation met, and the number of swaps made.
///
/// It ends soon after its last gain: many short rounds do better than a few long ones.
fn search(
    matrices: &Matrices,
    start: Vec<u32>,
    limit: usize,
    rng: &mut Rng,
    control: &Control,
) -> (Vec<u32>, usize) {
    let size = start.len();
    let mut best = start.clone();
    let mut swaps = Swaps::new(matrices, start);
    // Until which step a row may not return to a column. Twins share an entry, or they would
    // undo each other's moves.
    let mut barred_until = vec![0; size * size];
    let entry = |row: usize, column: u32| {
        matrices.row_twin[row] * size + matrices.column_twin[column as usize]
    };
    let longest_bar = 4 + matrices.rows / 2;
    let patience = 10 + matrices.rows / 8;
    let (mut step, mut best_step, mut below_best) = (0, 0, 0.0);
    while step < limit.min(best_step + patience) {
        step += 1;
        if step.is_multiple_of(256) && control.should_stop() {
            break;
        }
        let column = swaps.columns();
        let is_open = |row, other: usize| barred_until[entry(row, column[other])] < step;
        let allowed =
            |u, v, gain| gain > below_best + matrices.round_off || is_open(u, v) || is_open(v, u);
        let Some((u, v, gain)) = swaps.best(allowed) else { break };
        for row in [u, v] {
            barred_until[entry(row, column[row])] = step + rng.random_range(1..=longest_bar);
        }
        swaps.make(u, v);
        below_best -= gain;
        if below_best < -matrices.round_off {
            (best_step, below_best) = (step, 0.0);
            best.copy_from_slice(swaps.columns());
        }
    }
    (best, step)
}
