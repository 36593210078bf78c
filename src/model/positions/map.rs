//! The map between the frames: the likeliest of the [`frames`], and perhaps a smooth bend that is kriged
//! from the nearest pairs.
//!
//! No row's own pair has a say in where the row is expected. So a pair cannot vouch for itself, and
//! the misses are those of held-out pairs, by which the stiffness and the scatter are chosen.

use rayon::prelude::*;

use super::frames::{self, Hypothesis};
use super::regression::{Moments, Square, Vector};
use super::scatter::{Miss, Scatter, regress};
use crate::evenly::thinned;
use crate::problem::places::{Places, Point, median};
use crate::transform::FrameKind;

/// The pairs from which the bend at a row is kriged.
const WITNESSES: usize = 14;
/// The pairs that the affine part begins with, and those that choose the stiffness.
const SAMPLE: usize = 1500;
const JUDGES: usize = 256;
/// The bends that are tried: their squared lengths, in squared distances to the last witness, and
/// their variances, in those of the scatter.
const LENGTHS: [f64; 3] = [0.5, 2.5, 12.0];
const VARIANCES: [f64; 4] = [1.0, 6.0, 36.0, 216.0];
/// The nats that a bend costs, being the best of several.
const BEND_NATS: f64 = 5.0;
/// The weight of a stray, which keeps the affine part defined if all pairs are.
const LEAST_WEIGHT: f64 = 1e-9;

/// Where a row's partner is expected.
#[derive(Clone, Copy)]
pub struct Forecast {
    pub centre: Point,
    /// How much wider than the scatter its law is.
    pub variance: f64,
}

pub struct Map {
    /// For each row that has a position, in their order.
    pub forecasts: Vec<Forecast>,
    pub scatter: Scatter<3>,
    pub frame: Hypothesis,
}

/// The covariance of the bend at two points is `variance / (1 + squared distance / squared_length)`.
#[derive(Clone, Copy)]
struct Bend {
    variance: f64,
    squared_length: f64,
}

/// The affine part, with what it leaves to the bend.
struct Field<'a> {
    places: &'a Places,
    frame: Hypothesis,
    /// For each row, its pair's weight or 0, and what the affine part misses it by.
    weights: Vec<f64>,
    residuals: Vec<Point>,
}

impl Map {
    /// The fit to `pairs` of a row and a column that both have a position.
    pub fn fit(places: &Places, pairs: &[(usize, usize)]) -> Self {
        let [rows, columns] = &places.sides;
        let miss = |&(_, j): &(usize, usize), Forecast { centre, variance }| Miss {
            by: columns.points[j] - centre,
            variance,
            background: places.density(j) / columns.placed.len() as f64,
        };
        let misses = |field: &Field<'_>, bend: Bend, pairs: &[(usize, usize)]| -> Vec<Miss<3>> {
            let pairs = pairs.par_iter().with_min_len(JUDGES);
            pairs.map(|pair| miss(pair, field.forecast(pair.0, bend))).collect()
        };
        let (sample, judges) = (thinned(pairs, SAMPLE), thinned(pairs, JUDGES));
        let seen = sample.iter().map(|&(i, j)| {
            (rows.points[i], columns.points[j], places.density(j) / columns.placed.len() as f64)
        });
        let solve = |moments: &Moments| frames::likeliest(places, moments).fit;
        let (fit, rough) = regress(places.dimensions, &seen.collect::<Vec<_>>(), solve);
        let weights = pairs.iter().map(|pair| {
            let centre = fit.map.apply(&rows.points[pair.0]);
            rough.weigh(&miss(pair, Forecast { centre, variance: 1.0 })).0
        });
        let mut field = Field::new(places, pairs, weights);

        let unit = median(judges.iter().map(|&(i, _)| rows.squared_gap(i, WITNESSES)).collect());
        let bends = LENGTHS.iter().flat_map(|length| {
            VARIANCES.map(|variance| Bend { variance, squared_length: length * unit })
        });
        let may_bend = field.frame.may_bend && pairs.len() > WITNESSES;
        let bends = bends.filter(|_| may_bend);
        let stiff = Bend { variance: 0.0, squared_length: unit };
        let judged = |bend: Bend| {
            let misses = misses(&field, bend, &judges);
            let scatter = (0..5).fold(rough.clone(), |scatter, _| scatter.refit(&misses));
            let cost = if bend.variance > 0.0 { BEND_NATS } else { 0.0 };
            (scatter.nats(&misses) - cost, bend, scatter)
        };
        let mut best = judged(stiff);
        for other in bends.collect::<Vec<_>>().into_par_iter().map(judged).collect::<Vec<_>>() {
            if other.0 > best.0 {
                best = other;
            }
        }
        let (_, bend, scatter) = best;
        if bend.variance > 0.0 {
            let misses = misses(&field, bend, pairs);
            field = Field::new(places, pairs, misses.iter().map(|miss| scatter.weigh(miss).0));
            field.frame.kind = FrameKind::Bent;
            field.frame.shape_cost += BEND_NATS;
        }
        let held_out = misses(&field, bend, &sample);
        let scatter = scatter.refit(&held_out).with_best_tails(&held_out);
        let placed = rows.placed.par_iter().with_min_len(JUDGES);
        let forecasts = placed.map(|&i| field.forecast(i as usize, bend)).collect();
        Self { forecasts, scatter, frame: field.frame }
    }
}

impl<'a> Field<'a> {
    fn new(places: &'a Places, pairs: &[(usize, usize)], given: impl Iterator<Item = f64>) -> Self {
        let [rows, columns] = &places.sides;
        let (mut weights, mut residuals) =
            (vec![0.0; rows.points.len()], vec![Point::zeros(); rows.points.len()]);
        pairs.iter().zip(given).for_each(|(&(i, _), weight)| weights[i] = weight.max(LEAST_WEIGHT));
        let weighed = pairs.iter().map(|&(i, j)| (rows.points[i], columns.points[j], weights[i]));
        let frame = frames::likeliest(places, &Moments::new(weighed));
        for &(i, j) in pairs {
            residuals[i] = columns.points[j] - frame.fit.map.apply(&rows.points[i]);
        }
        Self { places, frame, weights, residuals }
    }

    /// Where the other pairs expect the partner of row `i`.
    fn forecast(&self, i: usize, bend: Bend) -> Forecast {
        let (rows, fit) = (&self.places.sides[0], &self.frame.fit);
        let offset = |k: usize| rows.points[k] - fit.map.from;
        let own = (1.0, offset(i));
        let (mut centre, mut variance) = (fit.map.apply(&rows.points[i]), 1.0 + bend.variance);
        // What the forecast takes from the affine part, which the witnesses partly undo.
        let mut reliance = own;
        if bend.variance > 0.0 {
            let around = rows.around(i).iter().map(|&k| k as usize);
            let witnesses: Vec<usize> =
                around.filter(|&k| k != i && self.weights[k] > 0.01).take(WITNESSES).collect();
            let covariance = |k: usize, l: usize| {
                let squared = (rows.points[k] - rows.points[l]).norm_squared();
                bend.variance * bend.squared_length / (bend.squared_length + squared)
            };
            let (mut system, mut own) =
                (Square::<WITNESSES>::identity(), Vector::<WITNESSES>::zeros());
            for (u, &k) in witnesses.iter().enumerate() {
                (0..u).for_each(|v| system[(u, v)] = covariance(k, witnesses[v]));
                (system[(u, u)], own[u]) =
                    (bend.variance + self.weights[k].recip(), covariance(i, k));
            }
            let shares = system.cholesky().map_or_else(Vector::zeros, |factor| factor.solve(&own));
            variance -= shares.dot(&own);
            for (&share, &k) in shares.iter().zip(&witnesses) {
                centre += self.residuals[k] * share;
                reliance = (reliance.0 - share, reliance.1 - offset(k) * share);
            }
        }
        let shared = fit.between(reliance, own);
        let pull = shared * self.weights[i] / fit.spared(&rows.points[i], self.weights[i]);
        centre -= self.residuals[i] * pull;
        variance += fit.between(reliance, reliance) + pull * shared;
        Forecast { centre, variance: variance.max(1.0) }
    }
}
