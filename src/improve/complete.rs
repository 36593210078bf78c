//! Makes a matching as large as the rules allow, by Hopcroft and Karp's shortest augmenting paths.
//!
//! Types permit too many pairs to list. So the columns lie on *shelves*, one for each type and one
//! for each row's list, and a phase goes through a shelf once, however many rows may take from it.
//! A row passes over the columns that are barred to it, and leaves them for the others.

#[cfg(test)]
pub mod tests;

use crate::graph::{Csr, NONE, invert, overlay};
use crate::problem::rules::{ANY_TYPE, Rules};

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
    free.sort_by_cached_key(|&i| (!shelves.is_listed(0, i), shelves.kind(0, i) == ANY_TYPE));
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

    /// The shelves from which `row` may take any column that is not barred.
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
    /// The stock, with each shelf in the order in which its columns were reached, and the depth of
    /// the row that reached each, or [`NONE`].
    stock: Vec<u32>,
    depths: Vec<u32>,
    /// At the first column of each depth on a shelf, those of that depth that have been tried.
    tried: Vec<usize>,
}

impl<'a> Phase<'a> {
    /// `None` if no path is left.
    fn new(shelves: &'a Shelves<'a>, free: &[usize], owner: &[u32]) -> Option<Self> {
        let mut row_depth = vec![NONE; shelves.rows];
        let (mut stock, mut reached) =
            (shelves.stock.columns.clone(), shelves.stock.offsets.clone());
        let mut depths = vec![NONE; stock.len()];
        let (mut front, mut depth, mut arrived) = (free.to_vec(), 0, false);
        while !arrived && !front.is_empty() {
            let rows = std::mem::take(&mut front).into_iter();
            for (i, shelf) in rows.flat_map(|i| shelves.open_to(i).map(move |shelf| (i, shelf))) {
                for at in reached[shelf]..shelves.stock.span(shelf).end {
                    if shelves.rules.bars(i, stock[at] as usize) {
                        continue;
                    }
                    let holder = owner[stock[at] as usize];
                    stock.swap(at, reached[shelf]);
                    depths[reached[shelf]] = depth;
                    reached[shelf] += 1;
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
        let tried = vec![0; stock.len()];
        arrived.then_some(Self { shelves, row_depth, stock, depths, tried })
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
        self.shelves.open_to(row).find_map(|shelf| {
            let span = self.shelves.stock.span(shelf);
            let first = span.start + self.depths[span.clone()].partition_point(|&d| d < depth);
            let next = first + self.tried.get(first)?;
            let mut untried = (next..span.end).take_while(|_| self.depths[first] == depth);
            let is_open = |at: usize| !self.shelves.rules.bars(row, self.stock[at] as usize);
            let at = untried.find(|&at| self.depths[at] != depth || is_open(at));
            let at = at.filter(|&at| self.depths[at] == depth)?;
            self.stock.swap(at, next);
            self.tried[first] += 1;
            Some(self.stock[next])
        })
    }
}
