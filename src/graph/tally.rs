//! A small map from vertices to sums, for collecting the candidates of one row after another.

/// Up to this many vertices, a cell for each fits in a core's cache.
const DIRECT: usize = 1 << 17;

/// Where there are more, its table is as small as the row at hand allows.
#[derive(Default)]
pub struct Tally<T> {
    /// The entries in order of first use. After changing it, [`clear`](Self::clear) before the
    /// next [`entry`](Self::entry).
    pub list: Vec<(u32, T)>,
    /// Places in the list: by vertex, where they may be stale; or else, plus 1, by open addressing.
    table: Vec<u32>,
    /// The bits that a hash drops, or 0 if there is a cell for each vertex.
    shift: u32,
}

impl<T: Default> Tally<T> {
    /// Forgets everything, and makes room for about `expected` of the first `range` vertices.
    pub fn clear(&mut self, range: usize, expected: usize) {
        self.list.clear();
        if range > DIRECT {
            self.resize(expected.min(4096));
        } else if self.table.len() < range || self.shift != 0 {
            (self.table, self.shift) = (vec![0; range], 0);
        }
    }

    fn resize(&mut self, entries: usize) {
        let size = (4 * entries + 64).next_power_of_two();
        self.table.clear();
        self.table.resize(size, 0);
        self.shift = 32 - size.ilog2();
        for at in 0..self.list.len() {
            let cell = self.cell(self.list[at].0);
            self.table[cell] = at as u32 + 1;
        }
    }

    /// The cell of the hashed table that holds `vertex`, or would.
    #[inline]
    fn cell(&self, vertex: u32) -> usize {
        let mut cell = (vertex.wrapping_mul(0x9e37_79b9) >> self.shift) as usize;
        while self.table[cell] != 0 && self.list[self.table[cell] as usize - 1].0 != vertex {
            cell = (cell + 1) & (self.table.len() - 1);
        }
        cell
    }

    /// The entry of `vertex`, which is made if there is none.
    #[inline(always)]
    pub fn entry(&mut self, vertex: u32) -> &mut T {
        let place = self.place(vertex);
        &mut self.list[place].1
    }

    /// Where that entry is in the list.
    #[inline(always)]
    pub fn place(&mut self, vertex: u32) -> usize {
        if self.shift != 0 {
            return self.hashed_place(vertex);
        }
        // No branch could guess whether the vertex is new, so an entry is made, and then taken back.
        let (cell, end) = (&mut self.table[vertex as usize], self.list.len());
        self.list.push((vertex, T::default()));
        let known = end.min(*cell as usize);
        let at = std::hint::select_unpredictable(self.list[known].0 == vertex, known, end);
        *cell = at as u32;
        self.list.truncate(end + usize::from(at == end));
        at
    }

    #[inline]
    fn hashed_place(&mut self, vertex: u32) -> usize {
        let cell = self.cell(vertex);
        let mut place = self.table[cell] as usize;
        if place == 0 {
            self.list.push((vertex, T::default()));
            place = self.list.len();
            self.table[cell] = place as u32;
            if 2 * place > self.table.len() {
                self.resize(place);
            }
        }
        place - 1
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use super::*;
    use crate::random::mix;

    #[test]
    fn sums_as_a_map_does_whatever_it_held_before() {
        let mut tally = Tally::<u64>::default();
        for (round, range) in [50, 1 << 20, 900, 900, 1 << 20].into_iter().enumerate() {
            let mut expected = BTreeMap::new();
            tally.clear(range, 0);
            for term in 0..2000 {
                let vertex = (mix(term % 700 + round as u64 * 300) % range as u64) as u32;
                *tally.entry(vertex) += term;
                *expected.entry(vertex).or_default() += term;
            }
            tally.list.sort_unstable();
            assert_eq!(tally.list, Vec::from_iter(expected));
        }
    }
}
