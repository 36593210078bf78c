//! What is shown of a result, for the command and for Python alike.
//!
//! A solve's [`Outcome`] becomes a JSON [`record`]. The summary and the [`Page`] are made from that
//! record, so they can be made again from a result that was stored.

mod frame;
mod grades;
pub mod joined;
mod measures;
mod page;
pub mod pictures;
mod record;
mod summary;

pub use grades::RANKS_GRADED;
pub use measures::measures;
pub use page::{Matches, Page};
pub use record::{Outcome, record};
pub use summary::{figures, seconds_text, sentences};

/// The confidence from which a match counts as sure.
const SURE: f64 = 0.9;
