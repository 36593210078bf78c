//! The choice between a matching and its mirror image.
//!
//! In a brain, left and right are wired nearly alike, so one pair of graphs hardly tells the two
//! apart. But the faint asymmetry of a template is that of many graphs, and it can be tested whether a
//! graph shares it. An edge and its mirror edge give one term: how much stronger the one is in the
//! graph, times the same in the template. Under a true symmetry each term has either sign by chance,
//! so their sum over the root of their squares, the *lead*, is a standard normal score.

use std::cmp::Reverse;

use rand::seq::IndexedRandom;
use rustc_hash::FxHashMap;

use super::Network;
use super::groups::{Groups, Member};
use super::template::{Strengths, Template};
use crate::alignment::Alignment;
use crate::random::Rng;

/// The vertices that are held in place to keep a solve to one image, and how many times as many of
/// the highest degree they are drawn from.
const ANCHORS: usize = 6;
const CHOICE: usize = 3;
/// The mean lead of graphs that have each taken the image that suits the others best, though all are
/// symmetric: the mean local field in the ground state of Sherrington and Kirkpatrick's spin glass.
const LEAD_BY_CHANCE: f64 = 1.53;

/// A vertex of a graph, and its vertex of the template in each of the two images.
pub type Anchor = (usize, [usize; 2]);

/// For each group that has one, the group that mirrors it.
#[derive(Default)]
pub struct Mirror(FxHashMap<usize, usize>);

/// The vertices that would settle the rival of `alignment`, with their partners and runners-up.
pub fn anchors_of_rival(alignment: &Alignment) -> Vec<Anchor> {
    let mut anchors: Vec<Anchor> = Vec::new();
    for &v in &alignment.deciders {
        let mut listed = alignment.candidates[v].iter().map(|candidate| candidate.0);
        let both = alignment.partners[v].and_then(|x| Some([x, listed.find(|&y| y != x)?]));
        anchors
            .extend(both.filter(|both| anchors.iter().all(|a| a.1[1] != both[1])).map(|b| (v, b)));
    }
    anchors
}

impl Mirror {
    /// Some vertices of high degree in graph `g`, with their present groups and those that mirror them.
    pub fn anchors(
        &self,
        groups: &Groups<'_>,
        g: usize,
        template: &Template<'_>,
        rng: &mut Rng,
    ) -> Vec<Anchor> {
        let anchor = |(v, member): (usize, &Member)| {
            let other = self.0.get(&member.group)?;
            Some((v, [*template.places.get(&member.group)?, *template.places.get(other)?]))
        };
        let mut all: Vec<Anchor> =
            groups.members[g].iter().enumerate().filter_map(anchor).collect();
        let mut degrees = vec![0_usize; groups.members[g].len()];
        for (i, k, _) in groups.networks[g].all_layers().flat_map(|layer| layer.edges()) {
            degrees[i] += 1;
            degrees[k] += 1;
        }
        all.sort_by_key(|anchor| Reverse(degrees[anchor.0]));
        all.truncate(ANCHORS * CHOICE);
        all.sample(rng, ANCHORS).copied().collect()
    }

    /// The mirror that two `images` of `network` show, and the lead of the first. `None` unless they
    /// differ far beyond their anchors, and mostly by exchanging vertices in pairs.
    pub fn between(
        network: &Network,
        template: &Template<'_>,
        images: &[Alignment; 2],
    ) -> Option<(Self, f64)> {
        let partners = images[0].partners.iter().zip(&images[1].partners);
        let both: Vec<Option<[usize; 2]>> = partners.map(|(&x, &y)| Some([x?, y?])).collect();
        let moves: FxHashMap<usize, usize> = both.iter().flatten().map(|&[x, y]| (x, y)).collect();
        let mirrored = |v: usize| both[v].filter(|[x, y]| moves.get(y) == Some(x));
        let exchanges = (0..both.len()).filter_map(mirrored).filter(|[x, y]| x != y);
        let mirror = Self(exchanges.map(|pair| pair.map(|x| template.labels[x]).into()).collect());
        let moved = moves.iter().filter(|(x, y)| x != y).count();
        if mirror.0.len() <= ANCHORS * CHOICE || 2 * mirror.0.len() <= moved {
            return None;
        }
        let mut terms: FxHashMap<_, f64> = FxHashMap::default();
        let layers = network.all_layers().zip(template.network.all_layers());
        for (layer, (own, other)) in layers.enumerate() {
            let strengths = Strengths::new(own);
            for (i, k, weight) in own.edges() {
                let Some((tails, heads)) = both[i].zip(both[k]) else { continue };
                let [one, two] = [0, 1].map(|image| match (tails[image], heads[image]) {
                    (x, y) if other.directed => (x, y),
                    (x, y) => (x.min(y), x.max(y)),
                });
                let support = |(x, y)| root(other.adjacency.get(x, y).unwrap_or(0.0));
                *terms.entry((layer, one.min(two), one.max(two))).or_default() +=
                    root(strengths.of(weight).into()) * (support(one) - support(two));
            }
        }
        let spread = terms.values().map(|term| term * term).sum::<f64>().sqrt();
        Some((mirror, terms.values().sum::<f64>() / spread.max(f64::MIN_POSITIVE)))
    }
}

/// Keeps a few heavy edges from deciding alone.
fn root(strength: f64) -> f64 {
    strength.abs().sqrt().copysign(strength)
}

/// The chance that a graph with this `lead` has taken the right image, among graphs with `all` these.
/// What their mean has beyond chance is the lead that the right image has on average.
pub fn chance(lead: f64, all: &[f64]) -> f64 {
    let mean = all.iter().sum::<f64>() / all.len() as f64;
    1.0 / (1.0 + (-2.0 * lead * (mean - LEAD_BY_CHANCE).max(0.0)).exp())
}
