//! What the arcs say that the positions have not said already.
//!
//! Where edges join near neighbours, any column near the right one has many of its edges. An arc
//! then surprises only as far as its graph does not join all vertices that are so near.

use std::sync::Arc;

use crate::evenly::thinned;
use crate::graph::{NONE, Side};
use crate::problem::Problem;
use crate::problem::places::Cloud;
use crate::problem::score::{Channel, Reward};

/// The vertices that stand for all.
const SAMPLE: usize = 2000;
/// The arcs of a row that are looked at.
const MOST_ARCS: usize = 64;
/// The standard errors by which more arcs must be conserved than by chance.
const ERRORS: f32 = 4.0;

/// The arcs that row `i` would conserve with column `j`, and those that it has to matched rows.
pub fn conserved(problem: &Problem, (i, j): (usize, usize), partner: &[u32]) -> (f32, f32) {
    let (mut conserved, mut exposed) = (0.0, 0.0);
    for (a, b) in problem.channels() {
        let images = a.neighbours(i).iter().rev().take(MOST_ARCS).map(|&k| partner[k as usize]);
        for l in images.filter(|&l| l != NONE) {
            conserved += f32::from(b.get(j, l as usize).is_some());
            exposed += 1.0;
        }
    }
    (conserved, exposed)
}

/// The share of some arcs between matched rows that is conserved, and that which chance would give.
#[derive(Clone, Copy)]
pub struct Survival {
    pub share: f32,
    pub by_chance: f32,
    arcs: f32,
}

impl Survival {
    /// Of the arcs at `pairs`, which are among those of `partner`.
    pub fn new(problem: &Problem, pairs: &[(usize, usize)], partner: &[u32]) -> Self {
        let (mut kept, mut exposed, mut by_chance) = (0.0, 0.0, 0.0);
        let pairs = thinned(pairs, SAMPLE);
        for (at, &(i, j)) in pairs.iter().enumerate() {
            let counts = conserved(problem, (i, j), partner);
            (kept, exposed) = (kept + counts.0, exposed + counts.1);
            // Rows are numbered by degree, so the next pair's column is a stranger of like degree.
            by_chance += conserved(problem, (i, pairs[(at + 1) % pairs.len()].1), partner).0;
        }
        let share = |count: f32| (count + 1.0) / (exposed + 2.0);
        Self { share: share(kept), by_chance: share(by_chance), arcs: exposed / 2.0 }
    }

    /// Whether the arcs bear the matching out.
    pub fn is_telling(&self) -> bool {
        (self.share - self.by_chance) * self.arcs
            > ERRORS * (self.by_chance * self.arcs + 1.0).sqrt()
    }
}

/// The arcs of one graph, by the rank of the far end around the near one.
pub struct Foresight {
    /// For each rank, its share of the arcs, and the logarithm of the odds of an arc.
    ranks: Vec<(f32, f32)>,
}

impl Foresight {
    pub fn new(graph: &Side, cloud: &Cloud) -> Self {
        let all = thinned(&Vec::from_iter(0..graph.size()), SAMPLE);
        let arcs = all.iter().map(|&v| graph.out.degree(v)).sum::<usize>().max(1) as f32;
        let placed: Vec<usize> = all.into_iter().filter(|&v| cloud.has(v)).collect();
        let rank = |rank: usize| {
            let is_joined =
                |&&v: &&usize| graph.out.get(v, cloud.around(v)[rank] as usize).is_some();
            let joined = placed.iter().filter(is_joined).count() as f32;
            (joined / arcs, ((joined + 0.5) / (placed.len() as f32 - joined + 0.5)).ln())
        };
        Self { ranks: (1..cloud.width).map(rank).collect() }
    }

    /// The share of its `worth` that a conserved arc keeps, if arcs have this `survival`.
    pub fn novelty(&self, survival: f32, reward: f32) -> f32 {
        let odds = (survival / (1.0 - survival)).ln();
        let foreseen = |(share, by_chance): &(f32, f32)| {
            share * (1.0 - ((odds - by_chance) / reward).clamp(0.0, 1.0))
        };
        (1.0 - self.ranks.iter().map(foreseen).sum::<f32>()).clamp(0.0, 1.0)
    }
}

/// Leaves the arcs of the first of `channels`, and of the way back, this `share` of their nats.
pub fn discount(channels: &mut [Channel], share: f32) {
    let Some(Channel { reward: Reward::Kinds(kinds), back, crossed: false, .. }) = channels.first()
    else {
        return;
    };
    let (mut kinds, back) = ((**kinds).clone(), *back);
    let tables = kinds.gain.iter_mut().chain(&mut kinds.penalty).flatten();
    tables.chain(&mut kinds.agreement).for_each(|nats| *nats *= share);
    channels[0].reward = Reward::Kinds(Arc::new(kinds));
    channels[back].reward = channels[0].reward.clone();
}
