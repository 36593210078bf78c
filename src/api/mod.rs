//! What a caller passes to a solve, and gets back.

pub mod alignment;
pub mod knowledge;
pub mod settings;
pub mod transform;
