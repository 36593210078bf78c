//! Writes the cells of a binary table as text, so that the rules for tables hold for it.

use std::fmt::{Display, LowerExp, Write};

use crate::error::Result;
use crate::io::limits::Budget;
use crate::io::text::is_comment;

/// Rows of cells with tabs between them.
pub struct Cells {
    text: String,
    /// The cells of the current row so far.
    filled: usize,
    budget: Budget,
}

impl Cells {
    pub fn new(budget: Budget) -> Self {
        Self { text: String::new(), filled: 0, budget }
    }

    /// Adds a cell whose text needs no quotes.
    pub fn plain(&mut self, value: impl Display) {
        if self.filled > 0 {
            self.text.push('\t');
        }
        self.filled += 1;
        write!(self.text, "{value}").expect("a string takes any text");
    }

    /// Adds a cell of any text.
    pub fn text(&mut self, text: &str) {
        if text.contains(['\t', '\n', '\r', '"']) || text.starts_with('{') || is_comment(text) {
            self.plain(format_args!("\"{}\"", text.replace('"', "\"\"")));
        } else {
            self.plain(text);
        }
    }

    /// Adds a number with the fewest digits that give it back. NaN is a gap, as it is to pandas.
    pub fn number<T: Copy + Display + LowerExp + Into<f64>>(&mut self, value: T) {
        match value.into().abs() {
            size if size.is_nan() => self.plain(""),
            size if size == 0.0 || (1e-5..1e21).contains(&size) => self.plain(value),
            _ => self.plain(format_args!("{value:e}")),
        }
    }

    /// Adds a date with its time of day in ISO's form, and without it at midnight.
    pub fn moment(&mut self, iso: &str) {
        self.plain(iso.strip_suffix("T00:00:00").unwrap_or(iso));
    }

    pub fn end_row(&mut self) -> Result<()> {
        self.text.push('\n');
        self.filled = 0;
        self.budget.check(self.text.len() as u64, || "the table".into())
    }

    /// The bytes so far.
    #[cfg(feature = "arrow")]
    pub fn size(&self) -> u64 {
        self.text.len() as u64
    }

    pub fn finish(self) -> String {
        self.text
    }
}
