//! The names that the columns of a table share, which show where the ends of its edges are.

use std::borrow::Cow;

use rustc_hash::FxHashSet;

use crate::io::text::{Table, is_gap, is_number};

/// So much of a table is looked at. A file that is sorted shows little in its first rows.
const ROWS: usize = 10_000;
const COLUMNS: usize = 12;
/// Two columns of numbers that share this part of their values are likely to be ends.
const WELL: f64 = 0.3;

/// The different values in each of the first columns.
pub struct Sharing<'t> {
    values: Vec<FxHashSet<Cow<'t, str>>>,
    rows: usize,
    /// Whether the first column holds numbers that never fall, as times and row numbers do.
    ascends: bool,
}

/// Columns that look more like the ends than the usual ones do.
pub enum Rival {
    Sure([usize; 2]),
    /// They hold numbers, and weights may equal the names of vertices by chance.
    Likely([usize; 2]),
}

impl<'t> Sharing<'t> {
    /// Looks at the rows after the first `skipped`.
    pub fn of(table: &Table<'t>, skipped: usize) -> Self {
        let mut found = Self { values: vec![<_>::default(); COLUMNS], rows: 0, ascends: true };
        let (mut cursor, mut last) = (table.rows.clone(), f64::NEG_INFINITY);
        // A fault is reported when the edges are read.
        let _ = cursor.skip_rows(skipped);
        while let (true, Ok(Some(row))) = (found.rows < ROWS, cursor.advance()) {
            if row.cells.len() == 1 {
                continue;
            }
            let first = row.cell(0).parse().unwrap_or(f64::NAN);
            (found.ascends, last) = (found.ascends && first >= last, first);
            for (values, cell) in found.values.iter_mut().zip(&row.cells) {
                if !is_gap(cell) && cell != "-" {
                    values.insert(cell.clone());
                }
            }
            found.rows += 1;
        }
        found
    }

    fn distinct(&self, column: usize) -> usize {
        self.values.get(column).map_or(0, FxHashSet::len)
    }

    /// Whether no two rows have the same value in `column`.
    pub fn is_unique(&self, column: usize) -> bool {
        self.distinct(column) == self.rows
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

    fn union(&self, pair: [usize; 2]) -> usize {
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
        let fewer = self.distinct(first).min(self.distinct(second));
        let wordy = || open.iter().copied().filter(|&c| c < COLUMNS && !self.is_numeric(c));
        let pairs = wordy().flat_map(|i| wordy().filter(move |&k| k > i).map(move |k| [i, k]));
        // Two columns of classes share their values too, but have few.
        let best =
            pairs.filter(|&pair| self.union(pair) >= fewer).rev().max_by_key(|&p| self.shared(p));
        if let Some(best) = best.filter(|&best| self.shared(best) > 4 * self.shared(usual)) {
            return Some(Rival::Sure(best));
        }
        let numeric = [first, second, third].map(|column| self.is_numeric(column));
        let apart = 4 * self.shared(usual) < fewer;
        let is_constant = self.distinct(second) == 1 && self.rows > 2 && apart;
        match numeric {
            [false, false, false] if is_constant => Some(Rival::Likely(around)),
            [true, false, true] if self.share(around) >= WELL && is_constant => {
                Some(Rival::Sure(around))
            }
            [true, false, true] => {
                let few =
                    3 * self.distinct(second) <= self.distinct(first).min(self.distinct(third));
                (self.share(around) >= if few { WELL } else { 2.0 * WELL })
                    .then_some(Rival::Likely(around))
            }
            [_, true, true] if self.share(after) < WELL => None,
            [_, true, true] if is_id && self.is_unique(first) => {
                (self.share(after) > self.share(usual)).then_some(Rival::Sure(after))
            }
            [is_number, true, true] => {
                let is_date = |value: &Cow<str>| value.starts_with(|c: char| c.is_ascii_digit());
                let is_time = match is_number {
                    true => first == 0 && self.ascends,
                    false => self.values[first].iter().all(is_date),
                };
                let many =
                    self.rows > 4 && 2 * self.distinct(first) >= self.distinct(second).max(5);
                let outnumbers = self.share(after) >= 2.0 * WELL
                    && self.distinct(first) >= 2 * self.union(after);
                let is_tag = self.distinct(first) == 1 && self.values[first].contains("e");
                (is_tag || (is_time && many && (apart || outnumbers)))
                    .then_some(Rival::Likely(after))
            }
            _ => None,
        }
    }
}
