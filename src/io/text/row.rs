//! One row of cells.

use std::borrow::Cow;

use super::shown;
use crate::error::{Error, Result};

/// A row that is neither blank nor a comment.
#[derive(Clone, Debug, Default)]
pub struct Row<'a> {
    /// The line on which it starts, from 1.
    pub line: usize,
    /// Its cells, without the empty ones at the end.
    pub cells: Vec<Cow<'a, str>>,
    /// The number of cells, with the empty ones at the end.
    pub width: usize,
}

impl Row<'_> {
    /// The cell in `column`, which is empty past the end of the row.
    #[inline]
    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", |cell| cell)
    }

    /// The cell in `column` as a whole number. `what` names it in the error.
    pub fn count(&self, column: usize, what: &str) -> Result<usize> {
        let cell = self.cell(column);
        cell.parse().map_err(|_| Error::input(format!("expected {what}, found {}", shown(cell))))
    }

    /// The cell in `column`, which numbers one of `size` vertices from 1, as an index from 0.
    pub fn index(&self, column: usize, size: usize) -> Result<usize> {
        match self.count(column, "the number of a vertex")? {
            number if (1..=size).contains(&number) => Ok(number - 1),
            number => Err(Error::input(format!(
                "there is no vertex {number}: the file declares {size}, numbered from 1"
            ))),
        }
    }

    /// Whether this header is one cell short of the rows of its `body`.
    pub fn lacks_a_cell_of(&self, body: &[Row]) -> bool {
        let width = self.cells.len() + 1;
        body.iter().all(|row| (row.cells.len()..=row.width).contains(&width))
            && body.iter().any(|row| row.cells.len() == width)
            && !self.cell(0).is_empty()
    }

    /// Whether it is the header of a matching as this program writes one.
    pub fn is_our_header(&self) -> bool {
        (0..3).map(|column| self.cell(column)).eq(["a", "b", "confidence"])
    }

    /// The row as messages quote it.
    pub fn shown(&self) -> String {
        shown(self.cells[..self.cells.len().min(60)].join(" ").trim_start())
    }
}
