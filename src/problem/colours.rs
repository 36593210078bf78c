//! What the caller has said of each vertex, as a colour that every symmetry must keep.

use super::Problem;
use crate::graph::{Csr, NONE};
use crate::random::mix;

impl Problem {
    /// A colour for each row and each column. Two vertices share one only if their types and features
    /// are the same, and no position, seed, text, similarity, rule or arc between the graphs names either.
    /// Features and positions are left out unless the `hints_count`.
    pub fn colours(&self, seeds: &[u32], hints_count: bool) -> [Vec<u64>; 2] {
        let mut colours = [self.a.size(), self.b.size()].map(|size| vec![0; size]);
        let mut paint = |side: usize, vertex: usize, key: u64| {
            colours[side][vertex] = mix(colours[side][vertex] ^ key);
        };
        for side in 0..2 {
            let types = self.rules.types.iter().flat_map(|types| types[side].iter().enumerate());
            types.for_each(|(vertex, &kind)| paint(side, vertex, kind.into()));
            for column in
                self.traits.iter().filter(|_| hints_count).flat_map(|traits| &traits.columns)
            {
                let values = column.sides[side].read[1].iter().enumerate();
                values.for_each(|(vertex, value)| paint(side, vertex, value.to_bits().into()));
            }
        }
        for (side, colours) in colours.iter_mut().enumerate() {
            let listed =
                |v: usize| self.rules.lists.as_ref().is_some_and(|lists| lists.listed[side][v]);
            let named = colours
                .iter_mut()
                .enumerate()
                .filter(|(v, _)| (hints_count && self.places.is_some()) || listed(*v));
            named.for_each(|(v, colour)| *colour = !(v as u64));
        }
        let lists = self.rules.lists.iter().map(|lists| &lists.pairs).chain(&self.rules.barred);
        let forth = lists.chain([&self.bonus]).chain(self.between.iter().map(|arcs| &arcs[0]));
        let forth = forth.chain(self.trusted_texts().map(|texts| &*texts.scores));
        let back = self.between.iter().flat_map(|arcs| arcs[1].entries().map(|(j, i, _)| (i, j)));
        let seeded = seeds.iter().enumerate().filter(|(_, j)| **j != NONE);
        let named = forth.flat_map(Csr::entries).map(|(i, j, _)| (i, j)).chain(back);
        for (i, j) in named.chain(seeded.map(|(i, &j)| (i, j as usize))) {
            (colours[0][i], colours[1][j]) = (!(i as u64), !(j as u64));
        }
        colours
    }
}
