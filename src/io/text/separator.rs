//! Finds what separates the cells of a table.

use rustc_hash::FxHashSet;

use super::{Row, Separator, Table, end_columns, is_number};

/// Takes a separator that splits most rows, since names may hold spaces, or else blanks.
pub fn best_split(text: &str) -> Table<'_> {
    let blanks = Table::with_separator(text, Separator::Blanks);
    let mut best: Option<Table> = None;
    for separator in *b"\t;,|" {
        let table = Table::with_separator(text, Separator::Byte(separator));
        if splits(&table) > 0 && splits(&table) == table.sample.len() {
            best = Some(table);
            break;
        }
        // An earlier separator is the less likely to be part of a name or a number.
        if 2 * splits(&table) > 3 * best.as_ref().map_or(0, splits) {
            best = Some(table);
        }
    }
    best.filter(|table| beats(table, &blanks)).unwrap_or(blanks)
}

/// The rows of the sample that the separator splits.
fn splits(table: &Table) -> usize {
    table.sample.iter().filter(|row| row.width > 1).count()
}

/// Whether the split of `table` is more believable than the one at blanks.
fn beats(table: &Table, blanks: &Table) -> bool {
    if table.sample.first().is_some_and(|row| end_columns(row).is_some() || is_ours(row)) {
        return true;
    }
    let accidental = match table.rows.separator {
        Separator::TAB => tabs_only_pad(table, blanks),
        Separator::Byte(byte) => {
            let mark = char::from(byte);
            is_only_in_values(mark, blanks) || is_only_in_names(mark, table, blanks)
        }
        Separator::Blanks => false,
    };
    !accidental && 2 * splits(table) >= splits(blanks)
}

/// Whether `row` is the header of a matching as we write it.
fn is_ours(row: &Row) -> bool {
    row.is_our_header()
}

/// Whether blanks give an even table where tabs alone give a ragged one, or join numbers.
fn tabs_only_pad(tabs: &Table, blanks: &Table) -> bool {
    let width = blanks.sample.first().map_or(0, |row| row.cells.len());
    if width < 2 || blanks.sample.iter().any(|row| row.cells.len() != width) {
        return false;
    }
    let is_ragged = |row: &Row| {
        let differs = row.cells.len() != width && row.width != tabs.sample[0].width;
        let has_holes = row.cells.len() > width;
        differs || has_holes || row.width == 1
    };
    let numeric = blanks.sample.iter().flat_map(|row| &row.cells).all(|cell| is_number(cell));
    tabs.sample.iter().any(is_ragged) || (numeric && tabs.sample[0].width < width)
}

/// Whether `mark` occurs only as in `a b 0,5`, `a b {'x': 1, 'y': 2}` and `(0, 1) (1, 1)`.
fn is_only_in_values(mark: char, blanks: &Table) -> bool {
    let mut marked = blanks.sample.iter().filter(|row| row.cells.iter().any(|c| c.contains(mark)));
    let is_tuple = |cell: &str| cell.starts_with('(') && cell.ends_with(')') && cell.contains(", ");
    let is_value = |row: &Row, cell: &str| {
        !cell.contains(mark)
            || is_tuple(cell)
            || (row.cells.len() > 2 && (is_number(cell) || cell.starts_with('{')))
    };
    marked.clone().next().is_some() && marked.all(|row| row.cells.iter().all(|c| is_value(row, c)))
}

/// Whether `mark` lies inside names, as in `TP53|7157 MDM2|4193`, and blanks explain more.
fn is_only_in_names(mark: char, table: &Table, blanks: &Table) -> bool {
    let rows: Vec<_> = blanks.sample.iter().filter(|row| row.cells.len() > 1).collect();
    let width = blanks.usual_width();
    let is_bare = |cell: &str| !cell.starts_with(mark) && !cell.ends_with(mark);
    let is_regular = |row: &&Row| {
        row.cells.len().abs_diff(width) <= 1 && row.cells.iter().all(|cell| is_bare(cell))
    };
    if 2 * rows.len() <= blanks.sample.len() || !rows.iter().all(is_regular) {
        return false;
    }
    // A relation may stand between the two names.
    let apart = rows.iter().all(|row| !row.cell(1).contains(mark) && row.cells.len() > 2);
    let shared = shared_names(blanks, 1).max(if apart { shared_names(blanks, 2) } else { 0 });
    let marks = |row: &Row, column: usize| row.cell(column).matches(mark).count();
    let is_twin =
        |row: &&Row| marks(row, 0) > 0 && marks(row, 0) == marks(row, 1 + usize::from(apart));
    let unsplit =
        table.sample.iter().skip(1).any(|row| row.width == 1 && row.cell(0).contains(' '));
    let is_even =
        rows.len() == blanks.sample.len() && rows.iter().all(|row| row.cells.len() == width);
    match shared_names(table, 1) {
        0 => shared > 0 || (is_even && (unsplit || (mark == '|' && rows.iter().all(is_twin)))),
        other => shared > other,
    }
}

/// The number of names that stand both in the first column and in `column`.
fn shared_names(table: &Table, column: usize) -> usize {
    let names = |column: usize| -> FxHashSet<&str> {
        table
            .sample
            .iter()
            .filter(|row| row.cells.len() > column.max(1))
            .map(|row| row.cell(column))
            .collect()
    };
    names(0).intersection(&names(column)).count()
}
