//! Solves what growth left unsettled again, densely, one local patch at a time.

use crate::context::Context;
use crate::error::Result;
use crate::graph::{NONE, Side, invert};
use crate::improve::merge::merge;
use crate::problem::Problem;
use crate::solve::dense::Start;

/// The rows of a patch, and the most in one that is a single connected piece.
const PATCH: usize = 200;
const LARGEST_PATCH: usize = 1000;
/// Mending ends after this many patches in a row have gained less than so much for each vertex.
const PATIENCE: usize = 4;
const WORTHWHILE: f64 = 0.02;

impl Context<'_> {
    /// Improves `partner` on the rows that are `doubtful`. The objective never falls.
    pub(super) fn mend(
        &mut self,
        problem: &Problem,
        partner: &mut [u32],
        doubtful: &[bool],
    ) -> Result<()> {
        let patches = patches(&problem.a, doubtful);
        // In entries of the patches' matrices, so that the time follows the size of the graph.
        let mut budget = PATCH * problem.a.size() + 2 * LARGEST_PATCH.pow(2);
        let mut idle = 0;
        for (done, rows) in patches.iter().enumerate() {
            if self.control.should_stop() || budget == 0 || idle == PATIENCE {
                break;
            }
            self.control.report(self.journal.stage(), done as f64 / patches.len() as f64);
            let columns = columns_for(problem, partner, rows);
            let rows = &rows[..rows.len().min(columns.len())];
            if !rows.is_empty() {
                let gain = self.solve_patch(problem, partner, rows, &columns)?;
                idle = if gain < WORTHWHILE * rows.len() as f64 { idle + 1 } else { 0 };
            }
            budget = budget.saturating_sub(rows.len() * columns.len());
        }
        Ok(())
    }

    /// Returns the gain.
    fn solve_patch(
        &mut self,
        problem: &Problem,
        partner: &mut [u32],
        rows: &[u32],
        columns: &[u32],
    ) -> Result<f64> {
        let place = invert(columns, problem.b.size());
        let release = |&i: &u32| std::mem::replace(&mut partner[i as usize], NONE);
        let mut best: Vec<u32> =
            rows.iter().map(release).map(|j| *place.get(j as usize).unwrap_or(&NONE)).collect();
        let part = problem.part(rows, columns, partner);
        let (mut found, _) = self.dense(&part, Start::Relaxation)?;
        self.polish(&part, &mut found, &[]);
        let gain = merge(&part, &mut best, &found);
        for (&i, j) in rows.iter().zip(best) {
            partner[i as usize] = *columns.get(j as usize).unwrap_or(&NONE);
        }
        Ok(gain)
    }
}

/// The doubtful rows in groups that keep connected pieces together, the largest pieces first.
/// A row with no doubtful neighbour is left to the local search.
fn patches(a: &Side, doubtful: &[bool]) -> Vec<Vec<u32>> {
    let mut waiting = doubtful.to_vec();
    let mut pieces = Vec::new();
    for root in 0..a.size() {
        if std::mem::take(&mut waiting[root]) {
            let mut piece = vec![root as u32];
            flood(a, &mut piece, 0, LARGEST_PATCH, |k| std::mem::take(&mut waiting[k]));
            pieces.extend(Some(piece).filter(|piece| piece.len() > 1));
        }
    }
    pieces.sort_by_key(|piece| std::cmp::Reverse(piece.len()));
    let mut patches: Vec<Vec<u32>> = Vec::new();
    for piece in pieces {
        match patches.last_mut() {
            Some(patch) if patch.len() + piece.len() <= PATCH => patch.extend(piece),
            _ => patches.push(piece),
        }
    }
    patches
}

/// Extends `list` breadth first from its entry `from` on, by the vertices that `admit` takes.
fn flood(
    side: &Side,
    list: &mut Vec<u32>,
    from: usize,
    most: usize,
    mut admit: impl FnMut(usize) -> bool,
) {
    let mut next = from;
    while let Some(&vertex) = list.get(next) {
        for near in side.neighbours(vertex as usize) {
            if list.len() >= most {
                return;
            } else if admit(near) {
                list.push(near as u32);
            }
        }
        next += 1;
    }
}

/// The partners of `rows`, and the free vertices of B that are nearest to where they belong.
fn columns_for(problem: &Problem, partner: &[u32], rows: &[u32]) -> Vec<u32> {
    let b = &problem.b;
    let mut free: Vec<bool> = invert(partner, b.size()).iter().map(|&i| i == NONE).collect();
    let images = |i: &u32| Some(partner[*i as usize]).filter(|&j| j != NONE);
    let mut columns: Vec<u32> = rows.iter().filter_map(images).collect();
    let most = rows.len() * 3 / 2 + 8;
    let mut anchors: Vec<u32> = rows
        .iter()
        .flat_map(|&i| problem.a.neighbours(i as usize))
        .filter_map(|k| images(&(k as u32)))
        .collect();
    // The lowest degrees first: they say most about where to look.
    anchors.sort_unstable_by(|x, y| y.cmp(x));
    anchors.dedup();
    let near = anchors.iter().flat_map(|&l| b.neighbours(l as usize));
    let room = most - columns.len();
    columns.extend(near.filter(|&j| std::mem::take(&mut free[j])).take(room).map(|j| j as u32));
    flood(b, &mut columns, 0, most, |j| std::mem::take(&mut free[j]));
    // Whole components that nothing has reached have no anchor.
    for root in 0..b.size() {
        if columns.len() >= rows.len() {
            break;
        } else if std::mem::take(&mut free[root]) {
            columns.push(root as u32);
            let from = columns.len() - 1;
            flood(b, &mut columns, from, most, |j| std::mem::take(&mut free[j]));
        }
    }
    columns
}
