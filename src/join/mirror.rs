//! The choice between a matching and its mirror image.
//!
//! In a brain, left and right are wired nearly alike, so one pair of graphs hardly tells the two
//! apart. But the faint asymmetry of a template is that of many graphs, and it can be tested whether a
//! graph shares it. An edge and its mirror edge give one term: how much stronger the one is in the
//! graph, times the same in the template. Under a true symmetry each term has either sign by chance,
//! so their sum over the root of their squares is a standard normal score. A vertex that is stronger
//! than its mirror vertex is so at all its edges, so the sums at the tails and at the heads give a
//! score each too. Together they are the *lead*.

use std::cmp::Reverse;

use rand::seq::IndexedRandom;
use rustc_hash::FxHashMap;

use super::Network;
use super::groups::{Groups, Member};
use super::template::{Strengths, Template};
use crate::alignment::Alignment;
use crate::graph::Graph;
use crate::random::Rng;

/// The vertices that are held in place to keep a solve to one image, and how many times as many of
/// the highest degree they are drawn from.
const ANCHORS: usize = 6;
const CHOICE: usize = 3;
/// The variance of the sum of the scores, for each of them. They overlap, so it is more than 1.
const SHARED_VARIANCE: f64 = 1.4;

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
        let layers = network.all_layers().zip(template.network.all_layers());
        let scores: Vec<f64> = layers.flat_map(|(own, other)| scores(own, other, &both)).collect();
        Some((mirror, scores.iter().sum::<f64>() / (SHARED_VARIANCE * scores.len() as f64).sqrt()))
    }
}

/// The scores of a layer whose vertices have `both` these places in the template's: that of the edges,
/// and that of their ends or, with direction, of their tails and of their heads.
fn scores(own: &Graph, template: &Graph, both: &[Option<[usize; 2]>]) -> Vec<f64> {
    let (strengths, heads) = (Strengths::new(own), usize::from(template.directed));
    let mut sums = vec![vec![0.0; template.vertex_count()]; heads + 1];
    for (x, y, support) in template.edges() {
        sums[0][x] += root(support).abs();
        sums[heads][y] += root(support).abs();
    }
    // Each term has the places in the two images as its key, the lesser first.
    let mut terms = vec![FxHashMap::<_, f64>::default(); heads + 2];
    for (i, k, weight) in own.edges() {
        let Some((tails, ends)) = both[i].zip(both[k]) else { continue };
        let strength = root(strengths.of(weight).into());
        let [one, two] = [0, 1].map(|image| match (tails[image], ends[image]) {
            (x, y) if template.directed => (x, y),
            (x, y) => (x.min(y), x.max(y)),
        });
        let support = |(x, y)| root(template.adjacency.get(x, y).unwrap_or(0.0));
        *terms[0].entry([one.min(two), one.max(two)]).or_default() +=
            strength * (support(one) - support(two));
        for (way, [x, y]) in [(0, tails), (heads, ends)] {
            let (one, two) = (sums[way][x], sums[way][y]);
            *terms[way + 1].entry([(x.min(y), 0), (x.max(y), 0)]).or_default() +=
                strength.abs() * (one - two) / (one + two + 1.0);
        }
    }
    let score = |terms: &FxHashMap<_, f64>| {
        let spread = terms.values().map(|term| term * term).sum::<f64>().sqrt();
        terms.values().sum::<f64>() / spread.max(f64::MIN_POSITIVE)
    };
    terms.iter().map(score).collect()
}

/// Keeps a few heavy edges from deciding alone.
fn root(strength: f64) -> f64 {
    strength.abs().sqrt().copysign(strength)
}

/// For graphs with these `leads`, the chance of each that it has the same image as most. The product of
/// two is the chance that those two have the same.
///
/// Each has taken the image that suits the others, so their leads are positive even if all are
/// symmetric. With the strength of the asymmetry unknown, a choice of images whose pooled score is `x`
/// has the weight `exp(x² / 2)`. This choice, and those that turn a few graphs, are weighed against all
/// the others, whose weights are about 1.
pub fn chances(leads: &[f64]) -> Vec<f64> {
    let (count, sigmoid) = (leads.len() as f64, |nats: f64| 1.0 / (1.0 + (-nats).exp()));
    let nats = |sum: f64| sum.max(0.0).powi(2) / (4.0 * count);
    let all: f64 = leads.iter().sum();
    let own = Vec::from_iter(leads.iter().map(|lead| sigmoid(nats(all) - nats(all - 4.0 * lead))));
    let near: f64 = own.iter().map(|chance| -chance.ln()).sum();
    let ordered = sigmoid(nats(all) + near - (count - 1.0) * std::f64::consts::LN_2);
    own.iter().map(|chance| (ordered * chance * chance + (1.0 - ordered) / 2.0).sqrt()).collect()
}

#[cfg(test)]
mod tests {
    use super::chances;

    #[test]
    fn only_leads_beyond_those_of_symmetric_graphs_settle_an_image() {
        // The size of a standard normal score is 0.8 in the mean.
        assert!(chances(&[0.8; 8]).iter().all(|&chance| chance * chance < 0.6));
        assert!(chances(&[4.0; 8]).iter().all(|&chance| chance > 0.99));
        let mixed = chances(&[4.0, 4.0, 4.0, 4.0, 4.0, 0.0]);
        assert!(mixed[0] > 0.99 && (mixed[5] - 0.5).abs() < 0.01, "{mixed:?}");
    }
}
