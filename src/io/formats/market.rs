//! Matrix Market, in its coordinate and array layouts.

use crate::error::{Error, ErrorKind, Result};
use crate::io::limits::Budget;
use crate::io::matrix::{Matrix, Role};
use crate::io::text::{Row, Table, counted};
use crate::options::flag;

/// The banner in lower case. Some collections write it with one `%`, or after a comment.
fn banner(text: &str) -> Option<String> {
    let lines = text.split(['\n', '\r']).map(str::trim).filter(|line| !line.is_empty());
    let comments = lines.take_while(|line| line.starts_with(['%', '#'])).take(10);
    let mut lowered = comments.map(|line| line.trim_start_matches(['%', ' ']).to_lowercase());
    lowered.find(|line| line.starts_with("matrixmarket"))
}

/// Whether `text` says that it is Matrix Market.
pub fn has_banner(text: &str) -> bool {
    banner(text).is_some()
}

/// Reads the matrix. One that is stored as a triangle is mirrored.
pub fn parse(text: &str, role: Role, budget: Budget, notes: &mut Vec<String>) -> Result<Matrix> {
    let banner = banner(text).unwrap_or_else(|| {
        notes.push("there is no banner, so the first row is taken for the size".into());
        String::new()
    });
    if banner.contains("complex") {
        return Err(Error::input("the entries are complex; save their magnitudes instead"));
    }
    let table = Table::new(text);
    let mut rows = table.rows.clone();
    let size =
        rows.advance()?.ok_or_else(|| Error::input("the line with the size is missing"))?.clone();
    // Without the line of sizes, the first entry is taken for it.
    let doubt = |error: Error| match error.kind() {
        ErrorKind::Input if !banner.contains("array") => Error::input(format!(
            "{error}; line {} is read as the sizes, so if the line of sizes is missing, add `rows \
             columns entries` above it",
            size.line
        )),
        _ => error,
    };
    let reader = Reader::new(&banner, &size, role, budget);
    let mut reader = reader.map_err(|error| doubt(error.at_line(size.line)))?;
    let mut valued = false;
    let read = rows.for_each(|row| {
        valued |= row.cells.len() > 2;
        reader.take(row, &table)
    });
    read.map_err(|error| if reader.is_outside { doubt(error) } else { error })?;
    if reader.seen != reader.promised {
        return Err(Error::input(format!(
            "the size line promises {}, but there are {}; the file is cut short, or that line is \
             wrong or missing",
            counted(reader.promised, "value"),
            reader.seen
        )));
    }
    if valued && banner.contains("pattern") && role == Role::Weights {
        notes.push(format!(
            "the banner says pattern, but there are weights ({} ignores them)",
            flag("--unweighted")
        ));
    }
    Ok(reader.matrix)
}

struct Reader {
    matrix: Matrix,
    /// The factor by which an entry is mirrored, if only a triangle is stored.
    mirror: Option<f64>,
    /// In the array layout, the row and column of the next value.
    next: Option<(usize, usize)>,
    promised: usize,
    seen: usize,
    /// Whether the place of the last entry is wrong.
    is_outside: bool,
}

impl Reader {
    fn new(banner: &str, size: &Row, role: Role, budget: Budget) -> Result<Self> {
        let (rows, columns) = (size.count(0, "the row count")?, size.count(1, "the column count")?);
        let mut matrix = Matrix::new(rows, columns, role, budget)?;
        let (skew, array) = (banner.contains("skew"), banner.contains("array"));
        (matrix.is_listed, matrix.size_line) = (!array, Some(size.line));
        let triangle = banner.contains("symmetric") || banner.contains("hermitian");
        if triangle && rows != columns {
            return Err(Error::input(format!(
                "a symmetric matrix is square, not {rows} x {columns}"
            )));
        }
        let promised = match (array, triangle) {
            (false, _) => size.count(2, "the number of entries")?,
            (true, false) => rows.saturating_mul(columns),
            (true, true) => rows.saturating_mul(rows + 1) / 2 - if skew { rows } else { 0 },
        };
        budget.check_graph(rows, if array { 0 } else { promised })?;
        let mirror = triangle.then_some(if skew { -1.0 } else { 1.0 });
        Ok(Self {
            matrix,
            mirror,
            next: array.then_some((usize::from(skew), 0)),
            promised,
            seen: 0,
            is_outside: false,
        })
    }

    fn take(&mut self, row: &Row, table: &Table) -> Result<()> {
        let (i, k, first_value) = match self.next {
            Some((i, k)) => {
                // Columns follow each other, and those of a triangle start at the diagonal.
                let top = self.mirror.map_or(0, |factor| k + 1 + usize::from(factor < 0.0));
                self.next = Some(if i + 1 < self.matrix.rows { (i + 1, k) } else { (top, k + 1) });
                (i, k, 0)
            }
            None => {
                let [i, k] = [row.index(0, self.matrix.rows), row.index(1, self.matrix.columns)];
                self.is_outside = i.is_err() || k.is_err();
                (i?, k?, 2)
            }
        };
        let value = match row.cell(first_value) {
            "" => 1.0,
            cell => table.number(cell)?,
        };
        self.seen += 1;
        self.matrix.push(i, k, value)?;
        match self.mirror {
            Some(factor) if i != k => self.matrix.push(k, i, factor * value),
            _ => Ok(()),
        }
    }
}
