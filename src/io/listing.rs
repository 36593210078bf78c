//! Finds the columns of a table that lists pairs of vertices, with or without scores.

use rustc_hash::FxHashSet;

use super::costs::is_cost;
use super::pairs::Sides;
use super::text::header::{is_e_value, is_row_number, is_time_or_id, score_column};
use super::text::{AS_E_VALUES, BIT_SCORE, are_blast_hits, are_e_values};
use super::text::{Row, Table, is_number, shown};
use crate::error::{Error, Result};
use crate::options::flag;

/// Names are sought in this many columns.
const NAME_COLUMNS: usize = 32;

/// The layout of a list of pairs.
pub struct Listing<'t> {
    /// The rows above the first pair.
    pub skipped: usize,
    header: Option<Row<'t>>,
    /// The columns of A's names and of B's.
    pub names: [usize; 2],
    /// The column of the scores, if the user chose one.
    score: Option<usize>,
    is_chosen: bool,
    width: usize,
}

impl<'t> Listing<'t> {
    /// Takes the `chosen` columns, which the flag `option` gave, or else finds them.
    pub fn find(
        table: &Table<'t>,
        sides: &Sides,
        (option, chosen): (&str, &[String]),
        notes: &mut Vec<String>,
    ) -> Result<Self> {
        let (skipped, mut names, is_named) = find_start(table, sides, notes);
        let body = &table.sample[skipped..];
        let own = table.sample[..skipped].last().filter(|row| row.cells.len() > 1);
        let mut header = own.cloned().or_else(|| table.commented_header());
        let (usual, shifted) = (names, names.map(|column| column + 1));
        let fitting = |[i, j]: [usize; 2]| {
            let is_pair = |row: &&Row| sides.knows(0, row.cell(i)) && sides.knows(1, row.cell(j));
            body.iter().filter(is_pair).count()
        };
        // R writes no heading above its row names.
        if let Some(row) = header.as_mut().filter(|row| row.lacks_a_cell_of(body)) {
            let counts =
                body.iter().zip(1..).all(|(row, number)| row.cell(0).parse() == Ok(number));
            let is_quoted = table.rows.rest().starts_with('"');
            if fitting(shifted) > fitting(usual) || (fitting(shifted) > 0 && counts && is_quoted) {
                row.cells.insert(0, "".into());
                names = shifted;
            }
        }
        let width = body.iter().map(|row| row.cells.len()).max().unwrap_or(0);
        let mut score = None;
        if !chosen.is_empty() {
            let places = table.chosen_columns(header.as_ref(), chosen);
            (names, score) = places.map_err(|error| error.within(flag(option)))?;
        } else if !is_named && fitting(names) == 0 && width > 2 {
            let [here, there] = [0, 1].map(|side| naming_columns(body, width, sides, side));
            let pairs = here.iter().flat_map(|&i| there.iter().map(move |&j| [i, j]));
            // Without headings, B's names before A's show that the graphs have changed places.
            let pairs =
                pairs.filter(|&[i, j]| (i < j || (i > j && skipped > 0)) && fitting([i, j]) > 0);
            names = pairs.rev().max_by_key(|&[i, j]| (fitting([i, j]), i < j)).unwrap_or(names);
        }
        Ok(Self { skipped, header, names, score, is_chosen: !chosen.is_empty(), width })
    }

    /// The line of the header, or 0.
    pub fn header_line(&self) -> usize {
        self.header.as_ref().map_or(0, |row| row.line)
    }

    /// Whether `row` is the header again, as in files that were joined.
    pub fn repeats_header(&self, table: &Table, row: &Row) -> bool {
        table.sample[..self.skipped].last().is_some_and(|header| header.cells == row.cells)
    }

    /// Notes the columns that were taken, if there are more. The flag `option` chooses others.
    pub fn note(
        &self,
        table: &Table,
        score: Option<usize>,
        option: Option<&str>,
        notes: &mut Vec<String>,
    ) {
        let is_ours = self.header.as_ref().is_some_and(Row::is_our_header);
        if self.is_chosen || is_ours || self.width <= 2 + usize::from(score.is_some()) {
            return;
        }
        let name = |column| table.column_name(self.header.as_ref(), column);
        let ([a, b], width) = (self.names.map(name), self.width);
        let scores = score.map_or(String::new(), |c| format!(", with the scores in {}", name(c)));
        let remedy =
            option.map_or(String::new(), |option| format!(" ({} chooses others)", flag(option)));
        notes.push(format!(
            "of {width} columns, {a} names A's vertices and {b} B's{scores}{remedy}"
        ));
    }

    /// The column of the scores, and whether it holds E-values.
    pub fn scores(&self, table: &Table, notes: &mut Vec<String>) -> Result<(usize, bool)> {
        let (header, body) = (self.header.as_ref(), &table.sample[self.skipped..]);
        let heading = |column: usize| header.map_or("", |row| row.cell(column));
        let is_index =
            |&column: &usize| column == 0 && header.is_some() && is_row_number(heading(0));
        let others = (0..self.width.min(256)).filter(|c| !self.names.contains(c) && !is_index(c));
        let has_numbers = |&column: &usize| body.iter().any(|row| is_number(row.cell(column)));
        let numeric = others.clone().filter(has_numbers).filter(|&c| !is_time_or_id(heading(c)));
        let numeric: Vec<_> = numeric.collect();
        let named = header.and_then(|row| score_column(row, &numeric));
        let mut costs = numeric.iter().copied().filter(|&column| is_cost(heading(column)));
        let named = named.or(costs.next().filter(|_| costs.next().is_none()));
        let is_blast = are_blast_hits(body);
        let column = match (self.score.or(named), &numeric[..]) {
            (Some(column), _) | (None, &[column]) => column,
            (None, []) => others.min().unwrap_or(self.names[0].max(self.names[1]) + 1),
            _ if is_blast => BIT_SCORE,
            (None, &[one, other, ..]) => match numeric.iter().find(|&&c| are_e_values(body, c)) {
                Some(&column) => column,
                None if header.is_none() || self.skipped == 0 => {
                    *numeric.iter().find(|&&c| c > self.names[1]).unwrap_or(&one)
                }
                None => {
                    return Err(Error::input(format!(
                        "both {} and {} may hold the scores; name A's column, B's and the \
                         scores' with {}",
                        shown(heading(one)),
                        shown(heading(other)),
                        flag("--similarity-columns")
                    )));
                }
            },
        };
        let e_values = is_e_value(heading(column))
            || (is_blast && column + 1 == BIT_SCORE)
            || (named != Some(column) && are_e_values(body, column));
        let name = table.column_name(header, column);
        if e_values {
            let remedy = "under the heading \"score\" they count as they are";
            notes.push(format!(
                "column {name} holds E-values or p-values; {AS_E_VALUES} ({remedy})"
            ));
        }
        Ok((column, e_values))
    }

    /// The heading of `column`, which may be empty.
    pub fn heading(&self, column: usize) -> &str {
        self.header.as_ref().map_or("", |row| row.cell(column))
    }
}

/// The columns that name vertices of `side`. A column of numbers must name several.
fn naming_columns(body: &[Row], width: usize, sides: &Sides, side: usize) -> Vec<usize> {
    let names = |&column: &usize| {
        let cells = body.iter().map(|row| row.cell(column)).filter(|cell| sides.knows(side, cell));
        let known: FxHashSet<_> = cells.collect();
        known.iter().any(|cell| !is_number(cell))
            || (known.len() > 1 && 4 * known.len() > body.len())
    };
    (0..width.min(NAME_COLUMNS)).filter(names).collect()
}

/// The number of rows above the first pair, the likely columns of the names, and whether the header
/// calls them `a` and `b`.
fn find_start(table: &Table, sides: &Sides, notes: &mut Vec<String>) -> (usize, [usize; 2], bool) {
    let top = table.top();
    // pandas leaves the heading of its row numbers empty.
    let indexed = top.first().is_some_and(|row| {
        is_row_number(row.cell(0)) && row.cells.len() > 2 && !sides.knows(1, row.cell(1))
    });
    let first = usize::from(indexed);
    let is_data = |row: &Row| {
        let is_known = |name: &str| (0..2).any(|side| sides.knows(side, name));
        let numbers = !indexed && row.cells.iter().take(2).all(|cell| is_number(cell));
        let known = is_known(row.cell(first))
            || is_known(row.cell(first + 1))
            || row.cells.iter().take(NAME_COLUMNS).filter(|cell| is_known(cell)).count() > 1;
        headings(table, sides, row).is_none()
            && (known || numbers || is_number(row.cell(first + 2)))
    };
    // Above the data may stand titles, which have another shape, and one header.
    let above = top.iter().position(is_data).unwrap_or(top.len().min(1));
    let named = (0..above).find_map(|at| Some((at + 1, headings(table, sides, &top[at])?)));
    let shaped = top[..above].iter().position(|row| row.cells.len() == table.usual_width());
    let (skipped, columns) =
        named.unwrap_or((shaped.map_or(above, |at| at + 1), [first, first + 1]));
    if skipped > usize::from(named.is_some()) {
        let (line, text) = (top[0].line, top[0].shown());
        notes.push(format!("line {line}, {text}, names no vertex and is read as a heading"));
    }
    (skipped, columns, named.is_some())
}

/// The columns that `row` calls `a` and `b`, unless the row is a pair.
fn headings(table: &Table, sides: &Sides, row: &Row) -> Option<[usize; 2]> {
    let find = |name| row.cells.iter().position(|cell| cell.eq_ignore_ascii_case(name));
    let (a, b) = (find("a")?, find("b")?);
    let other = (0..row.cells.len()).find(|&c| c != a && c != b && !row.cell(c).is_empty());
    // Where a vertex may have only one partner, a header shows in the clash with a later row.
    let clashes = |other: &&Row| (0..2).any(|column| other.cell(column) == row.cell(column));
    let is_pair = (0..2).all(|side| sides.knows(side, row.cell(side)))
        && match other {
            Some(column) => is_number(row.cell(column)),
            None => !sides.one_to_one || table.sample.iter().filter(clashes).count() == 1,
        };
    (!is_pair).then_some([a, b])
}
