//! What the beliefs of propagation do for the result.
//!
//! On a tree or a road map, a wrong matching can conserve as many edges as the true one, so neither
//! the evidence nor a rival tells them apart, and a walk stays near wherever it starts. Propagation
//! weighs all matchings at once. Its beliefs are sound where cycles are long.

use super::attempt::Attempt;
use crate::assign;
use crate::context::Context;
use crate::control::Control;
use crate::graph::{Csr, overlay, shared_neighbours};
use crate::problem::Problem;
use crate::problem::objectives::added;

/// The largest share of edges on triangles. Round a short cycle, a message meets its own echo.
const CLOSED: f32 = 0.3;
/// The mean belief in the trusted pairs below which they are another matching's.
const AGREEMENT: f32 = 0.1;
/// From this strength of evidence on, a matching can stand up to rivals.
const STRONG: f64 = 2.0;
/// The share of the beliefs in the marginals. They are a little too timid, and the walk too sure.
const SHARE: f32 = 0.75;

/// Whether the cycles are long enough for beliefs to serve as chances.
pub fn are_sound(problem: &Problem, control: &Control<'_>) -> bool {
    [&problem.a, &problem.b].into_iter().all(|side| {
        let triangles = shared_neighbours(side, control).values;
        let closed = triangles.iter().filter(|&&count| count > 0.0).count();
        closed as f32 <= CLOSED * triangles.len() as f32
    })
}

/// Where the evidence is too faint to judge by, replaces the matching of `best` by that of its
/// beliefs. Returns whether it did.
pub fn adopt(context: &mut Context<'_>, best: &mut Attempt<'_>) -> bool {
    let Some(beliefs) = standing(best).filter(|_| best.verdict.strength() < STRONG) else {
        return false;
    };
    let columns = best.model.score.shape.columns;
    best.partner = overlay(&assign::sparse(beliefs, columns, context.control), best.seeds, columns);
    best.model.score.rules.enforce(&mut best.partner);
    best.calm.clear();
    best.review(context);
    true
}

/// The marginals of a walk near `best`, mixed with its beliefs if it has some.
pub fn mixed(best: &Attempt<'_>, walked: Csr) -> Csr {
    let Some(beliefs) = standing(best) else { return walked };
    let rest = walked.entries().map(|(i, j, chance)| (i, j, (1.0 - SHARE) * chance));
    added(&beliefs.map(|_, _, chance| SHARE * chance), rest)
}

/// The beliefs of `best`, unless a matching that is more than chance has overturned them.
fn standing<'a>(best: &'a Attempt<'_>) -> Option<&'a Csr> {
    let (beliefs, trusted) = (best.beliefs.as_ref()?, &best.verdict.trusted);
    let open = (0..trusted.len()).filter(|&i| trusted[i] != best.seeds[i]);
    let belief = |i: usize| beliefs.get(i, trusted[i] as usize).unwrap_or(0.0);
    let agrees = open.clone().map(belief).sum::<f32>() >= AGREEMENT * open.count() as f32;
    (agrees || !best.verdict.is_significant()).then_some(beliefs)
}
