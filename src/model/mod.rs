//! The likelihood.

pub mod crowding;
pub mod evidence;
