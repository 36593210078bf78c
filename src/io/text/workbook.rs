//! The first sheet of an `.xlsx` workbook, as text with tabs between its cells.

use std::collections::BTreeMap;
use std::io::Cursor;

use rustc_hash::FxHashMap;
use zip::ZipArchive;

use super::xml::{Piece, attributes, walk};
use super::{decode, shown};
use crate::error::{Error, Result};
use crate::io::limits::{Budget, unpack};

const WORKBOOK: &str = "xl/workbook.xml";
/// The size of a sheet in Excel.
const MAX_ROWS: usize = 1 << 20;
const MAX_COLUMNS: usize = 1 << 14;
/// Excel rounds numbers from this size on.
const ROUNDED: f64 = 1e15;

/// Whether `bytes` are a workbook.
pub fn is_workbook(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04") && memchr::memmem::rfind(bytes, WORKBOOK.as_bytes()).is_some()
}

/// The first sheet that is not hidden. Each of its rows is on the line of the same number.
pub fn first_sheet(bytes: &[u8], budget: Budget, notes: &mut Vec<String>) -> Result<String> {
    let mut book = Book { zip: ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?, budget };
    let mut sheets = Vec::new();
    book.walk(WORKBOOK, |piece| {
        let Piece::Start("sheet", tag, _) = piece else { return Ok(()) };
        let [name, id, state] = attributes(tag, ["name", ":id", "state"])?;
        if state.is_none_or(|state| state == "visible") {
            sheets.push([name, id].map(|text| text.unwrap_or_default().into_owned()));
        }
        Ok(())
    })?;
    let [name, wanted] = sheets.first().ok_or_else(|| damaged("it has no sheet"))?;
    if sheets.len() > 1 {
        notes.push(format!("only the first of {} sheets is read, {}", sheets.len(), shown(name)));
    }

    let (mut sheet_path, mut strings_path) = (None, None);
    book.walk("xl/_rels/workbook.xml.rels", |piece| {
        let Piece::Start("Relationship", tag, _) = piece else { return Ok(()) };
        let [id, kind, target] = attributes(tag, ["Id", "Type", "Target"])?;
        let path = target.map(|to| to.strip_prefix('/').map_or(format!("xl/{to}"), str::to_owned));
        if id.is_some_and(|id| id == **wanted) {
            sheet_path = path;
        } else if kind.is_some_and(|kind| kind.ends_with("/sharedStrings")) {
            strings_path = path;
        }
        Ok(())
    })?;

    let mut sheet = Sheet::default();
    if let Some(path) = strings_path {
        book.walk(&path, |piece| sheet.take(piece, budget))?;
    }
    let path = sheet_path.ok_or_else(|| damaged("it has no sheet"))?;
    book.read(&path, |text| {
        // A sheet lists its merged cells last.
        if text.contains("mergeCell") {
            walk(text, |piece| sheet.take_merge(piece))?;
        }
        walk(text, |piece| sheet.take(piece, budget))
    })?;
    if let Some(row) = sheet.rounded {
        notes.push(format!(
            "row {row} has a number of over 15 digits, which Excel rounds; store ids as text"
        ));
    }
    sheet.into_text(budget)
}

fn damaged(fault: impl std::fmt::Display) -> Error {
    Error::input(format!("the spreadsheet is damaged or cut short: {fault}"))
}

struct Book<'a> {
    zip: ZipArchive<Cursor<&'a [u8]>>,
    budget: Budget,
}

impl Book<'_> {
    fn read(&mut self, path: &str, parse: impl FnOnce(&str) -> Result<()>) -> Result<()> {
        let bytes = unpack(self.zip.by_name(path).map_err(damaged)?, "spreadsheet", self.budget)?;
        parse(&decode(&bytes, &mut Vec::new())?).map_err(|error| error.within(path))
    }

    fn walk(&mut self, path: &str, visit: impl FnMut(Piece) -> Result<()>) -> Result<()> {
        self.read(path, |text| walk(text, visit))
    }
}

/// Gathers the shared strings, and then the cells.
#[derive(Default)]
struct Sheet {
    strings: Vec<String>,
    /// Each row's cells with tabs between them, and how many there are.
    rows: Vec<(String, usize)>,
    bytes: u64,
    /// The current cell: its column from 1, its type, and its text so far.
    column: usize,
    kind: String,
    value: String,
    in_value: bool,
    /// Whether the text is only a guide to pronunciation.
    in_phonetics: bool,
    /// The first row with a number that has lost digits.
    rounded: Option<usize>,
    /// For the row and column of each cell that is merged with those below it, the last row.
    merges: FxHashMap<(usize, usize), usize>,
    /// For each column that such a cell covers now, its text and its last row.
    carried: BTreeMap<usize, (String, usize)>,
}

impl Sheet {
    /// pandas merges the repeats of a name in an index, so each row of such a cell has its text.
    fn take_merge(&mut self, piece: Piece) -> Result<()> {
        let Piece::Start("mergeCell", tag, _) = piece else { return Ok(()) };
        let [range] = attributes(tag, ["ref"])?;
        let Some((top, bottom)) = range.as_ref().and_then(|range| range.split_once(':')) else {
            return Ok(());
        };
        if let (Some(first), Some(last)) = (row_number(top), row_number(bottom))
            && column_number(top) == column_number(bottom)
        {
            self.merges.insert((first, column_number(top)), last);
        }
        Ok(())
    }

    fn take(&mut self, piece: Piece, budget: Budget) -> Result<()> {
        match piece {
            Piece::Start("row", tag, _) => {
                let [number] = attributes(tag, ["r"])?;
                let next = self.rows.len() + 1;
                let number = number.map_or(Some(next), |text| text.parse().ok());
                let number = number.filter(|number| (next..=MAX_ROWS).contains(number));
                self.rows
                    .resize(number.ok_or_else(|| damaged("a row is misplaced"))?, <_>::default());
                self.column = 0;
            }
            Piece::Start("c", tag, _) => {
                let [place, kind] = attributes(tag, ["r", "t"])?;
                let column = place.map_or(self.column + 1, |place| column_number(&place));
                if !(self.column + 1..=MAX_COLUMNS).contains(&column) || self.rows.is_empty() {
                    return Err(damaged("a cell is misplaced"));
                }
                (self.column, self.kind) = (column, kind.unwrap_or_default().into_owned());
                self.value.clear();
            }
            Piece::Start("v" | "t", ..) => self.in_value = !self.in_phonetics,
            Piece::End("v" | "t") => self.in_value = false,
            Piece::Start("rPh", ..) => self.in_phonetics = true,
            Piece::End("rPh") => self.in_phonetics = false,
            Piece::Text(text) if self.in_value => self.value.push_str(text),
            Piece::End("si") => self.strings.push(std::mem::take(&mut self.value)),
            Piece::End("c") if !self.value.is_empty() => self.end_cell(budget)?,
            Piece::End("row") if self.rows.last().is_some_and(|row| row.1 > 0) => {
                self.carry_up_to(usize::MAX, budget)?;
            }
            _ => {}
        }
        Ok(())
    }

    fn end_cell(&mut self, budget: Budget) -> Result<()> {
        let shared = || self.strings.get(self.value.trim().parse::<usize>().ok()?);
        let text = match &*self.kind {
            "s" => shared().ok_or_else(|| damaged("a cell's text is missing"))?,
            _ => &self.value,
        };
        let is_large = |number: f64| number.abs() >= ROUNDED;
        if matches!(&*self.kind, "" | "n") && text.parse().is_ok_and(is_large) {
            self.rounded.get_or_insert(self.rows.len());
        }
        let text = match self.kind == "e" || text.contains(['\t', '\n', '\r', '"']) {
            true => format!("\"{}\"", text.replace('"', "\"\"")),
            false => text.clone(),
        };
        self.carry_up_to(self.column, budget)?;
        self.append(self.column, &text, budget)?;
        if let Some(&last) = self.merges.get(&(self.rows.len(), self.column)) {
            self.carried.insert(self.column, (text, last));
        }
        Ok(())
    }

    /// Adds to the current row the merged cells that cover it before the column `end`.
    fn carry_up_to(&mut self, end: usize, budget: Budget) -> Result<()> {
        let next = |sheet: &Self| {
            let (&column, cell) = sheet.carried.range(sheet.rows.last()?.1 + 1..).next()?;
            (column < end).then(|| (column, cell.clone()))
        };
        while let Some((column, (text, last))) = next(self) {
            if last < self.rows.len() {
                self.carried.remove(&column);
            } else {
                self.append(column, &text, budget)?;
            }
        }
        Ok(())
    }

    fn append(&mut self, column: usize, text: &str, budget: Budget) -> Result<()> {
        let Some((line, cells)) = self.rows.last_mut() else { return Ok(()) };
        let before = line.len();
        line.extend(std::iter::repeat_n('\t', column.saturating_sub((*cells).max(1))));
        line.push_str(text);
        *cells = column;
        self.bytes += (line.len() - before) as u64;
        budget.check(2 * self.bytes, || "the sheet".into())
    }

    /// The rows, all filled up to one width.
    fn into_text(self, budget: Budget) -> Result<String> {
        let width = self.rows.iter().map(|row| row.1).max().unwrap_or(0);
        let padding = |cells: usize| if cells == 0 { 0 } else { width - cells };
        let tabs: u64 = self.rows.iter().map(|row| padding(row.1) as u64).sum();
        budget.check(2 * self.bytes + tabs, || "the sheet".into())?;
        let mut text = String::new();
        for (line, cells) in self.rows {
            text.push_str(&line);
            text.extend(std::iter::repeat_n('\t', padding(cells)).chain(['\n']));
        }
        Ok(text)
    }
}

/// The 28 of `AB7`.
fn column_number(place: &str) -> usize {
    let letters = place.bytes().take_while(u8::is_ascii_uppercase).take(4);
    letters.fold(0, |number, letter| 26 * number + usize::from(letter - b'A') + 1)
}

/// The 7 of `AB7`.
fn row_number(place: &str) -> Option<usize> {
    place.trim_start_matches(char::is_alphabetic).parse().ok()
}
