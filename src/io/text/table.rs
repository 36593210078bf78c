//! Text as a table: its dialect, its first rows and its columns.

use super::numbers::{may_be_thousands, number, with_comma};
use super::separator::best_split;
use super::{
    Row, Rows, Separator, end_columns, is_comment, is_marked_name, lines, place_of, shown,
};
use crate::error::{Error, Result};

/// The dialect is judged by this many rows, or by fewer if they are very wide.
const SAMPLE_ROWS: usize = 200;
const SAMPLE_CELLS: usize = 1 << 16;
/// A title takes up at most this many rows.
const TITLE_ROWS: usize = 10;

/// Text that is taken as a table.
pub struct Table<'a> {
    /// A cursor at the first row.
    pub rows: Rows<'a>,
    /// The first rows.
    pub sample: Vec<Row<'a>>,
    /// Whether the sample shows that a comma is the decimal mark, as `0,5` does.
    decimal_comma: bool,
}

impl<'a> Table<'a> {
    /// Finds the dialect of `text`.
    pub fn new(text: &'a str) -> Self {
        let table = Self::announced(text).unwrap_or_else(|| best_split(text));
        // A header has no comments below it that fit it, and hashtags elsewhere are names too.
        let has_tags =
            |row: &Row| row.cells.iter().take(3).skip(1).any(|cell| is_marked_name(cell));
        let header = table.top().iter().find(|row| end_columns(row).is_some());
        let commented = || table.commented_header().filter(|row| end_columns(row).is_some());
        match header.map(|row| (row.line, row.cells.len())) {
            Some((line, width)) => table.with_marked_rows(line + 1, width),
            None if table.sample.iter().any(has_tags) => {
                let (line, width) = (commented().map_or(0, |row| row.line), table.usual_width());
                table.with_marked_rows(line + 1, width)
            }
            None => table.with_decimal_mark(),
        }
    }

    /// The table in which, from `line` on, a row of `width` cells may start with `#` or `%`.
    pub fn with_marked_rows(mut self, line: usize, width: usize) -> Self {
        self.rows.marked_rows = Some((line, width));
        Self::split(self.rows).with_decimal_mark()
    }

    /// Finds the dialect of `text`, with the help of the names that it is expected to hold.
    pub fn of_names(text: &'a str, is_name: impl Fn(&str) -> bool) -> Self {
        let found = |table: &Self| {
            let rows = table.sample.iter().filter(|row| row.width > 1);
            let cells = rows.flat_map(|row| row.cells.iter().take(4));
            cells.filter(|cell| cell.parse::<f64>().is_err() && is_name(cell)).count()
        };
        let others = [Separator::Blanks, Separator::TAB, Separator::COMMA];
        let table = others.into_iter().fold(Self::new(text), |best, separator| {
            let other = Self::with_separator(text, separator);
            if found(&other) > 2 * found(&best) { other.with_decimal_mark() } else { best }
        });
        let tagged =
            lines(text).filter(|(text, _)| is_marked_name(text)).find_map(|(text, line)| {
                let mut rows = Rows::new(&text[1..], table.rows.separator);
                let row = rows.advance().ok()??;
                is_name(&format!("{}{}", &text[..1], row.cell(0))).then_some((line, row.width))
            });
        tagged.into_iter().fold(table, |table, (line, width)| table.with_marked_rows(line, width))
    }

    fn with_decimal_mark(mut self) -> Self {
        let mut cells = self.sample.iter().flat_map(|row| &row.cells);
        self.decimal_comma =
            cells.any(|cell| with_comma(cell).is_some() && !may_be_thousands(cell, ','));
        self
    }

    /// Takes `text` as a table whose separator is known.
    pub fn with_separator(text: &'a str, separator: Separator) -> Self {
        Self::split(Rows::new(text, separator))
    }

    fn split(rows: Rows<'a>) -> Self {
        let (mut cursor, mut sample, mut cells) = (rows.clone(), Vec::new(), 0);
        while sample.len() < SAMPLE_ROWS && (cells < SAMPLE_CELLS || sample.len() < 4) {
            // A fault is reported when the reader reaches it.
            let Ok(Some(row)) = cursor.advance() else { break };
            cells += row.width;
            sample.push(row.clone());
        }
        Self { rows, sample, decimal_comma: false }
    }

    /// Obeys a first line such as Excel's `sep=;`.
    fn announced(text: &'a str) -> Option<Self> {
        let &[separator, b'\r' | b'\n', ..] = text.strip_prefix("sep=")?.as_bytes() else {
            return None;
        };
        let mut rows = Rows::new(text, Separator::Byte(separator));
        rows.skip_line();
        Some(Self::split(rows))
    }

    /// The table without the columns that are empty throughout, unless some are `chosen` by number.
    pub fn without_empty_columns(self, chosen: &[String]) -> Self {
        let is_full = |row: &&Row| row.cells.iter().filter(|cell| !cell.is_empty()).count() > 1;
        let full = self.sample.iter().filter(is_full);
        let width = full.clone().map(|row| row.cells.len().min(256)).max().unwrap_or(0);
        let is_empty = |&column: &usize| full.clone().all(|row| row.cell(column).is_empty());
        let mut empty: Vec<_> = (0..width).filter(is_empty).collect();
        let by_number = chosen.iter().any(|column| column.parse::<usize>().is_ok());
        if empty.is_empty() || by_number || self.commented_header().is_some() {
            return self;
        }
        let mut cursor = self.rows.clone();
        while let (false, Ok(Some(row))) = (empty.is_empty(), cursor.advance()) {
            empty.retain(|&column| row.cell(column).is_empty() || !is_full(&row));
        }
        let mut rows = self.rows;
        rows.dropped = empty;
        Self::split(rows).with_decimal_mark()
    }

    /// The number of `column` in the file, from 1.
    pub fn column_number(&self, column: usize) -> usize {
        1 + self.rows.dropped.iter().fold(column, |at, &dropped| at + usize::from(dropped <= at))
    }

    /// What messages call `column`: its heading, or else its number.
    pub fn column_name(&self, header: Option<&Row>, column: usize) -> String {
        let heading = header.map(|row| row.cell(column)).filter(|heading| !heading.is_empty());
        heading.map_or_else(|| self.column_number(column).to_string(), shown)
    }

    /// The place of the column that a user calls `wanted`.
    pub fn chosen_column(header: Option<&Row>, wanted: &str) -> Result<usize> {
        place_of(wanted, header.map_or(&[][..], |row| &row.cells)).ok_or_else(|| {
            let header = header.map_or("none".into(), Row::shown);
            Error::input(format!("no column is {wanted:?}; the header is {header}"))
        })
    }

    /// The places of two columns of names that a user has `chosen`, and of any third.
    pub fn chosen_columns(
        &self,
        header: Option<&Row>,
        chosen: &[String],
    ) -> Result<([usize; 2], Option<usize>)> {
        let place = |wanted: &String| Self::chosen_column(header, wanted);
        match chosen.iter().map(place).collect::<Result<Vec<_>>>()?[..] {
            [one, other] if one != other => Ok(([one, other], None)),
            [one, other, third] if one != other => Ok(([one, other], Some(third))),
            _ => {
                Err(Error::input("give two different columns of names, and at most one of numbers"))
            }
        }
    }

    /// A cursor after the first `skipped` rows. Comments up to the `header_line` raise no doubt.
    pub fn body(&self, skipped: usize, header_line: usize) -> Result<Rows<'a>> {
        let mut rows = self.rows.clone();
        rows.header_line = header_line;
        rows.skip_rows(skipped)?;
        Ok(rows)
    }

    /// The number of cells that most rows of the sample have, lone names apart.
    pub fn usual_width(&self) -> usize {
        let mut widths: Vec<_> = self.sample.iter().map(|row| row.cells.len()).collect();
        widths.retain(|&width| width > 1);
        let count = |width: &usize| widths.iter().filter(|other| *other == width).count();
        widths.iter().copied().max_by_key(count).unwrap_or(1)
    }

    /// The rows among which a title may end and a header may stand.
    pub fn top(&self) -> &[Row<'a>] {
        &self.sample[..self.sample.len().min(TITLE_ROWS + 1)]
    }

    /// The comments above the first row, without their marks.
    pub fn comments(&self) -> impl Iterator<Item = &'a str> + use<'a> {
        let lines = self.rows.rest().split(['\n', '\r']).map(str::trim);
        let comments = lines.filter(|line| !line.is_empty()).take_while(|line| is_comment(line));
        comments.map(|line| line.trim_start_matches(['#', '%', '/']).trim())
    }

    /// The last comment above the first row that has a cell for each column, as a header would.
    pub fn commented_header(&self) -> Option<Row<'a>> {
        self.commented_header_above(0)
    }

    /// The same above row `at` of the sample.
    pub fn commented_header_above(&self, at: usize) -> Option<Row<'a>> {
        let first = self.sample.get(at)?;
        let above = lines(self.rows.rest()).take_while(|(_, line)| *line < first.line).take(1000);
        let rows =
            above.filter(|(text, _)| text.starts_with(['#', '%'])).filter_map(|(text, line)| {
                let text = text.trim_start_matches(['#', '%', ' ']);
                // BLAST lists its columns so.
                let fields = text.strip_prefix("Fields:");
                [self.rows.separator, Separator::COMMA, Separator::Blanks].iter().find_map(
                    |&separator| {
                        let row =
                            Rows::new(fields.unwrap_or(text), separator).advance().ok()??.clone();
                        let fits = (first.cells.len()..=first.width).contains(&row.cells.len());
                        fits.then_some((fields.is_some(), Row { line, ..row }))
                    },
                )
            });
        rows.max_by_key(|(is_fields, _)| *is_fields).map(|(_, row)| row)
    }

    /// Reads a number, unless its marks could be taken in two ways.
    #[inline]
    pub fn number(&self, cell: &str) -> Result<f64> {
        let doubt = |mark: &str| {
            Error::input(format!(
                "the {mark} in {} may mark decimals or thousands; write numbers without thousands \
                 separators and with one kind of decimal mark",
                shown(cell)
            ))
        };
        let comma_is_decimal = self.decimal_comma || self.rows.separator == Separator::SEMICOLON;
        match cell.parse() {
            Ok(_) if self.decimal_comma && may_be_thousands(cell, '.') => Err(doubt("point")),
            Ok(value) => Ok(value),
            Err(_) if !comma_is_decimal && may_be_thousands(cell, ',') => Err(doubt("comma")),
            Err(_) => number(cell),
        }
    }
}
