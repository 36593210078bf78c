//! What accompanies a solve: its device, its time limit, its progress and its journal.

pub mod context;
pub mod control;
pub mod journal;
