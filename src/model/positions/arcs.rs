//! What the arcs say that the positions have not said already.
//!
//! Where edges join near neighbours, any column near the right one has many of its edges. An arc
//! then surprises only as far as its graph does not join all vertices that are so near.

use std::sync::Arc;

use crate::evenly::thinned;
use crate::graph::Side;
use crate::problem::places::Cloud;
use crate::problem::score::{Channel, Reward};

/// The vertices that stand for all.
const SAMPLE: usize = 2000;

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
