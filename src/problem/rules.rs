//! The hard constraints: types, and lists of allowed pairs.

use crate::graph::{Csr, NONE, invert};

/// The type of a vertex that may be matched to any other.
pub const ANY_TYPE: u32 = u32::MAX;

/// Which pairs may be matched. Index 0 is for the rows, and 1 for the columns.
#[derive(Clone, Debug, Default)]
pub struct Rules {
    /// The type of each vertex, from 0.
    pub types: Option<[Vec<u32>; 2]>,
    pub lists: Option<Lists>,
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
        self.types.is_none() && self.lists.is_none()
    }

    /// Whether row `i` may be matched to column `j`.
    #[inline]
    pub fn permits(&self, i: usize, j: usize) -> bool {
        let alike = |[a, b]: &[Vec<u32>; 2]| a[i] == b[j] || a[i].max(b[j]) == ANY_TYPE;
        let allowed = |Lists { listed, pairs }: &Lists| {
            !(listed[0][i] || listed[1][j]) || pairs.get(i, j).is_some()
        };
        self.types.as_ref().is_none_or(alike) && self.lists.as_ref().is_none_or(allowed)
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
        }
    }
}
