//! What the choice between two *siblings* is worth: vertices of one kind, with much the same neighbours.
//!
//! The model takes each arc for a surprise of its own. Between siblings it is none: each has some arcs
//! that the other lacks, by chance, and the lead of one is a small difference of large sums. The
//! neighbours that speak *against* the leader show that, for under the model they are rare. So a lead
//! counts for less by their summed squares, as under Huber's sandwich estimate of its variance. The
//! chains do not hear of this, or each row would discount what its neighbours have discounted already.

use rayon::prelude::*;

use crate::control::Control;
use crate::graph::{Csr, NONE, Tally};
use crate::improve::moves::{Moves, Scope};
use crate::improve::sample::{Sampled, Walk};
use crate::improve::swaps::{Move, Swaps, held};
use crate::per_thread::PerThread;
use crate::problem::objectives::added;
use crate::problem::score::Score;
use crate::random::mix;
use crate::solve::constants::{DISSENT, SIBLING_REACH};

/// The `sampled` marginals of a `walk`, less what each row owes to its partner's siblings where the
/// first and the last chain ended, and with that given to them.
pub fn spread(score: &Score, sampled: &Sampled, walk: Walk<'_>, control: &Control<'_>) -> Csr {
    let Sampled { marginals, last, .. } = sampled;
    let (lookers, mut owed) = (PerThread::<Looker>::default(), Vec::new());
    for state in [&last[0], &last[last.len() - 1]] {
        let fixed = &held(state, walk.seeds, walk.calm);
        let swaps = Swaps::around(score, state.clone(), fixed);
        let look = |i: usize| Vec::from_iter(lookers.get().owed(&swaps, i, fixed, walk.temper));
        let rows =
            (0..fixed.len()).into_par_iter().with_min_len(16).with_max_len(256 + fixed.len() / 64);
        let rows =
            rows.filter(|&i| fixed[i] == NONE && swaps.kept[i] > 0.0 && !control.should_stop());
        owed.par_extend(rows.flat_map_iter(look));
    }
    if owed.is_empty() {
        return marginals.clone();
    }
    let mut kept = vec![1.0; marginals.rows()];
    owed.iter().for_each(|&(i, _, chance)| kept[i] -= chance / 2.0);
    let matched = |i: usize| marginals.parts(i).1.iter().sum::<f32>();
    let given = owed.iter().map(|&(i, j, chance)| (i, j, matched(i) * chance / 2.0));
    added(&marginals.map(|i, _, chance| chance * kept[i]), given)
}

/// One thread's space for looking at rows.
#[derive(Default)]
struct Looker {
    moves: Moves,
    says: Tally<f32>,
    gains: Vec<(usize, f32)>,
}

impl Looker {
    /// The chance that each sibling of the partner of row `i` has beyond what a chain gives it.
    fn owed(
        &mut self,
        swaps: &Swaps<'_>,
        i: usize,
        fixed: &[u32],
        temper: f32,
    ) -> impl Iterator<Item = (usize, usize, f32)> {
        let reach = SIBLING_REACH * swaps.kept[i];
        self.moves.find(swaps, i, Scope { fixed, is_partial: true, reach }, mix(i as u64));
        self.gains.clear();
        let (steps, mut total) = (self.moves.list.iter().map(|entry| entry.0), 1.0);
        for step in steps.filter(|step| !step.evicts || swaps.owner[step.column as usize] == NONE) {
            let (lead, plain) = (-step.change, (temper * step.change).min(30.0).exp());
            total += plain;
            if lead > 0.0 && lead < 2.0 * reach {
                let dissent =
                    against(swaps, i, step, &mut self.says) / (DISSENT[0] + DISSENT[1] * lead);
                let gain = (-temper * lead / (1.0 + dissent)).exp() - plain;
                self.gains.push((step.column as usize, gain));
                total += gain;
            }
        }
        self.gains.iter().map(move |&(j, gain)| (i, j, gain / total)).filter(|entry| entry.2 > 1e-3)
    }
}

/// Leaves in `says` what each neighbour says of a `step` of row `i`. Returns the summed squares of the
/// side that says less.
fn against(swaps: &Swaps<'_>, i: usize, step: Move, says: &mut Tally<f32>) -> f32 {
    let (row, old, other) = (i as u32, swaps.partner[i], swaps.owner[step.column as usize]);
    let pairs =
        [(row, old, -1.0), (row, step.column, 1.0), (other, step.column, -1.0), (other, old, 1.0)];
    says.clear(swaps.partner.len(), 64);
    for (row, j, sign) in pairs.into_iter().filter(|pair| pair.0 != NONE) {
        swaps.for_conserved(row as usize, j, |k, worth| *says.entry(k as u32) += sign * worth);
    }
    let mut squares = [0.0; 2];
    for &(_, nats) in says.list.iter().filter(|entry| entry.0 != row && entry.0 != other) {
        squares[usize::from(nats > 0.0)] += nats * nats;
    }
    squares[0].min(squares[1])
}
