//! Tables as TSV or CSV, in which any name stays text and reads back unchanged.

use std::io::{self, Write};

use super::Output;
use crate::io::text::{is_comment, is_formula};

/// Writes rows of cells.
pub struct TableWriter<'a> {
    sink: &'a mut dyn Write,
    csv: bool,
}

impl<'a> TableWriter<'a> {
    /// Writes CSV if the path of `output` ends in `.csv`, and else TSV.
    pub fn new(sink: &'a mut dyn Write, output: &Output) -> Self {
        Self { sink, csv: output.extension() == "csv" }
    }

    /// Writes CSV or TSV, whatever the path.
    pub fn with_commas(sink: &'a mut dyn Write, csv: bool) -> Self {
        Self { sink, csv }
    }

    /// Whether the table is CSV.
    pub fn is_csv(&self) -> bool {
        self.csv
    }

    /// Writes a comment line.
    pub fn comment(&mut self, text: &str) -> io::Result<()> {
        writeln!(self.sink, "# {text}")
    }

    /// Writes one row. In CSV a cell that a spreadsheet would run, a negative number too, gets an
    /// apostrophe before it.
    pub fn row(&mut self, cells: impl IntoIterator<Item = impl AsRef<str>>) -> io::Result<()> {
        for (column, cell) in cells.into_iter().enumerate() {
            if column > 0 {
                self.sink.write_all(if self.csv { b"," } else { b"\t" })?;
            }
            self.cell(cell.as_ref())?;
        }
        self.sink.write_all(b"\n")
    }

    fn cell(&mut self, cell: &str) -> io::Result<()> {
        let guarded = self.csv && is_formula(cell);
        let misleading = cell.contains(['"', '\t', '\n', '\r'])
            || (self.csv && cell.contains([',', ';', '|', ' ']))
            || cell.trim() != cell
            || is_comment(cell)
            || cell.starts_with(['{', '\u{feff}', '\u{1f}'])
            || cell.starts_with("sep=");
        if guarded || misleading {
            let guard = if guarded { "'" } else { "" };
            write!(self.sink, "\"{guard}{}\"", cell.replace('"', "\"\""))
        } else {
            self.sink.write_all(cell.as_bytes())
        }
    }
}
