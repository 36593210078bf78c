//! The likeliest partners by the features alone, without a table of all pairs.

#[cfg(test)]
mod tests;
mod tree;

use rand::RngExt;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use self::tree::{Cell, leaves};
use crate::control::Control;
use crate::graph::{Csr, invert};
use crate::problem::rules::{ANY_TYPE, Rules};
use crate::problem::traits::Likeness;
use crate::random::{Rng, mix};

/// The terms that are worth computing to see every pair, and the most that trees may compute.
const EXHAUSTIVE_TERMS: usize = 1 << 28;
const FOREST_TERMS: usize = 3 << 32;
/// The fewest and the most trees.
const TREES: (usize, usize) = (4, 64);
/// The fewest columns that a leaf has room for.
const LEAF: usize = 64;
/// The rows that are scored between two looks at the clock.
const BLOCK: usize = 32;

/// A column: the sum of its terms, a lot that breaks ties, and its number.
type Offer = (f32, u32, u32);

/// For each of `rows`, its `most` likeliest permitted partners among `columns`, with their nats.
///
/// A small job sees every pair. A large one sees those that share a leaf in some of several random
/// trees, and so may miss some. Ties are broken by lot, anew for each row.
pub fn alike(
    likeness: &Likeness,
    rules: &Rules,
    rows: &[u32],
    columns: &[u32],
    most: usize,
    rng: &mut Rng,
    control: &Control<'_>,
) -> Csr {
    if most == 0 || columns.is_empty() {
        return Csr::empty(rows.len());
    }
    let search = Search { likeness, rules, rows, most, salt: rng.random(), control };
    let mut best = vec![Vec::new(); rows.len()];
    search.visit(&listed(rules, rows, columns, likeness), &mut best);
    let mut roots = by_type(rules, rows, columns);
    let leaf = LEAF.max(2 * most);
    let decisive = 2.0 * (columns.len() as f32).ln() + 5.0;
    let mut taken = vec![false; likeness.columns.len() / likeness.width];
    let mut budget = FOREST_TERMS / likeness.width;
    for tree in 1..=TREES.1 {
        let open: usize = roots.iter().map(|root| root.rows.len()).sum();
        let pairs: usize = roots.iter().map(|root| root.rows.len() * root.columns.len()).sum();
        if pairs <= (EXHAUSTIVE_TERMS / likeness.width).max(TREES.0 * open * leaf) {
            search.visit(&roots, &mut best);
            break;
        }
        let cells = leaves(likeness, rows, roots.clone(), leaf, rng, control);
        let improved = search.visit(&cells, &mut best);
        budget = budget.saturating_sub(open * leaf);
        if control.should_stop() || (tree >= TREES.0 && (budget == 0 || improved * 50 < open)) {
            break;
        }
        // Pairs that leave no doubt drop out, which makes the next tree cheaper and shallower.
        for root in &mut roots {
            root.rows.retain(|&at| match best[at as usize][..] {
                [first, .., last] if first.0 > decisive + last.0.max(0.0) => {
                    taken[first.2 as usize] = true;
                    false
                }
                _ => true,
            });
            root.columns.retain(|&j| !taken[j as usize]);
        }
    }
    let mut found = Csr::empty(0);
    for mut offers in best {
        offers.sort_unstable_by_key(|offer| offer.2);
        found.push_row(offers.into_iter().map(|(sum, _, j)| (j, likeness.of_sum(sum))));
    }
    found
}

/// A cell for each row that the lists of allowed pairs name, with those columns.
fn listed(rules: &Rules, rows: &[u32], columns: &[u32], likeness: &Likeness) -> Vec<Cell> {
    let Some(lists) = &rules.lists else { return Vec::new() };
    let place = invert(columns, likeness.columns.len() / likeness.width);
    let cell = |(at, &i): (u32, &u32)| {
        let named = lists.pairs.neighbours(i as usize).iter().copied();
        let columns = named.filter(|&j| (place[j as usize] as usize) < columns.len()).collect();
        Cell { rows: vec![at], columns }
    };
    (0..).zip(rows).map(cell).filter(|cell| !cell.columns.is_empty()).collect()
}

/// Cells that hold every permitted pair of vertices without a list.
fn by_type(rules: &Rules, rows: &[u32], columns: &[u32]) -> Vec<Cell> {
    let free =
        |side: usize, v: u32| rules.lists.as_ref().is_none_or(|l| !l.listed[side][v as usize]);
    let kind =
        |side: usize, v: u32| rules.types.as_ref().map_or(0, |types| types[side][v as usize]);
    let mut typed: FxHashMap<u32, Cell> = FxHashMap::default();
    let (mut wild_rows, mut wild_columns) = (Cell::default(), Cell::default());
    for (at, &i) in (0..).zip(rows).filter(|(_, i)| free(0, **i)) {
        if kind(0, i) == ANY_TYPE {
            wild_rows.rows.push(at);
        } else {
            typed.entry(kind(0, i)).or_default().rows.push(at);
            wild_columns.rows.push(at);
        }
    }
    for &j in columns.iter().filter(|j| free(1, **j)) {
        wild_rows.columns.push(j);
        if kind(1, j) == ANY_TYPE {
            wild_columns.columns.push(j);
        } else if let Some(cell) = typed.get_mut(&kind(1, j)) {
            cell.columns.push(j);
        }
    }
    let cells = typed.into_values().chain([wild_rows, wild_columns]);
    cells.filter(|cell| !cell.rows.is_empty() && !cell.columns.is_empty()).collect()
}

struct Search<'a> {
    likeness: &'a Likeness,
    rules: &'a Rules,
    rows: &'a [u32],
    most: usize,
    salt: u64,
    control: &'a Control<'a>,
}

impl Search<'_> {
    /// Offers each row of each cell that cell's columns. Returns how many rows found a better best.
    fn visit(&self, cells: &[Cell], best: &mut [Vec<Offer>]) -> usize {
        let blocks =
            cells.iter().flat_map(|cell| cell.rows.chunks(BLOCK).map(|at| (at, &cell.columns)));
        let blocks: Vec<_> = blocks.collect();
        let mut improved = 0;
        for wave in blocks.chunks(1024) {
            let of_block = |&(places, columns): &(&[u32], &Vec<u32>)| {
                let mut fresh = vec![Vec::new(); places.len()];
                let mut sums = [0.0; 128];
                for columns in
                    columns.chunks(sums.len()).take_while(|_| !self.control.should_stop())
                {
                    for (&at, fresh) in places.iter().zip(&mut fresh) {
                        let i = self.rows[at as usize];
                        self.likeness.sums(i as usize, columns, &mut sums);
                        self.offer(i, sums.iter().zip(columns), &best[at as usize], fresh);
                    }
                }
                fresh
            };
            let found: Vec<Vec<Vec<Offer>>> = wave.par_iter().map(of_block).collect();
            let places = wave.iter().flat_map(|block| block.0);
            for (&at, fresh) in places.zip(found.into_iter().flatten()) {
                let best = &mut best[at as usize];
                let top = |offers: &[Offer]| offers.first().map_or(f32::MIN, |offer| offer.0);
                improved += usize::from(top(&fresh) > top(best));
                fresh.into_iter().for_each(|offer| self.insert(best, offer));
            }
        }
        improved
    }

    /// Keeps in `fresh` the best `(sum, column)` of row `i` that could also enter `known`.
    fn offer<'a>(
        &self,
        i: u32,
        sums: impl Iterator<Item = (&'a f32, &'a u32)>,
        known: &[Offer],
        fresh: &mut Vec<Offer>,
    ) {
        let worst = |offers: &[Offer]| offers.get(self.most - 1).map_or(f32::MIN, |offer| offer.0);
        let mut bar = worst(known).max(worst(fresh));
        for (&sum, &j) in sums {
            if sum >= bar && self.rules.permits(i as usize, j as usize) {
                let lot = mix(self.salt ^ (u64::from(i) << 32 | u64::from(j))) as u32;
                self.insert(fresh, (sum, lot, j));
                bar = bar.max(worst(fresh));
            }
        }
    }

    /// Adds `offer` to a falling list of at most `most`, unless it is there.
    fn insert(&self, offers: &mut Vec<Offer>, offer: Offer) {
        let at = offers.partition_point(|other| *other > offer);
        if at < self.most && offers.get(at) != Some(&offer) {
            offers.truncate(self.most - 1);
            offers.insert(at, offer);
        }
    }
}
