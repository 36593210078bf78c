//! The short cycles on each edge: a signal for graphs whose degrees have none.

use rayon::prelude::*;

use super::{Side, shared_neighbours};
use crate::control::Control;

/// What a triangle and a square add to an edge's weight. A triangle is the rarer, and survives more
/// noise.
const TRIANGLE: f32 = 3.0;
const SQUARE: f32 = 1.5;

/// `side` with each arc weighted by 1 and the triangles and squares on it, whatever their direction.
pub fn weighted_by_cycles(side: &Side, control: &Control<'_>) -> Side {
    let plain = shared_neighbours(side, control);
    let weigh_row = |paths: &mut Vec<u32>, i: usize| -> Vec<f32> {
        if control.should_stop() {
            return vec![1.0; side.out.degree(i)];
        }
        let beyond = |k: usize| plain.row(k).map(|(l, _)| l).filter(move |&l| l != i);
        let ends = || plain.row(i).flat_map(|(k, _)| beyond(k));
        ends().for_each(|l| paths[l] += 1);
        let weight = |(k, _)| {
            // One of the paths from `i` to `l` leads through `k` itself.
            let squares: f32 = beyond(k).map(|l| (paths[l] - 1) as f32).sum();
            1.0 + TRIANGLE * paths[k] as f32 + SQUARE * squares
        };
        let weights = side.out.row(i).map(weight).collect();
        ends().for_each(|l| paths[l] = 0);
        weights
    };
    let rows = (0..side.size()).into_par_iter().with_min_len(256);
    let mut out = side.out.clone();
    out.values = rows.map_init(|| vec![0; side.size()], weigh_row).flatten_iter().collect();
    Side::new(out, side.loops.clone(), side.into.is_some())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::problem::examples::{full, random_side};
    use crate::random::stream;

    #[test]
    fn the_weights_follow_from_the_powers_of_the_adjacency_matrix() {
        for directed in [false, true] {
            let side = random_side(30, 0.15, 3, directed, &mut stream(0, "cycles"));
            let arcs = full(&side.out, (30, 30));
            let edges = (&arcs + &arcs.t()).mapv(|weight| f64::from(weight > 0.0));
            let square = edges.dot(&edges);
            let cube = square.dot(&edges);
            let weighted = weighted_by_cycles(&side, &Control::unlimited());
            assert_eq!(weighted.out.columns, side.out.columns);
            for (i, k, weight) in weighted.out.entries() {
                let squares = cube[[i, k]] - square[[i, i]] - square[[k, k]] + 1.0;
                assert_eq!(f64::from(weight), 1.0 + 3.0 * square[[i, k]] + 1.5 * squares);
            }
        }
    }
}
