//! Backtracking over the domains, with restarts that keep what they have ruled out.

use std::collections::VecDeque;

use rand::RngExt;

use super::domains::{Domains, Mark};
use crate::graph::NONE;
use crate::random::Rng;

/// The dead ends that the shortest attempt may meet.
const PATIENCE: u64 = 8;

/// What a search looks for, and in which order.
#[derive(Clone, Copy, PartialEq)]
pub enum Style {
    /// Any occurrence, trying columns of high degree first.
    Greedy,
    /// Any occurrence, trying columns in random order.
    Fair,
    Induced,
    /// Each occurrence by itself, even those that differ only in their leaves.
    Every,
}

pub enum Outcome {
    Found(Vec<u32>),
    /// There is no further occurrence.
    Exhausted,
    Undecided,
}

/// A search that tries the columns of its first row in turns, so that none can use up the work.
pub struct Hunt {
    style: Style,
    /// The first row, and its columns that are not ruled out, each with its next patience.
    root: Option<(usize, VecDeque<(u32, u64)>)>,
    attempts: u64,
    pub work: u64,
}

impl Hunt {
    pub fn new(style: Style) -> Self {
        Self { style, root: None, attempts: 0, work: 0 }
    }

    /// Makes attempts until one decides, or the work is spent.
    pub fn run(&mut self, domains: &mut Domains<'_>, rng: &mut Rng) -> Outcome {
        loop {
            match self.attempt(domains, rng) {
                Outcome::Undecided if !domains.is_spent() => {}
                outcome => return outcome,
            }
        }
    }

    /// Gives one column its turn. The domains are left as they were.
    pub fn attempt(&mut self, domains: &mut Domains<'_>, rng: &mut Rng) -> Outcome {
        let (mark, before) = (domains.mark(), domains.work);
        domains.induced = self.style == Style::Induced;
        let outcome = self.turn(domains, rng);
        domains.undo(mark);
        domains.induced = false;
        self.work += domains.work - before;
        match outcome {
            Outcome::Exhausted if domains.is_spent() => Outcome::Undecided,
            outcome => outcome,
        }
    }

    fn turn(&mut self, domains: &mut Domains<'_>, rng: &mut Rng) -> Outcome {
        let Some((row, columns)) = &mut self.root else {
            return match domains.settle().then(|| next_step(domains, self.style, rng)) {
                Some(Step::Choose(row, columns)) => {
                    self.root = Some((row, columns.into_iter().rev().map(|j| (j, 1)).collect()));
                    Outcome::Undecided
                }
                Some(Step::Done) => Outcome::Found(domains.matching()),
                Some(Step::DeadEnd) | None => Outcome::Exhausted,
            };
        };
        let Some((column, patience)) = columns.pop_front() else { return Outcome::Exhausted };
        self.attempts += 1;
        // Now and then an attempt is long, or with many columns none would ever be.
        let dead_ends = PATIENCE.saturating_mul(patience.max(1 << self.attempts.trailing_zeros()));
        let outcome = match domains.assume(*row, column) {
            true => explore(domains, self.style, dead_ends, rng, |_| false),
            false => Outcome::Exhausted,
        };
        if matches!(outcome, Outcome::Exhausted) && !domains.is_spent() {
            return Outcome::Undecided;
        }
        columns.push_back((column, patience.saturating_mul(2)));
        outcome
    }
}

/// Searches from settled domains until it has met so many `dead_ends`, or an occurrence after which
/// it is not to `go_on`. The caller undoes its choices.
pub fn explore(
    domains: &mut Domains<'_>,
    style: Style,
    mut dead_ends: u64,
    rng: &mut Rng,
    mut go_on: impl FnMut(&[u32]) -> bool,
) -> Outcome {
    let mut choices: Vec<(usize, Vec<u32>, Mark)> = Vec::new();
    let mut is_possible = true;
    loop {
        match if is_possible { next_step(domains, style, rng) } else { Step::DeadEnd } {
            Step::Choose(row, columns) => choices.push((row, columns, domains.mark())),
            Step::Done if go_on(&domains.matching()) => {}
            Step::Done => return Outcome::Found(domains.matching()),
            Step::DeadEnd => dead_ends -= 1,
        }
        while choices.pop_if(|(_, columns, _)| columns.is_empty()).is_some() {}
        let next =
            choices.last_mut().and_then(|(row, left, mark)| Some((*row, left.pop()?, *mark)));
        match next {
            _ if domains.is_spent() => return Outcome::Undecided,
            None => return Outcome::Exhausted,
            Some(_) if dead_ends == 0 => return Outcome::Undecided,
            Some((row, column, mark)) => {
                domains.undo(mark);
                is_possible = domains.assume(row, column);
            }
        }
    }
}

enum Step {
    /// A row and its columns, the first to try last.
    Choose(usize, Vec<u32>),
    Done,
    DeadEnd,
}

/// Chooses the row with the fewest columns for its open arcs and past failures. One without open
/// arcs needs no choice: any seat will do.
fn next_step(domains: &mut Domains<'_>, style: Style, rng: &mut Rng) -> Step {
    let degrees = &domains.pattern.degrees;
    let places_all = matches!(style, Style::Induced | Style::Every);
    loop {
        let urgency = |&row: &usize| {
            let open = degrees[0][row] - domains.touching[0][row];
            let weight = open as f32 + domains.failures[row] as f32 + 0.01;
            let size = domains.of(row)?.len() as f32;
            (domains.partner[row] == NONE && (open > 0 || places_all)).then(|| (weight / size, row))
        };
        let urgent = domains.listed.iter().filter_map(urgency).max_by(|x, y| x.0.total_cmp(&y.0));
        domains.work += domains.listed.len() as u64;
        if let Some((_, row)) = urgent {
            return Step::Choose(row, ordered_columns(domains, row, style, rng));
        }
        let unlisted = (0..degrees[0].len()).rev().filter(|&row| domains.of(row).is_none());
        let Some(row) = unlisted.max_by_key(|&row| degrees[0][row]) else { return Step::Done };
        if !domains.restrict(row, |_| true) {
            return Step::DeadEnd;
        }
    }
}

fn ordered_columns(domains: &mut Domains<'_>, row: usize, style: Style, rng: &mut Rng) -> Vec<u32> {
    let pattern = domains.pattern;
    let greed = if style == Style::Greedy { 2.0 } else { 0.0 };
    let appeal = |j: usize| {
        let room = (1.0 + pattern.degrees[1][j] as f32).ln();
        (pattern.likeness(row, j) + greed * room + gumbel(rng), j as u32)
    };
    let columns = domains.of(row).unwrap_or_default().iter().map(|&j| j as usize);
    let mut columns: Vec<_> = columns.filter(|&j| domains.is_alive(row, j)).map(appeal).collect();
    columns.sort_unstable_by(|x, y| x.0.total_cmp(&y.0));
    domains.work += 30 + 10 * columns.len() as u64;
    columns.into_iter().map(|(_, j)| j).collect()
}

/// Noise with which the largest of some numbers is drawn in proportion to its exponential.
pub fn gumbel(rng: &mut Rng) -> f32 {
    -(-rng.random::<f32>().max(f32::MIN_POSITIVE).ln()).ln()
}
