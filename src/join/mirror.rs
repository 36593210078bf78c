//! The choice between a matching and its mirror image.
//!
//! In a brain, left and right are wired nearly alike, so one pair of graphs hardly tells the two
//! apart. But the faint asymmetry of a template is that of many graphs, and it can be tested whether a
//! graph shares it. An edge and its mirror edge give one term: how much stronger the one is in the
//! graph, times the same in the template. Under a true symmetry each term has either sign by chance,
//! so their sum over the root of their squares is a standard normal score: the *lead*. The solver finds
//! the mirror and aligns both images, but its odds are for one pair, and cannot pool a whole family.

use std::cmp::Reverse;

use rand::seq::SliceRandom;
use rustc_hash::FxHashMap;

use super::Network;
use super::groups::{Groups, Member};
use super::template::{Strengths, Template};
use crate::alignment::Alignment;
use crate::random::Rng;

/// The vertices that are held in place to keep a solve to one image, and how many times as many of
/// the highest degree they are drawn from.
pub const ANCHORS: usize = 6;
const CHOICE: usize = 3;

/// For each group that has one, the group that mirrors it.
pub struct Mirror(FxHashMap<usize, usize>);

impl Mirror {
    /// The mirror that some `moves` between vertices of the `template` show. `None` unless they are many
    /// more than the anchors, and mostly exchange vertices in pairs.
    pub fn new(template: &Template<'_>, moves: impl Iterator<Item = [usize; 2]>) -> Option<Self> {
        let moves: FxHashMap<usize, usize> =
            moves.filter(|[x, y]| x != y).map(Into::into).collect();
        let exchanges = moves.iter().filter(|&(x, y)| moves.get(y) == Some(x));
        let mirror =
            Self(exchanges.map(|(&x, &y)| (template.labels[x], template.labels[y])).collect());
        (mirror.0.len() > ANCHORS * CHOICE && 2 * mirror.0.len() > moves.len()).then_some(mirror)
    }

    /// The one between the matching of an `alignment` and its rival, which has the runners-up.
    pub fn of_rival(template: &Template<'_>, alignment: &Alignment) -> Option<Self> {
        let moves =
            alignment.partners.iter().zip(&alignment.candidates).filter_map(|(&x, listed)| {
                Some([x?, listed.iter().map(|candidate| candidate.0).find(|&y| Some(y) != x)?])
            });
        Self::new(template, moves.filter(|_| !alignment.deciders.is_empty()))
    }

    /// The pairs of graph `g` with the `template`, and their mirror images. The anchors come first.
    pub fn images(
        &self,
        groups: &Groups<'_>,
        g: usize,
        template: &Template<'_>,
        rng: &mut Rng,
    ) -> [Vec<(usize, usize)>; 2] {
        let places = |(v, member): (usize, &Member)| {
            let other = self.0.get(&member.group)?;
            Some((v, [*template.places.get(&member.group)?, *template.places.get(other)?]))
        };
        let mut all: Vec<_> = groups.members[g].iter().enumerate().filter_map(places).collect();
        let mut degrees = vec![0_usize; groups.members[g].len()];
        for (i, k, _) in groups.networks[g].all_layers().flat_map(|layer| layer.edges()) {
            degrees[i] += 1;
            degrees[k] += 1;
        }
        all.sort_by_key(|pair| Reverse(degrees[pair.0]));
        let choice = all.len().min(ANCHORS * CHOICE);
        all[..choice].shuffle(rng);
        [0, 1].map(|image| all.iter().map(|&(v, places)| (v, places[image])).collect())
    }
}

/// The lead of the first of two matchings of `network`, whose vertices have `both` these places.
pub fn lead(network: &Network, template: &Template<'_>, both: &[Option<[usize; 2]>]) -> f64 {
    let mut terms = Vec::new();
    for (own, other) in network.all_layers().zip(template.network.all_layers()) {
        // Each term has the places of an edge in the two images as its key, the lesser first.
        let (strengths, mut sums) = (Strengths::new(own), FxHashMap::<_, f64>::default());
        for (i, k, weight) in own.edges() {
            let Some((tails, heads)) = both[i].zip(both[k]) else { continue };
            let [one, two] = [0, 1].map(|image| match (tails[image], heads[image]) {
                (x, y) if other.directed => (x, y),
                (x, y) => (x.min(y), x.max(y)),
            });
            let support = |(x, y)| root(other.adjacency.get(x, y).unwrap_or(0.0));
            *sums.entry([one.min(two), one.max(two)]).or_default() +=
                root(strengths.of(weight).into()) * (support(one) - support(two));
        }
        terms.extend(sums.into_values());
    }
    let spread = terms.iter().map(|term| term * term).sum::<f64>().sqrt();
    terms.iter().sum::<f64>() / spread.max(f64::MIN_POSITIVE)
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
