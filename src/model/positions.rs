//! What the positions of two vertices say, in nats.
//!
//! The [`map`] says where the partner of a row is expected, and the [`scatter`] how closely. With
//! `ratio` the density of that law at a column over the density of the columns there, a pair scores
//!
//! ```text
//! ln(stray + (1 - stray) ratio)
//! ```
//!
//! The ratio is 0 beyond the columns that are nearest to the expected place, so the term is a
//! constant and a sparse bonus.

mod arcs;
pub mod frames;
mod joint;
pub mod map;
pub mod regression;
mod scatter;

use rayon::prelude::*;

use self::arcs::Foresight;
use self::frames::Hypothesis;
use self::joint::Joint;
use self::map::{Forecast, Map};
use super::edge_reward;
use super::noise::Noise;
use crate::graph::{Csr, NONE};
use crate::problem::Problem;
use crate::problem::objectives::added;
use crate::problem::places::Places;
use crate::problem::score::{Factors, Score};
use crate::problem::traits::Likeness;

/// The least share of the true pairs whose positions have nothing to do with each other. A best
/// matching has next to none, because it has passed them over.
const LEAST_STRAY: f32 = 0.01;
/// A matching has chosen the nearest columns, so its misses understate the variance of the true ones.
const WIDENING: f64 = 1.5;
/// The nats that the held-out pairs must gain for the positions to count at all.
const LEAST_NATS: f32 = 6.0;
/// A smaller ratio or bonus changes nothing.
const FAINT_RATIO: f32 = 1e-4;
const FAINT_NATS: f32 = 0.05;
/// A larger ratio could overflow beside that of the features.
const MOST_RATIO: f64 = 1e18;
/// The rows of one task.
const BLOCK: usize = 512;

/// The term of the positions, with one map.
pub struct Placement {
    ratios: Csr,
    stray: f32,
    joint: Option<Joint>,
    foresight: [Foresight; 2],
    pub frame: Hypothesis,
    /// The matching that it was fitted to.
    basis: Vec<u32>,
}

impl Placement {
    /// The fit to the pairs of `partner`. `None` if their positions say nothing.
    pub fn fit(problem: &Problem, partner: &[u32]) -> Option<Self> {
        let places = problem.places.as_deref()?;
        let [rows, columns] = &places.sides;
        let pairs = places.pairs(partner);
        if pairs.is_empty() {
            return None;
        }
        let map = Map::fit(places, &pairs);
        let ratios = ratios(places, &map);
        let own: Vec<f32> = pairs.iter().map(|&(i, j)| ratios.get(i, j).unwrap_or(0.0)).collect();
        let stray = (0..20).fold(0.5, |stray: f32, _| {
            let strays = own.iter().map(|ratio| stray / (stray + (1.0 - stray) * ratio));
            ((strays.sum::<f32>() + 0.5) / (own.len() as f32 + 1.0)).max(LEAST_STRAY)
        });
        let gain: f32 = own.iter().map(|ratio| (stray + (1.0 - stray) * ratio).ln()).sum();
        (gain > LEAST_NATS).then(|| Self {
            ratios,
            stray,
            joint: problem.traits.as_deref().and_then(|traits| Joint::fit(traits, &pairs)),
            foresight: [Foresight::new(&problem.a, rows), Foresight::new(&problem.b, columns)],
            frame: map.frame,
            basis: partner.to_vec(),
        })
    }

    /// Whether a fit to `partner` would be much like this one.
    pub fn suits(&self, partner: &[u32]) -> bool {
        let changed = partner.iter().zip(&self.basis).filter(|(j, old)| j != old).count();
        let matched = partner.iter().filter(|&&j| j != NONE).count();
        changed <= matched / 200
    }

    /// What the positions of a pair say.
    pub fn nats(&self, problem: &Problem, i: usize, j: usize) -> f32 {
        if !problem.places.as_ref().is_some_and(|p| p.sides[0].has(i) && p.sides[1].has(j)) {
            return 0.0;
        }
        let ratio = self.ratios.get(i, j).unwrap_or(0.0);
        (self.stray + (1.0 - self.stray) * ratio).ln()
    }

    /// The nats that the features of a pair of near vertices say beyond `likeness`.
    fn lead<'a>(
        &'a self,
        likeness: Option<&'a Likeness>,
    ) -> impl Fn(usize, usize) -> f32 + use<'a> {
        let joint = self.joint.as_ref().filter(|joint| joint.rivals(likeness));
        move |i, j| joint.map_or(0.0, |joint| joint.lead(likeness, i, j))
    }

    /// The share of its `worth` that a conserved arc of the first layer keeps beside the positions,
    /// if the arcs of each graph have this `survival`. Arcs that follow from their own graph's positions
    /// add nothing, whatever the other graph's are.
    fn novelty(&self, survival: [f32; 2], reward: f32) -> f32 {
        let [a, b] = [0, 1].map(|side| self.foresight[side].novelty(survival[1 - side], reward));
        self.stray + (1.0 - self.stray) * a.min(b)
    }

    /// Takes from the arcs of `score` what the positions have said already.
    pub fn discount(&self, problem: &Problem, score: &mut Score, noise: &[Noise]) {
        let has_arcs = problem.a.out.entry_count().min(problem.b.out.entry_count()) > 0;
        if let Some(first) = noise.first().filter(|_| has_arcs) {
            let share = self.novelty(first.survival, edge_reward(score));
            arcs::discount(&mut score.channels, share);
        }
    }

    /// What each pair of near vertices scores beyond a pair of far ones.
    fn bonus(&self, problem: &Problem, likeness: Option<&Likeness>) -> Csr {
        let (odds, lead) = ((1.0 - self.stray) / self.stray, self.lead(likeness));
        let mut bonus = Csr::empty(0);
        for i in 0..self.ratios.rows() {
            let permitted = self.ratios.row(i).filter(|&(j, _)| problem.rules.permits(i, j));
            let nats = permitted
                .map(|(j, ratio)| (j as u32, (odds * ratio * lead(i, j).min(30.0).exp()).ln_1p()));
            bonus.push_row(nats.filter(|entry| entry.1 > FAINT_NATS));
        }
        bonus
    }

    /// Adds the term to `score`, whose likeness is final.
    pub fn add_to(&self, problem: &Problem, score: &mut Score) {
        let Some(places) = &problem.places else { return };
        score.bonus = added(&score.bonus, self.bonus(problem, score.likeness.as_ref()).entries());
        let placed = |side: usize, nats: f32| {
            let cloud = &places.sides[side];
            (0..cloud.points.len()).map(|v| if cloud.has(v) { nats } else { 0.0 }).collect()
        };
        let far = (placed(0, self.stray.ln()), placed(1, 1.0));
        score.factors = Factors::new(&score.factors.terms().chain([far]).collect::<Vec<_>>());
    }
}

/// The ratios of each row with the columns around its forecast.
fn ratios(places: &Places, Map { forecasts, scatter, .. }: &Map) -> Csr {
    let [rows, columns] = &places.sides;
    let row = |Forecast { centre, variance }: &Forecast, list: &mut Vec<(u32, f32)>| {
        let Some(closest) = columns.closest(centre) else { return };
        let variance = WIDENING * variance;
        // The law is scaled to the list, beyond which a wide one would lose most of its mass.
        let filled = scatter.peak(variance) * places.volume(columns.squared_reach(closest));
        let peak = (1.0 + filled) * columns.placed.len() as f64 / columns.width as f64;
        let ratio = |&j: &u32| {
            let squared = scatter.squared(columns.points[j as usize] - centre) / variance;
            (j, (peak * scatter.fall(squared)).min(MOST_RATIO) as f32)
        };
        list.extend(
            columns.around(closest).iter().map(ratio).filter(|entry| entry.1 > FAINT_RATIO),
        );
        list.sort_unstable_by_key(|entry| entry.0);
    };
    let block = |first: usize| {
        let (mut ratios, mut list) = (Csr::empty(0), Vec::new());
        for i in first..rows.points.len().min(first + BLOCK) {
            if let Ok(at) = rows.placed.binary_search(&(i as u32)) {
                row(&forecasts[at], &mut list);
            }
            ratios.push_row(list.drain(..));
        }
        ratios
    };
    let blocks = (0..rows.points.len()).into_par_iter().step_by(BLOCK).map(block);
    Csr::stacked(&blocks.collect::<Vec<_>>())
}
