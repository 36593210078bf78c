//! The relations of one graph as the solver reads them: a *label* on each arc.

use rustc_hash::FxHashMap;

use crate::graph::relations::Relations;
use crate::graph::{Side, invert};

/// The most labels. A table has an entry for each pair of them, and the rarer teach it nothing.
pub const MOST_LABELS: usize = 2047;

/// How a relation runs along an arc.
#[derive(Clone, Copy, Debug, Hash, PartialEq, Eq)]
enum Way {
    Along,
    Against,
    Both,
}

/// A label is a relation and its way. Label 0 is for arcs without one, or with a very rare one.
#[derive(Debug)]
pub struct Labels {
    /// The label of each entry of [`Side::out`]: that of the rarest relation between its ends.
    pub of_arcs: Vec<u32>,
    /// For each label, the one that its edge has from the other end.
    pub turned: Vec<u32>,
}

impl Labels {
    /// `origins` has the caller's number for each vertex of `side`.
    pub fn new(given: &Relations, side: &Side, origins: &[u32]) -> Self {
        let place = invert(origins, origins.len());
        let mut uses = vec![0_usize; given.names.len()];
        given.triples.iter().for_each(|triple| uses[triple[1] as usize] += 1);
        let mut chosen: Vec<Option<(u32, Way)>> = vec![None; side.out.entry_count()];
        for &[head, relation, tail] in &given.triples {
            let (head, tail) = (place[head as usize], place[tail as usize]);
            for (from, to, way) in [(head, tail, Way::Along), (tail, head, Way::Against)] {
                let Ok(at) = side.out.neighbours(from as usize).binary_search(&to) else {
                    continue;
                };
                let rank = |relation: u32| (uses[relation as usize], relation);
                let entry = &mut chosen[side.out.offsets[from as usize] + at];
                *entry = match *entry {
                    Some((old, _)) if old == relation => Some((old, Way::Both)),
                    Some((old, _)) if rank(old) < rank(relation) => *entry,
                    _ => Some((relation, way)),
                };
            }
        }

        // The two ways of a relation are equally common, and get their labels together.
        let mut counts = vec![0_usize; 2 * uses.len()];
        for &(relation, way) in chosen.iter().flatten() {
            counts[2 * relation as usize + usize::from(way == Way::Both)] += 1;
        }
        let mut common: Vec<usize> = (0..counts.len()).filter(|&at| counts[at] > 0).collect();
        common.sort_by_cached_key(|&at| std::cmp::Reverse(counts[at]));
        let (mut labels, mut turned) = (FxHashMap::default(), vec![0]);
        for at in common {
            let (relation, next) = (at as u32 / 2, turned.len() as u32);
            if turned.len() >= MOST_LABELS {
                break;
            } else if at % 2 == 1 {
                labels.insert((relation, Way::Both), next);
                turned.push(next);
            } else {
                labels
                    .extend([((relation, Way::Along), next), ((relation, Way::Against), next + 1)]);
                turned.extend([next + 1, next]);
            }
        }
        let label = |key: Option<(u32, Way)>| key.and_then(|key| labels.get(&key).copied());
        Self { of_arcs: chosen.into_iter().map(|key| label(key).unwrap_or(0)).collect(), turned }
    }
}
