//! The columns that each row may still take, narrowed by every choice and restored by undoing it.
//!
//! A row's *domain* is listed only once a neighbour narrows it, so the work stays near the pairs
//! that are placed, however large B is.

use std::collections::VecDeque;
use std::ops::Range;

use super::fit::Pattern;
use super::spread::Spread;
use crate::control::Control;
use crate::graph::NONE;

/// A domain narrows those of the neighbours if its columns have at most this many arcs.
const REACH: usize = 200;
/// Domains up to this size, and all for an induced occurrence, lose their dead columns at once.
const SHORT: usize = 8;
/// The work between two looks at the clock.
const WORK_PER_LOOK: u64 = 1 << 18;

/// A state to return to: the lengths of the trail, the pool and the placed rows.
#[derive(Clone, Copy)]
pub struct Mark(usize, usize, usize);

pub struct Domains<'a> {
    pub pattern: &'a Pattern<'a>,
    control: &'a Control<'a>,
    /// Whether to drop the columns that would bring further arcs.
    pub induced: bool,
    /// The rows that have a domain.
    pub listed: Vec<usize>,
    /// The placed pairs.
    pub partner: Vec<u32>,
    owner: Vec<u32>,
    placed: Vec<usize>,
    /// The arcs between each vertex and the placed ones of its side.
    pub touching: [Vec<u32>; 2],
    /// How often each row had a part in a dead end.
    pub failures: Vec<u32>,
    /// Where each domain lies in the pool. Narrowing moves the dropped columns behind its end.
    spans: Vec<Option<Range<usize>>>,
    pool: Vec<u32>,
    trail: Vec<(usize, Option<Range<usize>>)>,
    /// The rows whose neighbours have yet to hear of their narrowing.
    queue: VecDeque<usize>,
    queued: Vec<bool>,
    spread: Spread,
    /// For each column, the last visit that reached it, and the weight of that arc.
    reached: Vec<(u64, f32)>,
    visit: u64,
    pub work: u64,
    limit: u64,
    next_look: u64,
}

impl<'a> Domains<'a> {
    pub fn new(pattern: &'a Pattern<'a>, control: &'a Control<'a>) -> Self {
        let [rows, columns] = pattern.degrees.each_ref().map(Vec::len);
        let (listed, placed, pool, trail, queue) = Default::default();
        Self {
            pattern,
            control,
            induced: false,
            listed,
            partner: vec![NONE; rows],
            owner: vec![NONE; columns],
            placed,
            touching: [vec![0; rows], vec![0; columns]],
            failures: vec![0; rows],
            spans: vec![None; rows],
            pool,
            trail,
            queue,
            queued: vec![false; rows],
            spread: Spread::new(rows, columns),
            reached: vec![(0, 0.0); columns],
            visit: 0,
            work: 0,
            limit: 0,
            next_look: 0,
        }
    }

    /// Allows so much `work` from now on.
    pub fn allow(&mut self, work: u64) {
        (self.limit, self.next_look) = (self.work.saturating_add(work), 0);
    }

    /// Whether the work is used up. From then on a dead end proves nothing.
    pub fn is_spent(&mut self) -> bool {
        if self.work >= self.next_look {
            self.next_look = self.work + WORK_PER_LOOK;
            self.limit = if self.control.should_stop() { 0 } else { self.limit };
        }
        self.work >= self.limit
    }

    /// Lists the seeds and the allowed pairs. Like all that follow, it returns false at a dead end.
    pub fn begin(&mut self, seeds: &[u32]) -> bool {
        let lists = self.pattern.problem.rules.lists.as_ref();
        let mut list = |i: usize| match lists.filter(|lists| lists.listed[0][i]) {
            _ if seeds[i] != NONE => self.list(i, [seeds[i]].into_iter()),
            Some(lists) => self.list(i, lists.pairs.neighbours(i).iter().copied()),
            None => true,
        };
        (0..seeds.len()).all(&mut list) && self.settle()
    }

    /// The columns that `row` may take, if it is listed. Some may be dead.
    #[inline]
    pub fn of(&self, row: usize) -> Option<&[u32]> {
        self.spans[row].clone().map(|span| &self.pool[span])
    }

    /// Whether `j` is neither taken nor, for an induced occurrence, next to a stranger to `i`.
    #[inline]
    pub fn is_alive(&self, i: usize, j: usize) -> bool {
        self.owner[j] == NONE && !(self.induced && self.touching[1][j] > self.touching[0][i])
    }

    /// Lets `row` take only the columns that `keep` accepts, and draws the consequences.
    pub fn restrict(&mut self, row: usize, keep: impl Fn(u32) -> bool) -> bool {
        let is_possible = match self.spans[row] {
            _ if self.partner[row] != NONE => keep(self.partner[row]),
            Some(_) => self.narrow(row, |_, j| keep(j as u32)),
            None => self.list(row, (0..self.owner.len() as u32).filter(|&j| keep(j))),
        };
        is_possible && self.settle()
    }

    /// Places `row` at `column`, and draws the consequences.
    pub fn assume(&mut self, row: usize, column: u32) -> bool {
        match self.spans[row] {
            Some(_) => self.restrict(row, |j| j == column),
            None => self.list(row, [column].into_iter()) && self.settle(),
        }
    }

    /// Narrows the domains until none can be, and checks that all rows can have different columns.
    pub fn settle(&mut self) -> bool {
        loop {
            while let Some(row) = self.queue.pop_front() {
                if std::mem::take(&mut self.queued[row]) && !self.tell_neighbours(row) {
                    self.failures[row] += 1;
                    return false;
                }
            }
            self.work += self.listed.len() as u64;
            for at in 0..self.listed.len() {
                let row = self.listed[at];
                let is_short = self.of(row).is_some_and(|domain| domain.len() <= SHORT);
                let is_due = self.partner[row] == NONE && (is_short || self.induced);
                if is_due && !self.narrow(row, |_, _| true) {
                    return false;
                }
            }
            if self.queue.is_empty() {
                break;
            }
        }
        let Self { spread, spans, pool, owner, partner, work, .. } = self;
        let domain = |row: usize| &pool[spans[row].clone().unwrap_or_default()];
        let mut open = self.listed.iter().filter(|&&row| partner[row] == NONE);
        let crowded = open.find(|&&row| !spread.seat(row, domain, owner, work));
        crowded.inspect(|&&row| self.failures[row] += 1).is_none()
    }

    /// The placed pairs, and a column of its own for every other listed row.
    pub fn matching(&self) -> Vec<u32> {
        self.partner
            .iter()
            .zip(&self.spread.seats)
            .map(|(&placed, &seat)| placed.min(seat))
            .collect()
    }

    pub fn mark(&self) -> Mark {
        Mark(self.trail.len(), self.pool.len(), self.placed.len())
    }

    pub fn undo(&mut self, Mark(trail, pool, placed): Mark) {
        self.queue.drain(..).for_each(|row| self.queued[row] = false);
        for (row, span) in self.trail.drain(trail..).rev() {
            if span.is_none() {
                self.listed.pop();
                self.spread.release(row);
            }
            self.spans[row] = span;
        }
        self.pool.truncate(pool);
        for i in self.placed.drain(placed..) {
            let j = std::mem::replace(&mut self.partner[i], NONE) as usize;
            self.owner[j] = NONE;
            self.pattern.neighbours(0, i).for_each(|k| self.touching[0][k] -= 1);
            self.pattern.neighbours(1, j).for_each(|l| self.touching[1][l] -= 1);
        }
    }

    /// Places `row` if it has one column left, and keeps its neighbours next to its columns.
    fn tell_neighbours(&mut self, row: usize) -> bool {
        let (pattern, span) = (self.pattern, self.spans[row].clone().unwrap_or_default());
        let is_placed = span.len() == 1;
        if is_placed && !self.place(row, self.pool[span.start] as usize) {
            return false;
        } else if !is_placed && (span.len() > REACH || self.arcs_of(span.clone()) > REACH) {
            return true;
        }
        let mut ends = Vec::new();
        for [a, b] in pattern.channels.iter().filter(|[a, _]| a.degree(row) > 0) {
            self.visit += 1;
            ends.clear();
            for (l, weight) in self.pool[span.clone()].iter().flat_map(|&j| b.row(j as usize)) {
                let (last, _) = std::mem::replace(&mut self.reached[l], (self.visit, weight));
                ends.extend((last != self.visit).then_some((l as u32, weight)));
            }
            self.work += (a.degree(row) + 2 * ends.len()) as u64;
            for (k, here) in a.row(row) {
                // From several columns, an end may be reached by arcs of several weights.
                let agrees = |there: f32| !is_placed || pattern.same(here, there);
                let is_possible = match self.spans[k] {
                    _ if self.partner[k] != NONE => true,
                    Some(_) => self.narrow(k, |domains, l| {
                        domains.reached[l].0 == domains.visit && agrees(domains.reached[l].1)
                    }),
                    None => self.list(k, ends.iter().filter(|end| agrees(end.1)).map(|end| end.0)),
                };
                if !is_possible {
                    return false;
                }
            }
        }
        true
    }

    fn arcs_of(&self, span: Range<usize>) -> usize {
        self.pool[span].iter().map(|&j| self.pattern.degrees[1][j as usize] as usize).sum()
    }

    fn place(&mut self, i: usize, j: usize) -> bool {
        if !self.is_alive(i, j) {
            return false;
        }
        (self.partner[i], self.owner[j]) = (j as u32, i as u32);
        self.placed.push(i);
        self.spread.release(i);
        self.spread.vacate(j);
        self.pattern.neighbours(0, i).for_each(|k| self.touching[0][k] += 1);
        self.pattern.neighbours(1, j).for_each(|l| self.touching[1][l] += 1);
        true
    }

    /// Gives `row` its first domain: those of `columns` that fit.
    fn list(&mut self, row: usize, columns: impl Iterator<Item = u32>) -> bool {
        let start = self.pool.len();
        for j in columns {
            self.work += 3;
            if self.is_alive(row, j as usize) && self.pattern.fits(row, j as usize) {
                self.work += u64::from(self.pattern.degrees[0][row] / 2);
                self.pool.push(j);
            }
        }
        self.listed.push(row);
        self.change(row, start..self.pool.len())
    }

    /// Drops the columns of `row` that are dead, or that `keep` refuses.
    #[inline]
    fn narrow(&mut self, row: usize, keep: impl Fn(&Self, usize) -> bool) -> bool {
        let span = self.spans[row].clone().unwrap_or_default();
        let mut end = span.end;
        for at in span.clone().rev() {
            let j = self.pool[at] as usize;
            if !(keep(self, j) && self.is_alive(row, j)) {
                end -= 1;
                self.pool.swap(at, end);
                if self.spread.seats[row] == j as u32 {
                    self.spread.release(row);
                }
            }
        }
        self.work += span.len() as u64;
        end == span.end || self.change(row, span.start..end)
    }

    fn change(&mut self, row: usize, span: Range<usize>) -> bool {
        match span.len() {
            0 => self.failures[row] += 1,
            1 => self.queue.push_front(row),
            _ => self.queue.extend((!self.queued[row]).then_some(row)),
        }
        self.queued[row] |= !span.is_empty();
        self.trail.push((row, self.spans[row].replace(span.clone())));
        !span.is_empty() && !self.is_spent()
    }
}
