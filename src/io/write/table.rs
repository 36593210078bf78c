//! Tables as TSV or CSV, in which any name stays text and reads back unchanged.

use std::borrow::Cow;
use std::io::{self, Write};

use super::Output;
use crate::io::text::{is_comment, is_formula};

/// A cell of a row that holds both names and numbers.
pub enum Cell<'a> {
    /// Anything that a user's file may have held.
    Text(Cow<'a, str>),
    /// A number of our own making, which needs neither quotes nor a guard.
    Number(Cow<'a, str>),
}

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
        self.line(cells, |table, cell| table.cell(cell.as_ref()))
    }

    /// Writes one row, in which a negative number stays a number.
    pub fn cells<'c>(&mut self, cells: impl IntoIterator<Item = Cell<'c>>) -> io::Result<()> {
        self.line(cells, |table, cell| match cell {
            Cell::Text(text) => table.cell(&text),
            Cell::Number(digits) => table.sink.write_all(digits.as_bytes()),
        })
    }

    fn line<C>(
        &mut self,
        cells: impl IntoIterator<Item = C>,
        write: impl Fn(&mut Self, C) -> io::Result<()>,
    ) -> io::Result<()> {
        for (column, cell) in cells.into_iter().enumerate() {
            if column > 0 {
                self.sink.write_all(if self.csv { b"," } else { b"\t" })?;
            }
            write(self, cell)?;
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

/// A chance to four decimals, and never `-0`.
pub fn chance_text(chance: f64) -> String {
    // Whole numbers print several times as fast.
    let units = (chance.abs() * 1e4).round() as u64;
    format!("{}.{:04}", units / 10_000, units % 10_000)
}

/// The shortest text that reads back as `value`, with an exponent only if it is extreme.
pub fn number_text(value: f64) -> String {
    if (1e-5..1e16).contains(&value.abs()) { value.to_string() } else { format!("{value:e}") }
}

#[cfg(test)]
mod tests {
    use super::chance_text;

    #[test]
    fn a_chance_is_printed_as_the_standard_library_would() {
        for chance in (0..=977).map(|at| f64::from(at) / 977.0).chain([0.99996, 4e-5, 6e-5]) {
            assert_eq!(chance_text(chance), format!("{chance:.4}"));
        }
        assert_eq!(chance_text(-0.0), "0.0000");
    }
}
