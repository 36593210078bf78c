//! What the features are worth before any pair is known.
//!
//! A wrong belief misleads the edges, so all the features together are granted only a few nats.
//! Two things that can be measured earn more. A feature in which neighbours resemble each other is
//! no mere noise. And where rows have one column far nearer than the rest, more often than columns
//! have among themselves, those are partners, and the features are fitted to them.

use rayon::prelude::*;

use super::Belief;
use super::discount::Discount;
use super::law::{Bell, Law, Line};
use super::standout::standing_out;
use crate::evenly::{spread, thinned};
use crate::graph::{NONE, Side};
use crate::problem::Problem;
use crate::problem::traits::{GAP, Reading, Trait, Traits, Values};

/// The nats that all features share, and the most that resemblance along edges adds.
const GRANTED: f32 = 1.0;
const EARNED: f32 = 3.0;
/// The fewest edges that can show a key to be arbitrary.
const LEAST_EDGES: usize = 20;

pub fn belief(problem: &Problem, traits: &Traits) -> Belief {
    let earned: Vec<f32> = traits.columns.par_iter().map(|c| earned(problem, c)).collect();
    let arbitrary: Vec<bool> =
        traits.columns.par_iter().map(|c| is_arbitrary(problem, c)).collect();
    let scale = EARNED / earned.iter().sum::<f32>().max(EARNED);
    let laws = |weight: &(dyn Fn(f32) -> f32 + Sync)| {
        let columns = traits.columns.par_iter().zip(&earned);
        let law = |((column, &earned), &is_arbitrary)| {
            if is_arbitrary { Law::default() } else { law_of_weight(column, weight(earned)) }
        };
        columns.zip(&arbitrary).map(law).collect()
    };
    let modest = Belief {
        laws: laws(&|earned| GRANTED / traits.columns.len() as f32 + scale * earned),
        discount: Discount::default(),
    };
    let mut probe = Belief { laws: laws(&|earned| earned.max(0.3)), discount: Discount::default() };
    let mut found = Vec::new();
    for round in 0..3 {
        let (pairs, tried) = standing_out(traits, &probe.laws, round);
        if pairs.len() <= found.len() {
            break;
        }
        found = pairs;
        probe = modest.fitted(traits, &found);
        // These pairs were picked for their agreement, so they cannot say how often it fails.
        probe.discount.stray = probe.discount.stray.max(modest.discount.stray);
        if 2 * found.len() > tried {
            break;
        }
    }
    if found.is_empty() { modest } else { probe }
}

/// A law under which a true pair scores about `worth`.
fn law_of_weight(column: &Trait, weight: f32) -> Law {
    let shares = thinned(&column.share, 256);
    let shared = shares.iter().filter(|share| **share > 0.0);
    let of_copies = |copy: f32| {
        let one = |&share: &f32| {
            let equal = share + copy * (1.0 - share);
            equal * (equal / share).ln() + (1.0 - equal) * (1.0 - copy).ln()
        };
        shared.clone().map(one).sum::<f32>() / shares.len() as f32
    };
    let mut copies = (0..40).map(|step| 0.9 * 0.85f32.powi(step));
    let budget = if column.categorical { weight } else { weight / 2.0 };
    let copy = copies.find(|&copy| of_copies(copy) <= budget).unwrap_or(1e-3);
    let copy = copy * shared.count() as f32 / shares.len() as f32;
    if column.categorical {
        return Law { copy, near: 0.0, bell: None, weight };
    }
    let line = Line::ranked((1.0 - (-2.0 * weight).exp()).sqrt().min(0.99));
    let near = (1.0 - copy) * (1.0 - 0.02 * weight.min(1.0));
    Law { copy, near, bell: Some(Bell::new(column, line)), weight }
}

/// The nats that a feature would be worth if partners were just as alike as neighbours are.
fn earned(problem: &Problem, column: &Trait) -> f32 {
    let of_side = |graph: &Side, values: &Values| {
        let read = &values.read[Reading::Ranked as usize];
        // One edge for each vertex, so that hubs do not decide.
        let edge = |&v: &u32| {
            let near = graph.out.neighbours(v as usize);
            let near = *near.get(crate::random::mix(v.into()) as usize % near.len().max(1))?;
            Some((read[v as usize], read[near as usize])).filter(|&(x, y)| x != GAP && y != GAP)
        };
        let edges: Vec<(f32, f32)> = spread(read.len(), 2000).iter().filter_map(edge).collect();
        let unlike =
            |x: f32, y: f32| if column.categorical { f32::from(x != y) } else { (x - y).powi(2) };
        let across = |turn: usize| -> f32 {
            let others = edges.iter().cycle().skip(turn);
            edges.iter().zip(others).map(|(edge, other)| unlike(edge.0, other.1)).sum()
        };
        let by_chance = (across(edges.len() / 2) + across(edges.len() / 3)) / 2.0;
        let doubt = 2.0 / (edges.len() as f32).sqrt();
        let alike = if by_chance > 0.0 { 1.0 - across(0) / by_chance } else { 0.0 };
        (alike - doubt * (1.0 - alike)).clamp(0.0, 0.99)
    };
    let alike = of_side(&problem.a, &column.sides[0]).min(of_side(&problem.b, &column.sides[1]));
    if column.categorical {
        let rarities = column.share.iter().filter(|share| **share > 0.0).map(|share| -share.ln());
        alike * rarities.sum::<f32>() / column.share.len() as f32
    } else {
        -(1.0 - alike * alike).ln() / 2.0
    }
}

/// Whether a feature is a key whose equal values pair off the vertices no better than chance, as
/// the edges tell it. Each graph then has a numbering of its own.
fn is_arbitrary(problem: &Problem, column: &Trait) -> bool {
    let (a, b) = (&problem.a.out, &problem.b.out);
    let (mut tested, mut conserved, mut by_chance) = (0, 0.0, 0.0);
    for i in spread(a.rows(), 2000).into_iter().filter(|_| column.is_key).map(|i| i as usize) {
        for &k in a.neighbours(i).iter().rev().take(8) {
            let (j, l) = (column.twin[i], column.twin[k as usize]);
            if j != NONE && l != NONE {
                let (j, l) = (j as usize, l as usize);
                tested += 1;
                conserved += f32::from(b.get(j, l).is_some());
                by_chance +=
                    ((b.degree(j) * b.degree(l)) as f32 / (b.entry_count() + 1) as f32).min(1.0);
            }
        }
    }
    // Where nearly all pairs are joined, a conserved edge says nothing.
    tested >= LEAST_EDGES
        && b.entry_count() >= LEAST_EDGES
        && by_chance < 0.5 * tested as f32
        && conserved < 1.3 * by_chance + 4.0 * (by_chance + 1.0).sqrt()
}
