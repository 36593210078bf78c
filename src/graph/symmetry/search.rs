//! Individualisation and refinement: guess a pair, refine, and backtrack if the two sides part ways.

use rustc_hash::FxHashSet;

use super::partition::Partition;
use crate::control::Control;
use crate::graph::NONE;
use crate::random::mix;

/// When a search is done.
#[derive(Clone, Copy, PartialEq)]
pub enum Goal {
    /// Every cell is a pair.
    Isomorphism,
    /// Both sides are one graph, and each open cell has the same vertices on both. Those can stay
    /// where they are, so the work follows what the automorphism moves (as in the program saucy).
    Automorphism,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Outcome {
    /// The partition now holds the map.
    Found,
    Impossible,
    /// The work ran out, or the control said to stop.
    Unsettled,
}

/// A vertex whose partner is being guessed.
struct Guess {
    vertex: u32,
    /// The state to return to before each attempt.
    cell_count: u32,
    agenda: Bookmark,
    /// The partner being tried, and those that failed.
    partner: u32,
    failed: FxHashSet<u32>,
}

/// The tops of the agenda's two stacks, and its length.
#[derive(Clone, Copy)]
struct Bookmark {
    tops: [u32; 2],
    length: usize,
}

/// A depth-first search, with its stack on the heap.
pub struct Search<'s, 'a> {
    partition: &'s mut Partition<'a, 2>,
    goal: Goal,
    control: &'s Control<'s>,
    guesses: Vec<Guess>,
    /// Vertices that may need a guess, as `(vertex, entry below)`: a linked stack for each side, so
    /// that a bookmark restores it. The newest come first, which keeps a wrong guess next to the
    /// guesses that expose it, with no unrelated part of the graph in between.
    agenda: Vec<(u32, u32)>,
    tops: [u32; 2],
}

impl<'s, 'a> Search<'s, 'a> {
    /// A search from `partition`, which must be equitable.
    pub fn new(partition: &'s mut Partition<'a, 2>, goal: Goal, control: &'s Control<'s>) -> Self {
        let (guesses, agenda, tops) = (Vec::new(), Vec::new(), [NONE; 2]);
        let mut search = Self { partition, goal, control, guesses, agenda, tops };
        if goal == Goal::Isomorphism {
            search.note_cells_from(0);
        }
        search
    }

    /// Looks for a map that holds `pair`, until the partition's work reaches `limit`.
    pub fn run(&mut self, pair: Option<[u32; 2]>, limit: u64) -> Outcome {
        let mut in_step = pair.is_none_or(|pair| self.attempt(pair));
        loop {
            if in_step {
                let Some(vertex) = self.next_vertex() else { return Outcome::Found };
                self.open_guess(vertex);
            } else if self.partition.work > limit || self.control.should_stop() {
                return Outcome::Unsettled;
            } else if !self.revise_guess() {
                return Outcome::Impossible;
            }
            let guess = &self.guesses[self.guesses.len() - 1];
            in_step = self.attempt([guess.vertex, guess.partner]);
        }
    }

    /// Pairs each vertex with itself until every cell is a pair, on two copies of one graph.
    ///
    /// Returns each vertex with the cell count before it, or `None` if told to stop.
    pub fn fix_all(&mut self) -> Option<Vec<(u32, u32)>> {
        let mut fixed = Vec::new();
        while let Some(vertex) = self.next_vertex() {
            fixed.push((vertex, self.partition.cell_count()));
            self.attempt([vertex; 2]).then_some(())?;
        }
        Some(fixed)
    }

    fn attempt(&mut self, pair: [u32; 2]) -> bool {
        let first_new = self.partition.cell_count();
        let in_step = self.partition.single_out(pair, self.control);
        if in_step {
            self.note_cells_from(first_new);
        }
        in_step
    }

    fn open_guess(&mut self, vertex: u32) {
        let failed = FxHashSet::default();
        let partner = self.cycle_closer(vertex).unwrap_or_else(|| self.draw(vertex, &failed));
        let agenda = Bookmark { tops: self.tops, length: self.agenda.len() };
        let cell_count = self.partition.cell_count();
        self.guesses.push(Guess { vertex, cell_count, agenda, partner, failed });
    }

    /// Gives another partner to the latest guess that has one left. False if none has.
    fn revise_guess(&mut self) -> bool {
        while let Some(mut guess) = self.guesses.pop() {
            self.partition.undo(guess.cell_count);
            guess.failed.insert(guess.partner);
            let cell = self.partition.cell_of(0, guess.vertex);
            if guess.failed.len() < self.partition.members(1, cell).len() {
                self.agenda.truncate(guess.agenda.length);
                self.tops = guess.agenda.tops;
                guess.partner = self.draw(guess.vertex, &guess.failed);
                self.guesses.push(guess);
                return true;
            }
        }
        false
    }

    /// A scattered choice among the partners that have not failed. It copies no cell, however large.
    fn draw(&mut self, vertex: u32, failed: &FxHashSet<u32>) -> u32 {
        loop {
            self.partition.work += 1;
            let members = self.partition.members(1, self.partition.cell_of(0, vertex));
            let partner = members[(mix(self.partition.work) % members.len() as u64) as usize];
            if !failed.contains(&partner) {
                return partner;
            }
        }
    }

    /// The start of the chain of pairs that ends at `vertex`. Mapping to it moves nothing more.
    fn cycle_closer(&mut self, vertex: u32) -> Option<u32> {
        let (partition, mut start) = (&mut *self.partition, vertex);
        while let (Goal::Automorphism, &[earlier]) =
            (self.goal, partition.members(0, partition.cell_of(1, start)))
        {
            partition.work += 1;
            start = earlier;
        }
        let fits = partition.cell_of(1, start) == partition.cell_of(0, vertex);
        (self.goal == Goal::Automorphism && fits).then_some(start)
    }

    fn needs_guess(&self, vertex: u32) -> bool {
        let cell = self.partition.cell_of(0, vertex);
        let may_stay = self.goal == Goal::Automorphism && self.partition.cell_of(1, vertex) == cell;
        self.partition.is_open(cell) && !may_stay
    }

    /// Puts the vertices of the cells from `first` on the agenda.
    fn note_cells_from(&mut self, first: u32) {
        for side in 0..if self.goal == Goal::Automorphism { 2 } else { 1 } {
            for cell in first..self.partition.cell_count() {
                for &vertex in self.partition.members(side, cell) {
                    if self.needs_guess(vertex) {
                        self.agenda.push((vertex, self.tops[side]));
                        self.tops[side] = self.agenda.len() as u32 - 1;
                    }
                }
            }
        }
    }

    /// The next vertex that needs a guess. The second side's wait until their cycles can be closed.
    fn next_vertex(&mut self) -> Option<u32> {
        for side in 0..2 {
            while self.tops[side] != NONE {
                let (vertex, below) = self.agenda[self.tops[side] as usize];
                if self.needs_guess(vertex) {
                    return Some(vertex);
                }
                self.partition.work += 1;
                self.tops[side] = below;
            }
        }
        None
    }
}
