//! The hard constraints: types, lists of allowed pairs, and forbidden pairs.

use crate::graph::{Csr, NONE, invert};

/// The type of a vertex that may be matched to any other.
pub const ANY_TYPE: u32 = u32::MAX;

/// Which pairs may be matched. Index 0 is for the rows, and 1 for the columns.
#[derive(Clone, Debug, Default)]
pub struct Rules {
    /// The type of each vertex, from 0.
    pub types: Option<[Vec<u32>; 2]>,
    pub lists: Option<Lists>,
    /// Single pairs that are forbidden. A vertex that has no partner has an empty list instead.
    pub barred: Option<Csr>,
}

/// A vertex that is `listed` may take only the partners that `pairs` has for it.
#[derive(Clone, Debug)]
pub struct Lists {
    pub listed: [Vec<bool>; 2],
    pub pairs: Csr,
}

impl Rules {
    /// Whether every pair is permitted.
    pub fn is_free(&self) -> bool {
        self.types.is_none() && self.lists.is_none() && self.barred.is_none()
    }

    /// Whether the pair is one of the [`Rules::barred`].
    #[inline]
    pub fn bars(&self, i: usize, j: usize) -> bool {
        self.barred.as_ref().is_some_and(|barred| barred.get(i, j).is_some())
    }

    /// These rules without the types or lists that forbid nothing, so that they change nothing.
    pub fn pruned(mut self) -> Self {
        self.types = self.types.filter(|types| {
            let [rows, columns] =
                types.each_ref().map(|all| all.iter().filter(|&&t| t != ANY_TYPE));
            let first = rows.clone().next().filter(|_| columns.clone().next().is_some());
            first.is_some_and(|first| rows.chain(columns).any(|kind| kind != first))
        });
        self.lists = self.lists.filter(|Lists { listed, pairs }| {
            let unlisted = listed.each_ref().map(|all| all.iter().filter(|&&is| !is).count());
            let given = pairs.entries().filter(|&(i, j, _)| listed[0][i] || listed[1][j]).count();
            given + unlisted[0] * unlisted[1] < listed[0].len() * listed[1].len()
        });
        self
    }

    /// Forbids `pairs` of a row and a column too. `None` stands for every row or every column.
    pub fn forbid(&mut self, sizes: [usize; 2], pairs: &[[Option<u32>; 2]]) {
        let mut alone = sizes.map(|size| vec![false; size]);
        for pair in pairs {
            match *pair {
                [Some(i), None] => alone[0][i as usize] = true,
                [None, Some(j)] => alone[1][j as usize] = true,
                _ => {}
            }
        }
        if alone.iter().flatten().any(|&is| is) {
            let Lists { mut listed, pairs } = self.lists.take().unwrap_or_else(|| Lists {
                listed: sizes.map(|size| vec![false; size]),
                pairs: Csr::empty(sizes[0]),
            });
            listed
                .iter_mut()
                .flatten()
                .zip(alone.iter().flatten())
                .for_each(|(is, alone)| *is |= alone);
            let kept = pairs.entries().filter(|&(i, j, _)| !(alone[0][i] || alone[1][j]));
            let kept = kept.map(|(i, j, value)| (i as u32, j as u32, value));
            self.lists = Some(Lists { listed, pairs: Csr::from_entries(sizes[0], kept, f32::max) });
        }
        let single = pairs.iter().filter_map(|&[i, j]| Some((i?, j?, 1.0)));
        let single = single.filter(|&(i, j, _)| self.permits(i as usize, j as usize));
        let barred = Csr::from_entries(sizes[0], single, f32::max);
        self.barred = (barred.entry_count() > 0).then_some(barred);
    }

    /// Whether row `i` may be matched to column `j`.
    #[inline]
    pub fn permits(&self, i: usize, j: usize) -> bool {
        let alike = |[a, b]: &[Vec<u32>; 2]| a[i] == b[j] || a[i].max(b[j]) == ANY_TYPE;
        let allowed = |Lists { listed, pairs }: &Lists| {
            !(listed[0][i] || listed[1][j]) || pairs.get(i, j).is_some()
        };
        self.types.as_ref().is_none_or(alike)
            && self.lists.as_ref().is_none_or(allowed)
            && !self.bars(i, j)
    }

    /// Drops the pairs of a matching that are not permitted.
    pub fn enforce(&self, partner: &mut [u32]) {
        for (i, j) in partner.iter_mut().enumerate().filter(|(_, j)| **j != NONE) {
            *j = if self.permits(i, *j as usize) { *j } else { NONE };
        }
    }

    /// The rules among `rows` and `columns`, numbered in that order.
    pub fn among(&self, rows: &[u32], columns: &[u32]) -> Self {
        fn picked<T: Copy>(all: &[Vec<T>; 2], kept: [&[u32]; 2]) -> [Vec<T>; 2] {
            [0, 1].map(|side| kept[side].iter().map(|&v| all[side][v as usize]).collect())
        }
        Self {
            types: self.types.as_ref().map(|types| picked(types, [rows, columns])),
            lists: self.lists.as_ref().map(|Lists { listed, pairs }| Lists {
                listed: picked(listed, [rows, columns]),
                pairs: pairs.select(rows, &invert(columns, listed[1].len())),
            }),
            barred: self.barred.as_ref().map(|barred| {
                let all =
                    barred.columns.iter().chain(columns).max().map_or(0, |&last| last as usize + 1);
                barred.select(rows, &invert(columns, all))
            }),
        }
    }
}
