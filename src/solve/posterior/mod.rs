//! The chance of each pair. It reads the pool and changes nothing.
//!
//! Sampling the replicas gives *marginals* ([`marginals`]). The posterior is their mean:
//! within a mode with equal weights, and over the modes by their odds ([`mixture`]). A matched pair
//! is true unless it is two look-alikes, or the graphs are unrelated ([`presence`]). An exact
//! symmetry turns each matching into another as good, so the mean runs over those too ([`orbits`]).

mod marginals;
mod mixture;
mod orbits;
mod presence;
mod strangers;

use self::mixture::Mixture;
use self::orbits::Orbits;
use super::advice::DECIDERS;
use super::pool::Pool;
use super::replicas::Replicas;
use crate::context::Context;
use crate::control::Control;
use crate::error::Result;
use crate::graph::Csr;
use crate::journal::Journal;
use crate::problem::Problem;
use crate::problem::job::Job;

pub struct Posterior {
    /// The marginals in the incumbent's mode alone, from which a matching may be hardened.
    pub marginals: Csr,
    /// The chance that each pair is true, but for the symmetries.
    chances: Csr,
    orbits: Orbits,
    /// For each row and each column, the chance that it has a partner which `chances` do not list.
    unlisted: [Vec<f32>; 2],
    /// Whether the graphs have more in common than chance explains.
    pub is_related: bool,
    /// Whether the evidence shows that by itself, and not only a lead over rivals, which may be luck.
    pub is_proven: bool,
    /// Whether positions have a part in that.
    pub is_placed: bool,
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
    /// The posterior of a `pool`.
    pub fn of(
        context: &mut Context<'_>,
        replicas: &mut Replicas<'_>,
        pool: &Pool<'_>,
    ) -> Result<Self> {
        let (control, incumbent) = (context.control, &pool.incumbent);
        let (marginals, model) = &marginals::sample(context, replicas, pool)?;
        let Mixture { chances, related, dispute } = Mixture::new(pool, marginals);
        context.journal.enter("confidence", "");
        let (problem, rows) = (incumbent.model.problem, chances.rows());
        let likeliest = |i: usize| chances.row(i).map(|entry| entry.1).fold(0.0, f32::max);
        let expected = related * (0..rows).map(likeliest).sum::<f32>();
        let are_many = dispute.as_ref().is_some_and(|dispute| dispute.are_many);
        let is_proven = incumbent.assessment.is_significant() && !are_many;
        let is_related = is_proven || expected > 0.1 * rows as f32 + 2.0;
        let seeds = pool.seeds;
        let genuine = strangers::genuine(context, replicas, model, (seeds, marginals))?;
        let counts = [model.weights_tell(), model.score.likeness.is_some() || model.is_placed()];
        let ((chances, unlisted), orbits) = rayon::join(
            || presence::apply(model, seeds, (marginals, &genuine), chances, related),
            || {
                let listed = model.lean.and_then(|lean| problem.as_listed(lean < 0.0));
                Orbits::new(
                    listed.as_ref().unwrap_or(problem),
                    &incumbent.partner,
                    seeds,
                    counts,
                    control,
                )
            },
        );
        let dispute = dispute.or_else(|| symmetry(&orbits, problem, &incumbent.partner));
        let (marginals, is_placed) = (marginals.clone(), model.is_placed() && related > 0.5);
        Ok(Self { marginals, chances, orbits, unlisted, is_related, is_proven, is_placed, dispute })
    }

    /// For a job that needs no model: every row has a partner, with these `chances`.
    pub fn given(problem: &Problem, chances: Csr) -> Self {
        let unlisted = presence::rest(&chances, problem.b.size());
        let (marginals, orbits) = (chances.clone(), Orbits::default());
        Self {
            marginals,
            chances,
            orbits,
            unlisted,
            is_related: true,
            is_proven: true,
            is_placed: false,
            dispute: None,
        }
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
