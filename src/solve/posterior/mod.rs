//! The chance of each pair. It reads the pool and changes nothing.
//!
//! A Markov chain from each replica gives *marginals* ([`chains`]). The posterior is their mean:
//! within a mode with equal weights, and over the modes by their odds ([`mixture`]). A matched pair
//! is true unless it is two look-alikes, or the graphs are unrelated ([`presence`]). An exact
//! symmetry turns each matching into another as good, so the mean runs over those too ([`orbits`]).

mod chains;
mod mixture;
mod orbits;
mod presence;
mod siblings;
mod strangers;

use std::time::Duration;

use self::chains::Chains;
use self::mixture::Mixture;
use self::orbits::Orbits;
use super::constants::{DECIDERS, GRACE_MILLISECONDS, RELATED_SHARE};
use super::pool::Pool;
use crate::context::Context;
use crate::control::{Control, Unobserved};
use crate::graph::Csr;
use crate::journal::Journal;
use crate::problem::Problem;
use crate::problem::job::Job;

pub struct Posterior {
    /// The marginals in the incumbent's mode alone, from which a matching may be hardened.
    pub marginals: Csr,
    /// If they were sampled: the pairs of the rows that had no choice.
    pub calm: Option<Vec<u32>>,
    /// The chance that each pair is true, but for the symmetries.
    chances: Csr,
    orbits: Orbits,
    /// For each row and each column, the chance that it has a partner which `chances` do not list.
    unlisted: [Vec<f32>; 2],
    /// Whether the graphs have more in common than chance explains.
    pub is_related: bool,
    pub dispute: Option<Dispute>,
}

/// The most serious doubt about a large part of the matching.
pub struct Dispute {
    pub rows: usize,
    /// Rows whose true partners would settle it.
    pub deciders: Vec<usize>,
    /// Whether there are more than two readings.
    pub are_many: bool,
}

impl Posterior {
    /// The posterior of a `pool`. A solve that has been stopped still gets a moment for it.
    pub fn of(context: &mut Context<'_>, pool: &Pool<'_>) -> Self {
        let problem = pool.incumbent.model.problem;
        let estimated = Self::estimate(context, pool).or_else(|| {
            let Context { device, settings, .. } = *context;
            let grace = Control::new(&Unobserved, Some(Duration::from_millis(GRACE_MILLISECONDS)));
            let (control, rng) = (&grace, context.rng.clone());
            let is_in_time = !problem.is_too_late(context.control);
            let context = &mut Context { device, control, settings, rng, journal: context.journal };
            is_in_time.then(|| Self::estimate(context, pool))?
        });
        estimated.unwrap_or_else(|| Self::unknown(context.journal, problem))
    }

    /// `None` if the solve is stopped meanwhile.
    fn estimate(context: &mut Context<'_>, pool: &Pool<'_>) -> Option<Self> {
        let (control, incumbent) = (context.control, &pool.incumbent);
        let in_time = || (!control.should_stop()).then_some(());
        in_time()?;
        context.journal.enter("marginals", "");
        let chains = Chains::new(context, pool);
        let (marginals, calm) = chains.within_mode(context, pool);
        in_time()?;
        let Mixture { chances, related, dispute } =
            Mixture::new(context, pool, &chains, &marginals);
        context.journal.enter("confidence", "");
        let (problem, rows) = (incumbent.model.problem, chances.rows());
        let likeliest = |i: usize| chances.row(i).map(|entry| entry.1).fold(0.0, f32::max);
        let expected = related * (0..rows).map(likeliest).sum::<f32>();
        let are_many = dispute.as_ref().is_some_and(|dispute| dispute.are_many);
        let is_related = (incumbent.assessment.is_significant() && !are_many)
            || expected > RELATED_SHARE * rows as f32 + 2.0;
        let (model, seeds) = (&chains.model, incumbent.seeds);
        let counts = [model.weights_tell(), model.score.likeness.is_some() || model.is_placed()];
        let ((chances, unlisted), orbits) = rayon::join(
            || presence::apply(model, seeds, &marginals, chances, related),
            || Orbits::new(problem, &incumbent.partner, seeds, counts, control),
        );
        in_time()?;
        let dispute = dispute.or_else(|| symmetry(&orbits, problem, &incumbent.partner));
        Some(Self { marginals, calm: Some(calm), chances, orbits, unlisted, is_related, dispute })
    }

    /// For a job that needs no model: every row has a partner, with these `chances`.
    pub fn given(problem: &Problem, chances: Csr) -> Self {
        let unlisted = presence::rest(&chances, problem.b.size());
        let (marginals, orbits) = (chances.clone(), Orbits::default());
        Self { marginals, calm: None, chances, orbits, unlisted, is_related: true, dispute: None }
    }

    /// For an isomorphism, beside which only its images under the symmetries are as good.
    pub fn of_isomorphism(job: &Job, partner: &[u32], control: &Control<'_>) -> Self {
        let mut certain = Csr::empty(0);
        partner.iter().for_each(|&j| certain.push_row([(j, 1.0)]));
        let orbits = Orbits::new(&job.problem, partner, &job.seeds, [true; 2], control);
        let dispute = symmetry(&orbits, &job.problem, partner);
        Self { orbits, dispute, ..Self::given(&job.problem, certain) }
    }

    /// For a solve that had no time to estimate chances.
    pub fn unknown(journal: &mut Journal, problem: &Problem) -> Self {
        journal.notes.push("there was no time to estimate confidences; they are 0".into());
        Self::given(problem, Csr::empty(problem.a.size()))
    }

    /// The chances of each row's likeliest pairs, and of those of `partner`.
    pub fn chances(&self, partner: &[u32]) -> Csr {
        self.orbits.averaged(&self.chances, partner)
    }

    /// For each row and each column, the chance that it has a partner.
    pub fn presences(&self) -> [Vec<f32>; 2] {
        self.orbits.shared(presence::totals(&self.chances, &self.unlisted))
    }
}

/// A symmetry that moves nearly the whole of the matching.
fn symmetry(orbits: &Orbits, problem: &Problem, partner: &[u32]) -> Option<Dispute> {
    let moved = orbits.sweeping(&problem.a, partner)?;
    Some(Dispute {
        rows: moved.len(),
        deciders: moved.into_iter().take(DECIDERS).collect(),
        are_many: false,
    })
}
