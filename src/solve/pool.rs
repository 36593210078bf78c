//! The pool of replicas, which is all that the posterior reads.
//!
//! A search locks in wrong patches, and no chain that moves one row at a time leaves them. But
//! independent searches lock in different ones. So the incumbent's method runs again, each time in
//! another random field, for as long as that casts new doubt. A restart seldom leaves a mirror
//! image, so [`rivals`](super::rivals) are sought too.

use rand::RngExt;

use super::constants::{
    ABREAST, CORES, DOUBTFUL, LOCKED_IN, LOSSY, MOST_RESTARTS, NEW_DOUBT, NUCLEUS, RANDOM_FIELD,
    RESTART_PATHS, SMALL,
};
use super::methods::{Basis, Method, Spread};
use super::modes::Rival;
use super::neighbourhoods::{self, Effort};
use super::replica::{Offer, Replica};
use super::rivals;
use crate::context::Context;
use crate::error::Result;
use crate::graph::NONE;
use crate::improve::fill::fill;
use crate::improve::polish::{Polish, polish};
use crate::model::assessment::Assessment;
use crate::model::edge_worth;
use crate::settings::Refine;

pub struct Pool<'p> {
    pub incumbent: Replica<'p>,
    /// Other matchings of the incumbent's mode.
    pub restarts: Vec<Vec<u32>>,
    /// Matchings that differ from it in many places at once.
    pub rivals: Vec<Rival>,
    /// Whether the incumbent's evidence is so faint that it rests on the beliefs of propagation.
    pub is_believed: bool,
    /// On a ring or a grid, a search locks in seams that lose as large a share of the arcs as the
    /// noise does, for it cannot tell the two apart. Elsewhere this is 0.
    pub seams: f32,
}

impl<'p> Pool<'p> {
    /// The pool round an `incumbent` that the method `winner` has found.
    pub fn fill(
        context: &mut Context<'_>,
        basis: Basis<'_, 'p>,
        mut incumbent: Replica<'p>,
        winner: Method,
    ) -> Result<Self> {
        let is_believed = incumbent.adopt_beliefs(context);
        let seams = if basis.profile.is_uniform { incumbent.model.lost() } else { 0.0 };
        let mut pool =
            Self { incumbent, restarts: Vec::new(), rivals: Vec::new(), is_believed, seams };
        let Replica { partner, seeds, assessment, .. } = &pool.incumbent;
        let is_published = matches!(context.settings.refine, Refine::FrankWolfe | Refine::None);
        let is_hopeful = assessment.is_significant()
            || pool.incumbent.is_repeated
            || (seeds.len() <= SMALL && !is_published);
        // A similarity that the edges bear out leaves the whole no other reading.
        if is_hopeful
            && !basis.profile.is_star
            && !is_believed
            && !assessment.is_borne_out
            && partner != seeds
        {
            // Seeds that the edges find again have chosen among the modes.
            if !basis.model.is_corroborated {
                pool.rivals = rivals::seek_all(context, basis, &mut pool.incumbent, winner)?;
            }
            if context.settings.refine == Refine::Auto {
                pool.restart(context, basis, winner)?;
            }
        }
        if !context.control.should_stop() {
            pool.incumbent.name_alike(context);
        }
        Ok(pool)
    }

    /// How far the restarts fall short of the incumbent in the mean, as a share of what it conserves.
    /// A rival may fall as far short of the best of its own mode.
    pub fn scatter(&self) -> f32 {
        let Replica { model, partner, assessment, .. } = &self.incumbent;
        if self.restarts.is_empty() || self.rivals.is_empty() {
            return self.seams;
        }
        let mean = self.restarts.iter().map(|other| model.score.value(other)).sum::<f64>()
            / self.restarts.len() as f64;
        let conserved = assessment.conserved.max(1) as f32 * edge_worth(&model.score);
        self.seams + (model.score.value(partner) - mean).max(0.0) as f32 / conserved
    }

    /// Adds restarts, two at a time, until they dispute few of the pairs on which all agreed. One that
    /// is far likelier than the incumbent takes its place, and the pool begins anew.
    fn restart(
        &mut self,
        context: &mut Context<'_>,
        basis: Basis<'_, 'p>,
        winner: Method,
    ) -> Result<()> {
        let Replica { model, seeds, assessment, .. } = &self.incumbent;
        let (is_convincing, rows) = (basis.profile.is_convinced_by(assessment), seeds.len());
        let is_large = rows > ABREAST;
        if is_convincing
            && (model.noisiness() <= LOSSY || (is_large && assessment.weak <= DOUBTFUL))
        {
            return Ok(());
        }
        context.journal.enter("replicas", "");
        let paths = basis.profile.arcs.pow(2) / (rows + model.score.shape.columns);
        let most = (RESTART_PATHS / paths.max(1)).clamp(2, MOST_RESTARTS);
        // The cheapest method that may find the incumbent's mode by itself.
        let mut method = match winner {
            Method::Hits | Method::Anchors => Some(Method::Anchors),
            _ if rows > SMALL => None,
            Method::Lookalikes => Some(winner),
            _ => Some(Method::Core(CORES[1])),
        };
        let settled = |incumbent: &Replica<'_>| {
            let Assessment { ranking, trusted, .. } = &incumbent.assessment;
            let trusted = ranking.iter().copied().filter(|&i| trusted[i as usize] != NONE);
            if is_convincing { incumbent.better_half().to_vec() } else { trusted.collect() }
        };
        let mut agreed = settled(&self.incumbent);
        for first in (0..MOST_RESTARTS + most).step_by(2) {
            if self.restarts.len() >= most || context.control.should_stop() {
                break;
            }
            let Replica { model, seeds, partner, .. } = &self.incumbent;
            let run = |context: &mut Context<'_>, turn: usize| {
                let model = model.shaken(RANDOM_FIELD, &mut context.rng);
                let basis = Basis { model: &model, trusted: seeds, ..basis };
                if is_convincing && is_large {
                    Ok((neighbourhoods::alternative(context, basis, partner, turn)?, true))
                } else {
                    self.afresh(context, basis, method)
                }
            };
            let batch = context.side_by_side(&[first, first + 1], !is_large, run);
            let (batch, are_own): (Vec<Vec<u32>>, Vec<bool>) =
                batch.into_iter().collect::<Result<_>>()?;
            method = method.filter(|_| are_own.contains(&true));
            let before = agreed.len() as f32;
            agreed.retain(|&i| batch.iter().all(|found| found[i as usize] == partner[i as usize]));
            self.restarts.extend(batch);
            if first < MOST_RESTARTS && !is_convincing && self.promote(context) {
                agreed = settled(&self.incumbent);
            } else if agreed.len() as f32 >= (1.0 - NEW_DOUBT) * before {
                break;
            }
        }
        Ok(())
    }

    /// If one of the last two restarts has far more evidence than the incumbent, makes it that, and
    /// returns true. The model was then fitted to a poor matching, so the other restarts go too.
    fn promote(&mut self, context: &mut Context<'_>) -> bool {
        let Replica { model, seeds, assessment, .. } = &self.incumbent;
        let judged = self
            .restarts
            .iter()
            .rev()
            .take(2)
            .map(|found| (model.judge(found, seeds, context.control), found));
        let best = judged.max_by(|x, y| x.0.evidence.total_cmp(&y.0.evidence));
        let Some((_, found)) =
            best.filter(|best| best.0.is_significant() && best.0.lead(assessment) > LOCKED_IN)
        else {
            return false;
        };
        let (model, offer) = (
            model.clone(),
            Offer { beliefs: self.incumbent.beliefs.clone(), ..found.clone().into() },
        );
        self.incumbent = context
            .as_one_stage(|context| Replica::new(context, model, self.incumbent.seeds, offer));
        self.restarts.clear();
        true
    }

    /// A matching by a `method` that owes the incumbent nothing but the model, and whether it is one.
    /// Where that does not find the incumbent's mode, it grows from a few of the incumbent's best pairs.
    fn afresh(
        &self,
        context: &mut Context<'_>,
        basis: Basis<'_, 'p>,
        method: Option<Method>,
    ) -> Result<(Vec<u32>, bool)> {
        let Replica { model, seeds, partner, assessment, .. } = &self.incumbent;
        let found = method.map(|method| method.run(context, basis)).transpose()?;
        let found = found
            .and_then(|outcome| outcome.offer)
            .filter(|offer| self.incumbent.is_repeated_by(&offer.partner));
        let is_own = found.is_some();
        let mut offer = match found {
            Some(offer) => offer,
            None => {
                let mut nucleus = vec![NONE; partner.len()];
                let best =
                    &assessment.ranking[..(NUCLEUS * assessment.ranking.len() as f32) as usize];
                for &i in best.iter().filter(|_| context.rng.random()) {
                    nucleus[i as usize] = partner[i as usize];
                }
                let mut spread = Spread::new(context, basis)?;
                spread.sow(context, &nucleus)?;
                spread.ripen(context)?
            }
        };
        model.score.rules.enforce(&mut offer.partner);
        fill(&model.score, &mut offer.partner);
        let how = Polish { fixed: seeds, calm: &offer.calm, is_partial: true };
        polish(context, &model.score, &mut offer.partner, how);
        let effort = Effort::for_restart(assessment, basis.profile);
        neighbourhoods::repair(context, basis, (&model.score, true), &mut offer.partner, effort)?;
        Ok((offer.partner, is_own))
    }
}
