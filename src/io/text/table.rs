//! Finds how a table is written: its separator and its decimal mark.

use super::{Row, Rows, Separator, end_columns, is_comment, shown};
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
        let mut table = Self::announced(text).unwrap_or_else(|| Self::best_split(text));
        let mut cells = table.sample.iter().flat_map(|row| &row.cells);
        table.decimal_comma =
            cells.any(|cell| with_comma(cell).is_some() && !may_be_thousands(cell, ','));
        table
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

    /// Takes a separator that splits most rows, since names may hold spaces, or else blanks.
    fn best_split(text: &'a str) -> Self {
        let blanks = Self::with_separator(text, Separator::Blanks);
        let mut best: Option<Self> = None;
        for separator in *b"\t;,|" {
            let table = Self::with_separator(text, Separator::Byte(separator));
            if table.splits() > 0 && table.splits() == table.sample.len() {
                best = Some(table);
                break;
            }
            // An earlier separator is the less likely to be part of a name or a number.
            if 2 * table.splits() > 3 * best.as_ref().map_or(0, Self::splits) {
                best = Some(table);
            }
        }
        best.filter(|table| table.beats(&blanks)).unwrap_or(blanks)
    }

    /// The rows of the sample that the separator splits.
    fn splits(&self) -> usize {
        self.sample.iter().filter(|row| row.width > 1).count()
    }

    /// Whether this split is more believable than the one at blanks.
    fn beats(&self, blanks: &Self) -> bool {
        if self.sample.first().is_some_and(|row| end_columns(row).is_some() || is_ours(row)) {
            return true;
        }
        let accidental = match self.rows.separator {
            Separator::TAB => self.tabs_only_pad(blanks),
            Separator::Byte(byte) => blanks.has_only_in_values(char::from(byte)),
            Separator::Blanks => false,
        };
        !accidental && 2 * self.splits() >= blanks.splits()
    }

    /// Whether blanks give an even table where tabs alone give a ragged one, or join numbers.
    fn tabs_only_pad(&self, blanks: &Self) -> bool {
        let width = blanks.sample.first().map_or(0, |row| row.cells.len());
        if width < 2 || blanks.sample.iter().any(|row| row.cells.len() != width) {
            return false;
        }
        let is_ragged = |row: &Row| {
            let differs = row.cells.len() != width && row.width != self.sample[0].width;
            let has_holes = row.cells.len() > width;
            differs || has_holes || row.width == 1
        };
        let numeric = blanks.sample.iter().flat_map(|row| &row.cells).all(|cell| is_number(cell));
        self.sample.iter().any(is_ragged) || (numeric && self.sample[0].width < width)
    }

    /// Whether `mark` occurs only as in `a b 0,5` and `a b {'x': 1, 'y': 2}`.
    fn has_only_in_values(&self, mark: char) -> bool {
        let mut marked =
            self.sample.iter().filter(|row| row.cells.iter().any(|c| c.contains(mark)));
        let is_value =
            |cell: &str| !cell.contains(mark) || is_number(cell) || cell.starts_with('{');
        marked.clone().next().is_some()
            && marked.all(|row| row.cells.len() > 2 && row.cells.iter().all(|cell| is_value(cell)))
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
        let first = self.sample.first()?;
        let lines =
            self.rows.rest().split_inclusive('\n').flat_map(|line| line.trim_end().split('\r'));
        let comments = lines.zip(1..first.line).filter(|(text, _)| text.starts_with(['#', '%']));
        let rows = comments.filter_map(|(text, line)| {
            let text = text.trim_start_matches(['#', '%', ' ']);
            let text = text.strip_prefix("Fields:").unwrap_or(text);
            [self.rows.separator, Separator::COMMA, Separator::Blanks].iter().find_map(
                |&separator| {
                    let row = Rows::new(text, separator).advance().ok()??.clone();
                    let fits = (first.cells.len()..=first.width).contains(&row.cells.len());
                    fits.then_some(Row { line, ..row })
                },
            )
        });
        rows.last()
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

/// Whether `row` is the header of a matching as we write it.
fn is_ours(row: &Row) -> bool {
    row.cells == ["a", "b", "confidence"]
}

/// Whether `cell` stands for a missing value.
pub fn is_gap(cell: &str) -> bool {
    ["", "NA", "<NA>", "#N/A"].contains(&cell)
        || ["n/a", "nan", "null"].iter().any(|word| word.eq_ignore_ascii_case(cell))
}

/// Whether `cell` is a number, with either decimal mark.
pub fn is_number(cell: &str) -> bool {
    cell.parse::<f64>().is_ok() || with_comma(cell).is_some()
}

/// Reads a number with either decimal mark, and with thousands marked if that leaves no doubt.
pub fn number(cell: &str) -> Result<f64> {
    let value = cell.parse().ok().or_else(|| with_comma(cell)).or_else(|| with_groups(cell));
    value.ok_or_else(|| Error::input(format!("{} is not a number", shown(cell))))
}

fn with_comma(cell: &str) -> Option<f64> {
    let (whole, fraction) = cell.split_once(',').filter(|parts| !parts.1.is_empty())?;
    format!("{whole}.{fraction}").parse().ok()
}

/// Reads `1,234.5`, `1.234,5`, `1,234,567` or `1 234`.
fn with_groups(cell: &str) -> Option<f64> {
    let mark = cell.chars().find(|c| ",.' \u{a0}\u{202f}".contains(*c))?;
    let (whole, fraction) =
        cell.split_once(|c| c != mark && ",.".contains(c)).unwrap_or((cell, "0"));
    let mut groups = whole.split(mark);
    let regular = (1..=3).contains(&groups.next()?.len()) && groups.all(|group| group.len() == 3);
    format!("{}.{fraction}", whole.replace(mark, "")).parse().ok().filter(|_| regular)
}

/// Whether `cell` reads like `12,345`, with `mark` for the comma.
fn may_be_thousands(cell: &str, mark: char) -> bool {
    cell.trim_start_matches(['-', '+']).split_once(mark).is_some_and(|(head, tail)| {
        let digits = head.bytes().chain(tail.bytes()).all(|byte| byte.is_ascii_digit());
        digits && (1..=3).contains(&head.len()) && !head.starts_with('0') && tail.len() == 3
    })
}
