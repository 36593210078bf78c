//! Which relation of A answers to which of B, and what it says when two such arcs meet.
//!
//! A conserved arc of label `r` has the label `t` in B with a chance `T[r,t]`, which is fitted. A
//! wrong partner's arc has it with the chance `foreseen[t]` that the other arcs at its ends give
//! it: that one more of a country's arcs says "born in" is no surprise. The arc is worth
//! `ln(T[r,t] / foreseen[t])` more than one without a label. The two graphs' views are averaged.
//!
//! Until its own arcs say otherwise, a label answers to those of its name as often as labels do in all.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::graph::{Csr, NONE};
use crate::problem::relations::Labels;
use crate::problem::score::{Answers, Channel, KIND_RANGE, split};

/// The arcs that the overall shares of the labels may count for, beside those at a vertex.
const CONCENTRATIONS: [f32; 6] = [0.5, 2.0, 8.0, 32.0, 256.0, 1e6];
/// The arcs that the presumption counts for, that a label says nothing.
const PRESUMED_ARCS: f32 = 2.0;
/// The arcs that the overall survival counts for, beside those of one label.
const SURVIVAL_ARCS: f32 = 8.0;

/// The most that is presumed, and that is ever believed, of the share of the labels that answer to their names.
const NAMES_TRUST: [f32; 2] = [0.9, 0.98];

/// What is measured once of the labels of both graphs.
pub struct Vocabulary {
    labels: Arc<[Labels; 2]>,
    foreseen: [Vec<f32>; 2],
    /// The labels of one name; and for each side, the share of that name's arcs that the label has.
    namesakes: FxHashMap<[usize; 2], [f32; 2]>,
    /// The share of the labels that are presumed to answer to their names.
    presumed: f32,
}

impl Vocabulary {
    /// The labels are those of the entries of `arcs`.
    pub fn new(labels: Arc<[Labels; 2]>, arcs: [&Csr; 2]) -> Self {
        let foreseen = [0, 1].map(|side| foreseen(&labels[side], arcs[side]));
        let (namesakes, overlap) = namesakes(&labels);
        // Numbers that coincide by chance stand for relations that are not equally common.
        Self { labels, foreseen, namesakes, presumed: NAMES_TRUST[0] * overlap * overlap }
    }

    /// The `kinds` of the arcs of `side` with their labels: from the near ends, or else the far ones.
    pub fn marks(&self, side: usize, kinds: &Csr, is_turned: bool) -> Arc<Csr> {
        let Labels { of_arcs, turned, .. } = &self.labels[side];
        let mut marks = kinds.clone();
        for (mark, &label) in marks.values.iter_mut().zip(of_arcs) {
            let label = if is_turned { turned[label as usize] } else { label };
            *mark += (label as usize * KIND_RANGE) as f32;
        }
        Arc::new(marks)
    }

    /// Fits the table to the arcs of `channel` between matched vertices.
    pub fn fit(&self, channel: &Channel, (partner, owner): (&[u32], &[u32])) -> Answers {
        let zeros = || self.foreseen.each_ref().map(|labels| vec![0.0_f32; labels.len()]);
        let (mut exposed, mut conserved, mut distinct) = (zeros(), zeros(), zeros());
        let mut met = FxHashMap::<[usize; 2], f32>::default();
        for (i, &j) in partner.iter().enumerate().filter(|(_, j)| **j != NONE) {
            for (k, here) in channel.a.row(i).filter(|&(k, _)| partner[k] != NONE) {
                exposed[0][split(here).1] += 1.0;
                if let Some(there) = channel.b.get(j as usize, partner[k] as usize) {
                    *met.entry([split(here).1, split(there).1]).or_default() += 1.0;
                }
            }
            for (_, there) in channel.b.row(j as usize).filter(|&(l, _)| owner[l] != NONE) {
                exposed[1][split(there).1] += 1.0;
            }
        }
        for (labels, count) in &met {
            for side in 0..2 {
                conserved[side][labels[side]] += count;
                distinct[side][labels[side]] += 1.0;
            }
        }
        let trust = self.trust(&met, &conserved[0]);
        let trust =
            |side: usize, label: usize| trust * f32::from(self.labels[side].names[label] != NONE);
        // An arc is no evidence for itself, so the first of each pair of labels goes to the rest.
        let rest = |side: usize, label: usize| distinct[side][label] + PRESUMED_ARCS;
        let stray = |side: usize, label: usize| rest(side, label) * (1.0 - trust(side, label));
        let unseen = [0, 1].map(|side| {
            let total = |counts: &[f32]| counts.iter().sum::<f32>() + 1.0;
            let overall = total(&conserved[side]) / total(&exposed[side]);
            let nats = |(label, (kept, all)): (usize, (&f32, &f32))| {
                let survival = (kept + SURVIVAL_ARCS * overall) / (all + SURVIVAL_ARCS);
                (survival / overall * stray(side, label) / (kept + PRESUMED_ARCS)).ln() / 2.0
            };
            conserved[side].iter().zip(&exposed[side]).enumerate().map(nats).collect::<Vec<_>>()
        });
        let width = unseen[1].len();
        let mut nats = Vec::with_capacity(unseen[0].len() * width);
        unseen[0].iter().for_each(|x| nats.extend(unseen[1].iter().map(|y| x + y)));
        for &labels in self.namesakes.keys() {
            met.entry(labels).or_insert(1.0);
        }
        for (&labels, count) in &met {
            let seen = |side: usize| {
                let foreseen = self.foreseen[1 - side][labels[1 - side]];
                let share = self.namesakes.get(&labels).map_or(0.0, |shares| shares[1 - side]);
                let by_name = rest(side, labels[side]) * trust(side, labels[side]) * share;
                ((count - 1.0 + by_name) / foreseen / stray(side, labels[side])).ln_1p() / 2.0
            };
            nats[labels[0] * width + labels[1]] += seen(0) + seen(1);
        }
        Answers { width, nats: Arc::new(nats) }
    }

    /// The share of A's named labels whose `conserved` arcs have `met` their namesakes. Each label has
    /// about one vote, and the presumption has two.
    fn trust(&self, met: &FxHashMap<[usize; 2], f32>, conserved: &[f32]) -> f32 {
        let (mut agreeing, mut all) = (PRESUMED_ARCS * self.presumed, PRESUMED_ARCS);
        for (labels, count) in
            met.iter().filter(|(labels, _)| self.labels[0].names[labels[0]] != NONE)
        {
            let vote = count / (conserved[labels[0]] + 1.0);
            agreeing += vote * f32::from(self.namesakes.contains_key(labels));
            all += vote;
        }
        (agreeing / all).min(NAMES_TRUST[1])
    }
}

/// The pairs of labels that have one name, with their shares of its arcs; and how far the arcs of such
/// labels are shared out alike among the names in both graphs, from 0 to 1.
fn namesakes(labels: &[Labels; 2]) -> (FxHashMap<[usize; 2], [f32; 2]>, f32) {
    let mut named = FxHashMap::<u32, [Vec<(usize, f32)>; 2]>::default();
    let mut totals = [0.0; 2];
    for (side, Labels { of_arcs, names, .. }) in labels.iter().enumerate() {
        let mut counts = vec![0.0_f32; names.len()];
        of_arcs.iter().for_each(|&label| counts[label as usize] += 1.0);
        for (label, &name) in names.iter().enumerate().filter(|(_, name)| **name != NONE) {
            named.entry(name).or_default()[side].push((label, counts[label] + 0.5));
            totals[side] += counts[label] + 0.5;
        }
    }
    let (mut pairs, mut overlap) = (FxHashMap::default(), 0.0);
    for both @ [here, there] in named.values() {
        let sums = both.each_ref().map(|own| own.iter().map(|label| label.1).sum::<f32>());
        overlap += (sums[0] / totals[0]).min(sums[1] / totals[1]);
        for (&(r, x), &(t, y)) in here.iter().flat_map(|r| there.iter().map(move |t| (r, t))) {
            pairs.insert([r, t], [x / sums[0], y / sums[1]]);
        }
    }
    (pairs, overlap)
}

/// For each label, the geometric mean over the ends of its arcs of the chance that the other arcs
/// there give it.
fn foreseen(labels: &Labels, arcs: &Csr) -> Vec<f32> {
    let Labels { of_arcs, turned, .. } = labels;
    let mut counts = vec![1e-3_f32; turned.len()];
    of_arcs.iter().for_each(|&label| counts[label as usize] += 1.0);
    // For each run of like arcs at a vertex: their label, their number, and the vertex's degree.
    let (mut runs, mut row) = (Vec::new(), Vec::new());
    for vertex in 0..arcs.rows() {
        row.clear();
        row.extend_from_slice(&of_arcs[arcs.span(vertex)]);
        row.sort_unstable();
        let run = |like: &[u32]| (like[0] as usize, like.len() as f32, row.len() as f32);
        runs.extend(row.chunk_by(|x, y| x == y).map(run));
    }
    let sums = CONCENTRATIONS.map(|weight| {
        let mut sums = vec![0.0_f32; turned.len()];
        for &(label, like, all) in &runs {
            let share = counts[label] / of_arcs.len() as f32;
            sums[label] += like * ((like - 1.0 + weight * share) / (all - 1.0 + weight)).ln();
        }
        sums
    });
    let total = |sums: &Vec<f32>| sums.iter().sum::<f32>();
    let best = sums.iter().max_by(|x, y| total(x).total_cmp(&total(y))).unwrap_or(&sums[0]);
    let both = |label: usize, all: &[f32]| all[label] + all[turned[label] as usize];
    (0..turned.len()).map(|label| (both(label, best) / both(label, &counts)).exp()).collect()
}
