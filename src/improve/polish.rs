//! Local search by exchanging partners. Its time follows the edges, and it never lowers the objective.

use rand::RngExt;

use super::merge::merge;
use super::swaps::{Candidates, Swaps};
use crate::context::Context;
use crate::graph::NONE;
use crate::model::crowding;
use crate::problem::Problem;

const PASSES: usize = 8;
/// The edges that are looked up to value one vertex's candidates exactly.
const LOOKUPS: usize = 1024;
/// About what a conserved edge is worth in the likelihood, to weigh it against crowding.
const EDGE_NATS: f32 = 8.0;

impl Context<'_> {
    /// Improves `partner`, which may be partial, and returns the gain. The pairs of `fixed` stay;
    /// it may be empty.
    ///
    /// A vertex that would earn more elsewhere moves there if the vertex that it displaces loses no
    /// more than that. The displaced vertex then has its turn, so chains of moves cross plateaus.
    pub fn polish(&mut self, problem: &Problem, partner: &mut [u32], fixed: &[u32]) -> f64 {
        let is_fixed = |&j: &u32| j != NONE;
        if self.control.should_stop() || (!fixed.is_empty() && fixed.iter().all(is_fixed)) {
            return 0.0;
        }
        let multiplicity = problem.multiplicity();
        let mut search = Search {
            problem,
            fixed,
            swaps: Swaps::new(problem, partner.to_vec(), |a, b| multiplicity * a * b, 1.0),
            found: Candidates::new(problem.b.size()),
            reluctance: multiplicity * crowding::price(problem, partner) / EDGE_NATS,
        };
        let heaviest = multiplicity * problem.b.out.values.iter().copied().fold(0.0, f32::max);
        let has_linear = problem.bonus.entry_count() > 0 || problem.loop_factor(1.0).is_some();
        let wants_more = |i: usize, earned: f32| {
            let edges = problem.a.channels().flat_map(|channel| channel.row(i));
            has_linear || earned < edges.map(|(_, weight)| weight * heaviest).sum::<f32>()
        };

        let mut pending: Vec<bool> = (0..partner.len()).map(|i| search.is_free(i)).collect();
        for i in (0..PASSES).flat_map(|_| 0..partner.len()) {
            if !std::mem::take(&mut pending[i]) || !wants_more(i, search.swaps.earned(i)) {
                continue;
            }
            if self.control.should_stop() {
                break;
            }
            let Some((change, j)) = search.best_move(i, self.rng.random()) else { continue };
            for moved in
                [i as u32, search.swaps.owner[j as usize]].into_iter().filter(|&k| k != NONE)
            {
                pending[moved as usize] = true;
                if change > 0.0 {
                    problem
                        .a
                        .neighbours(moved as usize)
                        .for_each(|k| pending[k] = search.is_free(k));
                }
            }
            search.swaps.make(i, j);
        }
        // Round-off in the running sums cannot get past this.
        merge(problem, partner, &search.swaps.partner)
    }
}

struct Search<'a, W> {
    problem: &'a Problem,
    fixed: &'a [u32],
    swaps: Swaps<'a, W>,
    found: Candidates,
    /// What a move to a free vertex must gain for each edge that it adds to B's matched part.
    reluctance: f32,
}

impl<W: Fn(f32, f32) -> f32> Search<'_, W> {
    fn is_free(&self, i: usize) -> bool {
        self.fixed.get(i).is_none_or(|&j| j == NONE)
    }

    /// The best new partner for `i` and the change in the objective, unless that is negative.
    /// `salt` breaks ties.
    fn best_move(&mut self, i: usize, salt: u64) -> Option<(f32, u32)> {
        let (earned, old) = (self.swaps.earned(i), self.swaps.partner[i]);
        let least = earned + 1e-5 * earned.abs() + 1e-9;
        let most = (LOOKUPS / self.problem.a.degree(i).max(1)).clamp(2, 32);
        self.swaps.find_candidates(i, least, most, salt, &mut self.found);

        let crowd = |j: u32| crowding::matched_degree(self.problem, &self.swaps.owner, j);
        let moves = self.found.list.iter().filter_map(|&(j, _)| {
            let earning = self.swaps.earning(i, j);
            let allowed = match (self.swaps.owner[j as usize], old) {
                _ if earning < least => false,
                (NONE, NONE) => true,
                (NONE, _) => earning - earned >= self.reluctance * (crowd(j) - crowd(old)),
                (other, _) => self.is_free(other as usize),
            };
            allowed.then(|| (self.swaps.change(i, j, earning), j))
        });
        let lot = |j: u32| crate::random::mix(salt ^ u64::from(j));
        moves
            .filter(|best| best.0 >= 0.0)
            .max_by(|x, y| x.0.total_cmp(&y.0).then(lot(x.1).cmp(&lot(y.1))))
    }
}
