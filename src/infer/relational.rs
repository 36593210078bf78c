//! Mean-field beliefs on knowledge graphs.
//!
//! A chain hears one label on each edge, and only the neighbours that have a partner just then. Here
//! every triple is heard, through the soft matching `S` of the neighbours. With `T[r,t]` the fitted
//! chance that an arc of kind `r` is one of kind `t` in the other graph, `s[r]` the sum of that row,
//! and `free[k]` the weight that `k` has not placed:
//!
//! ```text
//! G[i,j] = sum over arcs (i,k) of kind r of
//!          ln(1 - s[r] + sum over arcs (j,l) of kind t of S[k,l] T[r,t] / q[j,l,t] + free[k] like[r,j])
//! ```
//!
//! `q` is the chance of such an arc by the degrees and the kinds at `l`, and `like` the mean of
//! `T[r,t]` over the share of `t`, for the arcs of `j`. Both graphs' views are added and tempered.

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use crate::control::Control;
use crate::graph::{Csr, NONE};
use crate::problem::relations::{Link, Triples};
use crate::problem::score::Score;

const STEPS: usize = 8;
/// What the nats of each graph's view count for. The two say much the same.
const TEMPER: f32 = 0.6;
/// The prior odds of a pair, times the number of columns that the seeds leave open.
const PRIOR: f32 = 10.0;
/// The least weight of a pair that the table is fitted to, and of one that a neighbour hears.
const KNOWN: f32 = 0.3;
const FAINT: f32 = 0.003;
/// The part of an arc that is taken from the count of each pair of kinds.
const DISCOUNT: f32 = 0.5;
/// A vertex with more arcs has some of every kind.
const VARIED: usize = 60;
const MOST_SURVIVAL: f32 = 0.95;
const SWEEPS: usize = 40;

/// The beliefs in the pairs of `start`, a soft matching that has the `seeds`. The `score` gives the
/// hints.
pub fn beliefs(
    graphs: [&Triples; 2],
    score: &Score,
    seeds: &[u32],
    start: &Csr,
    control: &Control<'_>,
) -> Csr {
    let columns = score.shape.columns;
    let prior = PRIOR / (columns - seeds.iter().filter(|&&j| j != NONE).count()).max(1) as f32;
    let degrees = graphs.map(standard_degrees);
    let (mut soft, mut fresh) = (start.clone(), start.clone());
    let rows = Vec::from_iter(start.entries().map(|(i, ..)| i));
    for _ in (0..STEPS).take_while(|_| !control.should_stop()) {
        let heard = soft.best_of_rows(usize::MAX, FAINT);
        let turned = heard.transposed(columns);
        let views = [View::fit(graphs, &heard), View::fit([graphs[1], graphs[0]], &turned)];
        let r = correlation(&degrees, &heard);
        let odds = |(&i, &j): (&usize, &u32)| {
            let (j, x, y) = (j as usize, degrees[0][i], degrees[1][j as usize]);
            if seeds[i] != NONE {
                return 0.0;
            }
            let alike = (2.0 * r * x * y - r * r * (x * x + y * y)) / (2.0 - 2.0 * r * r)
                - (1.0 - r * r).ln() / 2.0;
            let nats =
                TEMPER * (views[0].nats(i, j) + views[1].nats(j, i)) + alike + score.hints(i, j);
            f64::from(prior) * f64::from(nats.min(300.0)).exp()
        };
        let odds: Vec<f64> =
            rows.par_iter().zip(&start.columns).with_min_len(256).map(odds).collect();
        fresh.values = balanced(&odds, &rows, &start.columns, [start.rows(), columns]);
        for (at, &i) in rows.iter().enumerate().filter(|&(_, &i)| seeds[i] != NONE) {
            fresh.values[at] = f32::from(start.columns[at] == seeds[i]);
        }
        soft.values.iter_mut().zip(&fresh.values).for_each(|(old, new)| *old = (*old + new) / 2.0);
    }
    fresh
}

/// One graph's arcs, as the other would explain them.
struct View<'a> {
    graphs: [&'a Triples; 2],
    soft: &'a Csr,
    /// `T[r,t]` is the entry here, if there is one, plus `rest[r]` times the share of `t`.
    table: FxHashMap<[u32; 2], f32>,
    rest: Vec<f32>,
    survival: Vec<f32>,
}

impl<'a> View<'a> {
    fn fit(graphs: [&'a Triples; 2], soft: &'a Csr) -> Self {
        let ([own, other], known) = (graphs, soft.best_of_rows(1, KNOWN));
        let mut table = FxHashMap::<[u32; 2], f32>::default();
        let [mut seen, mut kept, mut rest] = [(); 3].map(|()| vec![0.0; own.shares.len()]);
        for (i, j, chance) in known.entries() {
            for arc in own.of(i) {
                for (l, theirs) in known.row(arc.far as usize) {
                    let weight = chance * theirs * arc.weight;
                    seen[arc.kind as usize] += weight;
                    for image in other.between(j, l) {
                        *table.entry([arc.kind, image.kind]).or_default() += weight * image.weight;
                        kept[arc.kind as usize] += weight * image.weight;
                    }
                }
            }
        }
        let overall = kept.iter().sum::<f32>() / (seen.iter().sum::<f32>() + 1.0);
        // An arc is poor evidence for itself, so some of each count goes to the rest.
        for (&[kind, _], count) in &mut table {
            let taken = count.min(DISCOUNT);
            rest[kind as usize] += taken;
            *count = (*count - taken) / (seen[kind as usize] + 1.0);
        }
        let share = |counts: Vec<f32>| {
            Vec::from_iter(
                counts.iter().zip(&seen).map(|(count, seen)| (count + overall) / (seen + 1.0)),
            )
        };
        Self { graphs, soft, table, rest: share(rest), survival: share(kept) }
    }

    fn chance(&self, kind: u32, other: u32) -> f32 {
        self.table.get(&[kind, other]).unwrap_or(&0.0)
            + self.rest[kind as usize] * self.graphs[1].shares[other as usize]
    }

    /// `G[i,j]`.
    fn nats(&self, i: usize, j: usize) -> f32 {
        let [own, other] = self.graphs;
        let degree = other.degrees[j].max(1.0);
        let nats = own.of(i).iter().map(|arc| {
            let (mut met, mut free) = (0.0, 1.0);
            for (l, weight) in self.soft.row(arc.far as usize) {
                free -= weight;
                for image in other.between(j, l) {
                    met += weight * self.chance(arc.kind, image.kind) * image.weight * image.rarity
                        / degree;
                }
            }
            let survival = self.survival[arc.kind as usize];
            let like = if free > 0.05 && other.of(j).len() < VARIED {
                let like = |&Link { kind, weight, .. }: &Link| {
                    weight * self.chance(arc.kind, kind) / other.shares[kind as usize]
                };
                other.of(j).iter().map(like).sum::<f32>() / degree
            } else {
                survival
            };
            arc.weight * (1.0 - survival.min(MOST_SURVIVAL) + met + free.max(0.0) * like).ln()
        });
        nats.sum()
    }
}

/// The logarithms of the degrees, in standard deviations.
fn standard_degrees(graph: &Triples) -> Vec<f32> {
    let logs = Vec::from_iter(graph.degrees.iter().map(|degree| degree.max(0.5).ln()));
    let (mean, variance) = crate::model::moments(&logs);
    logs.into_iter().map(|log| (log - mean) / variance.sqrt().max(1e-3)).collect()
}

fn correlation(degrees: &[Vec<f32>; 2], soft: &Csr) -> f32 {
    let (mut product, mut squares) = (0.0, 1.0);
    for (i, j, _) in soft.entries().filter(|entry| entry.2 > KNOWN) {
        let (x, y) = (degrees[0][i], degrees[1][j]);
        (product, squares) = (product + x * y, squares + (x * x + y * y) / 2.0);
    }
    (product / squares).clamp(0.0, 0.95)
}

/// Sinkhorn's scaling of the `odds` of some pairs, with a slack of 1 for each row and column.
fn balanced(odds: &[f64], rows: &[usize], columns: &[u32], sizes: [usize; 2]) -> Vec<f32> {
    let pairs = || {
        odds.iter().zip(rows.iter().zip(columns)).map(|(odds, (&i, &j))| (odds, [i, j as usize]))
    };
    let mut scales = sizes.map(|size| vec![1.0; size]);
    for side in (0..=2 * SWEEPS).map(|turn| turn % 2) {
        let mut sums = vec![1.0; sizes[side]];
        pairs()
            .for_each(|(odds, ends)| sums[ends[side]] += odds * scales[1 - side][ends[1 - side]]);
        scales[side] = sums.into_iter().map(f64::recip).collect();
    }
    pairs().map(|(odds, [i, j])| (odds * scales[0][i] * scales[1][j]) as f32).collect()
}
