//! The groups of a join, held against a truth. What the seeds gave never counts.

use rustc_hash::{FxHashMap, FxHashSet};
use serde_json::Value;

use crate::graph::{Group, cells};
use crate::join::Joined;
use crate::report::grades;

/// The share of the true pairs of vertices that are in one group, unless seeds gave them all.
pub fn accuracy(joined: &Joined, truth: &[Group], seeds: &[Group]) -> Option<f64> {
    let seeded = seeds.iter().enumerate().flat_map(|(at, seed)| cells(seed).map(move |v| (v, at)));
    let seeded: FxHashMap<_, _> = seeded.collect();
    let (mut right, mut all) = (0, 0);
    for group in truth {
        let given = equal_pairs(cells(group).filter_map(|vertex| seeded.get(&vertex).copied()));
        right += equal_pairs(cells(group).map(|(g, v)| joined.groups[g][v])).saturating_sub(given);
        all += equal_pairs(cells(group).map(|_| 0)) - given;
    }
    (all > 0).then(|| right as f64 / all as f64)
}

fn equal_pairs(labels: impl Iterator<Item = usize>) -> usize {
    let mut labels: Vec<usize> = labels.collect();
    labels.sort_unstable();
    labels.chunk_by(|x, y| x == y).map(|run| run.len() * (run.len() - 1) / 2).sum()
}

/// Claimed and observed accuracy, over the vertices that are not alone and that the truth knows. One
/// is right if at least half of the others in its group are in its true group.
pub fn calibration(joined: &Joined, truth: &[Group], seeds: &[Group]) -> Value {
    let seeded: FxHashSet<_> = seeds.iter().flat_map(|seed| cells(seed)).collect();
    let mut sizes = vec![0_usize; joined.template.vertex_count()];
    joined.groups.iter().flatten().for_each(|&group| sizes[group] += 1);
    let (mut verdicts, mut confidence) = (Vec::new(), Vec::new());
    for group in truth {
        let mut together: FxHashMap<usize, usize> = FxHashMap::default();
        cells(group).for_each(|(g, v)| *together.entry(joined.groups[g][v]).or_default() += 1);
        for (g, v) in cells(group).filter(|vertex| !seeded.contains(vertex)) {
            let found = joined.groups[g][v];
            let (others, true_others) = (sizes[found] - 1, together[&found] - 1);
            verdicts.push((others > 0).then_some(usize::from(2 * true_others >= others)));
            confidence.push(joined.confidence[g][v]);
        }
    }
    let wanted: Vec<_> = (0..verdicts.len()).map(|at| (at, 1)).collect();
    grades::calibration(&verdicts, &confidence, &wanted)
}
