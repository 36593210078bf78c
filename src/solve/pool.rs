//! What the search has found: the best matching so far with its replicas, and its rivals.

use super::modes::{Contest, Rival};
use super::placed::Placed;
use super::replicas::{LARGE, count};
use crate::context::Context;
use crate::graph::{Csr, NONE, invert, overlay};
use crate::improve::fill::fill;
use crate::improve::merge::merge;
use crate::model::Model;
use crate::model::assessment::Assessment;

/// A matching has gained if its evidence grows by this share; less is the noise of the sampler.
const PROGRESS: f64 = 0.03;
/// The logarithm of the odds from which a rival is close.
const CLOSE: f32 = -5.0;
/// Evidence of less strength is too faint to choose between two matchings.
pub const FAINT: f64 = 2.0;
/// Two matchings are one if they share this part of the pairs that say most.
const SAME: f32 = 0.4;
/// A matching competes with another if it conserves this share of its arcs.
const COMPETING: f32 = 0.7;

/// Where one start has led.
#[derive(Clone)]
pub struct Find<'p> {
    /// Its likeliest matching, which leaves out the rows that seem to have no partner.
    pub partner: Vec<u32>,
    /// The model that was fitted to that, and what it makes of it.
    pub model: Model<'p>,
    pub assessment: Assessment,
    /// The last replicas, the best first.
    pub replicas: Vec<Vec<u32>>,
    /// The chances that dense propagation has settled on.
    pub beliefs: Option<Csr>,
    /// The times that it was grown again.
    pub regrowths: usize,
}

pub struct Pool<'p> {
    pub seeds: &'p [u32],
    /// The model before any search.
    pub presumed: Model<'p>,
    pub incumbent: Find<'p>,
    /// Matchings that differ from the incumbent in most places.
    pub rivals: Vec<Rival>,
    /// Whether a search for a rival has run.
    pub is_challenged: bool,
    /// The matching of each start: where a search for the largest overlap begins.
    pub offers: Vec<Vec<u32>>,
}

/// How a find compares with the incumbent.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Verdict {
    /// It has replaced or bettered it.
    Better,
    /// It is the incumbent again.
    Same,
    /// It is another matching that is about as good.
    Close,
    Worse,
}

impl<'p> Find<'p> {
    /// Crosses the best of some `replicas`, which have grown under `model`.
    pub fn new(
        context: &mut Context<'_>,
        model: Model<'p>,
        replicas: Vec<Vec<u32>>,
        seeds: &[u32],
    ) -> Self {
        context.journal.enter("fit", "");
        let mut partner = replicas[0].clone();
        for other in replicas[1..].iter().take((LARGE / seeds.len()).min(3)) {
            merge(&model.score, &mut partner, other);
        }
        let mut find = Self {
            partner,
            model,
            assessment: Assessment::default(),
            replicas,
            beliefs: None,
            regrowths: 0,
        };
        find.review(context, seeds);
        find
    }

    /// Fits the model and judges the matching, after a change to either.
    pub fn review(&mut self, context: &mut Context<'_>, seeds: &[u32]) {
        if !self.model.problem.is_too_late(context.control) {
            self.model.fit(&self.partner, seeds);
            self.assessment = self.model.judge(&self.partner, seeds, context.control);
        }
    }

    /// Whether `other` has most of the pairs that say most here. Chance does not repeat itself.
    pub fn is_repeated_by(&self, other: &[u32]) -> bool {
        let better = self.assessment.ranking[..self.assessment.ranking.len() / 2]
            .iter()
            .map(|&i| i as usize);
        let (mut all, mut repeated) = (0, 0);
        for i in better.step_by(1 + other.len() / 4000) {
            let votes =
                self.replicas.iter().filter(|replica| replica[i] == self.partner[i]).count();
            let weight = if self.replicas.is_empty() { 1 } else { votes * votes };
            (all, repeated) =
                (all + weight, repeated + weight * usize::from(other[i] == self.partner[i]));
        }
        // A few pairs may be the same by their degrees alone.
        repeated as f32 > (SAME + 4.0 / (self.assessment.ranking.len() as f32 + 8.0)) * all as f32
    }

    /// Adds the pairs that say much, but that growth passed over because they have too many equals, such as
    /// the members of a large clique.
    pub fn add_equals(&mut self, context: &mut Context<'_>, seeds: &[u32]) {
        let (score, mut all) = (&self.model.score, self.partner.clone());
        fill(score, &mut all);
        let (columns, mut added) = (score.shape.columns, vec![NONE; all.len()]);
        let owner = invert(&all, columns);
        for i in (0..all.len()).filter(|&i| all[i] != self.partner[i]) {
            // A share has half of the pair's arcs.
            let nats = score.share((i, all[i] as usize), (&all, &owner));
            added[i] = if 2.0 * nats > (columns as f64).ln() { all[i] } else { NONE };
        }
        if count(&added) > 0 {
            for partner in self.replicas.iter_mut().chain([&mut self.partner]) {
                *partner = overlay(&added, partner, columns);
            }
            self.review(context, seeds);
        }
    }

    pub fn betters(&self, other: &Self) -> bool {
        self.assessment.lead(&other.assessment) > PROGRESS
    }

    /// Whether it conserves nearly as much as `other`; or with positions, has half its evidence.
    pub fn competes_with(&self, other: &Self) -> bool {
        let [own, theirs] = [&self.assessment, &other.assessment];
        if self.model.is_placed() && other.model.is_placed() {
            return 2.0 * own.evidence >= theirs.evidence;
        }
        own.conserved as f32 >= COMPETING * theirs.conserved as f32
    }

    fn placed(&self) -> Option<Placed> {
        Placed::new(&self.model, &self.partner)
    }

    /// Whether this matching is likelier than `other`.
    fn beats(&self, other: &Self, seeds: &[u32]) -> bool {
        let is_close = self.competes_with(other) && other.competes_with(self);
        match other.placed().zip(self.placed()) {
            Some((theirs, own)) if is_close && !own.is_like(&theirs) => {
                theirs.log_odds(&own, seeds) > 0.0
            }
            Some(_) => self.assessment.evidence > other.assessment.evidence,
            None => self.assessment.lead(&other.assessment) > 0.0,
        }
    }

    /// Whether the two are one mode.
    pub fn is_like(&self, other: &Self) -> bool {
        let both = self.placed().zip(other.placed());
        both.map_or_else(
            || other.is_repeated_by(&self.partner),
            |(own, theirs)| own.is_like(&theirs),
        )
    }

    /// Whether it is more than chance, but covers much less than `other`.
    pub fn is_part_beside(&self, other: &Self) -> bool {
        self.assessment.is_significant() && !self.competes_with(other)
    }

    /// The pairs, beside the `seeds`, that another replica shares with the best in the mean.
    pub fn agreement(&self, seeds: &[u32]) -> f32 {
        let Some((best, others)) = self.replicas.split_first() else { return 0.0 };
        let shared = |other: &Vec<u32>| count_same(best, other);
        others.iter().map(shared).sum::<usize>() as f32 / others.len().max(1) as f32
            - count(seeds) as f32
    }

    /// Keeps the better matching of the two, with the pieces in which the other is better still, and
    /// leaves the worse pieces in `other`. Returns whether this one has gained.
    pub fn cross(&mut self, context: &mut Context<'_>, other: &mut Self, seeds: &[u32]) -> bool {
        let before = self.assessment.clone();
        if other.beats(self, seeds) || before.ranking.is_empty() {
            std::mem::swap(self, other);
        }
        if !other.assessment.ranking.is_empty() {
            let own = self.partner.clone();
            if merge(&self.model.score, &mut self.partner, &other.partner) > 1.0 {
                self.review(context, seeds);
                // The replicas must be those of the mode that has prevailed.
                if count_same(&self.partner, &own) < count_same(&self.partner, &other.partner) {
                    std::mem::swap(&mut self.replicas, &mut other.replicas);
                }
            }
            let rows = own.into_iter().zip(&self.partner).zip(&mut other.partner);
            rows.filter(|((old, new), _)| old != *new).for_each(|((old, _), other)| *other = old);
        }
        self.assessment.lead(&before) > PROGRESS
    }
}

impl<'p> Pool<'p> {
    /// The `seeds` alone.
    pub fn new(presumed: Model<'p>, seeds: &'p [u32]) -> Self {
        let assessment = Assessment { trusted: seeds.to_vec(), ..Assessment::default() };
        let (partner, model) = (seeds.to_vec(), presumed.clone());
        let incumbent =
            Find { partner, model, assessment, replicas: Vec::new(), beliefs: None, regrowths: 0 };
        Self {
            seeds,
            presumed,
            incumbent,
            rivals: Vec::new(),
            is_challenged: false,
            offers: Vec::new(),
        }
    }

    /// The model from which the next start sets out, and the pairs that it was fitted to: the
    /// incumbent's if that is more than chance.
    pub fn basis(&self) -> (&Model<'p>, &[u32]) {
        let Find { model, partner, assessment, .. } = &self.incumbent;
        if assessment.is_significant() { (model, partner) } else { (&self.presumed, self.seeds) }
    }

    /// Adds a `rival`. Of two in one frame, the likelier stays.
    fn keep(&mut self, rival: Rival) {
        let odds = |other: &Rival| {
            let (own, theirs) = rival.placed.as_ref().zip(other.placed.as_ref())?;
            own.is_like(theirs).then(|| theirs.log_odds(own, self.seeds))
        };
        match self.rivals.iter().enumerate().find_map(|(at, other)| Some((at, odds(other)?))) {
            Some((at, 0.0..)) => self.rivals[at] = rival,
            Some(_) => {}
            None => self.rivals.push(rival),
        }
    }

    /// Crosses what a start has `found` into the incumbent. The worse of two that differ becomes a rival.
    pub fn absorb(
        &mut self,
        context: &mut Context<'_>,
        mut found: Find<'p>,
        is_rival: bool,
    ) -> Verdict {
        let (best, seeds) = (&mut self.incumbent, self.seeds);
        self.offers.push(found.partner.clone());
        let is_same = found.is_like(best);
        // Seeds and hints may lead two starts to the same mistake.
        let is_unled = count(seeds) == 0 && found.model.score.bonus.entry_count() == 0;
        if is_same && is_unled && !best.assessment.is_significant() {
            for both in [&mut *best, &mut found] {
                both.model.is_corroborated = true;
                both.review(context, seeds);
            }
        }
        // Where the evidence is too faint to judge by, only beliefs, which weigh all matchings at once, tell a
        // true one. On a tree or a road map, a wrong one can conserve as many edges.
        let beliefs =
            found.beliefs.take().filter(|_| is_same || best.assessment.strength() < FAINT);
        if beliefs.is_some() && !is_same {
            best.assessment = Assessment::default();
        }
        // The incumbent's replicas have been regrown, and so are the more independent.
        let own =
            (is_same && beliefs.is_none() && !found.betters(best)).then(|| best.replicas.clone());
        let earlier = best.beliefs.take();
        let has_gained = best.cross(context, &mut found, seeds);
        best.replicas = own.unwrap_or(std::mem::take(&mut best.replicas));
        best.beliefs = beliefs.or(earlier.filter(|_| !has_gained));
        let mut is_close = false;
        self.is_challenged |= is_rival;
        if (is_rival || !is_same)
            && !found.assessment.ranking.is_empty()
            && found.competes_with(best)
        {
            let rival =
                Rival { placed: found.placed(), partner: found.partner, score: found.model.score };
            let contest = Contest::new(&best.model, seeds, &best.partner, &rival, 0.0);
            is_close = contest.closest() > CLOSE;
            self.keep(rival);
        }
        match () {
            () if is_close => Verdict::Close,
            () if has_gained => Verdict::Better,
            () if is_same => Verdict::Same,
            () => Verdict::Worse,
        }
    }
}

/// The number of pairs that two matchings share.
fn count_same(one: &[u32], other: &[u32]) -> usize {
    one.iter().zip(other).filter(|(x, y)| x == y && **x != NONE).count()
}
