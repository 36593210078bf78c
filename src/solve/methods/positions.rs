//! Matchings from where the vertices lie.

use super::Basis;
use crate::context::Context;
use crate::infer::register::{Registration, register};

/// The matchings that the positions suggest, if there are any. `basis` has the presumed model.
///
/// Those that the edges bear out are good starts. The others are a last resort: the points of two
/// graphs can coincide although their vertices do not, and a model fitted to that ignores the edges.
pub fn registered(
    context: &mut Context<'_>,
    basis: Basis<'_, '_>,
    start: Option<&[u32]>,
) -> Registration {
    let problem = basis.model.problem;
    if problem.places.is_none() || context.control.should_stop() {
        return Registration::default();
    }
    context.journal.enter("register", "");
    let found = register(problem, &basis.model.score, (basis.seeds, start), context.control);
    let note = "the positions fit the mirror image of this matching nearly as well, and the confidences leave that out; a seed off the plane of symmetry would settle it";
    if found.has_mirror_image && !context.journal.notes.iter().any(|known| known == note) {
        context.journal.notes.push(note.into());
    }
    found
}
