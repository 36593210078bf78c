//! A sheet of an `.xlsx` workbook, as text with tabs between its cells.

use std::collections::{BTreeMap, BTreeSet};
use std::io::Cursor;

use calamine::{DataRef, ExcelDateTime, Reader, SheetType, SheetVisible, Xlsx};
use memchr::memmem;
use rustc_hash::FxHashMap;

use super::cells::Cells;
use super::{Part, archive, parts};
use crate::error::{Error, Result};
use crate::io::limits::{self, Budget, Unpacker};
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

/// What stands for a formula whose value the file does not store.
pub const UNCOMPUTED: &str = "NaN";

/// The texts of cells that have lost their content, each with the error for using it.
pub type Spoilt = Vec<(String, Error)>;

/// The sheet that `part` names, or else the first with data. Each row is on the line of its number.
pub fn sheet(
    bytes: &[u8],
    part: Option<&Part>,
    unpacker: &mut Unpacker,
    notes: &mut Vec<String>,
) -> Result<(String, Spoilt)> {
    // The library holds whole members in memory, and knows no limit.
    let mut zip = archive::zip(bytes)?;
    let mut has_formulas = false;
    for index in 0..zip.len() {
        let member = unpacker.read(zip.by_index(index).map_err(damaged)?, "spreadsheet")?;
        has_formulas |=
            ["</f>", ":f>"].iter().any(|end| memmem::find(&member, end.as_bytes()).is_some());
    }
    let mut book = Xlsx::new(Cursor::new(bytes)).map_err(damaged)?;
    let name = choose(book.sheets_metadata(), part, notes)?;
    let merges = book.merge_cells_by_sheet_name(&name).map_err(damaged)?;
    let downwards = merges.iter().filter(|merge| merge.start.1 == merge.end.1);
    let merges = downwards.map(|merge| (merge.start, merge.end.0 as usize)).collect();
    let mut sheet = Sheet { merges, ..Sheet::default() };
    let uncomputed = if has_formulas { uncomputed(&mut book, &name)? } else { BTreeSet::new() };
    let mut cells = book.worksheet_cells_reader(&name).map_err(damaged)?;
    while let Some((cell, style)) = cells.next_cell_with_style_id().map_err(damaged)? {
        let form = cells.styles().get(style).and_then(|style| style.number_format.as_ref());
        let value = match cell.get_value() {
            DataRef::Empty if uncomputed.contains(&cell.get_position()) => {
                &DataRef::SharedString(UNCOMPUTED)
            }
            value => value,
        };
        let form = form.map_or("", |form| &form.format_code);
        sheet.take(cell.get_position(), (value, form), unpacker.budget)?;
    }
    notes.extend(sheet.doubt.take());
    let formula = uncomputed.first().map(|&place| {
        let fault = format!(
            "cell {} is a formula whose value the file does not store; open the workbook in a \
             spreadsheet program, and save it again",
            address(place)
        );
        (UNCOMPUTED.to_owned(), Error::input(fault))
    });
    let spoilt = formula.into_iter().chain(sheet.columns.values().filter_map(Kinds::stray_date));
    let spoilt = spoilt.collect();
    Ok((sheet.into_text(unpacker.budget)?, spoilt))
}

/// The places of the formulas in the sheet `name` that have no value, as libraries write them.
fn uncomputed(book: &mut Xlsx<Cursor<&[u8]>>, name: &str) -> Result<BTreeSet<Place>> {
    let (mut cells, mut found) =
        (book.worksheet_cells_reader(name).map_err(damaged)?, BTreeSet::new());
    while let Some(cell) = cells.next_cell_with_formula_metadata().map_err(damaged)? {
        found.extend((cell.formula.is_some() && cell.value == DataRef::Empty).then_some(cell.pos));
    }
    Ok(found)
}

/// A row and a column, from 0.
type Place = (u32, u32);

/// What Excel calls a cell, such as `B2`.
fn address((row, column): Place) -> String {
    let digits = std::iter::successors(Some(column), |rest| (rest / 26).checked_sub(1));
    let letter = |text, rest: u32| format!("{}{text}", char::from(b'A' + (rest % 26) as u8));
    digits.fold((u64::from(row) + 1).to_string(), letter)
}

/// What one column holds.
#[derive(Default)]
struct Kinds {
    texts: usize,
    numbers: usize,
    /// The last date, and whether numbers stand above it.
    date: Option<(Place, String, bool)>,
}

impl Kinds {
    /// A date among names, such as Excel makes of the gene MARCH1.
    fn stray_date(&self) -> Option<(String, Error)> {
        let (place, text, _) = self.date.as_ref().filter(|date| self.texts > 1 || date.2)?;
        let fault = format!(
            "cell {} holds the date {text} among names, as Excel makes of MARCH1 or 3-1; format the \
             column as text, and enter the names again",
            address(*place)
        );
        Some((text.clone(), Error::input(fault)))
    }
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
    limits::damaged("spreadsheet", fault)
}

/// Gathers the cells, which come row by row.
#[derive(Default)]
struct Sheet {
    /// Each row's cells with tabs between them, and how many there are.
    rows: Vec<(String, usize)>,
    bytes: u64,
    /// The note on the first number that is not read as it was typed or is shown.
    doubt: Option<String>,
    columns: BTreeMap<u32, Kinds>,
    /// For the row and column of each cell that is merged with those below it, the last row.
    merges: FxHashMap<Place, usize>,
    /// For each column that such a cell covers now, its text and its last row.
    carried: BTreeMap<usize, (String, usize)>,
}

impl Sheet {
    /// The text of a cell that has a `value` and the `form` in which a number is shown.
    fn text(&mut self, place: Place, (value, form): (&DataRef, &str), budget: Budget) -> String {
        let (mut cell, kinds) = (Cells::new(budget), self.columns.entry(place.1).or_default());
        let mut doubt = |what: &str| {
            let note = || format!("cell {} has {what}; store ids as text", address(place));
            self.doubt.get_or_insert_with(note);
        };
        match value {
            DataRef::Empty => {}
            DataRef::Int(number) => cell.plain(number),
            // The form of a postcode is `00000`.
            DataRef::Float(number) if number.fract() == 0.0 && form.bytes().all(|b| b == b'0') => {
                cell.plain(format_args!("{number:0width$}", width = form.len()));
            }
            DataRef::Float(number) => cell.number(*number),
            DataRef::Bool(value) => cell.plain(u8::from(*value)),
            DataRef::DateTime(time) => match time.as_datetime().filter(|_| is_date(time)) {
                Some(date) => cell.moment(&format!("{date:?}")),
                None => cell.number(time.as_f64()),
            },
            DataRef::Error(error) => cell.text(&error.to_string()),
            DataRef::SharedString(text) => write_text(text, &mut cell),
            DataRef::String(text) | DataRef::DurationIso(text) => write_text(text, &mut cell),
            DataRef::DateTimeIso(text) => cell.moment(text),
        }
        let text = cell.finish();
        match value {
            DataRef::Float(number) if number.abs() >= ROUNDED => {
                doubt("over 15 digits, which Excel rounds")
            }
            DataRef::Float(_) if is_padded(form) => doubt("a format that is not read"),
            DataRef::DateTime(time) if !is_date(time) => {}
            DataRef::DateTime(_) | DataRef::DateTimeIso(_) => {
                kinds.date = Some((place, text.clone(), kinds.numbers > 0));
            }
            DataRef::Int(_) | DataRef::Float(_) => kinds.numbers += 1,
            _ => kinds.texts += usize::from(!text.is_empty()),
        }
        text
    }

    fn take(&mut self, place: Place, value: (&DataRef, &str), budget: Budget) -> Result<()> {
        let (row, column, text) =
            (place.0 as usize, place.1 as usize, self.text(place, value, budget));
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

/// Whether `time` is a day, and no duration or time of day.
fn is_date(time: &ExcelDateTime) -> bool {
    time.is_datetime() && time.as_f64() >= 1.0
}

/// Whether `form` shows leading zeros among other signs, as `000-00-0000` and `"P"000` do.
fn is_padded(form: &str) -> bool {
    form.contains("00") && !form.contains(['.', '#', '%']) && form.contains(|c| c != '0')
}

/// People type comments into sheets as they do into text, so those get no quotes.
fn write_text(text: &str, cell: &mut Cells) {
    if text.contains(['\t', '\n', '\r', '"']) { cell.text(text) } else { cell.plain(text) }
}
