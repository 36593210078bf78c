//! What the names, the labels and the similarity say together.
//!
//! They may well repeat each other, so a pair gets the most that any of them gives it.

use rayon::prelude::*;

use super::similarity::{Curve, Tested};
use crate::graph::{Csr, NONE, overlay};
use crate::model::sample;
use crate::problem::Problem;
use crate::problem::objectives::added;
use crate::problem::score::Score;

/// Hits of which this share is true are worth starting from.
const BORNE_OUT: f32 = 0.2;
/// The share of the true pairs whose edges have nothing in common.
const REWIRED: f32 = 0.02;
/// The posterior discounts every nat, since edges depend on each other. Scores do not, and get some back.
const EMPHASIS: f32 = 1.25;
/// The share of a matching that the hits must be for the edges to be fitted to them alone.
const ENOUGH_HITS: f32 = 0.25;

#[derive(Clone)]
pub struct Scores {
    curves: Vec<Curve>,
    rows: usize,
}

impl Scores {
    /// What can be said before any search. The similarity is left out if the caller has `weighed` it.
    pub fn presumed(problem: &Problem, seeds: &[u32], is_weighed: bool) -> Self {
        Self { curves: Curve::presumed(problem, seeds, is_weighed), rows: problem.a.size() }
    }

    pub fn is_empty(&self) -> bool {
        self.curves.is_empty()
    }

    /// Whether the edges among the hits, or the words themselves, show that the graphs are related.
    pub fn are_borne_out(&self) -> bool {
        self.curves.iter().any(|curve| curve.hits.trust > BORNE_OUT && curve.hits.are_telling)
    }

    /// The hits of those that are borne out, the most trusted prevailing.
    pub fn hits(&self, columns: usize) -> Option<Vec<u32>> {
        let mut all = Vec::from_iter(self.curves.iter().map(|curve| &*curve.hits));
        all.retain(|hits| hits.trust > BORNE_OUT);
        all.sort_by(|x, y| x.trust.total_cmp(&y.trust));
        all.into_iter()
            .map(|hits| hits.partner.clone())
            .reduce(|base, top| overlay(&base, &top, columns))
    }

    /// The pairs of `partner` that are such hits, if they are enough of it. The edges did not choose those,
    /// so they show how often an edge survives without the bias of a search.
    pub fn unchosen(&self, partner: &[u32]) -> Option<Vec<u32>> {
        let trusted = || self.curves.iter().filter(|curve| curve.hits.trust > BORNE_OUT);
        trusted().next()?;
        let is_hit = |i: usize| trusted().any(|curve| curve.hits.partner[i] == partner[i]);
        let kept =
            Vec::from_iter((0..partner.len()).map(|i| if is_hit(i) { partner[i] } else { NONE }));
        let [few, all] = [&kept[..], partner].map(|all| all.iter().filter(|&&j| j != NONE).count());
        (few as f32 > ENOUGH_HITS * all as f32).then_some(kept)
    }

    /// Fits each curve to a matching, for which the `tested` pairs stand.
    pub fn fit(&mut self, tested: &[Tested], mates: (&[u32], &[u32])) {
        self.curves.iter_mut().for_each(|curve| curve.fit(tested, mates));
    }

    /// What it says that none of them lists a pair.
    pub fn unlisted(&self) -> f32 {
        self.curves.iter().map(Curve::unlisted).reduce(f32::min).unwrap_or(0.0)
    }

    /// The nats of the listed pairs, over that.
    pub fn bonus(&self) -> Csr {
        let most = |all: Csr, own: Csr| {
            let entries = all.entries().chain(own.entries());
            Csr::from_entries(
                self.rows,
                entries.map(|(i, j, nats)| (i as u32, j as u32, nats)),
                f32::max,
            )
        };
        self.curves
            .iter()
            .map(Curve::applied)
            .reduce(most)
            .map_or_else(|| Csr::empty(self.rows), |nats| nats.map(|_, _, x| EMPHASIS * x))
    }

    /// Raises the bonus of each row's best pair in `score` to what the pair is worth if its edges may have
    /// been rewired. Otherwise no name could hold against the lost edges of a module that was rewritten.
    pub fn allow_for_rewiring(
        &self,
        score: &mut Score,
        prior: f32,
        (partner, owner): (&[u32], &[u32]),
    ) {
        let rewired = REWIRED.ln();
        let gain = |i: usize| {
            let (j, nats) = score.bonus.row(i).max_by(|x, y| x.1.total_cmp(&y.1))?;
            if nats + prior + rewired < -2.0 {
                return None;
            }
            let mut edges = score.factors.of_pair(i, j) - prior;
            edges -= score.exposure(0, i, partner) + score.exposure(1, j, owner);
            score.for_conserved((i, j), (partner, owner), |_, reward| edges += reward);
            (edges < rewired).then_some((i, j, rewired - edges))
        };
        let rows = (0..if self.are_borne_out() { self.rows } else { 0 }).into_par_iter();
        let gains = Vec::from_par_iter(rows.with_min_len(256).filter_map(gain));
        if !gains.is_empty() {
            score.bonus = added(&score.bonus, gains.iter().copied());
        }
    }

    /// The kind of each, with the mean nats that it gives to the pairs of `partner`.
    pub fn weights(&self, partner: &[u32]) -> Vec<(&'static str, f32)> {
        let pairs = &sample(partner);
        self.curves.iter().map(|curve| (curve.kind, curve.mean(pairs))).collect()
    }
}
