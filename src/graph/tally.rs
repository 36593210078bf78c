//! A small map from vertices to sums, for collecting the candidates of one row after another.

/// Its table is as small as the row at hand allows, and so stays in the nearest cache.
#[derive(Default)]
pub struct Tally<T> {
    /// The entries in order of first use. After changing it, [`clear`](Self::clear) before the
    /// next [`entry`](Self::entry).
    pub list: Vec<(u32, T)>,
    /// Open addressing: a place in the list plus 1, or 0.
    table: Vec<u32>,
    shift: u32,
}

impl<T: Default> Tally<T> {
    /// Forgets everything, and makes room for about `expected` vertices.
    pub fn clear(&mut self, expected: usize) {
        self.list.clear();
        self.resize(expected.min(4096));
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

    /// The cell of the table that holds `vertex`, or would.
    #[inline]
    fn cell(&self, vertex: u32) -> usize {
        let mut cell = (vertex.wrapping_mul(0x9e37_79b9) >> self.shift) as usize;
        while self.table[cell] != 0 && self.list[self.table[cell] as usize - 1].0 != vertex {
            cell = (cell + 1) & (self.table.len() - 1);
        }
        cell
    }

    /// The entry of `vertex`, which is made if there is none.
    #[inline]
    pub fn entry(&mut self, vertex: u32) -> &mut T {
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
        &mut self.list[place - 1].1
    }
}
