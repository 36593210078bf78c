//! From bytes to text, and from text to rows of cells. Every line-based format is built on this.

mod decode;
pub mod header;
mod hits;
pub mod json;
mod numbers;
mod row;
mod rows;
mod separator;
mod table;
pub mod xml;

pub use decode::decode;
pub use header::{end_columns, is_row_number, names_vertices, place_of, plain, weight_column};
pub use hits::{AS_E_VALUES, BIT_SCORE, are_blast_hits, are_e_values, e_value_score};
pub use numbers::{is_gap, is_number, number};
pub use row::Row;
pub use rows::{Rows, Separator, is_comment, is_formula, is_marked_name};
pub use table::Table;

use crate::error::Error;

/// A piece of a file as messages quote it: escaped, and cut short if it is long.
pub fn shown(text: &str) -> String {
    match text.char_indices().nth(60) {
        Some((cut, _)) => format!("{:?}...", &text[..cut]),
        None => format!("{text:?}"),
    }
}

/// `1 edge`, `2 edges`: a count with a noun whose plural ends in s.
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// The number of line ends in `text`, be they LF, CRLF or CR.
pub fn line_ends(text: &[u8]) -> usize {
    let is_end = |&at: &usize| text[at] == b'\n' || text.get(at + 1) != Some(&b'\n');
    memchr::memchr2_iter(b'\n', b'\r', text).filter(is_end).count()
}

/// Adds to `error` the line of the place `at` in `text`.
pub fn located(error: Error, text: &str, at: usize) -> Error {
    error.at_line(1 + line_ends(&text.as_bytes()[..at.min(text.len())]))
}

/// The lines of `text` without the blanks around them, and their numbers from 1.
pub fn lines(text: &str) -> impl Iterator<Item = (&str, usize)> + Clone {
    let mut rest = text;
    let lines = std::iter::from_fn(move || {
        let end = memchr::memchr2(b'\n', b'\r', rest.as_bytes()).unwrap_or(rest.len());
        let (line, after) = (!rest.is_empty()).then(|| rest.split_at(end))?;
        rest = after.strip_prefix("\r\n").or(after.get(1..)).unwrap_or("");
        Some(line.trim_matches([' ', '\t', '\u{feff}']))
    });
    lines.zip(1..)
}
