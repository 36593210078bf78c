//! What the features are worth before any pair is known.
//!
//! A wrong belief misleads the edges, so all the features together are granted only a few nats.
//! Two things that can be measured earn more. A feature in which neighbours resemble each other is
//! no mere noise. And where rows have one column far nearer than the rest, more often than columns
//! have among themselves, those are partners, and the features are fitted to them.

use rayon::prelude::*;

use super::law::{Bell, Law, Line, assemble};
use super::temper::Temper;
use super::{Belief, Pair, spread};
use crate::graph::{NONE, Side};
use crate::problem::Problem;
use crate::problem::traits::{GAP, Likeness, Reading, Trait, Traits, Values};

/// The nats that all features share, and the most that resemblance along edges adds.
const GRANTED: f32 = 1.0;
const EARNED: f32 = 3.0;
/// The terms that one search for the nearest columns may compute, and its bounds in rows.
const SEARCH_TERMS: usize = 1 << 29;
const PROBES: (usize, usize) = (64, 400);
/// The nearest columns by which the best one is judged.
const RUNNERS: usize = 8;

pub fn belief(problem: &Problem, traits: &Traits) -> Belief {
    let earned: Vec<f32> = traits.columns.par_iter().map(|c| earned(problem, c)).collect();
    let scale = EARNED / earned.iter().sum::<f32>().max(EARNED);
    let laws = |worth: &(dyn Fn(f32) -> f32 + Sync)| {
        let columns = traits.columns.par_iter().zip(&earned);
        columns.map(|(column, &earned)| law_worth(column, worth(earned))).collect()
    };
    let modest = Belief {
        laws: laws(&|earned| GRANTED / traits.columns.len() as f32 + scale * earned),
        temper: Temper::default(),
    };
    let mut probe = Belief { laws: laws(&|earned| earned.max(0.3)), temper: Temper::default() };
    let mut found = Vec::new();
    for round in 0..3 {
        let (pairs, tried) = standing_out(traits, &probe.laws, round);
        if pairs.len() <= found.len() {
            break;
        }
        found = pairs;
        probe = modest.fitted(traits, &found);
        // These pairs were picked for their agreement, so they cannot say how often it fails.
        probe.temper.stray = probe.temper.stray.max(modest.temper.stray);
        if 2 * found.len() > tried {
            break;
        }
    }
    if found.is_empty() { modest } else { probe }
}

/// A law under which a true pair scores about `worth`.
fn law_worth(column: &Trait, worth: f32) -> Law {
    let shares: Vec<f32> =
        spread(column.share.len(), 256).iter().map(|&i| column.share[i as usize]).collect();
    let shared = shares.iter().filter(|share| **share > 0.0);
    let of_copies = |copy: f32| {
        let one = |&share: &f32| {
            let equal = share + copy * (1.0 - share);
            equal * (equal / share).ln() + (1.0 - equal) * (1.0 - copy).ln()
        };
        shared.clone().map(one).sum::<f32>() / shares.len() as f32
    };
    let mut copies = (0..40).map(|step| 0.9 * 0.85f32.powi(step));
    let budget = if column.categorical { worth } else { worth / 2.0 };
    let copy = copies.find(|&copy| of_copies(copy) <= budget).unwrap_or(1e-3);
    let copy = copy * shared.count() as f32 / shares.len() as f32;
    if column.categorical {
        return Law { copy, near: 0.0, bell: None, worth };
    }
    let line = Line::ranked((1.0 - (-2.0 * worth).exp()).sqrt().min(0.97));
    let near = (1.0 - copy) * (1.0 - 0.02 * worth.min(1.0));
    Law { copy, near, bell: Some(Bell::new(column, line)), worth }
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

/// Pairs whose column stands out among all, if more do than by chance; and the rows tried.
///
/// Chance is what columns find when they search among the other columns, where they have no partner.
fn standing_out(traits: &Traits, laws: &[Law], round: usize) -> (Vec<Pair>, usize) {
    let Some(first) = traits.columns.first() else { return (Vec::new(), 0) };
    let [height, size] = first.sides.each_ref().map(|side| side.read[0].len());
    let count = (SEARCH_TERMS / (size * Likeness::width_for(laws.len()))).clamp(PROBES.0, PROBES.1);
    let sample = |size: usize| -> Vec<u32> {
        spread(size, count).iter().map(|v| ((*v as usize + round) % size) as u32).collect()
    };
    let (rows, strangers, all) = (sample(height), sample(size), spread(size, size));
    let Some(across) = assemble(traits, laws, Temper::default(), [&rows, &all]) else {
        return (Vec::new(), 0);
    };
    let leads_across = leads(&across, &all, &vec![NONE; rows.len()]);
    let within = within(traits, laws, &strangers, across);
    let mut by_chance: Vec<f32> = leads(&within, &all, &strangers).iter().map(|l| l.1).collect();
    by_chance.sort_unstable_by(|x, y| y.total_cmp(x));
    let passed = by_chance.len().div_ceil(25);
    let expected = (passed + 1) as f32 / (by_chance.len() + 1) as f32 * rows.len() as f32;
    let clear = rows
        .iter()
        .zip(leads_across)
        .filter(|(_, lead)| lead.1 > by_chance[passed.min(by_chance.len() - 1)]);
    let clear: Vec<(u32, u32)> = clear.map(|(&i, lead)| (i, lead.0)).collect();
    if (clear.len() as f32) < expected + 5.0 * expected.sqrt() {
        return (Vec::new(), rows.len());
    }
    let chance = 1.0 - expected / clear.len() as f32;
    (clear.into_iter().map(|(i, j)| (i, j, chance)).collect(), rows.len())
}

/// The likeness `across`, with the columns `strangers` in the place of its rows.
fn within(traits: &Traits, laws: &[Law], strangers: &[u32], across: Likeness) -> Likeness {
    let rows = spread(strangers.len(), usize::MAX);
    let posed = |(column, law): (&Trait, &Law)| {
        let columns = &column.sides[1];
        let picked = |all: &Vec<f32>| strangers.iter().map(|&j| all[j as usize]).collect();
        let ranked = &columns.read[Reading::Ranked as usize];
        let share = |&j: &u32| {
            let own = ranked[j as usize];
            let equal = ranked.iter().map(|&y| u32::from(y == own)).sum::<u32>();
            (equal - 1).max(1) as f32 / columns.present as f32
        };
        let (knots, masses) = (columns.knots.clone(), columns.masses.clone());
        let few = Values { read: columns.read.each_ref().map(picked), knots, masses, ..*columns };
        let (twin, share) = (rows.clone(), strangers.iter().map(share).collect());
        let column = Trait { sides: [few.clone(), few], twin, share, ..*column };
        let bell = law.bell.as_ref().map(|bell| Bell::new(&column, bell.line));
        (column, Law { bell, ..*law })
    };
    let (columns, laws): (Vec<_>, Vec<_>) = traits.columns.par_iter().zip(laws).map(posed).unzip();
    let posed = assemble(&Traits { columns }, &laws, Temper::default(), [&rows, &[]]);
    Likeness { rows: posed.map(|posed| posed.rows).unwrap_or_default(), ..across }
}

/// For each row, the best of `all` columns but the one that is `barred`, and how far it leads the
/// second, over the gaps between those that follow.
fn leads(likeness: &Likeness, all: &[u32], barred: &[u32]) -> Vec<(u32, f32)> {
    const ROWS: usize = 16;
    let of_block = |(block, barred): (usize, &[u32])| {
        let mut best = vec![[(f32::MIN, 0); RUNNERS]; barred.len()];
        let mut sums = [0.0; 64];
        for columns in all.chunks(sums.len()) {
            for (at, best) in best.iter_mut().enumerate() {
                likeness.sums(block * ROWS + at, columns, &mut sums);
                for (&sum, &j) in sums.iter().zip(columns) {
                    if sum > best[RUNNERS - 1].0 && j != barred[at] {
                        best[RUNNERS - 1] = (sum, j);
                        best.sort_by(|x, y| y.0.total_cmp(&x.0));
                    }
                }
            }
        }
        let lead = |best: [(f32, u32); RUNNERS]| {
            (best[0].1, (best[0].0 - best[1].0) / (best[1].0 - best[RUNNERS - 1].0 + 0.5))
        };
        best.into_iter().map(lead).collect::<Vec<_>>()
    };
    barred.par_chunks(ROWS).enumerate().flat_map_iter(of_block).collect()
}
