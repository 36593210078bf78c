//! The start that repairs: a few of the pairs that each replica has found.
//!
//! A search locks in wrong patches, but searches from different pairs lock in different ones.

use rand::RngExt;
use rayon::prelude::*;

use super::name_alike;
use crate::backend::batch::uniform;
use crate::context::Context;
use crate::graph::{NONE, Side, overlay};
use crate::model::Model;
use crate::solve::pool::Find;
use crate::solve::replicas::{Nuclei, count};

/// The share of its pairs that a replica keeps, and their least number.
const KEPT: f32 = 0.06;
const LEAST_KEPT: f32 = 12.0;

/// Keeps above all the pairs that say most, and that the other replicas share.
pub fn regrowth<'p>(context: &mut Context<'_>, found: &Find<'p>, seeds: &[u32]) -> Nuclei<'p> {
    let (Find { partner, assessment, replicas, .. }, mut model) = (found, found.model.clone());
    if name_alike(context, &mut model, &assessment.trusted) {
        model.fit(partner, seeds);
    }
    let mut says = vec![0.05; seeds.len()];
    for (at, &i) in assessment.ranking.iter().enumerate() {
        says[i as usize] += (1.0 - at as f32 / assessment.ranking.len() as f32).powi(2);
    }
    let salt = context.rng.random();
    let nucleus = |(at, own): (usize, &Vec<u32>)| {
        let mut votes = vec![0.0_f32; own.len()];
        for other in replicas {
            let rows = votes.iter_mut().zip(own.iter().zip(other));
            rows.for_each(|(votes, (x, y))| *votes += f32::from(x == y && *x != NONE));
        }
        let weights = Vec::from_iter(votes.iter().zip(&says).map(|(x, says)| x.powi(3) * says));
        let (wanted, total) =
            ((KEPT * count(own) as f32).max(LEAST_KEPT), weights.iter().sum::<f32>());
        // A patchwork yields only to a nucleus from one of its patches, so every other replica gets one.
        let mut lot = uniform(salt, 0, at as u32) * total;
        let root = weights.iter().position(|weight| {
            lot -= weight;
            lot < 0.0
        });
        let patch = root.filter(|_| at % 2 == 1);
        patch.and_then(|root| ball(&model.problem.a, (own, seeds), root, wanted)).unwrap_or_else(
            || {
                let rate = wanted / total.max(1e-9);
                let is_kept = |i: usize| uniform(salt, i as u32, at as u32) < rate * weights[i];
                Vec::from_iter((0..own.len()).map(|i| if is_kept(i) { own[i] } else { seeds[i] }))
            },
        )
    };
    let matchings = replicas.par_iter().enumerate().map(nucleus).collect();
    nuclei(matchings, model, partner)
}

/// The `incumbent`, with the pairs of a rival for only a `part` of it, such as a pair of wings.
pub fn completion<'p>(part: &Find<'p>, incumbent: &Find<'p>) -> Nuclei<'p> {
    let Find { partner, model, .. } = incumbent;
    let whole = overlay(partner, &part.assessment.trusted, model.score.shape.columns);
    Nuclei { hold: 0, ..nuclei(vec![whole], model.clone(), partner) }
}

fn nuclei<'p>(matchings: Vec<Vec<u32>>, model: Model<'p>, basis: &[u32]) -> Nuclei<'p> {
    let (basis, bar) = (basis.to_vec(), f32::MIN);
    let (banned, beliefs) = (None, None);
    Nuclei { matchings, hold: 2, model, basis, banned, bar, is_hasty: false, weakest: 0.3, beliefs }
}

/// The seeds, and about `wanted` pairs of a matching that lie round a `root`. `None` if there are far fewer.
fn ball(side: &Side, (own, seeds): (&[u32], &[u32]), root: usize, wanted: f32) -> Option<Vec<u32>> {
    let (mut rows, mut nucleus, mut next) = (vec![root], seeds.to_vec(), 0);
    while let Some(&i) = rows.get(next).filter(|_| (rows.len() as f32) < wanted) {
        for k in side.neighbours(i).take(8) {
            if own[k] != NONE && std::mem::replace(&mut nucleus[k], own[k]) == NONE {
                rows.push(k);
            }
        }
        next += 1;
    }
    (rows.len() as f32 >= wanted / 2.0).then_some(nucleus)
}
