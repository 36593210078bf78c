//! The relations of one graph as the solver reads them: a *label* on each arc.

use rustc_hash::FxHashMap;

use super::Problem;
use super::texts::twins;
use crate::graph::relations::Relations;
use crate::graph::{Csr, NONE, Side, invert};
use crate::random::mix;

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
    /// For each label, a number that the labels of its name have in both graphs, or [`NONE`].
    pub names: Vec<u32>,
    /// If the graphs share a name: for each entry, a hash of the names of all its relations, and one of
    /// their ways too.
    sets: Vec<[u32; 2]>,
}

impl Labels {
    /// Labels that have no names.
    pub fn unnamed(of_arcs: Vec<u32>, turned: Vec<u32>) -> Self {
        Self { names: vec![NONE; turned.len()], of_arcs, turned, sets: Vec::new() }
    }

    /// Those of the rows and of the columns. `origins` has the caller's number for each vertex.
    pub fn of_both(
        given: [&Relations; 2],
        sides: [&Side; 2],
        origins: &[Vec<u32>; 2],
        ignore_names: bool,
    ) -> [Self; 2] {
        let [a, b] = given.map(|relations| &relations.names[..]);
        let of_a = if ignore_names { vec![NONE; a.len()] } else { twins([a, b]) };
        let own = (0..).zip(invert(&of_a, b.len())).map(|(t, r)| if r == NONE { NONE } else { t });
        let names = [of_a, own.collect()];
        [0, 1].map(|at| Self::new(given[at], (sides[at], at), &origins[at], &names[at]))
    }

    fn new(
        given: &Relations,
        (side, number): (&Side, usize),
        origins: &[u32],
        names: &[u32],
    ) -> Self {
        let is_named = names.iter().any(|&name| name != NONE);
        let mut sets = vec![[0_u32; 2]; if is_named { side.out.entry_count() } else { 0 }];
        let place = invert(origins, origins.len());
        let mut uses = vec![0_usize; given.names.len()];
        given.triples.iter().for_each(|triple| uses[triple[1] as usize] += 1);
        let mut chosen: Vec<Option<(u32, Way)>> = vec![None; side.out.entry_count()];
        for &[head, relation, tail] in &given.triples {
            let (head, tail) = (place[head as usize], place[tail as usize]);
            for (from, to, way) in [(head, tail, Way::Along), (tail, head, Way::Against)] {
                let Some(at) = side.out.place(from as usize, to as usize) else { continue };
                if let Some([plain, turning]) = sets.get_mut(at) {
                    let name = names[relation as usize];
                    let key =
                        mix(u64::from(if name == NONE { NONE - number as u32 } else { name }));
                    let is_repeat = way == Way::Against
                        && given
                            .triples
                            .binary_search(&[
                                origins[tail as usize],
                                relation,
                                origins[head as usize],
                            ])
                            .is_ok();
                    *plain = plain.wrapping_add(if is_repeat { 0 } else { key as u32 });
                    *turning = turning.wrapping_add(mix(key ^ way as u64) as u32);
                }
                let rank = |relation: u32| (uses[relation as usize], relation);
                let entry = &mut chosen[at];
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
        let of_arcs = chosen.into_iter().map(|key| label(key).unwrap_or(0)).collect();
        let mut own = Self { sets, ..Self::unnamed(of_arcs, turned) };
        labels.iter().for_each(|(key, &label)| own.names[label as usize] = names[key.0 as usize]);
        own
    }
}

impl Problem {
    /// The arcs of both graphs with a whole number each, which two arcs share only if their relations
    /// have the same names, their `ways` if those count, and their `weights` if those do. `None` if the
    /// graphs share no name.
    fn coded(&self, ways: bool, weights: bool) -> Option<[Csr; 2]> {
        let labels = self.relations.as_ref().filter(|labels| !labels[0].sets.is_empty())?;
        let mut codes = FxHashMap::default();
        Some([(&self.a, &labels[0]), (&self.b, &labels[1])].map(|(side, labels)| {
            let mut sets = labels.sets.iter();
            side.out.map(|_, _, weight| {
                let set = sets.next().map(|set| set[usize::from(ways || self.is_directed())]);
                let next = codes.len() as f32 + 1.0;
                *codes.entry((set, weights.then(|| weight.to_bits()))).or_insert(next)
            })
        }))
    }

    /// This problem with weights that an isomorphism keeps only if it keeps the names of the relations
    /// too, and their `ways` if those count.
    pub fn with_relations_as_weights(&self, ways: bool) -> Option<Self> {
        let [a, b] = self.coded(ways, true)?;
        let side =
            |arcs, old: &Side| Side::new(arcs, old.loops.clone(), ways || self.is_directed());
        Some(self.with_sides([side(a, &self.a), side(b, &self.b)]))
    }

    /// This problem with a further layer, which an occurrence keeps only if it keeps those names.
    pub fn with_relations_as_layer(&self) -> Option<Self> {
        let [a, b] = self.coded(false, false)?;
        let b = b.map(|_, _, code| code * (self.units[0] / self.units[1]) as f32);
        let side = |arcs: Csr| {
            let loops = vec![0.0; arcs.rows()];
            Side::new(arcs, loops, self.is_directed())
        };
        let mut problem = self.clone();
        problem.layers.push([a, b].map(side));
        Some(problem)
    }
}
