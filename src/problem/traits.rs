//! The features of the vertices as the solver reads them, and what their agreement scores.

use std::sync::Arc;

use crate::knowledge::{Column, Features};

/// A value that is missing. It is finite, because shaders may presume that all numbers are.
pub const GAP: f32 = f32::MAX;

/// `width` numbers for each vertex of each side, row after row.
#[derive(Clone, Debug)]
pub struct Traits {
    pub width: usize,
    pub values: [Vec<f32>; 2],
}

impl Traits {
    /// The tables of the rows and of the columns. `origins` has each vertex's row in its table.
    pub fn new(tables: [&Features; 2], origins: [&[u32]; 2]) -> Self {
        let value = |column: &Column, vertex: usize| match column {
            Column::Numbers(all) if !all[vertex].is_nan() => all[vertex] as f32,
            _ => GAP,
        };
        let values = [0, 1].map(|side| {
            let row = |&v: &u32| tables[side].columns.iter().map(move |c| value(&c.1, v as usize));
            origins[side].iter().flat_map(row).collect()
        });
        Self { width: tables[0].columns.len(), values }
    }

    /// The numbers of one vertex.
    #[inline]
    pub fn row(&self, side: usize, vertex: usize) -> &[f32] {
        &self.values[side][vertex * self.width..][..self.width]
    }
}

/// What the features of a pair score.
#[derive(Clone, Debug)]
pub struct Likeness {
    pub traits: Arc<Traits>,
    /// What equal values score in each column.
    pub worth: Vec<f32>,
}

impl Likeness {
    /// The score of matching row `i` to column `j`.
    pub fn nats(&self, i: usize, j: usize) -> f32 {
        let values = self.traits.row(0, i).iter().zip(self.traits.row(1, j));
        values.zip(&self.worth).filter(|((x, y), _)| x == y && **x != GAP).map(|(_, w)| w).sum()
    }
}
