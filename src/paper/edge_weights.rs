//! The paper's edge weights for the total-variation term (its equations 33 and 34).

use crate::control::Control;
use crate::graph::{Csr, Side, shared_neighbours};
use crate::problem::Problem;
use crate::settings::EdgeWeights;

/// Below this share of edges in a triangle, Jaccard weights say next to nothing.
const FEW_TRIANGLES: f64 = 0.05;

/// The two sides, with each edge's own weight multiplied by the weight that `scheme` gives it.
pub fn weigh(problem: &Problem, scheme: EdgeWeights, control: &Control<'_>) -> [Side; 2] {
    let sides = [&problem.a, &problem.b];
    let own_weights = sides.iter().any(|side| side.is_weighted());
    if scheme == EdgeWeights::None || (scheme == EdgeWeights::Auto && own_weights) {
        return sides.map(Side::clone);
    }
    let shared = sides.map(|side| shared_neighbours(side, control));
    let has_triangles = |shared: &Csr| {
        let in_triangles = shared.values.iter().filter(|&&count| count > 0.0).count();
        in_triangles as f64 > FEW_TRIANGLES * shared.entry_count() as f64
    };
    let jaccard = scheme == EdgeWeights::Jaccard
        || (scheme == EdgeWeights::Auto && shared.iter().all(has_triangles));
    [0, 1].map(|which| {
        let (side, shared) = (sides[which], &shared[which]);
        let out = side.out.map(|i, k, weight| {
            let (here, there) = (shared.degree(i) as f32, shared.degree(k) as f32);
            if jaccard {
                let common = shared.get(i, k).unwrap_or(0.0);
                weight * (common + 2.0) / (here + there - common)
            } else {
                weight / (1.0 + 2.0 * (here - there).abs() / (here + there))
            }
        });
        Side::new(out, side.loops.clone(), problem.is_directed())
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::problem::examples::{plain, side};

    #[test]
    fn edge_weights_follow_the_papers_formulas() {
        // A triangle 0, 1, 2 with the tail 2, 3; and a path, which has no triangle.
        let tailed = ndarray::arr2(&[
            [0., 1., 1., 0.],
            [1., 0., 1., 0.],
            [1., 1., 0., 1.],
            [0., 0., 1., 0.],
        ]);
        let mut path = tailed.clone();
        (path[[0, 2]], path[[2, 0]]) = (0.0, 0.0);
        let weights = |other: &ndarray::Array2<f64>, scheme| {
            let problem = plain(side(tailed.clone(), false), side(other.clone(), false));
            let [weighed, _] = weigh(&problem, scheme, &Control::unlimited());
            [(0, 1), (0, 2), (2, 3)].map(|(i, k)| weighed.out.get(i, k).unwrap())
        };
        let (jaccard, rdd) = ([1.0, 0.75, 0.5], [1.0, 1.0 / 1.4, 0.5]);
        assert_eq!(weights(&path, EdgeWeights::Jaccard), jaccard);
        assert_eq!(weights(&tailed, EdgeWeights::Rdd), rdd);
        assert_eq!(weights(&tailed, EdgeWeights::Auto), jaccard);
        assert_eq!(weights(&path, EdgeWeights::Auto), rdd);
        assert_eq!(weights(&(2.0 * &tailed), EdgeWeights::Auto), [1.0; 3]);
    }
}
