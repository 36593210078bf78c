//! The likelihood.

pub mod crowding;
pub mod evidence;
pub mod likeness;
