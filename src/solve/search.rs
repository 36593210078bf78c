//! Runs the portfolio: a costlier method only while the evidence is poor and still improving.
//!
//! Each method offers a matching. The model is fitted to it, it is crossed with the incumbent, and
//! the result gets a large-neighbourhood search if it is new.

use super::constants::{LOCKED_IN, MEDIUM, PATIENCE, PROGRESS, STRONG, TINY};
use super::methods::{Basis, Method, WHOLE, anchors, positions};
use super::named::{self, Run};
use super::portfolio::{PORTFOLIO, PROBE};
use super::replica::{Offer, Replica};
use crate::context::Context;
use crate::error::Result;
use crate::graph::overlay;
use crate::problem::job::Job;
use crate::settings::{EdgeWeights, Mode, Refine, Relax, Settings};

#[derive(Clone)]
pub struct Search<'a, 'p> {
    /// With the presumed model.
    pub basis: Basis<'a, 'p>,
    pub incumbent: Replica<'p>,
    /// Every offer as it was made: where a search for the largest overlap starts.
    pub offers: Vec<Vec<u32>>,
    /// The method that made the best offer.
    pub winner: Method,
    /// What the probe found, if that seemed no more than chance.
    probed: Option<Vec<u32>>,
    /// Whether the whole matrix has been annealed.
    is_annealed: bool,
    /// Whether the incumbent may hide mistakes that another method would not make.
    is_suspect: bool,
    /// The methods in a row that have not bettered a matching that is more than chance.
    idle: usize,
}

impl<'a, 'p> Search<'a, 'p> {
    pub fn new(basis: Basis<'a, 'p>, seeds: &'p [u32]) -> Self {
        Self {
            basis,
            incumbent: Replica::empty(basis.model.clone(), seeds),
            offers: Vec::new(),
            winner: Method::Anchors,
            probed: None,
            is_annealed: false,
            is_suspect: false,
            idle: 0,
        }
    }

    /// Makes the offers that the settings ask for, and then those of the portfolio.
    pub fn run(&mut self, context: &mut Context<'_>, job: &Job) -> Result<()> {
        let mut registered = positions::registered(context, self.basis, job.init.as_deref());
        if registered.is_borne_out {
            for partner in registered.matchings.drain(..) {
                self.consider(context, Method::Anchors, partner.into())?;
            }
        } else if let Some(init) = &job.init {
            let offer = anchors::grow(context, self.current(), Some(init))?;
            offer.map_or(Ok(()), |offer| self.consider(context, Method::Anchors, offer))?;
            // A poor start must not leave the result worse off than none.
            self.is_suspect = true;
        }
        if context.settings.refine == Refine::Propagate {
            self.apply(context, Method::Cycles)?;
            return if self.is_convinced() {
                Ok(())
            } else {
                self.apply(context, Method::Propagation)
            };
        }
        if self.basis.has_room_for_all() && asks_for_relaxation(context.settings) {
            let found = named::run(context, job, self.basis.model, Run::First)?;
            self.is_annealed = true;
            self.consider(context, WHOLE, found.partner.into())?;
        }
        for entry in &PORTFOLIO {
            let is_settled = !self.is_suspect && (self.is_convinced() || self.is_tied_together());
            if is_settled || self.incumbent.beliefs.is_some() || context.control.should_stop() {
                break;
            }
            let is_due = self.idle < PATIENCE || (entry.persists)(context, self);
            if is_due && (entry.suits)(context, self) {
                self.apply(context, entry.method)?;
            }
        }
        if !self.incumbent.assessment.is_significant() {
            for partner in registered.matchings {
                self.consider(context, Method::Anchors, partner.into())?;
            }
        }
        Ok(())
    }

    /// Makes the further runs that the settings ask for, and returns their matchings. While all are
    /// no more than chance, they change nothing here, and can only add to a search for the overlap.
    pub fn rerun(&mut self, context: &mut Context<'_>, job: &Job) -> Result<Vec<Vec<u32>>> {
        let (rng, mut spare) = (context.rng.clone(), Vec::new());
        for _ in (1..context.settings.restarts).take_while(|_| !context.control.should_stop()) {
            let mut further = self.clone();
            if self.basis.has_room_for_all() {
                let found = named::run(context, job, self.current().model, Run::Restart)?;
                further.consider(context, WHOLE, found.partner.into())?;
            } else {
                further.apply(context, self.winner)?;
            }
            spare.extend(further.offers.drain(self.offers.len()..));
            if further.incumbent.assessment.is_significant() {
                *self = further;
            }
        }
        context.rng = rng;
        Ok(spare)
    }

    pub fn is_convinced(&self) -> bool {
        self.basis.profile.is_convinced_by(&self.incumbent.assessment)
    }

    /// Whether hubs tie a star, or a strong or repeated matching, together. Another method would only find it again, and the
    /// restarts of the pool see to its mistakes.
    fn is_tied_together(&self) -> bool {
        let is_star = self.basis.profile.is_star && self.rows() > TINY && !self.offers.is_empty();
        is_star
            || self.incumbent.is_repeated
            || self.has_hubs() && self.incumbent.assessment.strength() > STRONG
    }

    /// Whether a dense solve may see something new.
    pub fn may_anneal(&self) -> bool {
        !self.is_annealed
    }

    pub fn has_hubs(&self) -> bool {
        self.basis.profile.has_hubs
    }

    pub fn rows(&self) -> usize {
        self.basis.profile.rows
    }

    /// Where the next method starts from.
    fn current(&self) -> Basis<'_, 'p> {
        let Replica { model, assessment, .. } = &self.incumbent;
        if assessment.is_significant() {
            Basis { model, trusted: &assessment.trusted, ..self.basis }
        } else {
            self.basis
        }
    }

    fn apply(&mut self, context: &mut Context<'_>, method: Method) -> Result<()> {
        let outcome = method.run(context, self.current())?;
        self.is_annealed |= outcome.is_whole;
        let Some(offer) = outcome.offer else {
            self.idle += usize::from(outcome.has_run && self.incumbent.assessment.is_significant());
            return Ok(());
        };
        self.consider(context, method, offer)
    }

    /// Fits the model to an offer, and keeps what is better in it.
    pub fn consider(
        &mut self,
        context: &mut Context<'_>,
        method: Method,
        offer: Offer,
    ) -> Result<()> {
        let problem = self.basis.model.problem;
        if problem.is_too_late(context.control) {
            self.incumbent.partner =
                overlay(&offer.partner, &self.incumbent.partner, problem.b.size());
            return Ok(());
        }
        let (made, before) = (offer.partner.clone(), self.incumbent.assessment.clone());
        let model = self.current().model.clone();
        let mut offered = Replica::new(context, model, self.incumbent.seeds, offer);
        if method == PROBE && !offered.assessment.is_significant() {
            self.probed = Some(offered.partner);
            return Ok(());
        }
        self.offers.push(made);
        let incumbent = &mut self.incumbent;
        let is_repeated = incumbent.is_repeated_by(&offered.partner);
        if is_repeated && !before.is_significant() {
            [&mut *incumbent, &mut offered].into_iter().for_each(|both| both.corroborate(context));
        }
        if self.probed.take().is_some_and(|probed| offered.is_repeated_by(&probed)) {
            offered.corroborate(context);
        }
        if offered.assessment.lead(&before) > PROGRESS {
            self.winner = method;
        }
        incumbent.cross(context, offered);
        let Basis { profile, model, .. } = self.basis;
        incumbent.is_repeated = is_repeated
            && incumbent.model.is_corroborated
            && !(model.is_corroborated || incumbent.assessment.is_significant())
            && profile.has_hubs
            && !profile.is_dense;

        let is_new = incumbent.assessment.lead(&before) > PROGRESS;
        if is_new && incumbent.assessment.is_significant() {
            incumbent.seek_alike(context);
        }
        let conserved = incumbent.assessment.conserved as f64;
        let is_hopeful = incumbent.assessment.is_significant()
            || (incumbent.partner.len() <= MEDIUM && method != Method::Hits);
        if is_new && is_hopeful && context.settings.refine == Refine::Auto {
            incumbent.repair(context, self.basis)?;
        }
        self.is_suspect = incumbent.assessment.conserved as f64 > conserved * (1.0 + LOCKED_IN);
        let has_paid = !before.is_significant() || incumbent.assessment.lead(&before) > PROGRESS;
        // A second method that finds the same is as telling as two that find nothing.
        self.idle = if has_paid { 0 } else { self.idle + if is_repeated { PATIENCE } else { 1 } };
        Ok(())
    }
}

/// Whether the settings ask for a first stage on the whole matrix.
fn asks_for_relaxation(settings: &Settings) -> bool {
    settings.mode == Mode::Dense
        || !matches!(settings.relax, Relax::Auto | Relax::None)
        || settings.iters.is_some()
        || settings.step.is_some()
        || settings.batch.is_some()
        || settings.edge_weights != EdgeWeights::Auto
}
