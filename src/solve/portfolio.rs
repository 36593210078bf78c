//! The methods in order of cost, and when each suits. This table is the whole schedule.

use super::constants::{CORES, FAST_DEVICE, SMALL, TINY};
use super::methods::Method::{
    self, Anchors, Centre, Core, Cycles, Descent, Hits, Lookalikes, Propagation,
};
use super::methods::{WHOLE, propagation};
use super::search::Search;
use crate::context::Context;

type Condition = fn(&Context<'_>, &Search<'_, '_>) -> bool;

pub struct Entry {
    pub method: Method,
    /// Whether it has a chance to find what those before it have not.
    pub suits: Condition,
    /// Whether it is worth its time even though the last ones have found nothing better.
    pub persists: Condition,
}

const fn entry(method: Method, suits: Condition) -> Entry {
    Entry { method, suits, persists: |_, _| false }
}

/// The smallest core. It stands in for the next where it succeeds, and leaves no trace where it fails.
pub const PROBE: Method = Core(CORES[0]);

pub const PORTFOLIO: [Entry; 14] = [
    // What the caller knows.
    entry(Hits, |_, _| true),
    entry(Anchors, |_, _| true),
    entry(Centre, |_, s| s.basis.profile.is_star && s.rows() > TINY),
    // Ever more of the vertices of highest degree. Lookalikes cost less than the third core, and
    // do as well where the surroundings of the vertices differ.
    entry(PROBE, |_, s| s.may_anneal() && s.has_hubs() && s.rows() > TINY && s.offers.is_empty()),
    entry(Core(CORES[1]), |_, s| s.may_anneal() && s.winner != PROBE),
    entry(Lookalikes, |_, s| s.may_anneal() && is_varied(s)),
    entry(Core(CORES[2]), |_, s| s.may_anneal()),
    entry(Lookalikes, |_, s| s.may_anneal() && !is_varied(s)),
    entry(Core(CORES[3]), |_, s| s.may_anneal() && (!s.has_hubs() || is_lost(s))),
    // For rings and meshes, where annealing alone condenses in many places at once.
    entry(Descent(2000, 64), suits_descent),
    // The cores have had the hubs. The rest adds so little that only a fast device is worth its time.
    entry(WHOLE, |context, s| {
        s.may_anneal() && (!s.has_hubs() || context.device.capacity().speed > FAST_DEVICE)
    }),
    // Where degrees are alike, annealing goes wrong in the same way each time. Cycles differ.
    Entry {
        persists: |_, s| {
            !s.basis.profile.surroundings.is_lattice
                && s.incumbent.assessment.may_be_patchwork(s.has_hubs())
        },
        ..entry(Cycles, |_, _| true)
    },
    Entry {
        persists: |context, s| propagation::would_tell(context, &s.incumbent),
        ..entry(Propagation, |context, s| {
            is_lost(s) || !s.has_hubs() || propagation::would_tell(context, &s.incumbent)
        })
    },
    entry(Descent(1000, 192), suits_descent),
];

/// Whether the incumbent is no more than chance.
fn is_lost(search: &Search<'_, '_>) -> bool {
    !search.incumbent.assessment.is_significant()
}

fn is_varied(search: &Search<'_, '_>) -> bool {
    let profile = search.basis.profile;
    !(profile.has_hubs || profile.is_uniform || profile.surroundings.is_lattice)
}

fn suits_descent(_: &Context<'_>, search: &Search<'_, '_>) -> bool {
    !(search.has_hubs() || search.basis.profile.is_dense)
        || (is_lost(search) && search.rows() <= SMALL)
}
