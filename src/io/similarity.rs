//! Vertex similarities, as rows of `a b score` or as a matrix.

use std::path::Path;

use super::costs::{is_cost, is_turned, to_scores};
use super::formats::grid::Grid;
use super::formats::market;
use super::labels::is_numbering;
use super::limits::Budget;
use super::listing::Listing;
use super::matrix::{Matrix, Role, checked_score};
use super::options::ReadOptions;
use super::pairs::{SIDES, Sides};
use super::source::{Content, Source, Use};
use super::text::header::score_column;
use super::text::{Row, Table, are_blast_hits, counted, e_value_score, is_number, shown};
use crate::error::{Error, Result};
use crate::graph::{Graph, NONE};
use crate::knowledge::Similarity;

type Scores = Vec<(usize, usize, f64)>;

/// Reads the scores of pairs of vertices. Of `options`, only the memory limit, the sheet and the
/// similarity's columns count.
pub fn read_similarity(
    path: &Path,
    a: &Graph,
    b: &Graph,
    options: &ReadOptions,
    notes: &mut Vec<String>,
) -> Result<Similarity> {
    let budget = Budget(options.max_memory);
    parse(&Source::open(path, options)?, [a, b], &options.similarity_columns, budget, notes)
}

/// Reads scores that are already in memory.
#[cfg(feature = "internals")]
pub fn parse_similarity(
    source: &Source,
    a: &Graph,
    b: &Graph,
    budget: Budget,
    notes: &mut Vec<String>,
) -> Result<Similarity> {
    parse(source, [a, b], &[], budget, notes)
}

fn parse(
    source: &Source,
    [a, b]: [&Graph; 2],
    chosen: &[String],
    budget: Budget,
    notes: &mut Vec<String>,
) -> Result<Similarity> {
    source.attribute(notes, |notes| {
        let scores = scores(source, Sides::new(a, b, false), chosen, budget, notes)?;
        if scores.is_empty() {
            notes.push("the file holds no scores".into());
        }
        Similarity::new(a.vertex_count(), b.vertex_count(), scores)
    })
}

fn scores(
    source: &Source,
    sides: Sides,
    chosen: &[String],
    budget: Budget,
    notes: &mut Vec<String>,
) -> Result<Scores> {
    // Where no heading says what the numbers are, the name of the variable or the file may.
    let stem = source.stem();
    let role_of = |title: &str| if is_cost(title) { Role::Costs } else { Role::Scores };
    let text = match source.content(Use::Side, budget, notes)? {
        Content::Array(stored, _) => {
            let is_telling = stored.name.len() > 1 && !stored.name.starts_with("arr_");
            let title = if is_telling { &stored.name } else { &*stem };
            return placed(stored.matrix(role_of(title), budget)?, title, &sides, notes);
        }
        Content::Text(text) if market::has_banner(&text) => {
            return placed(
                market::parse(&text, role_of(&stem), budget, notes)?,
                &stem,
                &sides,
                notes,
            );
        }
        Content::Text(text) => text,
        Content::Table(text, ..) => text.into(),
    };
    let table = sides.table(&text)?;
    let grid = Grid::of(&table, Some(sides.shape()))?;
    if !chosen.is_empty() || !is_matrix(&table, &grid, &sides)? {
        return listed((&table.without_empty_columns(chosen), &stem), sides, chosen, budget, notes);
    }
    let captions = grid.captions();
    // A longer comment may only tell what the scores were made from.
    let brief = captions.titles.iter().filter(|title| title.split_whitespace().count() <= 3);
    let mut titles = [&captions.corner, &captions.above].into_iter().chain(brief);
    let title =
        titles.find(|title| is_cost(title) || is_turned(title)).map_or(&*stem, |title| title);
    placed(grid.read(role_of(title), budget, notes)?, title, &sides, notes)
}

/// Whether a table is a matrix, rather than rows of `a b score`.
fn is_matrix(table: &Table, grid: &Grid, sides: &Sides) -> Result<bool> {
    let known = |side, name: &str| sides.knows(side, name);
    let is_listing = |row: &Row| known(0, row.cell(0)) && known(1, row.cell(1));
    let listing =
        table.sample.iter().filter(|row| is_listing(row) && is_number(row.cell(2))).count();
    let listed = 2 * listing > table.sample.len() || table.sample.last().is_some_and(is_listing);
    let mut labels = grid.column_labels().peekable();
    let labelled = labels.peek().is_some() && labels.all(|label| known(1, label));
    let is_framed = Grid::framed(table).is_some();
    let crosses = grid.first_row_labels().any(|label| known(0, label) && !is_number(label))
        && grid.column_labels().any(|label| known(1, label) && !is_number(label));
    let is_headed = table.top().iter().any(|row| {
        score_column(row, &(0..row.cells.len().min(256)).collect::<Vec<_>>())
            .or_else(|| {
                row.cells.iter().take(256).skip(2).position(|cell| is_cost(cell)).map(|c| c + 2)
            })
            .is_some_and(|c| !known(1, row.cell(c)))
    });
    if are_blast_hits(&table.sample) || (is_headed && !crosses) {
        return Ok(false);
    } else if crosses
        && (is_framed || table.sample.last().is_some_and(Grid::holds_numbers))
        && !listed
    {
        return Ok(true);
    }
    let fits = (grid.rows, grid.columns) == sides.shape();
    let (width, numeric) =
        (table.usual_width(), table.sample.last().is_some_and(Grid::holds_numbers));
    if fits && width == 3 && !grid.is_labelled() && table.sample.iter().all(is_listing) {
        return Err(Error::input(
            "the table may be a matrix or rows of `a b score`, which is ambiguous; give it the \
             header `a b score`, or label its rows and columns",
        ));
    }
    Ok(numeric && (labelled || (fits && !(listed && width == 3)) || (width > 3 && !listed)))
}

fn listed(
    (table, title): (&Table, &str),
    mut sides: Sides,
    chosen: &[String],
    budget: Budget,
    notes: &mut Vec<String>,
) -> Result<Scores> {
    let option = "--similarity-columns";
    let listing = Listing::find(table, &sides, (option, chosen), notes)?;
    let (column, e_values) = listing.scores(table, notes)?;
    listing.note(table, Some(column), Some(option), notes);
    let mut scores = Vec::new();
    table.body(listing.skipped, 0)?.for_each(|row| {
        if listing.repeats_header(table, row) {
            return Ok(());
        }
        let Some([i, j]) = sides.look_up(row, listing.names) else { return Ok(()) };
        let score = match row.cell(column) {
            "" => return Err(Error::input("the score is missing; a row is `a b score`")),
            cell if e_values => e_value_score(table, cell)?,
            cell => checked_score(table.number(cell)?)?,
        };
        scores.push((i as usize, j as usize, score));
        budget.check_growth(0, scores.len())
    })?;
    let title = Some(listing.heading(column))
        .filter(|heading| is_cost(heading) || is_turned(heading))
        .unwrap_or(title);
    if is_cost(title) && !e_values {
        notes.extend(to_scores(scores.iter_mut().map(|entry| &mut entry.2), &shown(title)));
    }
    sides.forgive(notes).map(|()| scores)
}

/// Gives each row to a vertex of A and each column to one of B. `title` says what the entries are.
fn placed(
    mut matrix: Matrix,
    title: &str,
    sides: &Sides,
    notes: &mut Vec<String>,
) -> Result<Scores> {
    matrix.add_repeats(notes)?;
    if is_cost(title) {
        notes.extend(to_scores(matrix.entries.iter_mut().map(|entry| &mut entry.2), &shown(title)));
    }
    let rows = places(sides, 0, matrix.rows, &matrix.row_labels, notes)?;
    let columns = places(sides, 1, matrix.columns, &matrix.column_labels, notes)?;
    let moved =
        matrix.entries.into_iter().map(|(i, j, x)| (rows[i as usize], columns[j as usize], x));
    let known = moved.filter(|&(i, j, _)| i != NONE && j != NONE);
    Ok(known.map(|(i, j, score)| (i as usize, j as usize, score)).collect())
}

/// The vertex of `side` for each of `size` rows or columns: by label, or else in order.
fn places(
    sides: &Sides,
    side: usize,
    size: usize,
    labels: &[String],
    notes: &mut Vec<String>,
) -> Result<Vec<u32>> {
    let (axis, graph, names) = (["rows", "columns"][side], SIDES[side], &sides.names[side]);
    let found: Vec<_> = labels.iter().map(|label| names.find(label).unwrap_or(NONE)).collect();
    let unknown: Vec<_> = labels.iter().filter(|label| names.find(label).is_none()).collect();
    let is_unlabelled = labels.is_empty() || (!unknown.is_empty() && is_numbering(labels));
    if is_unlabelled && size == names.count() {
        let order = format!("the {axis} are {graph}'s vertices in order of first appearance");
        let numbers: Option<Vec<i64>> = names.list().iter().map(|name| name.parse().ok()).collect();
        notes.push(
            match numbers.and_then(|all| all.windows(2).position(|pair| pair[0] > pair[1])) {
                Some(at) => format!(
                    "warning: {order}, where {} comes before {}; that is ambiguous, so label the \
                     {axis} if they go by number, as the rows of an array of features do",
                    names.list()[at],
                    names.list()[at + 1]
                ),
                None => order,
            },
        );
        return Ok((0..size as u32).collect());
    } else if is_unlabelled && unknown.len() == labels.len() {
        return Err(Error::input(format!(
            "the matrix has {size} {axis}, but {graph} has {} vertices; rows are for A and columns \
             for B",
            names.count()
        )));
    }
    if let Some(label) = unknown.first() {
        let fault = format!(
            "the label {} of the {axis} is no vertex of {graph}{}",
            shown(label),
            names.case_hint(label)
        );
        if unknown.len() == size {
            return Err(Error::input(format!("{fault}; rows are for A and columns for B")));
        }
        notes.push(format!("{fault}; skipped {} of that kind", counted(unknown.len(), "label")));
    }
    Ok(found)
}
