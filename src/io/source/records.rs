//! JSON that holds a table: records in an array or one to a line, rows, and what pandas writes.

use std::borrow::Cow;

use super::Use;
use super::cells::Cells;
use crate::error::{Error, ErrorKind, Result};
use crate::io::limits::Budget;
use crate::io::names::Names;
use crate::io::options::Format;
use crate::io::text::json::{Cursor, is_map};
use crate::io::text::located;

/// The memory that a cell takes while the columns are not yet known.
const BYTES_PER_CELL: u64 = 48;

/// The keys by which an object is a graph or a part of one, and no row.
const GRAPH_KEYS: [&str; 9] =
    ["directed", "multigraph", "graph", "nodes", "links", "edges", "elements", "CXVersion", "data"];

/// The table in `text`, unless it is no JSON, or a graph in a format of its own.
pub fn table(text: &str, purpose: Use, budget: Budget) -> Result<Option<String>> {
    let mut cursor = Cursor::new(text);
    let opening = cursor.peek();
    let is_array = opening == Some(b'[') && cursor.take(b'[');
    let options = match purpose {
        _ if is_map(text) => return Ok(None),
        Use::Graph(options) if options.format.is_some_and(|format| format != Format::Json) => {
            return Ok(None);
        }
        Use::Graph(options) => Some(options),
        Use::Side => None,
    };
    let mut table = Records { headings: Names::default(), rows: Vec::new(), cells: 0, budget };
    let next = cursor.peek();
    let keys = if next == Some(b'{') { first_keys(&mut cursor) } else { Vec::new() };
    let has = |name: &str| keys.iter().any(|(key, _)| key == name);
    let is_flat = |(_, opening): &(String, u8)| !b"[{".contains(opening);
    let is_neo4js = |entry: &(String, u8)| {
        !is_flat(entry) && ["properties", "labels", "start"].contains(&&*entry.0)
    };
    let is_graph =
        GRAPH_KEYS.iter().any(|key| has(key)) || (has("type") && keys.iter().any(is_neo4js));
    // One flat object can be an edge, but in another input it is rather a mapping.
    let are_lines = cursor.peek() == Some(b'{') || (options.is_some() && keys.iter().all(is_flat));
    let is_link = (has("source") && has("target")) || (has("from") && has("to"));
    let is_plain_link = is_link
        && !(has("relation") || has("predicate"))
        && options.is_some_and(|options| !options.describes_a_list() && !options.bipartite);
    let cursor = &mut Cursor::new(text);
    let read = match (is_array, keys.first()) {
        (true, None) if next == Some(b'[') => match cursor.array(|cursor| table.row(cursor)) {
            // Names such as `[[page]]` only start like JSON.
            Err(error) if error.kind() == ErrorKind::Input && options.is_none() => return Ok(None),
            read => read,
        },
        (true, Some(first)) if is_flat(first) && !is_graph && !is_plain_link => {
            cursor.array(|cursor| table.record(cursor))
        }
        (false, Some((key, b'[' | b'{'))) => {
            // Whatever else starts so is left to the reader of graphs.
            let is_frame = !is_graph && table.frame(cursor, key).is_ok() && cursor.peek().is_none();
            return if is_frame { table.finish().map(Some) } else { Ok(None) };
        }
        (false, Some(_)) if are_lines && !is_graph => table.lines(cursor),
        _ => return Ok(None),
    };
    read.map_err(|error| located(error, text, cursor.at))?;
    if cursor.peek().is_some() {
        return Ok(None);
    }
    table.finish().map(Some)
}

/// The first keys of the object at `cursor`, each with the first byte of its value.
fn first_keys(cursor: &mut Cursor) -> Vec<(String, u8)> {
    let mut keys = Vec::new();
    let _ = cursor.object(|cursor, key| {
        let next = cursor.peek();
        keys.push((key.into_owned(), next.unwrap_or(0)));
        // The first keys of a graph or a frame tell enough, and their values are long.
        let is_long = matches!(next, Some(b'[' | b'{'))
            && (keys.len() == 1 || GRAPH_KEYS.contains(&&*keys[keys.len() - 1].0));
        if is_long || keys.len() > 256 { Err(Error::input("")) } else { cursor.skip() }
    });
    keys
}

/// The cells of each row, with their columns.
struct Records<'a> {
    headings: Names,
    rows: Vec<Vec<(usize, Cow<'a, str>)>>,
    cells: u64,
    budget: Budget,
}

impl<'a> Records<'a> {
    /// Reads a value into a `column` of `row`.
    fn cell(&mut self, row: usize, column: usize, cursor: &mut Cursor<'a>) -> Result<()> {
        self.rows.resize_with(self.rows.len().max(row + 1), Vec::new);
        self.rows[row].extend(cursor.value()?.map(|value| (column, value)));
        self.cells += 1;
        self.budget.check(self.cells * BYTES_PER_CELL, || "the table".into())
    }

    /// Reads an object as a row.
    fn record(&mut self, cursor: &mut Cursor<'a>) -> Result<()> {
        let row = self.rows.len();
        cursor.object(|cursor, key| {
            let column = self.headings.insert(&key) as usize;
            self.cell(row, column, cursor)
        })
    }

    /// Reads an array as a row.
    fn row(&mut self, cursor: &mut Cursor<'a>) -> Result<()> {
        let (row, mut column) = (self.rows.len(), 0);
        cursor.array(|cursor| {
            column += 1;
            self.cell(row, column - 1, cursor)
        })
    }

    /// Reads objects that follow each other, as in JSON Lines.
    fn lines(&mut self, cursor: &mut Cursor<'a>) -> Result<()> {
        while cursor.peek().is_some() {
            self.record(cursor)?;
        }
        Ok(())
    }

    /// Reads a data frame in one of the layouts of `to_json`, which its `first` key tells.
    fn frame(&mut self, cursor: &mut Cursor<'a>, first: &str) -> Result<()> {
        let (mut labels, foreign) = (Names::default(), || Err(Error::input("")));
        cursor.object(|cursor, key| match (first, &*key) {
            ("columns", "columns") => cursor.array(|cursor| {
                self.headings.insert(&cursor.value()?.unwrap_or_default());
                Ok(())
            }),
            ("columns", "data") => cursor.array(|cursor| self.row(cursor)),
            ("schema", "data") => cursor.array(|cursor| self.record(cursor)),
            ("columns" | "schema", _) => cursor.skip(),
            (_, "nodes" | "vertices" | "links" | "edges" | "adjacency" | "elements") => foreign(),
            // Each key is a column, with a value for the number of each row.
            _ => {
                let column = self.headings.insert(&key) as usize;
                cursor.object(|cursor, label| match cursor.peek() {
                    Some(b'[' | b'{') => foreign(),
                    _ if label.parse::<u64>().is_err() || key.parse::<u64>().is_ok() => foreign(),
                    _ => self.cell(labels.insert(&label) as usize, column, cursor),
                })
            }
        })?;
        if self.rows.is_empty() { foreign() } else { Ok(()) }
    }

    fn finish(self) -> Result<String> {
        let mut cells = Cells::new(self.budget);
        if self.headings.count() > 0 {
            self.headings.list().iter().for_each(|heading| cells.text(heading));
            cells.end_row()?;
        }
        for row in &self.rows {
            let width = row.iter().map(|cell| cell.0 + 1).fold(self.headings.count(), usize::max);
            let mut texts = vec![""; width];
            row.iter().for_each(|(column, text)| texts[*column] = text);
            texts.iter().for_each(|text| cells.text(text));
            cells.end_row()?;
        }
        Ok(cells.finish())
    }
}
