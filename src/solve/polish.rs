//! Local search by exchanging partners. Its time follows the edges, and it never lowers the objective.

use rand::RngExt;

use super::Solver;
use super::merge::merge;
use super::problem::Problem;
use super::swaps::{Candidates, Swaps};
use crate::graph::NONE;

impl Solver<'_> {
    /// Improves `partner`, which may be partial, and returns the gain. The pairs of `fixed` stay;
    /// it may be empty.
    ///
    /// A vertex that would earn more elsewhere moves there if the vertex that it displaces loses no
    /// more than that. The displaced vertex is looked at next, so chains of moves pass over plateaus.
    pub fn polish(&mut self, problem: &Problem, partner: &mut [u32], fixed: &[u32]) -> f64 {
        let multiplicity = problem.multiplicity();
        let mut swaps = Swaps::new(problem, partner.to_vec(), |a, b| multiplicity * a * b, 1.0);
        let mut found = Candidates::new(problem.b.size());
        let is_free = |i: usize| fixed.get(i).is_none_or(|&j| j == NONE);
        let heaviest = problem.b.out.values.iter().copied().fold(0.0, f32::max);
        let has_linear = problem.bonus.entry_count() > 0 || problem.loop_factor(1.0).is_some();
        let most = |i: usize| {
            let edges = problem.a.channels().flat_map(|channel| channel.row(i));
            edges.map(|(_, weight)| multiplicity * weight * heaviest).sum::<f32>()
        };
        let mut pending = vec![true; partner.len()];
        for _ in 0..8_usize {
            for i in 0..partner.len() {
                if !std::mem::take(&mut pending[i])
                    || !is_free(i)
                    || (!has_linear && swaps.earned(i) >= most(i))
                {
                    continue;
                }
                if self.control.should_stop() {
                    break;
                }
                swaps.find_candidates(i, self.rng.random(), &mut found);
                let least = swaps.earned(i) * (1.0 + 1e-5) + 1e-9;
                found.keep_best(least, (1024 / problem.a.degree(i).max(1)).clamp(2, 32));
                let movable = |j: u32| is_free(swaps.owner[j as usize] as usize);
                let moves = found.list.iter().filter(|(j, _)| movable(*j)).filter_map(|&(j, _)| {
                    let earning = swaps.earning(i, j);
                    (earning >= least)
                        .then(|| (swaps.change(i, j, earning), self.rng.random::<u32>(), j))
                });
                let best = moves.max_by(|x, y| x.0.total_cmp(&y.0).then(x.1.cmp(&y.1)));
                if let Some((change, _, j)) = best.filter(|best| best.0 >= 0.0) {
                    let moved =
                        [i as u32, swaps.owner[j as usize]].into_iter().filter(|&k| k != NONE);
                    for k in moved {
                        pending[k as usize] = true;
                        if change > 0.0 {
                            problem.a.neighbours(k as usize).for_each(|near| pending[near] = true);
                        }
                    }
                    swaps.make(i, j);
                }
            }
        }
        merge(problem, partner, &swaps.partner)
    }
}
