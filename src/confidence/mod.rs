//! The chance that each match is right, from the matching and the graphs alone.
//!
//! It is the product of three chances: that the graphs are related at all ([`Fit::evidence`]); that
//! the vertex lies in a part that they share and that was found ([`strangers`]); and that it has
//! this partner rather than one that would explain the edges about as well ([`rivals`],
//! [`symmetries`]).

mod rivals;
mod strangers;
mod symmetries;

use std::time::Duration;

use crate::context::Context;
use crate::control::{Control, Unobserved};
use crate::graph::{NONE, shared_neighbours};
use crate::model::evidence::Fit;
use crate::problem::Problem;

/// The time that a solve which was cut short still spends here.
const GRACE: Duration = Duration::from_millis(250);
/// More arcs than this cannot be done in that time.
const GRACE_ARCS: usize = 500_000;
/// How far the evidence may be off, in nats for each vertex.
const EVIDENCE_ERROR: f64 = 0.05;

const UNRELATED: &str = "this matching is no better than unrelated graphs of these degrees and \
                         this clustering would give; seeds or a similarity may help";

impl Context<'_> {
    /// The confidence of each vertex of `problem.a`. Warns if chance explains the matching.
    pub fn confidence(&mut self, problem: &Problem, partner: &[u32], seeds: &[u32]) -> Vec<f64> {
        self.journal.enter("confidence", "");
        self.control.report("confidence", 0.0);
        let grace = Control::new(&Unobserved, Some(GRACE));
        let control = if self.control.should_stop() { &grace } else { self.control };
        let hopeless = self.control.should_stop() && problem.b.out.entry_count() > GRACE_ARCS;
        let estimated = if hopeless { None } else { estimate(problem, partner, seeds, control) };
        let mut chances = match estimated {
            Some((chances, related)) => {
                self.journal.warnings.extend((related < 0.5).then(|| UNRELATED.into()));
                chances.into_iter().map(|chance| related * f64::from(chance)).collect()
            }
            None => {
                self.journal
                    .notes
                    .push("there was no time to estimate confidences; they are 0".into());
                vec![0.0; partner.len()]
            }
        };
        for (chance, (&seed, &j)) in chances.iter_mut().zip(seeds.iter().zip(partner)) {
            if seed != NONE || j == NONE {
                *chance = f64::from(seed != NONE);
            }
        }
        chances
    }
}

/// Each vertex's chance if the graphs are related, and the chance of that. `None` if told to stop.
fn estimate(
    problem: &Problem,
    partner: &[u32],
    seeds: &[u32],
    control: &Control<'_>,
) -> Option<(Vec<f32>, f64)> {
    let in_time = || (!control.should_stop()).then_some(());
    let triangles = [&problem.a, &problem.b].map(|side| shared_neighbours(side, control));
    in_time()?;
    let fit = Fit::new(problem, partner, &triangles[1]);
    in_time()?;
    let (exchanges, (orbits, shared)) = rayon::join(
        || rivals::exchanges(problem, partner, seeds, &fit, control),
        || {
            rayon::join(
                || symmetries::orbit_sizes(problem, partner, seeds, &fit, control),
                || strangers::shared_chances(problem, partner, &fit, &triangles, control),
            )
        },
    );
    in_time()?;

    // Matchings that a symmetry relates are one choice, so an orbit of m saves about ln(m!).
    let saved = |&m: &f32| f64::from(m.ln() - 1.0 + (m.ln() / 2.0 + 1.0) / m);
    let symmetry: f64 =
        orbits.iter().zip(partner).filter(|(_, j)| **j != NONE).map(|(m, _)| saved(&m[0])).sum();
    let evidence = fit.evidence(problem, partner, seeds) + symmetry;
    let matched = partner.iter().filter(|&&j| j != NONE).count();
    let error = EVIDENCE_ERROR * matched as f64 + 1.0;
    // Two copies of one graph may be too plain to prove it, and are related all the same.
    let identical = fit.is_perfect() && matched == problem.b.size();
    let related = if identical { 1.0 } else { f64::from(sigmoid((evidence / error) as f32)) };
    let chances = (0..partner.len()).map(|i| shared[i] / exchanges[i].max(orbits[i][1]));
    Some((chances.collect(), related))
}

fn sigmoid(x: f32) -> f32 {
    1.0 / (1.0 + (-x).exp())
}
