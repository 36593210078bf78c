//! A nucleus for graphs without hubs: pairs whose signatures, and whose neighbours' signatures, agree
//! far better than those of any other pair.

use rayon::prelude::*;

use crate::control::Control;
use crate::graph::Side;
use crate::graph::signature::{FEATURES, Signature, distance};
use crate::model::Model;
use crate::model::looks::Surroundings;

/// The columns, nearest in the first two features, with which a row is compared.
const REACH: usize = 16_384;
/// Of those, the nearest, whose neighbours are compared too.
const SHORTLIST: usize = 32;
/// The neighbours that are compared: those of the highest degree.
const NEIGHBOURS: usize = 24;
/// The most that a neighbour costs, for noise may have brought or taken it.
const STRANGER: f32 = 3.0;

/// A row and the column that looks most like it.
#[derive(Clone, Copy)]
pub struct Lookalike {
    pub row: u32,
    pub column: u32,
    /// How unlike they are, and how unlike the row and the next best column are.
    pub mismatch: f32,
    pub next_best: f32,
}

/// The lookalike among `columns` of each of `rows`.
pub fn lookalikes(
    model: &Model<'_>,
    all: &Surroundings,
    rows: &[u32],
    columns: &[u32],
    control: &Control<'_>,
) -> Vec<Lookalike> {
    let (problem, [of_a, of_b], rates) = (model.problem, &*all.signatures, all.rates());
    let key = |x: &Signature| x[0] * rates[0] + x[1] * rates[1];
    let mut sorted: Vec<(Signature, u32)> =
        columns.iter().map(|&j| (of_b[j as usize], j)).collect();
    sorted.sort_by(|x, y| key(&x.0).total_cmp(&key(&y.0)));

    let search = |&i: &u32| {
        if control.should_stop() {
            return None;
        }
        let own = &of_a[i as usize];
        let middle = sorted.partition_point(|other| key(&other.0) < key(own));
        let start = middle.saturating_sub(REACH / 2).min(sorted.len().saturating_sub(REACH));
        let reach = sorted[start..].iter().take(REACH);
        let mut nearest = nearest(reach.map(|(other, j)| (distance(own, other, &rates), *j)));
        nearest.retain(|&(_, j)| model.welcomes(i as usize, j as usize));
        let around = surroundings(&problem.a, of_a, i);
        for (apart, j) in &mut nearest {
            let theirs = surroundings(&problem.b, of_b, *j);
            *apart = (*apart + mismatch(&around, &theirs, &rates))
                / (around.len() + theirs.len() + 1) as f32;
        }
        nearest.sort_by(|x, y| x.0.total_cmp(&y.0));
        let &(best, j) = nearest.first()?;
        // A neighbour of the best may well look like it, and is no reason for doubt.
        let is_near =
            |l: u32| problem.b.channels().any(|c| c.get(j as usize, l as usize).is_some());
        let next_best = nearest[1..].iter().find(|other| !is_near(other.1))?.0;
        Some(Lookalike { row: i, column: j, mismatch: best, next_best })
    };
    rows.par_iter().filter_map(search).collect()
}

/// The [`SHORTLIST`] smallest of `(distance, column)`.
fn nearest(all: impl Iterator<Item = (f32, u32)>) -> Vec<(f32, u32)> {
    let mut kept: Vec<(f32, u32)> = Vec::with_capacity(SHORTLIST + 1);
    let mut limit = f32::INFINITY;
    for entry in all {
        if entry.0 < limit {
            kept.insert(kept.partition_point(|other| other.0 <= entry.0), entry);
            kept.truncate(SHORTLIST);
            limit = kept.get(SHORTLIST - 1).map_or(limit, |last| last.0);
        }
    }
    kept
}

/// The neighbours' signatures, each marked with the weight of the edge that leads to it.
fn surroundings(side: &Side, signatures: &[Signature], vertex: u32) -> Vec<Signature> {
    let edges = side.channels().flat_map(|channel| channel.row(vertex as usize));
    let seen_along = |(k, weight): (usize, f32)| {
        let mut signature = signatures[k];
        signature[FEATURES - 1] += 2.0 * weight.abs().ln();
        signature
    };
    edges.take(NEIGHBOURS).map(seen_along).collect()
}

/// The sum, over both sets, of the distance to the nearest signature in the other.
fn mismatch(ours: &[Signature], theirs: &[Signature], rates: &Signature) -> f32 {
    let mut backward = [STRANGER; NEIGHBOURS];
    let mut sum = 0.0;
    for x in ours {
        let mut forward = STRANGER;
        for (y, backward) in theirs.iter().zip(&mut backward) {
            let apart = distance(x, y, rates);
            (forward, *backward) = (forward.min(apart), backward.min(apart));
        }
        sum += forward;
    }
    sum + backward[..theirs.len()].iter().sum::<f32>()
}
