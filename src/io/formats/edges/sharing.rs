//! The names that the columns of a table share, which show where the ends of its edges are.

use std::borrow::Cow;

use rustc_hash::FxHashSet;

use crate::io::text::{Table, is_gap, is_number};

const COLUMNS: usize = 12;
/// Two columns of numbers that share this part of their values are likely to be ends.
const WELL: f64 = 0.3;

/// The different values in each of the first columns.
pub struct Sharing<'t> {
    values: Vec<FxHashSet<Cow<'t, str>>>,
    rows: usize,
    /// Whether the first column holds numbers that never fall, as times and row numbers do.
    ascends: bool,
    /// Whether it holds 0, 1, 2 and so on.
    counts: bool,
}

/// Columns that look more like the ends than the usual ones do.
pub enum Rival {
    Sure([usize; 2]),
    /// They hold numbers, and weights may equal the names of vertices by chance.
    Likely([usize; 2]),
}

impl<'t> Sharing<'t> {
    /// So much of a table is looked at. A file that is sorted shows little in its first rows.
    pub const ROWS: usize = 10_000;

    /// Looks at the rows after the first `skipped`.
    pub fn of(table: &Table<'t>, skipped: usize) -> Self {
        let mut found =
            Self { values: vec![<_>::default(); COLUMNS], rows: 0, ascends: true, counts: true };
        let (mut cursor, mut last) = (table.rows.clone(), f64::NEG_INFINITY);
        // A fault is reported when the edges are read.
        let _ = cursor.skip_rows(skipped);
        while let (true, Ok(Some(row))) = (found.rows < Self::ROWS, cursor.advance()) {
            if row.cells.len() == 1 {
                continue;
            }
            let first = row.cell(0).parse().unwrap_or(f64::NAN);
            (found.ascends, last) = (found.ascends && first >= last, first);
            found.counts &= first == found.rows as f64;
            for (values, cell) in found.values.iter_mut().zip(&row.cells) {
                if !is_gap(cell) && cell != "-" {
                    values.insert(cell.clone());
                }
            }
            found.rows += 1;
        }
        found
    }

    /// The number of rows that were looked at.
    pub fn rows(&self) -> usize {
        self.rows
    }

    /// Whether the first column holds 0, 1, 2 and so on.
    pub fn counts_up(&self) -> bool {
        self.counts
    }

    /// Whether `column` holds the number of each row, from 0 or 1, in any order.
    pub fn numbers_rows(&self, column: usize) -> bool {
        let has = |number: usize| self.values[column].contains(&*number.to_string());
        self.rows > 2
            && self.is_unique(column)
            && (1..self.rows).all(has)
            && (has(0) || has(self.rows))
    }

    /// Whether `column` holds nothing but whole numbers from 0 up.
    pub fn is_whole(&self, column: usize) -> bool {
        self.distinct(column) > 0
            && self.values[column].iter().all(|value| value.parse::<u64>().is_ok())
    }

    /// The largest number in `column`, or 0.
    pub fn largest(&self, column: usize) -> f64 {
        let values = self.values.get(column).into_iter().flatten();
        values.filter_map(|value| value.parse().ok()).fold(0.0, f64::max)
    }

    /// The number of different values in `column`.
    pub fn distinct(&self, column: usize) -> usize {
        self.values.get(column).map_or(0, FxHashSet::len)
    }

    /// Whether no two rows have the same value in `column`.
    pub fn is_unique(&self, column: usize) -> bool {
        self.distinct(column) == self.rows
    }

    /// Whether each row has a vertex of its own in the first of two columns, which the second names too.
    pub fn is_tree(&self, pair: [usize; 2]) -> bool {
        self.is_unique(pair[0]) && self.shared(pair) > 0
    }

    /// Whether `column` holds `value`.
    pub fn holds(&self, column: usize, value: &str) -> bool {
        self.values.get(column).is_some_and(|values| values.contains(value))
    }

    pub fn ascends(&self) -> bool {
        self.ascends
    }

    /// Whether most values in `column` are numbers.
    pub fn is_numeric(&self, column: usize) -> bool {
        let values = self.values.get(column).into_iter().flatten();
        2 * values.filter(|value| is_number(value)).count() > self.distinct(column)
    }

    fn shared(&self, [one, other]: [usize; 2]) -> usize {
        let both = self.values.get(one).zip(self.values.get(other));
        both.map_or(0, |(one, other)| one.intersection(other).count())
    }

    /// The number of different values in two columns together.
    pub fn union(&self, pair: [usize; 2]) -> usize {
        self.distinct(pair[0]) + self.distinct(pair[1]) - self.shared(pair)
    }

    /// The part of the values of two columns that both have.
    pub fn share(&self, pair: [usize; 2]) -> f64 {
        self.shared(pair) as f64 / self.union(pair).max(1) as f64
    }

    /// Whether `column` holds nothing but arrows and dashes.
    pub fn is_arrow(&self, column: usize) -> bool {
        let is_arrow = |cell: &Cow<str>| cell.chars().all(|c| "<->=|→←↔—–".contains(c));
        self.distinct(column) > 0 && self.values[column].iter().all(is_arrow)
    }

    /// The pair among the `open` columns that is to be preferred to the `usual` one, if any is.
    /// `is_id` says that the heading of the first column may mean the edge's own number.
    pub fn rival(&self, usual: [usize; 2], open: &[usize], is_id: bool) -> Option<Rival> {
        let [first, second] = usual;
        let &third = open.iter().find(|&&column| column > second && self.distinct(column) > 0)?;
        let (around, after) = ([first, third], [second, third]);
        if self.distinct(second) == 0 || self.is_arrow(second) {
            return Some(Rival::Sure(around));
        }
        self.wordy_rival(usual, open).or_else(|| {
            match [first, second, third].map(|column| self.is_numeric(column)) {
                [false, false, false] if self.is_constant(usual) => Some(Rival::Likely(around)),
                [true, false, true] => self.rival_around(usual, around),
                [_, true, true] if self.share(after) >= WELL => {
                    self.rival_after(usual, after, is_id)
                }
                _ => None,
            }
        })
    }

    /// The number of different values in the poorer of two columns.
    fn fewer(&self, pair: [usize; 2]) -> usize {
        self.distinct(pair[0]).min(self.distinct(pair[1]))
    }

    fn are_apart(&self, pair: [usize; 2]) -> bool {
        4 * self.shared(pair) < self.fewer(pair)
    }

    /// Whether the second of the `usual` columns has one value, as `binds` between two names has.
    fn is_constant(&self, usual: [usize; 2]) -> bool {
        self.distinct(usual[1]) == 1 && self.rows > 2 && self.are_apart(usual)
    }

    /// Two columns of words that share far more than the `usual` ones do.
    fn wordy_rival(&self, usual: [usize; 2], open: &[usize]) -> Option<Rival> {
        let wordy: Vec<_> = open.iter().filter(|&&c| c < COLUMNS && !self.is_numeric(c)).collect();
        let pairs = wordy.iter().flat_map(|&&i| wordy.iter().map(move |&&k| [i, k]));
        let rivals =
            pairs.filter(|&pair| pair[0] < pair[1] && self.shared(pair) > 4 * self.shared(usual));
        let best = rivals.rev().max_by_key(|&pair| self.shared(pair))?;
        // Two columns of classes share their values too, but have few.
        let (names, most) =
            (self.union(best), self.distinct(usual[0]).max(self.distinct(usual[1])));
        match usual.contains(&best[0]) {
            true if names >= self.fewer(usual) => Some(Rival::Sure(best)),
            false if names > 2 && names >= self.fewer(usual) && 2 * names > most => {
                Some(Rival::Sure(best))
            }
            false if names > 4 && self.is_unique(usual[0]) && self.is_numeric(usual[0]) => {
                Some(Rival::Likely(best))
            }
            _ => None,
        }
    }

    /// Two columns of numbers `around` one of words, which may be relations.
    fn rival_around(&self, usual: [usize; 2], around: [usize; 2]) -> Option<Rival> {
        let has_few = 3 * self.distinct(usual[1]) <= self.fewer(around);
        match self.share(around) {
            share if share >= WELL && self.is_constant(usual) => Some(Rival::Sure(around)),
            share if share >= 2.0 * WELL || (share >= WELL && has_few) => {
                Some(Rival::Likely(around))
            }
            _ => None,
        }
    }

    /// Two columns of numbers `after` one that may hold times, the edges' numbers, or a tag.
    fn rival_after(&self, usual: [usize; 2], after: [usize; 2], is_id: bool) -> Option<Rival> {
        let (first, firsts) = (usual[0], self.distinct(usual[0]));
        let is_close = self.share(after) >= 2.0 * WELL;
        if is_id && self.is_unique(first) {
            let is_likely =
                is_close && self.share(after) > self.share(usual) && firsts > self.union(after);
            let is_sure = self.share(after) > 2.0 * self.share(usual);
            return if is_sure {
                Some(Rival::Sure(after))
            } else {
                is_likely.then_some(Rival::Likely(after))
            };
        }
        let is_date = |value: &Cow<str>| value.starts_with(|c: char| c.is_ascii_digit());
        let is_time = match self.is_numeric(first) {
            true => first == 0 && self.ascends,
            false => self.values[first].iter().all(is_date),
        };
        let has_many = self.rows > 4 && 2 * firsts >= self.distinct(usual[1]).max(5);
        // Road networks, which have few edges for a vertex, come as `id u v length`.
        let is_road = self.is_unique(first) && self.is_numeric(after[1] + 1);
        let outnumbers = is_close && (is_road || firsts >= 3 * self.union(after));
        let is_tag = firsts == 1 && self.values[first].contains("e");
        (is_tag || (is_time && has_many && (self.are_apart(usual) || outnumbers)))
            .then_some(Rival::Likely(after))
    }
}
