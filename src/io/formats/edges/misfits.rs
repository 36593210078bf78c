//! Refuses the tables that would pass for edge lists, but are something else.

use rustc_hash::FxHashSet;

use super::finder::Finder;
use super::sharing::Sharing;
use super::start::is_value;
use crate::error::{Error, Result};
use crate::io::positions::axes;
use crate::io::read::Purpose;
use crate::io::text::header::tree_columns;
use crate::io::text::{Row, Separator, Table, names_vertices, number, plain};
use crate::options::flag;

/// Refuses rows such as `a->b` and `(a, b)`, each of which would be one isolated vertex.
pub fn refuse_unsplit(table: &Table) -> Result<()> {
    let is_edge = |name: &str| {
        ["->", "--", "→"].iter().any(|mark| name.contains(mark)) || name.starts_with('(')
    };
    match table.sample.first() {
        Some(row)
            if table.sample.len() > 1
                && table.sample.iter().all(|row| row.cells.len() == 1 && is_edge(row.cell(0))) =>
        {
            let fault =
                format!("nothing separates two names in {}; write each edge as `a b`", row.shown());
            Err(Error::input(fault).at_line(row.line))
        }
        _ => Ok(()),
    }
}

/// Refuses a table whose `ends`, which no heading names, do not look like the names of vertices.
pub fn refuse_other_tables(finder: &Finder, ends: [usize; 2], purpose: Purpose) -> Result<()> {
    let rows: Vec<_> = finder.body.iter().filter(|row| row.cells.len() > 1).collect();
    let most = |column: usize, test: &dyn Fn(&str) -> bool, share: usize| {
        rows.len() > 2
            && share * rows.iter().filter(|row| test(row.cell(column))).count() > rows.len()
    };
    let is_zero = |cell: &str| cell.is_empty() || cell.parse() == Ok(0.0);
    let is_fraction = |cell: &str| number(cell).is_ok_and(|value| value.fract() != 0.0);
    let is_apart = || finder.sharing().share(ends) < 0.2;
    // Names with decimals recur, have no sign, and are seldom joined to themselves.
    let is_measure = |&column: &usize| {
        most(column, &is_fraction, 3)
            && ((is_apart() && 2 * finder.sharing().distinct(column) > finder.sharing().rows())
                || rows.iter().any(|row| row.cell(column).starts_with('-'))
                || rows.iter().filter(|row| row.cell(ends[0]) == row.cell(ends[1])).count() > 1)
    };
    // Few edges among many vertices may have no end in common, but they are no graph to match.
    let are_scattered = || {
        let sharing = finder.sharing();
        (6..Sharing::ROWS).contains(&sharing.rows())
            && ends.iter().all(|&end| {
                sharing.is_numeric(end) && sharing.largest(end) > 4.0 * sharing.rows() as f64
            })
            && 10 * sharing.union(ends) >= 18 * sharing.rows()
    };
    let header = finder.start.header.as_ref();
    let has_axes = |row: &Row| {
        axes(&row.cells).is_some_and(|(axes, on_earth)| {
            ends.contains(&axes[0]) && (on_earth || axes.len() > 2 || is_apart())
        })
    };
    let describes = |row: &Row| {
        let is_key =
            ["id", "name", "node", "nodeid", "vertex"].contains(&&*plain(row.cell(ends[0])));
        let is_end = names_vertices(row.cell(ends[1])) || tree_columns(row).is_some();
        is_key
            && !is_end
            && rows.len() > 2
            && finder.sharing().is_unique(ends[0])
            && finder.sharing().share(ends) == 0.0
    };
    let is_graph = purpose == Purpose::Graph && !finder.two_sided;
    let seeming = if finder.width > 4 && ends.iter().all(|&end| most(end, &is_zero, 3)) {
        "a matrix, but not one of numbers with labels above and to the left; remove any other columns".into()
    } else if ends.iter().any(is_measure)
        || header.is_some_and(has_axes)
        || (is_graph && are_scattered())
    {
        format!(
            "coordinates or measurements, and no edges; match two sets of points with {}",
            flag("--points")
        )
    } else if is_graph && header.or(finder.body.first()).is_some_and(describes) {
        format!(
            "a table of vertices, and no edges; give it beside a graph with {}",
            flag("--features")
        )
    } else if has_counts(finder.body) {
        "lists that each follow their length, as in the VF format; export it as GraphML".into()
    } else {
        return Ok(());
    };
    let (columns, format) = (flag("--columns"), flag("--format edgelist"));
    let fault =
        format!("the file looks like {seeming}. If its rows are edges, pass {format} or {columns}");
    Err(Error::input(fault).at_line(rows.first().map_or(1, |row| row.line)))
}

/// Whether the numbers that stand alone on a line repeat, as counts do and isolated vertices do not.
fn has_counts(body: &[Row]) -> bool {
    let lone = body.iter().filter(|row| row.width == 1 && row.cell(0).parse::<u32>().is_ok());
    let distinct: FxHashSet<_> = lone.clone().map(|row| row.cell(0)).collect();
    lone.count() > distinct.len() + 1 && body.iter().any(|row| row.cells.len() > 1)
}

/// Refuses rows that are lists of neighbours, or whose names were cut at their spaces. Lists
/// are taken as edges if that format `is_forced`.
pub fn refuse_ragged(table: &Table, body: &[Row], weight: usize, is_forced: bool) -> Result<()> {
    let edges = || body.iter().filter(|row| row.cells.len() > 1);
    let mut widths: Vec<_> = edges().map(|row| row.cells.len()).collect();
    widths.sort_unstable();
    widths.dedup();
    let wordy = edges().find(|row| row.cells.len() > weight && !is_value(row.cell(weight)));
    let blanks = table.rows.separator == Separator::Blanks;
    let split_names = blanks && widths.len() > 1 && wordy.is_some();
    if !split_names && (widths.len() <= 2 || is_forced) {
        return Ok(());
    }
    let usual = table.usual_width();
    let odd = wordy.or(edges().find(|row| row.cells.len() != usual));
    Err(Error::input(format!(
        "the rows differ in length. Put names with spaces in quotes, or pass {} for lists of \
             neighbours, or {} to ignore the other columns",
        flag("--format adjlist"),
        flag("--columns 1,2")
    ))
    .at_line(odd.map_or(1, |row| row.line)))
}
