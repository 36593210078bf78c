//! Finds the header of a table of vertices, and the column of their names.

use rustc_hash::FxHashSet;

use crate::io::labels::is_numbering;
use crate::io::names::{Names, are_distinct};
use crate::io::text::{Row, Table, is_gap, is_number, is_row_number, names_vertices};

/// Names are sought in this many columns at the start, and in the last.
const NAME_COLUMNS: usize = 32;

/// Where things stand in a table with a row for each vertex.
pub struct Layout<'t> {
    /// The rows above the first vertex.
    pub skipped: usize,
    pub header: Option<Row<'t>>,
    /// The column of the names.
    pub key: usize,
    /// The number of columns.
    pub width: usize,
}

impl<'t> Layout<'t> {
    pub fn find(table: &Table<'t>, names: &Names, notes: &mut Vec<String>) -> Self {
        let sample = &table.sample;
        let widest = |rows: &[Row]| rows.iter().map(|row| row.cells.len()).max().unwrap_or(0);
        // A title, or word2vec's line of two sizes, is narrower than the table.
        let usual = table.usual_width();
        let is_sizes = |row: &Row| {
            usual > 2 && row.width == 2 && row.cell(1).parse() == Ok(usual - 1) && row.line == 1
        };
        let is_title = |row: &&Row| {
            let is_stranger = !row.cells.iter().any(|cell| names.find(cell).is_some());
            let is_narrow = row.cells.len() == 1 && (usual > 2 || row.cell(0).contains(' '));
            let is_wide = row.cells.len() > widest(&sample[sample.len().min(4)..]).max(usual)
                && sample.get(1).is_some_and(|next| names_vertices(next.cell(0)));
            is_sizes(row) || (is_stranger && (is_narrow || is_wide))
        };
        let title = table.top().iter().take_while(is_title).count();
        if let Some(row) = sample[..title].first().filter(|row| !is_sizes(row)) {
            notes.push(format!("skipped line {}, {}, as a title", row.line, row.shown()));
        }
        let rows = &sample[title..];
        let height = header_rows(rows, names);
        let (own, body) = rows.split_at(height);
        if let [first, .., last] = own {
            let count = if height == 2 { "two" } else { "three" };
            notes.push(format!(
                "lines {} to {} are read as the {count} rows of a header",
                first.line, last.line
            ));
        }
        let commented = || table.commented_header().filter(|row| names_vertices(row.cell(0)));
        let mut header = merged(own).or_else(commented);
        // R writes no heading above its row names.
        if let Some(row) = header.as_mut().filter(|row| row.lacks_a_cell_of(body)) {
            row.cells.insert(0, "".into());
        }
        let even = body.iter().all(|row| row.width == body[0].width);
        let width =
            header.as_ref().map_or(if even { widest(body) } else { usual }, |h| h.cells.len());
        let key = key_column(header.as_ref(), body, width, names);
        Self { skipped: title + height, header, key, width }
    }

    /// Whether `row` is the header again, as in files that were joined.
    pub fn repeats_header(&self, table: &Table, row: &Row) -> bool {
        table.sample[..self.skipped].iter().any(|header| header.cells == row.cells)
    }

    /// Whether each vertex has a row under exactly its name.
    pub fn exactly_named(&self, table: &Table, names: &Names) -> Vec<bool> {
        let (mut rows, mut named) = (table.rows.clone(), vec![false; names.count()]);
        // A fault is reported when the values are read.
        let _ = rows.skip_rows(self.skipped);
        while let Ok(Some(row)) = rows.advance() {
            names.find(row.cell(self.key)).inspect(|&vertex| named[vertex as usize] = true);
        }
        named
    }

    /// The columns that hold values: all but the names and any row numbers before them.
    pub fn value_columns(&self) -> impl Iterator<Item = usize> {
        let is_index = |&column: &usize| {
            let heading = self.header.as_ref().map(|row| row.cell(column));
            heading.is_some_and(|text| {
                (column == 0 && is_row_number(text)) || text.starts_with("Unnamed: 0")
            })
        };
        (0..self.width).filter(move |column| *column != self.key && !is_index(column))
    }
}

/// How many of `rows` make up the header. Groups may stand above the headings and units below them,
/// and pandas gives the name of its index a row of its own.
fn header_rows(rows: &[Row], names: &Names) -> usize {
    if rows.is_empty() || !is_header(rows, names) {
        return 0;
    }
    let goes_on = |&at: &usize| {
        let (row, above) = (&rows[at], &rows[at - 1]);
        let is_words =
            row.cells.iter().all(|cell| !is_number(cell) && names.find_loosely(cell).is_none());
        let below = rows.get(at + 1..).unwrap_or(&[]);
        let is_over_numbers = |column: usize| {
            !is_gap(row.cell(column)) && below.iter().any(|row| is_number(row.cell(column)))
        };
        let has_holes = (1..row.cells.len()).any(|column| {
            above.cell(column).is_empty() || above.cell(column) == above.cell(column - 1)
        });
        is_words
            && above.cells != row.cells
            && ((row.cell(0).is_empty()
                && (has_holes || (1..row.cells.len()).any(is_over_numbers)))
                || (above.cell(0).is_empty() && row.cells.len() == 1 && at == 2)
                || (names_vertices(row.cell(0)) && (has_holes || !names_vertices(above.cell(0))))
                || (has_holes && (1..row.cells.len()).any(is_over_numbers)))
    };
    1 + (1..rows.len().min(3)).take_while(goes_on).count()
}

/// One heading for each column: that of the last row that names the vertices' column too, and else
/// the lowest. Where columns share it, that of their group comes before it.
fn merged<'t>(rows: &[Row<'t>]) -> Option<Row<'t>> {
    let width = rows.iter().map(|row| row.cells.len()).max()?;
    let is_whole = |row: &&Row| {
        row.cells.len() == width
            && are_distinct(&row.cells.iter().map(|cell| cell.to_string()).collect::<Vec<_>>())
    };
    if let Some(row) = rows.iter().rfind(is_whole).or(rows.first().filter(|_| rows.len() == 1)) {
        return Some(row.clone());
    }
    let lowest =
        |column: usize| rows.iter().rev().map(|row| row.cell(column)).find(|cell| !cell.is_empty());
    let own: Vec<_> = (0..width).map(|column| lowest(column).unwrap_or("")).collect();
    let mut group = "";
    let heading = |column: usize| {
        group = Some(rows[0].cell(column)).filter(|cell| !cell.is_empty()).unwrap_or(group);
        let is_shared = own.iter().take(256).filter(|other| **other == own[column]).count() > 1;
        if is_shared { format!("{group} {}", own[column]) } else { own[column].to_owned() }.into()
    };
    Some(Row { line: rows[0].line, cells: (0..width).map(heading).collect(), width })
}

/// Whether the first of `rows` names the columns.
fn is_header(rows: &[Row], names: &Names) -> bool {
    let (first, body) = (&rows[0], &rows[1..]);
    let is_word = |cell: &str| !is_gap(cell) && !is_number(cell);
    let over_numbers = (1..first.cells.len()).filter(|&c| is_word(first.cell(c))).any(|column| {
        let mut below = body.iter().map(|row| row.cell(column));
        below.clone().any(is_number) && !below.any(is_word)
    });
    let mut in_names = first.cells.iter().take(NAME_COLUMNS).filter(|cell| !is_number(cell));
    let is_named = names.find(first.cell(0)).is_some()
        || (!names_vertices(first.cell(0)) && names.find_in_any_case(first.cell(0)).is_some());
    if is_named || in_names.any(|cell| names.get(cell).is_some()) {
        // A vertex may be called `name`, and then has a row of its own.
        let recurs = body.iter().any(|row| row.cell(0) == first.cell(0));
        let counts = first.cells.len() + 1 == body.first().map_or(0, |row| row.cells.len())
            && is_numbering(&first.cells);
        return counts
            || recurs && is_word(first.cell(0))
            || over_numbers && !is_word(first.cell(0));
    }
    let recurs = |column: usize| body.iter().any(|row| row.cell(column) == first.cell(column));
    over_numbers
        || is_row_number(first.cell(0))
        || names_vertices(first.cell(0))
        || (first.cells.len() > 2 && is_numbering(&first.cells[1..]))
        || (0..first.cells.len()).all(|column| is_word(first.cell(column)) && !recurs(column))
}

/// The first column that names many different vertices, unless a heading points to another such.
fn key_column(header: Option<&Row>, body: &[Row], width: usize, names: &Names) -> usize {
    let known = |column: usize| {
        let found = body.iter().filter_map(|row| names.find_loosely(row.cell(column)));
        (column, found.collect::<FxHashSet<_>>().len())
    };
    let is_headed = |column: usize| header.is_some_and(|row| names_vertices(row.cell(column)));
    // Counts and codes among the values may equal the names of numbered vertices by chance.
    let may_name = |&column: &usize| {
        column == 0 || is_headed(column) || !body.iter().all(|row| is_number(row.cell(column)))
    };
    let columns = (0..width).filter(|&column| column < NAME_COLUMNS || column + 1 == width);
    let counts: Vec<_> = columns.filter(may_name).map(known).collect();
    let most = counts.iter().map(|count| count.1).max().unwrap_or(0);
    let mut fit = counts.iter().filter(|count| 2 * count.1 > most).map(|count| count.0);
    fit.clone().find(|&column| is_headed(column)).or_else(|| fit.next()).unwrap_or(0)
}
