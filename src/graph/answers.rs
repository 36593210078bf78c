//! The relations of two graphs that a matching finds on the same edges.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Graph, NONE};
use crate::alignment::RelationMatch;

/// One edge in common may be an accident.
const LEAST_EDGES: usize = 2;

/// For each relation of `a`, the one of `b` that most of its conserved edges have; most edges first.
pub fn answering(a: &Graph, b: &Graph, partner: &[u32]) -> Vec<RelationMatch> {
    let (Some(of_a), Some(of_b)) = (a.relations(), b.relations()) else { return Vec::new() };
    let mut between = FxHashMap::<[u32; 2], Vec<(u32, bool)>>::default();
    for &[head, relation, tail] in of_b.triples.iter().filter(|triple| triple[0] != triple[2]) {
        between.entry([head, tail]).or_default().push((relation, false));
        between.entry([tail, head]).or_default().push((relation, true));
    }
    let mut conserved = vec![0_usize; of_a.names.len()];
    let mut met = FxHashMap::<(u32, u32, bool), usize>::default();
    for &[head, relation, tail] in &of_a.triples {
        let ends = [head, tail].map(|end| partner[end as usize]);
        let Some(others) = between.get(&ends).filter(|_| !ends.contains(&NONE)) else { continue };
        conserved[relation as usize] += 1;
        for &(other, reversed) in others {
            *met.entry((relation, other, reversed)).or_default() += 1;
        }
    }
    let mut met: Vec<_> = met.into_iter().filter(|&(_, edges)| edges >= LEAST_EDGES).collect();
    met.sort_unstable_by_key(|&((relation, other, reversed), edges)| {
        (
            std::cmp::Reverse(edges),
            &of_a.names[relation as usize],
            reversed,
            &of_b.names[other as usize],
        )
    });
    let mut listed = FxHashSet::default();
    let best = met.into_iter().filter(|((relation, ..), _)| listed.insert(*relation));
    best.map(|((relation, other, reversed), edges)| RelationMatch {
        a: of_a.names[relation as usize].clone(),
        b: of_b.names[other as usize].clone(),
        reversed,
        share: edges as f64 / conserved[relation as usize] as f64,
        edges,
    })
    .collect()
}
