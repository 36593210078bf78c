//! A matrix as text, with or without labels for its rows and columns.

mod cross;

use crate::error::{Error, Result};
use crate::io::labels::is_numbering;
use crate::io::limits::Budget;
use crate::io::matrix::{Matrix, Role};
use crate::io::names::Names;
use crate::io::orientation::Captions;
use crate::io::text::{Row, Separator, Table, is_number, number, shown};

/// Where the numbers of a table lie.
pub struct Grid<'t> {
    table: &'t Table<'t>,
    /// The rows of a title, above the labels.
    title: usize,
    header: Option<&'t Row<'t>>,
    /// The columns before the labels of the rows, which hold the headings of groups.
    margin: usize,
    row_labels: bool,
    /// The rows of numbers. Without an expected shape, the count stops once they are too many.
    pub rows: usize,
    pub columns: usize,
}

impl<'t> Grid<'t> {
    /// Whether `row` holds numbers after its first cell, which may be a label.
    pub fn holds_numbers(row: &Row) -> bool {
        row.width > 1 && row.cells.iter().skip(1).all(|cell| cell.is_empty() || is_number(cell))
    }

    /// Finds the labels. Where they are numbers too, the `shape` that is expected tells them from
    /// entries; without one, the matrix is expected to be square.
    pub fn of(table: &'t Table, shape: Option<(usize, usize)>) -> Result<Self> {
        if let Some(grid) = Self::framed(table) {
            return Ok(grid);
        }
        // One bad entry does not make a header of the first row.
        let is_data = |row: &Row| {
            let (cells, entries) = (row.cells.len(), row.cells.iter().skip(1));
            let mostly = 2 * entries.filter(|cell| is_number(cell)).count() >= cells;
            cells > 1 && (Self::holds_numbers(row) || (mostly && cells == table.usual_width()))
        };
        let is_blank = |row: &Row| row.width > 1 && row.cells.len() == 1;
        let start = table.top().iter().position(is_data).unwrap_or(0);
        // A title looks like a labelled row of blanks, but stands above the header.
        let header_at = table.sample[..start].iter().rposition(|row| !is_blank(row));
        let above = header_at.map_or(start, |at| at + 1);
        let data = &table.sample[above..];
        let width = data.iter().map(|row| row.cells.len()).max().unwrap_or(0);
        let blanks = table.rows.separator == Separator::Blanks;
        let named = table.sample[..above].last().filter(|row| {
            let cells = row.cells.len();
            cells > 1 && cells + 1 >= width && (!blanks || cells <= width)
        });
        let most = shape.map_or(width.max(named.map_or(0, |row| row.width)), |shape| shape.0) + 2;
        let count = count_rows(table, above, most)?;
        let numbered = named.is_none() && starts_with_labels(data, count, width, shape);
        let header = named.or(data.first().filter(|_| numbered));
        let rows = count - usize::from(numbered);
        let width = width.max(header.map_or(0, |row| row.cells.len()));
        let row_labels = data[usize::from(numbered)..].iter().any(|row| is_label(row.cell(0)))
            || header.is_some_and(|row| row.cell(0).is_empty() || row.cells.len() < width)
            || (numbered && data.len() > 2 && is_label(data[0].cell(0)))
            || match shape {
                Some((_, columns)) => width == columns + 1,
                None => header.is_some() && width == rows + 1,
            };
        let (title, columns) =
            (above - usize::from(named.is_some()), width - usize::from(row_labels));
        Ok(Self { table, title, header, margin: 0, row_labels, rows, columns })
    }

    pub fn is_square(&self) -> bool {
        self.rows == self.columns
    }

    pub fn is_labelled(&self) -> bool {
        self.row_labels || self.header.is_some()
    }

    /// Whether the header is such as an edge list has: words, the first cell included.
    pub fn has_column_names(&self) -> bool {
        self.header.is_some_and(|row| row.cells.iter().all(|cell| is_label(cell)))
    }

    /// The labels of the columns, without the corner above those of the rows.
    pub fn column_labels(&self) -> impl Iterator<Item = &'t str> + Clone + use<'t> {
        let cells = self.header.map_or(&[][..], |row| &row.cells);
        cells[cells.len().saturating_sub(self.columns)..].iter().map(|cell| &**cell)
    }

    /// The labels of the first rows.
    pub fn first_row_labels(&self) -> impl Iterator<Item = &'t str> + Clone + use<'t> {
        let margin = self.margin;
        self.body()
            .iter()
            .take(if self.row_labels { usize::MAX } else { 0 })
            .map(move |row| row.cell(margin))
    }

    /// Whether the rows are labelled as the columns are.
    pub fn has_matching_labels(&self) -> bool {
        let is_same =
            |x: &str, y: &str| x == y || number(x).is_ok_and(|x| number(y).ok() == Some(x));
        let is_column = |label: &str| self.column_labels().any(|column| is_same(column, label));
        self.row_labels && self.columns > 1 && self.first_row_labels().all(is_column)
    }

    /// Whether the first rows all have one length.
    pub fn is_even(&self) -> bool {
        self.body().windows(2).all(|pair| pair[0].width == pair[1].width)
    }

    /// Whether there are several rows and the first hold nothing but 0 and 1.
    pub fn is_binary(&self) -> bool {
        let mut cells = (0..self.body().len()).flat_map(|i| (0..self.columns).map(move |k| (i, k)));
        self.rows > 2 && cells.all(|(i, k)| ["0", "1"].contains(&self.entry(i, k)))
    }

    /// Whether a small square table has a mark of an adjacency matrix that edges seldom have.
    pub fn resembles_adjacency(&self) -> bool {
        let value = |i, k| self.table.number(self.entry(i, k)).unwrap_or(0.0);
        let mut cells = (0..self.rows).flat_map(|i| (0..self.columns).map(move |k| (i, k)));
        self.is_binary()
            || (0..self.rows).all(|i| value(i, i) == 0.0)
            || cells.clone().any(|(i, k)| k < 2 && !self.row_labels && value(i, k).fract() != 0.0)
            || cells.all(|(i, k)| value(i, k) == value(k, i))
    }

    fn skipped(&self) -> usize {
        self.title + usize::from(self.header.is_some())
    }

    fn body(&self) -> &'t [Row<'t>] {
        &self.table.sample[self.skipped()..]
    }

    fn entry(&self, row: usize, column: usize) -> &str {
        self.body()
            .get(row)
            .map_or("", |row| row.cell(column + self.margin + usize::from(self.row_labels)))
    }

    /// The texts around the labels.
    pub fn captions(&self) -> Captions {
        let first = self.margin + usize::from(self.row_labels);
        let joined = |cells: &mut dyn Iterator<Item = &str>| {
            let mut words: Vec<_> = cells.filter(|cell| !cell.is_empty()).take(64).collect();
            words.dedup();
            words.join(" ")
        };
        let titles = &self.table.sample[..self.title];
        let corner = self
            .header
            .map_or(&[][..], |row| &row.cells[..row.cells.len().saturating_sub(self.columns)]);
        // pandas writes the name of the columns beside their labels, and that of the rows below it.
        let lone = self.body().first().filter(|row| row.cells.len() == 1 && !corner.is_empty());
        let lone = lone.filter(|row| !self.column_labels().any(|label| label == row.cell(0)));
        let over = titles.iter().flat_map(|row| row.cells.iter().skip(first));
        let (corner, over): (Vec<_>, Vec<_>) = match lone {
            Some(row) => (row.cells.iter().collect(), over.chain(corner).collect()),
            None => (corner.iter().collect(), over.collect()),
        };
        let margins = self.body().iter().flat_map(|row| row.cells.iter().take(self.margin));
        let titles = titles.iter().map(|row| joined(&mut row.cells.iter().map(|cell| &**cell)));
        Captions {
            titles: self.table.comments().take(20).map(str::to_owned).chain(titles).collect(),
            corner: joined(&mut corner.into_iter().map(|cell| &**cell)),
            above: joined(&mut over.into_iter().map(|cell| &**cell)),
            beside: joined(&mut margins.map(|cell| &**cell)),
        }
    }

    /// Reads the entries. An empty cell is zero.
    pub fn read(&self, role: Role, budget: Budget, notes: &mut Vec<String>) -> Result<Matrix> {
        if self.title > 0 {
            notes.push(format!("skipped {} as a title", self.table.sample[0].shown()));
        }
        let rows = count_rows(self.table, self.skipped(), usize::MAX)?;
        let mut matrix = Matrix::new(rows, self.columns, role, budget)?;
        *matrix.captions = self.captions();
        matrix.column_labels = self.column_labels().map(str::to_owned).collect();
        if self.header.is_some() && matrix.column_labels.len() != self.columns {
            return Err(Error::input("the header does not label every column of the matrix"));
        }
        let (first, mut at) = (self.margin + usize::from(self.row_labels), 0);
        let columns = Names::of(&matrix.column_labels);
        let is_one_set = self.first_row_labels().any(|label| columns.get(label).is_some());
        let mut headings = None;
        self.table.body(self.skipped(), 0)?.for_each(|row| {
            let (label, end) = (row.cell(self.margin), first + self.columns);
            let is_group = row.cells.len() <= first && is_one_set && columns.get(label).is_none();
            // A large sheet may repeat its labels on the right and at the bottom.
            let is_footer = label.is_empty() && !row.cells.iter().any(|cell| is_number(cell));
            let is_repeated = self.row_labels && is_label(label) && row.cell(end) == label;
            if is_group || (is_footer && self.margin > 0) {
                headings.get_or_insert_with(|| {
                    (
                        row.line,
                        shown(
                            row.cells.iter().find(|cell| !cell.is_empty()).map_or("", |cell| cell),
                        ),
                    )
                });
                return Ok(());
            } else if !is_repeated && !(row.cells.len()..=row.width).contains(&end) {
                let (found, needed) = (row.cells.len().saturating_sub(first), self.columns);
                return Err(Error::input(format!("{found} entries in a row of {needed} columns")));
            }
            matrix.row_labels.extend(self.row_labels.then(|| label.to_owned()));
            for (column, cell) in row.cells.iter().take(end).skip(first).enumerate() {
                if (cell != "0" || role == Role::Costs) && !cell.is_empty() {
                    let value = self.table.number(cell);
                    let pushed = value.and_then(|value| matrix.push(at, column, value));
                    pushed
                        .map_err(|error| error.within(format!("column {}", first + column + 1)))?;
                }
            }
            at += 1;
            Ok(())
        })?;
        if let Some((line, text)) = headings {
            notes.push(format!(
                "skipped the rows that hold only headings, such as {text} on line {line}"
            ));
        }
        matrix.rows = at;
        Ok(matrix)
    }
}

/// Whether the first of `count` rows of `width` numbers, which `data` samples, labels the columns.
fn starts_with_labels(
    data: &[Row],
    count: usize,
    width: usize,
    shape: Option<(usize, usize)>,
) -> bool {
    let [first, _, ..] = data else { return false };
    let mut starts = data[1..].iter().map(|row| row.cell(0));
    let empty_corner = first.cell(0).is_empty() && starts.clone().all(|cell| !cell.is_empty());
    empty_corner
        || match shape {
            Some((rows, _)) => count == rows + 1,
            None if starts.any(is_label) => count == width,
            None => {
                let no_corner = first.cells.len() + 1 == width && count == width;
                // `1 2 3` is far more often an edge than three labels.
                let counts = width > 3 && count == width + 1 && is_numbering(&first.cells);
                is_label(first.cell(0)) || no_corner || counts
            }
        }
}

fn is_label(cell: &str) -> bool {
    !cell.is_empty() && !is_number(cell)
}

/// The number of rows after the first `skipped`, up to `most`.
fn count_rows(table: &Table, skipped: usize, most: usize) -> Result<usize> {
    let (mut cursor, mut count) = (table.rows.clone(), 0);
    cursor.skip_rows(skipped)?;
    while count < most && cursor.advance()?.is_some() {
        count += 1;
    }
    Ok(count)
}
