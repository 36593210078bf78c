//! A score as the terms of dense annealing, where each neighbour is a witness for its partners'
//! neighbours.

use super::Model;
use super::marks::Levels;
use crate::backend::{Shape, Terms};
use crate::graph::Csr;
use crate::problem::score::{LEVELS, Score};

/// The heavy arcs, from these ranks on, bear witness once more among themselves. That rewards like
/// weights, where a product would reward heavy ones.
const TIERS: [f32; 3] = [0.5, 0.75, 0.9];
/// Weights that agree less than this are left out.
const LEAST_CORRELATION: f32 = 0.25;
/// The odds of an arc's survival are taken to lie between these.
const ODDS: (f32, f32) = (1.0, 4.0);
/// A denser set of arcs tells nothing apart.
const MOST_DENSITY: f32 = 0.7;
/// The most that an arc of B between matched vertices pays.
const MOST_CROWDING: f32 = 2.0;

/// The terms of [`Gradient::Likelihood`](crate::backend::Gradient), and its two numbers.
pub struct Witnesses {
    pub terms: Terms,
    pub shape: Shape,
    pub gain: f32,
    pub crowding: f32,
    /// The channels that hold the widest tier of the first layer, which sets the pace.
    pub leading: Vec<usize>,
}

impl Model<'_> {
    /// The terms for a `part` of this model's score.
    pub fn witnesses(&self, part: &Score) -> Witnesses {
        let (mut channels, mut inner) = (Vec::new(), Vec::new());
        let (mut gain, mut crowding, mut leading) = (1.0, 0.0, Vec::new());
        // A part has no arcs between the graphs, which come last.
        let layers = self.ground.layers.iter().zip(&self.noise);
        for (layer, noise) in layers.filter(|(layer, _)| layer.channel < part.channels.len()) {
            let is_telling = noise.correlation >= LEAST_CORRELATION;
            let mut tiers = tiers(layer.marks.each_ref().map(|marks| &marks.levels), is_telling);
            tiers.retain(|tier| tier.share * layer.marks[1].density < MOST_DENSITY);
            // A layer that repeats an earlier one would make each witness speak twice.
            let novelty = layer.marks[0].novelty.max(layer.marks[1].novelty);
            tiers.retain(|_| novelty > 0.1);
            let weight = novelty / tiers.iter().map(|tier| tier.share).sum::<f32>().max(1.0);
            let survival = noise.survival[0].max(noise.survival[1]);
            let odds = (survival / (1.0 - survival)).clamp(ODDS.0, ODDS.1);
            let ways = &part.channels[layer.channel..=part.channels[layer.channel].back];
            if channels.is_empty() && !tiers.is_empty() {
                leading = (0..ways.len()).map(|way| way * tiers.len()).collect();
            }
            for (way, tier) in ways.iter().flat_map(|way| tiers.iter().map(move |tier| (way, tier)))
            {
                let (a, b) =
                    (arcs_within(&way.a, &tier.levels[0]), arcs_within(&way.b, &tier.levels[1]));
                let columns = b.rows() as f32;
                let own = odds * columns / (b.entry_count() as f32 / columns).max(1.0);
                if channels.is_empty() {
                    (gain, crowding) = (own, (-(1.0 - noise.survival[1]).ln()).min(MOST_CROWDING));
                }
                let weighed = |by: f32| (a.map(|_, _, _| by), b.map(|_, _, _| by));
                inner.push(weighed(own / gain));
                channels.push(weighed(weight));
            }
        }
        if channels.is_empty() {
            // The kernels add the linear term along with the first channel.
            channels.push((Csr::empty(part.shape.rows), Csr::empty(part.shape.columns)));
        }
        let terms = Terms {
            channels,
            inner,
            factors: part.factors.terms().collect(),
            bonus: part.bonus.clone(),
        };
        Witnesses { terms, shape: part.shape, gain, crowding, leading }
    }
}

/// Some levels of each graph, and the share of the arcs that they hold.
struct Tier {
    levels: [std::ops::Range<usize>; 2],
    share: f32,
}

/// All the arcs; or, for each sign, all of them and their heavy tiers.
fn tiers(levels: [&Levels; 2], is_telling: bool) -> Vec<Tier> {
    if !is_telling {
        return vec![Tier { levels: [0..LEVELS, 0..LEVELS], share: 1.0 }];
    }
    let mut tiers: Vec<Tier> = Vec::new();
    for (is_positive, cut) in [true, false]
        .into_iter()
        .flat_map(|sign| [0.0].into_iter().chain(TIERS).map(move |cut| (sign, cut)))
    {
        let ranges = levels.map(|levels| {
            let (ranks, zero) = (levels.ranks(), levels.first_positive);
            let negative: f32 = levels.shares[..zero].iter().sum();
            if is_positive {
                ranks.partition_point(|&rank| rank < negative + cut * (1.0 - negative))..ranks.len()
            } else {
                0..ranks.partition_point(|&rank| rank < (1.0 - cut) * negative)
            }
        });
        let is_new = tiers.last().is_none_or(|last| last.levels != ranges);
        if is_new && ranges.iter().all(|range| !range.is_empty()) {
            let share = levels[1].shares[ranges[1].clone()].iter().sum();
            tiers.push(Tier { levels: ranges, share });
        }
    }
    tiers
}

/// The arcs whose level is within `levels`.
fn arcs_within(marks: &Csr, levels: &std::ops::Range<usize>) -> Csr {
    let mut arcs = Csr::empty(0);
    for i in 0..marks.rows() {
        let kept = marks.row(i).filter(|&(_, mark)| levels.contains(&(mark as usize % LEVELS)));
        arcs.push_row(kept.map(|(k, _)| (k as u32, 1.0)));
    }
    arcs
}
