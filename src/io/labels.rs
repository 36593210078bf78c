//! From the labels of a matrix to the vertices of its graph.

use rustc_hash::{FxHashMap, FxHashSet};

use super::matrix::Matrix;
use super::names::Names;
use super::text::{counted, number, plain, shown};
use crate::error::{Error, Result};
use crate::graph::NONE;
use crate::options::flag;

/// What the labels say of the vertices.
pub enum Vertices {
    /// There are no labels.
    Numbered,
    Named(Vec<String>),
    /// The rows and the columns are different vertices.
    TwoSided(Vec<String>),
}

/// Refuses the first of the `labels` that is empty or repeated. Each is that of a `line`.
pub fn check_distinct(labels: &[String], line: &str) -> Result<()> {
    let mut seen = FxHashSet::default();
    let Some(at) = labels.iter().position(|label| label.is_empty() || !seen.insert(label)) else {
        return Ok(());
    };
    let fault = match labels[at].as_str() {
        "" => "has no label".to_owned(),
        label => format!("repeats the label {}", shown(label)),
    };
    Err(Error::input(format!(
        "{line} {} of the matrix {fault}; give each {line} a label of its own, or, if the rows \
         are edges, pass {}",
        at + 1,
        flag("--format edgelist")
    )))
}

/// Names the vertices, and renumbers the entries of `matrix` to suit. It is square afterwards.
///
/// If it is known to join `two_graphs`, it may have any shape even without labels.
pub fn vertices(
    matrix: &mut Matrix,
    two_graphs: bool,
    notes: &mut Vec<String>,
) -> Result<Vertices> {
    let rows = std::mem::take(&mut matrix.row_labels);
    let mut columns = std::mem::take(&mut matrix.column_labels);
    check_distinct(&rows, "row")?;
    check_distinct(&columns, "column")?;
    respell(&mut columns, &rows);
    let (height, width) = (matrix.rows, matrix.columns);
    let misshapen = |remedy: &str| {
        let fault = format!("the matrix is {height} x {width}, but an adjacency matrix is square");
        Error::input(format!("{fault}; {remedy}"))
    };
    let index = Names::of(&columns);
    let strangers: Vec<_> = rows.iter().filter(|label| index.get(label).is_none()).collect();
    let is_labelled = !rows.is_empty() && !columns.is_empty();
    if rows.is_empty() && columns.is_empty() && (two_graphs || height == width) {
        (matrix.rows, matrix.columns) = (height.max(width), height.max(width));
        return Ok(Vertices::Numbered);
    } else if (two_graphs || matrix.has_exact_labels) && is_labelled {
        // Any labels will do.
    } else if height != width {
        if !is_labelled || (is_numbering(&rows) && is_numbering(&columns)) {
            let error = misshapen(&format!(
                "if its rows and columns are different vertices, name both or pass {}; if its rows \
                 are edges, pass {}",
                flag("--bipartite"),
                flag("--format edgelist")
            ));
            return Err(matrix.size_line.into_iter().fold(error, Error::at_line));
        }
    } else if rows.is_empty() || !strangers.is_empty() {
        let is_mangled = rows.iter().zip(&columns).all(|(row, column)| is_made_from(column, row));
        let in_place = rows.iter().zip(&columns).filter(|(row, column)| row == column).count();
        let is_recased =
            rows.iter().zip(&columns).all(|(row, column)| row.eq_ignore_ascii_case(column));
        if !rows.is_empty() && (is_numbering(&columns) || is_mangled) {
            return Ok(Vertices::Named(rows));
        } else if is_numbering(&rows) {
            return Ok(Vertices::Named(columns));
        } else if is_recased || (2 * in_place >= height && in_place + strangers.len() == height) {
            return Err(Error::input(format!(
                "the row {} has no column of that name; label rows and columns alike, or pass {} \
                 if the rows are edges",
                shown(strangers[0]),
                flag("--format edgelist")
            )));
        }
    }
    let is_sum = |label: &&String| is_sum(label);
    let (last_row, last_column) = (rows.last().filter(is_sum), columns.last().filter(is_sum));
    if let Some(label) =
        last_row.or(last_column).filter(|_| height != width || !strangers.is_empty())
    {
        let remedy = format!("remove the sums under the label {}", shown(label));
        return Err(if height == width { Error::input(remedy) } else { misshapen(&remedy) });
    }

    let is_two_sided = strangers.len() == height;
    let mut names = if is_two_sided || matrix.has_exact_labels { Names::of(&rows) } else { index };
    let [row_at, column_at] =
        [&rows, &columns].map(|labels| names.insert_all(labels.iter().map(|l| &**l)));
    for entry in &mut matrix.entries {
        (entry.0, entry.1) = (row_at[entry.0 as usize], column_at[entry.1 as usize]);
    }
    let count = names.count();
    (matrix.rows, matrix.columns) = (count, count);
    if count > height.min(width) && !two_graphs {
        notes.push(match height + width - count {
            0 => format!(
                "the {height} rows and {width} columns are the two sides of a bipartite graph"
            ),
            both => {
                format!("the {height} rows and {width} columns are read by label; {both} are both")
            }
        });
    }
    Ok(if is_two_sided { Vertices::TwoSided } else { Vertices::Named }(names.into_list()))
}

/// The vertex among the `names` of `graph` for each place on an `axis` of this `size`: by its label,
/// or else in order. A stranger gets `NONE`.
pub fn places(
    names: &Names,
    graph: &str,
    (axis, size): (&str, usize),
    labels: &[String],
    notes: &mut Vec<String>,
) -> Result<Vec<u32>> {
    if labels.is_empty() && size != names.count() {
        let count = names.count();
        return Err(Error::input(format!(
            "there are {size} {axis}, but {graph} has {count} vertices"
        )));
    } else if labels.is_empty() {
        let order = format!("the {axis} are {graph}'s vertices in order of first appearance");
        let numbers: Option<Vec<i64>> = names.list().iter().map(|name| name.parse().ok()).collect();
        let turn = numbers.iter().flat_map(|all| all.windows(2)).find(|pair| pair[0] > pair[1]);
        notes.push(match turn {
            Some([early, late]) => format!(
                "warning: {order}, where {early} comes before {late}; with no labels that is \
                 ambiguous, so label the {axis} if they go by number"
            ),
            _ => order,
        });
        return Ok((0..size as u32).collect());
    }
    let found: Vec<_> = labels.iter().map(|label| names.find(label).unwrap_or(NONE)).collect();
    if let Some(label) = found.iter().position(|&vertex| vertex == NONE).map(|at| &labels[at]) {
        let (hint, label) = (names.case_hint(label), shown(label));
        let fault = format!("the label {label} of the {axis} is no vertex of {graph}{hint}");
        match found.iter().filter(|&&vertex| vertex == NONE).count() {
            unknown if unknown == size => return Err(Error::input(fault)),
            unknown => {
                notes.push(format!("{fault}; skipped {} of that kind", counted(unknown, "label")))
            }
        }
    }
    Ok(found)
}

/// Spells the `columns` as the `rows` that are the same numbers. A data frame keeps its headings as
/// text, but reads the labels of its rows, so that `4100.00` stands above and `4100.0` beside.
fn respell(columns: &mut [String], rows: &[String]) {
    let value = |label: &String| number(label).ok().filter(|x| x.abs() < 1e15).map(f64::to_bits);
    let values =
        |labels: &[String]| labels.iter().filter_map(value).collect::<FxHashSet<_>>().len();
    if values(columns) == columns.len() && values(rows) == rows.len() {
        let spellings: FxHashMap<_, _> = rows.iter().map(|row| (value(row), row)).collect();
        for column in columns {
            spellings.get(&value(column)).inspect(|row| column.clone_from(row));
        }
    }
}

/// Whether `label` stands before the sums of the other rows.
pub fn is_sum(label: &str) -> bool {
    ["total", "totals", "grandtotal", "sum", "all"].contains(&&*plain(label))
}

/// Whether `heading` is what R makes of `name`: `X7` of `7`, and `a.b` of `a-b`.
fn is_made_from(heading: &str, name: &str) -> bool {
    let dotted = name.replace(|c: char| !c.is_alphanumeric() && c != '_', ".");
    heading == name || heading == dotted || heading.strip_prefix('X') == Some(&dotted)
}

/// Whether `labels` merely count from 0 or 1, as pandas's do, or from `V1`, as R's do.
pub fn is_numbering(labels: &[impl AsRef<str>]) -> bool {
    let numbers = labels.iter().map(|label| label.as_ref().trim_start_matches('V').parse().ok());
    (0..2).any(|first| numbers.clone().eq((first..first + labels.len()).map(Some)))
}
