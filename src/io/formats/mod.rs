//! One parser for each format, and the choice among them.

mod columns;
mod edge_list;

use super::draft::Draft;
use super::options::{Format, ReadOptions};
use super::source::Source;
use super::text::{Table, decode};
use crate::error::Result;

/// Parses `source` into `draft`, and tells in which format.
pub fn parse(source: &Source, options: &ReadOptions, draft: &mut Draft) -> Result<Format> {
    let text = decode(&source.bytes, &mut draft.notes)?;
    edge_list::parse(&Table::new(&text), options, draft)?;
    Ok(Format::EdgeList)
}
