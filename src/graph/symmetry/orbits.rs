//! The orbits of a graph's automorphism group.

use rustc_hash::FxHashSet;

use super::partition::Partition;
use super::search::{Goal, Outcome, Search};
use super::{budget, invariant_keys, preserves};
use crate::control::Control;
use crate::graph::{Components, Side};
use crate::random::mix;

/// The partners that a vertex draws from its cell before it goes through all of them.
const DRAWS: usize = 16;

/// Classes of vertices. Verified automorphisms join all the vertices of a class.
pub struct Orbits {
    /// The smallest vertex of each vertex's class.
    pub first: Vec<u32>,
    /// Whether each vertex's class is known to be its whole orbit. If not, it may be a part.
    pub settled: Vec<bool>,
}

/// Finds the orbits, within a fixed budget of work.
///
/// `proposals` are pairs of vertices that look alike. They are tried first, and often leave nothing
/// to search for. Wrong or missing proposals cost time only.
pub fn orbits(side: &Side, proposals: &[[u32; 2]], control: &Control) -> Orbits {
    orbits_within(side, proposals, 8 * budget(side), control)
}

/// As [`orbits`], with the budget given.
pub(super) fn orbits_within(
    side: &Side,
    proposals: &[[u32; 2]],
    budget: u64,
    control: &Control,
) -> Orbits {
    let (size, keys) = (side.size(), invariant_keys(side));
    let mut partition = Partition::new([side; 2], [keys.clone(), keys]).expect("equal sides");
    partition.refine(control);
    let colour: Vec<u32> = (0..size as u32).map(|vertex| partition.cell_of(0, vertex)).collect();
    let colour_size: Vec<usize> = colour.iter().map(|&c| partition.members(0, c).len()).collect();
    let limit = partition.work + budget;
    let mut finder = Finder { side, partition, classes: Classes::new(size), control };
    // No orbit reaches beyond a colour.
    let fills_colour = |classes: &mut Classes, v: usize| classes.size(v as u32) == colour_size[v];

    for &[u, v] in proposals {
        if colour[u as usize] == colour[v as usize] && !finder.classes.same(u, v) {
            finder.try_pair([u, v], limit - budget + budget / 8);
        }
    }
    let mut exhaustive = true;
    if !(0..size).all(|vertex| fills_colour(&mut finder.classes, vertex)) {
        let mut proposed = std::mem::replace(&mut finder.classes, Classes::new(size));
        exhaustive = finder.search_group(limit);
        (0..size as u32).for_each(|vertex| finder.classes.join(vertex, proposed.first(vertex)));
    }
    let classes = &mut finder.classes;
    Orbits {
        first: (0..size as u32).map(|vertex| classes.first(vertex)).collect(),
        settled: (0..size).map(|vertex| exhaustive || fills_colour(classes, vertex)).collect(),
    }
}

struct Finder<'a> {
    side: &'a Side,
    partition: Partition<'a, 2>,
    classes: Classes,
    control: &'a Control<'a>,
}

impl Finder<'_> {
    /// Finds generators of the whole group. Returns whether it left nothing unsettled.
    ///
    /// It fixes vertices until no symmetry is left, then frees them in reverse and finds the orbit
    /// of each (McKay's scheme). The automorphisms found so far fix all the vertices before it, so
    /// most of that orbit is known already.
    fn search_group(&mut self, limit: u64) -> bool {
        let fixed = Search::new(&mut self.partition, Goal::Isomorphism, self.control).fix_all();
        let Some(fixed) = fixed else { return false };
        let mut exhaustive = true;
        for (done, &(vertex, cell_count)) in fixed.iter().rev().enumerate() {
            if done.is_multiple_of(1024) {
                self.control.report("orbits", done as f64 / fixed.len() as f64);
            }
            self.partition.undo(cell_count);
            // One hard cell must leave some work for the others.
            let share = limit.saturating_sub(self.partition.work) / 2;
            exhaustive &= self.complete_orbit(vertex, self.partition.work + share).is_some();
        }
        exhaustive
    }

    /// Joins `vertex` to all that it can be mapped to in its cell. `None` if that stays unsettled.
    fn complete_orbit(&mut self, vertex: u32, limit: u64) -> Option<()> {
        let cell = self.partition.cell_of(0, vertex);
        let size = self.partition.members(0, cell).len();
        let mut refuted = FxHashSet::default();
        let mut members = Vec::new();
        for turn in 0..DRAWS + size {
            if self.classes.size(vertex) == size {
                break;
            } else if self.partition.work >= limit {
                return None;
            } else if turn == DRAWS {
                members = self.partition.members(0, cell).to_vec();
            }
            self.partition.work += 1;
            let drawn = (mix(self.partition.work) % size as u64) as usize;
            let other = match turn.checked_sub(DRAWS) {
                Some(at) => members[at],
                None => self.partition.members(0, cell)[drawn],
            };
            if !self.classes.same(vertex, other) && !refuted.contains(&self.classes.first(other)) {
                match self.try_pair([vertex, other], limit) {
                    Outcome::Found => {}
                    Outcome::Impossible => _ = refuted.insert(self.classes.first(other)),
                    Outcome::Unsettled => return None,
                }
            }
        }
        Some(())
    }

    /// Looks for an automorphism that holds `pair`, checks it, and joins all that it exchanges.
    fn try_pair(&mut self, pair: [u32; 2], limit: u64) -> Outcome {
        if self.partition.work >= limit || self.control.should_stop() {
            return Outcome::Unsettled;
        }
        let (before, partition) = (self.partition.cell_count(), &mut self.partition);
        let mut outcome =
            Search::new(partition, Goal::Automorphism, self.control).run(Some(pair), limit);
        if outcome == Outcome::Found {
            let new_cells = before..partition.cell_count();
            let changed =
                new_cells.flat_map(|cell| [0, 1].map(|side| partition.members(side, cell)));
            let moved = changed.flatten().copied().filter(|&v| partition.image(v) != v);
            let sound =
                |v: u32| preserves(self.side, self.side, v as usize, |v| partition.image(v));
            if moved.clone().all(sound) {
                moved.for_each(|vertex| self.classes.join(vertex, partition.image(vertex)));
            } else {
                outcome = Outcome::Unsettled;
            }
        }
        partition.undo(before);
        outcome
    }
}

/// Disjoint sets that know their sizes.
struct Classes {
    sets: Components,
    /// Valid at the first vertex of each set.
    sizes: Vec<usize>,
}

impl Classes {
    fn new(size: usize) -> Self {
        Self { sets: Components::new(size), sizes: vec![1; size] }
    }

    fn first(&mut self, vertex: u32) -> u32 {
        self.sets.root(vertex as usize) as u32
    }

    fn size(&mut self, vertex: u32) -> usize {
        self.sizes[self.sets.root(vertex as usize)]
    }

    fn same(&mut self, u: u32, v: u32) -> bool {
        self.first(u) == self.first(v)
    }

    fn join(&mut self, u: u32, v: u32) {
        if !self.same(u, v) {
            let size = self.size(u) + self.size(v);
            self.sets.join(u as usize, v as usize);
            self.sizes[self.sets.root(u as usize)] = size;
        }
    }
}
