//! Vertex similarities, as rows of `a b score` or as a matrix.

use super::costs::{is_cost, is_turned, to_scores};
use super::formats::grid::Grid;
use super::formats::market;
use super::labels::{is_numbering, places};
use super::limits::Budget;
use super::listing::Listing;
use super::matrix::{Matrix, Role, checked_score};
use super::options::ReadOptions;
use super::origin::Origin;
use super::pairs::{SIDES, Sides};
use super::source::{Content, Source, Use};
use super::text::header::score_column;
use super::text::{Row, Table, are_blast_hits, e_value_score, is_number, shown};
use crate::error::{Error, Result};
use crate::graph::{Graph, NONE};
use crate::knowledge::Similarity;

type Scores = Vec<(usize, usize, f64)>;

/// Reads the scores of pairs of vertices, from the `chosen` columns if they are given.
pub fn read_similarity(
    origin: impl Into<Origin>,
    [a, b]: [&Graph; 2],
    chosen: &[String],
    options: &ReadOptions,
    notes: &mut Vec<String>,
) -> Result<Similarity> {
    let (source, budget) = (&Source::open(origin, options)?, Budget(options.max_memory));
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
        Content::Held(held) => {
            let title =
                held.captions().iter().find(|title| is_cost(title)).map_or("", |title| title);
            return placed(held.matrix(role_of(title), budget)?, title, &sides, notes);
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
    let mut place = |side: usize, axis: (&str, usize), labels: &[String]| {
        let (names, is_stranger) = (&sides.names[side], |label: &String| !sides.knows(side, label));
        // pandas and R number the rows and the columns that have no labels.
        let are_made_up = !matrix.has_exact_labels
            && is_numbering(labels)
            && labels.iter().any(is_stranger)
            && (axis.1 == names.count() || labels.iter().all(is_stranger));
        places(names, SIDES[side], axis, if are_made_up { &[] } else { labels }, notes)
            .map_err(|fault| Error::input(format!("{fault}; rows are for A and columns for B")))
    };
    let rows = place(0, ("rows", matrix.rows), &matrix.row_labels)?;
    let columns = place(1, ("columns", matrix.columns), &matrix.column_labels)?;
    let moved =
        matrix.entries.into_iter().map(|(i, j, x)| (rows[i as usize], columns[j as usize], x));
    let known = moved.filter(|&(i, j, _)| i != NONE && j != NONE);
    Ok(known.map(|(i, j, score)| (i as usize, j as usize, score)).collect())
}
