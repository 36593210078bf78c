//! Makes a matching as large as the rules allow, by Hopcroft and Karp's shortest augmenting paths.
//!
//! Types permit too many pairs to list. So the columns lie on *shelves*, one for each type and one
//! for each row's list, and a phase goes through a shelf once, however many rows may take from it.

#[cfg(test)]
pub mod tests;

use crate::graph::{Csr, NONE, invert, overlay};
use crate::problem::rules::{ANY_TYPE, Rules};
use crate::sort;

/// Puts the `seeds` into `partner`, drops the forbidden pairs, and matches as many rows as can be.
///
/// Free rows take free columns in order of degree. Other pairs move only where that is not enough.
pub fn complete(rules: &Rules, partner: &mut [u32], columns: usize, seeds: &[u32]) {
    let seeded = overlay(partner, seeds, columns);
    for (i, j) in seeded.into_iter().enumerate() {
        partner[i] = if j != NONE && rules.permits(i, j as usize) { j } else { NONE };
    }
    if !partner.contains(&NONE) {
        return;
    }
    let shelves = Shelves::new(rules, partner.len(), &invert(seeds, columns));
    let mut owner = invert(partner, columns);
    let mut free: Vec<usize> = (0..partner.len()).filter(|&i| partner[i] == NONE).collect();
    // Those with the least choice go first, and so need not displace the others.
    sort::by_key(&mut free, |&i| (!shelves.is_listed(0, i), shelves.kind(0, i) == ANY_TYPE));
    while let Some(mut phase) = Phase::new(&shelves, &free, &owner) {
        free.retain(|&row| !phase.augment(row, partner, &mut owner));
    }
}

struct Shelves<'a> {
    rules: &'a Rules,
    rows: usize,
    /// The list of each row; then the unlisted columns: all, those of any type, and type by type.
    stock: Csr<()>,
}

impl<'a> Shelves<'a> {
    /// Columns with an entry in `seeded` are on no shelf.
    fn new(rules: &'a Rules, rows: usize, seeded: &[u32]) -> Self {
        let shelves = Self { rules, rows, stock: Csr::empty(0) };
        let pairs = rules.lists.iter().flat_map(|lists| lists.pairs.entries());
        let listed = pairs.map(|(i, j, _)| (i, j)).filter(|&(i, j)| rules.permits(i, j));
        let unlisted = (0..seeded.len()).filter(|&j| !shelves.is_listed(1, j));
        let typed = unlisted.flat_map(|j| [(rows, j), (shelves.of_type(shelves.kind(1, j)), j)]);
        let entries = listed.chain(typed).filter(|&(_, j)| seeded[j] == NONE);
        let kinds = rules.types.iter().flatten().flatten();
        let last = kinds.map(|&kind| shelves.of_type(kind)).fold(rows + 1, usize::max);
        let entries = entries.map(|(shelf, j)| (shelf as u32, j as u32, ()));
        Self { stock: Csr::from_entries(last + 1, entries, |(), ()| ()), ..shelves }
    }

    fn is_listed(&self, side: usize, vertex: usize) -> bool {
        self.rules.lists.as_ref().is_some_and(|lists| lists.listed[side][vertex])
    }

    fn kind(&self, side: usize, vertex: usize) -> u32 {
        self.rules.types.as_ref().map_or(ANY_TYPE, |types| types[side][vertex])
    }

    fn of_type(&self, kind: u32) -> usize {
        self.rows + if kind == ANY_TYPE { 1 } else { 2 + kind as usize }
    }

    /// The shelves from which `row` may take any column.
    fn open_to(&self, row: usize) -> impl Iterator<Item = usize> + use<> {
        let shared = match self.kind(0, row) {
            _ if self.is_listed(0, row) => [None, None],
            ANY_TYPE => [Some(self.rows), None],
            kind => [Some(self.of_type(kind)), Some(self.of_type(ANY_TYPE))],
        };
        std::iter::once(row).chain(shared.into_iter().flatten())
    }
}

/// The shortest paths from free rows to free columns.
struct Phase<'a> {
    shelves: &'a Shelves<'a>,
    /// How many rows lie on the path before each row, or [`NONE`] if it is on none or is spent.
    row_depth: Vec<u32>,
    shelf_depth: Vec<u32>,
    /// The columns of each shelf that have been tried.
    tried: Vec<usize>,
}

impl<'a> Phase<'a> {
    /// `None` if no path is left.
    fn new(shelves: &'a Shelves<'a>, free: &[usize], owner: &[u32]) -> Option<Self> {
        let mut row_depth = vec![NONE; shelves.rows];
        let mut shelf_depth = vec![NONE; shelves.stock.rows()];
        let (mut front, mut depth, mut arrived) = (free.to_vec(), 0, false);
        while !arrived && !front.is_empty() {
            for shelf in std::mem::take(&mut front).into_iter().flat_map(|i| shelves.open_to(i)) {
                if shelf_depth[shelf] != NONE {
                    continue;
                }
                shelf_depth[shelf] = depth;
                for holder in shelves.stock.row(shelf).map(|(j, ())| owner[j]) {
                    if holder == NONE {
                        arrived = true;
                    } else if row_depth[holder as usize] == NONE {
                        row_depth[holder as usize] = depth + 1;
                        front.push(holder as usize);
                    }
                }
            }
            depth += 1;
        }
        front.into_iter().for_each(|beyond| row_depth[beyond] = NONE);
        let tried = vec![0; shelf_depth.len()];
        arrived.then_some(Self { shelves, row_depth, shelf_depth, tried })
    }

    /// Matches the free `row` along a path that shares no row with an earlier one, if there is one.
    fn augment(&mut self, row: usize, partner: &mut [u32], owner: &mut [u32]) -> bool {
        let mut path = vec![row];
        while let Some(&last) = path.last() {
            let Some(mut column) = self.next_column(last, path.len() as u32 - 1) else {
                path.pop();
                continue;
            };
            let holder = owner[column as usize];
            if holder == NONE {
                for &i in path.iter().rev() {
                    owner[column as usize] = i as u32;
                    column = std::mem::replace(&mut partner[i], column);
                }
                return true;
            } else if self.row_depth[holder as usize] == path.len() as u32 {
                self.row_depth[holder as usize] = NONE;
                path.push(holder as usize);
            }
        }
        false
    }

    fn next_column(&mut self, row: usize, depth: u32) -> Option<u32> {
        let mut open = self.shelves.open_to(row).filter(|&shelf| self.shelf_depth[shelf] == depth);
        open.find_map(|shelf| {
            let column = *self.shelves.stock.neighbours(shelf).get(self.tried[shelf])?;
            self.tried[shelf] += 1;
            Some(column)
        })
    }
}
