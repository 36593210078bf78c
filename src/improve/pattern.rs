//! Finds A in B exactly: each arc and self-loop of each layer on one of the same weight.
//!
//! B may have further arcs among the partners. If it has none, the occurrence is *induced*.

mod chances;
mod domains;
mod fit;
pub mod measured;
mod search;
mod spread;
#[cfg(test)]
mod tests;
mod walk;

use self::domains::Domains;
use self::fit::Pattern;
use self::search::{Hunt, Outcome, Style};
use crate::control::Control;
use crate::graph::Csr;
use crate::problem::Problem;
use crate::random::Rng;

/// The work of a search, in arcs and candidates visited: the least, and what is added for a pattern
/// that is far smaller than B, outright and for each of B's arcs.
const LEAST_WORK: f64 = 2e5;
const WORK: f64 = 1e7;
const WORK_PER_ARC: f64 = 100.0;

/// A place where A occurs in B.
pub struct Occurrence {
    /// The partner of every row.
    pub partner: Vec<u32>,
    /// The chance of each likely pair, over the occurrences. The pairs of `partner` are among them.
    pub chances: Csr,
}

/// An occurrence that keeps the `seeds` and the rules, if a search finds one. With an `effort` of 1
/// it costs little beside a solve.
///
/// It prefers a better similarity, and fewer further arcs. It does not look at features, and does
/// not apply if there are arcs between the graphs.
pub fn find(
    problem: &Problem,
    seeds: &[u32],
    effort: f64,
    rng: &mut Rng,
    control: &Control<'_>,
) -> Option<Occurrence> {
    let pattern = Pattern::new(problem)?;
    // The more of B that A covers, the better the soft methods do, and the less is spent here.
    let room = 1.0 - problem.a.size() as f64 / problem.b.size() as f64;
    let ample = WORK + WORK_PER_ARC * pattern.arcs(1) as f64;
    let mut domains = Domains::new(&pattern, control);
    domains.allow((effort * (LEAST_WORK + room * room * ample)) as u64);
    if !domains.begin(seeds) {
        return None;
    }
    let first = first_occurrence(&mut domains, rng)?;
    Some(chances::survey(&mut domains, first, seeds, ample as u64, rng))
}

/// Shares the work between two hunts. That for an induced occurrence prunes far more, but only the
/// other can show that there is none at all.
fn first_occurrence(domains: &mut Domains<'_>, rng: &mut Rng) -> Option<Vec<u32>> {
    let mut hunts = vec![Hunt::new(Style::Greedy), Hunt::new(Style::Induced)];
    loop {
        let at = (0..hunts.len()).min_by_key(|&at| hunts[at].work)?;
        match hunts[at].attempt(domains, rng) {
            Outcome::Found(partner) => return Some(partner),
            Outcome::Exhausted if at == 0 => return None,
            Outcome::Exhausted => hunts.truncate(1),
            Outcome::Undecided if domains.is_spent() => return None,
            Outcome::Undecided => {}
        }
    }
}
