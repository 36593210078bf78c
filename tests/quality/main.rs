//! What the default pipeline finds, through the public interface.

mod confidence;
mod constraints;
mod draws;
mod families;
mod features;
mod frames;
mod join;
mod knowledge;
mod mixtures;
mod names;
mod objectives;
mod observed;
mod patterns;
mod positions;
mod propagation;
mod relations;
mod replicas;
mod rivals;
mod strangers;
mod symmetric;
mod tiny;
mod weights;

use softmatch::{Alignment, Graph, Settings, align};

/// Aligns with the default settings, as changed by `change`.
fn solve(a: &Graph, b: &Graph, change: impl FnOnce(&mut Settings)) -> Alignment {
    let mut settings = Settings::default();
    change(&mut settings);
    align(a, b, &settings).unwrap()
}
