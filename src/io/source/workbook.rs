//! A sheet of an `.xlsx` workbook, as text with tabs between its cells.

use std::collections::BTreeMap;
use std::io::Cursor;

use calamine::{DataRef, Reader, SheetType, SheetVisible, Xlsx};
use rustc_hash::FxHashMap;

use super::cells::Cells;
use super::{Part, archive, parts};
use crate::error::{Error, Result};
use crate::io::limits::{Budget, Unpacker};
use crate::io::text::{plain, shown};
use crate::options::flag;

/// The size of a sheet in Excel.
const MAX_ROWS: usize = 1 << 20;
const MAX_COLUMNS: usize = 1 << 14;
/// Excel rounds numbers from this size on.
const ROUNDED: f64 = 1e15;
/// The names of sheets that tell of the data, and hold none.
const PROSE: &str = "readme readmefirst about notes info information legend cover title titlepage \
    contents toc description instructions license licence overview";

/// The sheet that `part` names, or else the first with data. Each row is on the line of its number.
pub fn sheet(
    bytes: &[u8],
    part: Option<&Part>,
    unpacker: &mut Unpacker,
    notes: &mut Vec<String>,
) -> Result<String> {
    // The library holds whole members in memory, and knows no limit.
    let mut zip = archive::zip(bytes)?;
    for index in 0..zip.len() {
        unpacker.measure(zip.by_index(index).map_err(damaged)?, "spreadsheet")?;
    }
    let mut book = Xlsx::new(Cursor::new(bytes)).map_err(damaged)?;
    let name = choose(book.sheets_metadata(), part, notes)?;
    let merges = book.merge_cells_by_sheet_name(&name).map_err(damaged)?;
    let downwards = merges.iter().filter(|merge| merge.start.1 == merge.end.1);
    let merges = downwards.map(|merge| (merge.start, merge.end.0 as usize)).collect();
    let mut sheet = Sheet { merges, ..Sheet::default() };
    let mut cells = book.worksheet_cells_reader(&name).map_err(damaged)?;
    while let Some(cell) = cells.next_cell().map_err(damaged)? {
        sheet.take(cell.get_position(), cell.get_value(), unpacker.budget)?;
    }
    if let Some(row) = sheet.rounded {
        notes.push(format!(
            "row {row} has a number of over 15 digits, which Excel rounds; store ids as text"
        ));
    }
    sheet.into_text(unpacker.budget)
}

fn choose(all: &[calamine::Sheet], part: Option<&Part>, notes: &mut Vec<String>) -> Result<String> {
    let sheets = all.iter().filter(|sheet| sheet.typ == SheetType::WorkSheet);
    let mut names: Vec<_> = sheets.clone().map(|sheet| sheet.name.clone()).collect();
    if let Some(at) = parts::asked("sheet", &names, part)? {
        return Ok(names.swap_remove(at));
    }
    let visible = sheets.filter(|sheet| sheet.visible == SheetVisible::Visible);
    let names: Vec<_> = visible.map(|sheet| sheet.name.clone()).collect();
    let has_data = |name: &&String| !PROSE.split(' ').any(|word| word == plain(name));
    let name = names.iter().find(has_data).or(names.first());
    let name = name.ok_or_else(|| damaged("it has no sheet"))?;
    if names.len() > 1 {
        let (all, name, option) = (parts::listed(&names), shown(name), flag("--sheet"));
        notes.push(format!("of the sheets {all}, only {name} is read ({option} chooses another)"));
    }
    Ok(name.clone())
}

fn damaged(fault: impl std::fmt::Display) -> Error {
    Error::input(format!("the spreadsheet is damaged or cut short: {fault}"))
}

/// Gathers the cells, which come row by row.
#[derive(Default)]
struct Sheet {
    /// Each row's cells with tabs between them, and how many there are.
    rows: Vec<(String, usize)>,
    bytes: u64,
    /// The first row with a number that has lost digits.
    rounded: Option<usize>,
    /// For the row and column of each cell that is merged with those below it, the last row.
    merges: FxHashMap<(u32, u32), usize>,
    /// For each column that such a cell covers now, its text and its last row.
    carried: BTreeMap<usize, (String, usize)>,
}

impl Sheet {
    fn take(&mut self, place: (u32, u32), value: &DataRef, budget: Budget) -> Result<()> {
        let (row, column) = (place.0 as usize, place.1 as usize);
        let mut cell = Cells::new(budget);
        match value {
            DataRef::Empty => {}
            DataRef::Int(number) => cell.plain(number),
            DataRef::Float(number) => {
                self.rounded = self.rounded.or((number.abs() >= ROUNDED).then_some(row + 1));
                cell.number(*number);
            }
            DataRef::Bool(value) => cell.plain(u8::from(*value)),
            DataRef::DateTime(time) => cell.number(time.as_f64()),
            DataRef::Error(error) => cell.text(&error.to_string()),
            DataRef::SharedString(text) => write_text(text, &mut cell),
            DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => {
                write_text(text, &mut cell);
            }
        }
        let text = cell.finish();
        if text.is_empty() {
            return Ok(());
        } else if (self.rows.len()..MAX_ROWS).contains(&row) {
            self.carry_up_to(usize::MAX, budget)?;
            self.rows.resize(row + 1, <_>::default());
        }
        if row + 1 != self.rows.len() || !(self.rows[row].1..MAX_COLUMNS).contains(&column) {
            return Err(damaged("a cell is misplaced"));
        }
        self.carry_up_to(column, budget)?;
        self.append(column, &text, budget)?;
        // pandas merges the repeats of a name in an index, so each row of such a cell has its text.
        if let Some(&last) = self.merges.get(&place) {
            self.carried.insert(column, (text, last));
        }
        Ok(())
    }

    /// Adds to the current row the merged cells that cover it before the column `end`.
    fn carry_up_to(&mut self, end: usize, budget: Budget) -> Result<()> {
        let next = |sheet: &Self| {
            let (&column, cell) = sheet.carried.range(sheet.rows.last()?.1..).next()?;
            (column < end).then(|| (column, cell.clone()))
        };
        while let Some((column, (text, last))) = next(self) {
            if last + 1 < self.rows.len() {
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
        line.extend(std::iter::repeat_n('\t', column + 1 - (*cells).max(1)));
        line.push_str(text);
        *cells = column + 1;
        self.bytes += (line.len() - before) as u64;
        budget.check(2 * self.bytes, || "the sheet".into())
    }

    /// The rows, all filled up to one width.
    fn into_text(mut self, budget: Budget) -> Result<String> {
        self.carry_up_to(usize::MAX, budget)?;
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

/// People type comments into sheets as they do into text, so those get no quotes.
fn write_text(text: &str, cell: &mut Cells) {
    if text.contains(['\t', '\n', '\r', '"']) { cell.text(text) } else { cell.plain(text) }
}
