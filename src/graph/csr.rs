//! A sparse matrix in compressed rows.

use std::ops::Range;

/// A sparse matrix. Within a row the columns ascend and do not repeat.
#[derive(Clone, Debug, PartialEq)]
pub struct Csr<W = f32> {
    /// Row `i` owns the entries `offsets[i]..offsets[i + 1]`.
    pub offsets: Vec<usize>,
    /// The column of each entry.
    pub columns: Vec<u32>,
    /// The value of each entry.
    pub values: Vec<W>,
}

impl<W: Copy + Default> Csr<W> {
    /// A matrix of `rows` rows without entries.
    pub fn empty(rows: usize) -> Self {
        Self { offsets: vec![0; rows + 1], columns: Vec::new(), values: Vec::new() }
    }

    /// Builds a matrix from `(row, column, value)` in any order. `merge` joins repeated entries.
    pub fn from_entries(
        rows: usize,
        entries: impl Iterator<Item = (u32, u32, W)> + Clone,
        merge: impl Fn(W, W) -> W,
    ) -> Self {
        let mut ends = vec![0; rows + 1];
        entries.clone().for_each(|(row, ..)| ends[row as usize + 1] += 1);
        for row in 0..rows {
            ends[row + 1] += ends[row];
        }
        let mut slots = vec![(0, W::default()); ends[rows]];
        entries.for_each(|(row, column, value)| {
            slots[ends[row as usize]] = (column, value);
            ends[row as usize] += 1;
        });
        let mut matrix = Self::empty(0);
        matrix.columns.reserve_exact(slots.len());
        matrix.values.reserve_exact(slots.len());
        let mut start = 0;
        for &end in &ends[..rows] {
            let row = &mut slots[start..end];
            row.sort_by_key(|entry| entry.0);
            matrix.push_row(row.chunk_by(|x, y| x.0 == y.0).map(|run| {
                (run[0].0, run[1..].iter().fold(run[0].1, |sum, entry| merge(sum, entry.1)))
            }));
            start = end;
        }
        matrix
    }

    /// Appends a row. Its columns must ascend.
    pub fn push_row(&mut self, entries: impl IntoIterator<Item = (u32, W)>) {
        for (column, value) in entries {
            self.columns.push(column);
            self.values.push(value);
        }
        self.offsets.push(self.columns.len());
    }

    /// The rows of `blocks`, one block after another.
    pub fn stacked(blocks: &[Self]) -> Self {
        let mut matrix = Self::empty(0);
        for block in blocks {
            let start = matrix.entry_count();
            matrix.offsets.extend(block.offsets[1..].iter().map(|end| start + end));
            matrix.columns.extend_from_slice(&block.columns);
            matrix.values.extend_from_slice(&block.values);
        }
        matrix
    }

    /// The number of rows.
    pub fn rows(&self) -> usize {
        self.offsets.len() - 1
    }

    /// The number of stored entries.
    pub fn entry_count(&self) -> usize {
        self.columns.len()
    }

    /// Where the entries of `row` lie in `columns` and `values`.
    #[inline]
    pub fn span(&self, row: usize) -> Range<usize> {
        self.offsets[row]..self.offsets[row + 1]
    }

    /// The number of entries in `row`.
    #[inline]
    pub fn degree(&self, row: usize) -> usize {
        self.offsets[row + 1] - self.offsets[row]
    }

    /// The columns of the entries in `row`.
    #[inline]
    pub fn neighbours(&self, row: usize) -> &[u32] {
        &self.columns[self.span(row)]
    }

    /// The columns and the values of the entries in `row`.
    #[inline]
    pub fn parts(&self, row: usize) -> (&[u32], &[W]) {
        (self.neighbours(row), &self.values[self.span(row)])
    }

    /// The entries of `row`, as `(column, value)`.
    #[inline]
    pub fn row(&self, row: usize) -> impl ExactSizeIterator<Item = (usize, W)> + Clone + '_ {
        let span = self.span(row);
        self.columns[span.clone()].iter().zip(&self.values[span]).map(|(&c, &v)| (c as usize, v))
    }

    /// Every entry, as `(row, column, value)`.
    pub fn entries(&self) -> impl Iterator<Item = (usize, usize, W)> + Clone + '_ {
        (0..self.rows()).flat_map(|i| self.row(i).map(move |(j, value)| (i, j, value)))
    }

    /// The row and the place in `columns` and `values` of each entry, from the `first` on.
    pub fn places_from(&self, first: usize) -> impl Iterator<Item = (usize, usize)> + '_ {
        let mut row = self.offsets.partition_point(|&start| start <= first) - 1;
        (first..self.entry_count()).map(move |at| {
            while self.offsets[row + 1] <= at {
                row += 1;
            }
            (row, at)
        })
    }

    /// The entry at `(row, column)`, if it is stored.
    #[inline]
    pub fn get(&self, row: usize, column: usize) -> Option<W> {
        Some(self.values[self.place(row, column)?])
    }

    /// Whether it is square, and has about every entry off the diagonal.
    pub fn is_full(&self) -> bool {
        self.entry_count() + self.rows() >= self.rows().pow(2)
    }

    /// Where that entry lies in `columns` and `values`.
    #[inline]
    pub fn place(&self, row: usize, column: usize) -> Option<usize> {
        Some(self.offsets[row] + self.neighbours(row).binary_search(&(column as u32)).ok()?)
    }

    /// The transpose of this matrix, which has `columns` columns.
    pub fn transposed(&self, columns: usize) -> Self {
        let entries = self.entries().map(|(i, j, value)| (j as u32, i as u32, value));
        Self::from_entries(columns, entries, |first, _| first)
    }

    /// The same pattern with the values `value(row, column, old value)`.
    pub fn map<V>(&self, mut value: impl FnMut(usize, usize, W) -> V) -> Csr<V> {
        let mut values = Vec::with_capacity(self.entry_count());
        self.entries().for_each(|(i, j, old)| values.push(value(i, j, old)));
        Csr { offsets: self.offsets.clone(), columns: self.columns.clone(), values }
    }

    /// This square matrix with the vertex `order[v]` at `v`, and the value `value(old place)`.
    pub fn renumbered<V: Copy + Default>(
        &self,
        order: &[u32],
        value: impl Fn(usize) -> V,
    ) -> Csr<V> {
        let (place, mut offsets) = (invert(order, order.len()), vec![0]);
        offsets.extend(order.iter().scan(0, |end, &old| {
            *end += self.degree(old as usize);
            Some(*end)
        }));
        // The reads are in order and only the writes are scattered, which need not wait for the cache.
        let mut columns = vec![0; self.entry_count()];
        let (mut values, mut row) = (vec![V::default(); columns.len()], Vec::<u64>::new());
        for (old, &new) in place.iter().enumerate() {
            let (near, first) = (self.neighbours(old), self.offsets[old]);
            row.extend(
                near.iter().zip(0..).map(|(&k, at)| u64::from(place[k as usize]) << 32 | at),
            );
            row.sort_unstable();
            for (at, key) in (offsets[new as usize]..).zip(row.drain(..)) {
                (columns[at], values[at]) =
                    ((key >> 32) as u32, value(first + key as u32 as usize));
            }
        }
        Csr { offsets, columns, values }
    }

    /// The given `rows`, with column `j` moved to `place[j]`, or dropped where that is [`NONE`].
    pub fn select(&self, rows: &[u32], place: &[u32]) -> Self {
        let mut matrix = Self::empty(0);
        let mut entries = Vec::new();
        for &row in rows {
            entries.extend(self.row(row as usize).map(|(j, value)| (place[j], value)));
            entries.retain(|entry| entry.0 != NONE);
            entries.sort_unstable_by_key(|entry| entry.0);
            matrix.push_row(entries.drain(..));
        }
        matrix
    }
}

impl Csr {
    /// The `count` largest entries of each row, as far as they are at least `least`.
    pub fn best_of_rows(&self, count: usize, least: f32) -> Self {
        let (mut best, mut row) = (Self::empty(0), Vec::new());
        for i in 0..self.rows() {
            row.extend(self.row(i).filter(|entry| entry.1 >= least).map(|(j, x)| (j as u32, x)));
            if row.len() > count {
                row.select_nth_unstable_by(count, |x, y| y.1.total_cmp(&x.1));
                row.truncate(count);
                row.sort_unstable_by_key(|entry| entry.0);
            }
            best.push_row(row.drain(..));
        }
        best
    }
}

/// No vertex: the partner of an unmatched vertex, or the place of a dropped one.
pub const NONE: u32 = u32::MAX;

/// Inverts a one-to-one partial map into `0..size`. Values that are not hit map to [`NONE`].
pub fn invert(map: &[u32], size: usize) -> Vec<u32> {
    let mut inverse = vec![NONE; size];
    for (from, &to) in map.iter().enumerate().filter(|(_, to)| **to != NONE) {
        inverse[to as usize] = from as u32;
    }
    inverse
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn renumbering_moves_every_entry_and_keeps_the_rows_sorted() {
        let entries = (0..200).map(|at| (at * 7 % 23, at * at % 23, at as f32));
        let matrix = Csr::from_entries(23, entries, f32::max);
        let order = crate::random::permutation(23, &mut crate::random::stream(0, "order"));
        let moved = matrix.renumbered(&order, |at| -matrix.values[at]);
        for (i, k) in (0..23).flat_map(|i| (0..23).map(move |k| (i, k))) {
            let old = matrix.get(order[i] as usize, order[k] as usize);
            assert_eq!(moved.get(i, k), old.map(|value| -value));
        }
    }

    #[test]
    fn places_begin_anywhere_and_pass_over_empty_rows() {
        let entries = [(1, 0, 1.0), (1, 3, 1.0), (4, 2, 1.0), (5, 0, 1.0)];
        let matrix = Csr::from_entries(7, entries.into_iter(), f32::max);
        let all = [(1, 0), (1, 1), (4, 2), (5, 3)];
        for first in 0..=all.len() {
            assert_eq!(Vec::from_iter(matrix.places_from(first)), all[first..]);
        }
    }
}
