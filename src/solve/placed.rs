//! The odds between two frames. A frame holds for all rows or for none.

use crate::graph::{NONE, invert};
use crate::model::Model;
use crate::model::positions::frames::Hypothesis;

/// A matching in the frame that was fitted to it.
pub struct Placed {
    frame: Hypothesis,
    partner: Vec<u32>,
    /// What each pair adds to the value, without its prior odds.
    shares: Vec<f32>,
    prior: f32,
    /// The variance of what a row gains by luck in another frame that is as good.
    luck: f32,
}

impl Placed {
    /// `None` unless the positions count in `model`.
    pub fn new(model: &Model<'_>, partner: &[u32]) -> Option<Self> {
        let (frame, owner) = (*model.frame()?, invert(partner, model.score.shape.columns));
        let share = |(i, &j): (usize, &u32)| match j {
            NONE => 0.0,
            _ => model.score.share((i, j as usize), (partner, &owner)) as f32 - model.prior,
        };
        let (shares, luck) = (
            partner.iter().enumerate().map(share).collect(),
            model.problem.places.as_ref()?.dimensions as f32,
        );
        Some(Self { frame, partner: partner.to_vec(), shares, prior: model.prior, luck })
    }

    /// Whether the two are one mode: their frames are near parallel, and they share many pairs.
    pub fn is_like(&self, other: &Self) -> bool {
        let pairs = self.partner.iter().zip(&other.partner).filter(|pair| *pair.0 != NONE);
        self.frame.fit.map.is_parallel_to(&other.frame.fit.map)
            && 3 * pairs.clone().filter(|(own, theirs)| own == theirs).count() > pairs.count()
    }

    /// The logarithm of the odds on a `rival` in another frame.
    ///
    /// On a lattice, or among points that are nearly their own mirror image, a wrong frame fits as well as
    /// the true one, and leads by luck as often. So a lead of `z` standard errors counts for `z² / 2` nats
    /// at most. The seeds and the cost of each pose owe nothing to luck.
    pub fn log_odds(&self, rival: &Self, seeds: &[u32]) -> f32 {
        let prior = (self.prior + rival.prior) / 2.0;
        let worth =
            |of: &Self, i: usize| if of.partner[i] == NONE { 0.0 } else { of.shares[i] + prior };
        let lead = |i: usize| worth(rival, i) - worth(self, i);
        let (seeded, open): (Vec<_>, Vec<_>) = (0..seeds.len()).partition(|&i| seeds[i] != NONE);
        let sum: f32 = open.iter().map(|&i| lead(i)).sum();
        let squares: f32 = open.iter().map(|&i| lead(i).powi(2)).sum();
        let moved = open.iter().filter(|&&i| self.partner[i] != rival.partner[i]).count().max(1);
        let variance =
            (squares - sum * sum / (open.len() + 1) as f32).max(self.luck * moved as f32);
        let sum = sum - (rival.frame.shape_cost - self.frame.shape_cost) as f32;
        let certain = seeded.into_iter().map(lead).sum::<f32>()
            - (rival.frame.pose_cost - self.frame.pose_cost) as f32;
        certain + sum * (sum.abs() / (2.0 * variance)).min(1.0)
    }
}
