//! Belief propagation as a rung.

use super::Footing;
use crate::context::Context;
use crate::error::Result;
use crate::solve::attempt::Offer;

/// `None` if there is no room for it.
pub fn offer(_context: &mut Context<'_>, _footing: Footing<'_, '_>) -> Result<Option<Offer>> {
    Ok(None)
}
