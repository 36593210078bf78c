//! From bytes to text, and from text to rows of cells. Every line-based format is built on this.

mod decode;
mod header;
mod rows;
mod table;

pub use decode::decode;
pub use header::{
    end_columns, is_row_number, is_time_or_id, names_vertices, place_of, plain, weight_column,
};
pub use rows::{Row, Rows, Separator, is_comment, is_formula};
pub use table::{Table, is_gap, is_number, number};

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
