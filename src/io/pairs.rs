//! Lists of vertex pairs: seeds, a truth, a start, allowed pairs, or any tool's matching.

use super::formats::with_attributes;
use super::limits::Budget;
use super::listing::Listing;
use super::names::Names;
use super::options::ReadOptions;
use super::origin::Origin;
use super::source::Source;
use super::text::{Row, Table, counted, shown};
use crate::error::{Error, Result};
use crate::graph::{Graph, NONE};

/// An error lists this many faults, and counts the rest.
const FAULTS_SHOWN: usize = 50;

type Pairs = Vec<(usize, usize)>;

/// Reads two columns of names as pairs `(vertex of A, vertex of B)`, no vertex in more than one.
///
/// A header is optional, further columns are ignored, and a row with an empty cell pairs nothing.
pub fn read_pairs(
    origin: impl Into<Origin>,
    [a, b]: [&Graph; 2],
    options: &ReadOptions,
    notes: &mut Vec<String>,
) -> Result<Pairs> {
    read(origin.into(), Sides::new(a, b, true), None, options, notes)
}

/// Reads pairs as [`read_pairs`] does, from the two `columns` if they are given.
pub fn read_seeds(
    origin: impl Into<Origin>,
    [a, b]: [&Graph; 2],
    columns: &[String],
    options: &ReadOptions,
    notes: &mut Vec<String>,
) -> Result<Pairs> {
    read(origin.into(), Sides::new(a, b, true), Some(columns), options, notes)
}

/// Reads pairs as [`read_pairs`] does, but a vertex may be in any number of them.
pub fn read_allowed(
    origin: impl Into<Origin>,
    [a, b]: [&Graph; 2],
    options: &ReadOptions,
    notes: &mut Vec<String>,
) -> Result<Pairs> {
    read(origin.into(), Sides::new(a, b, false), None, options, notes)
}

/// `chosen` is `None` for a list whose columns no flag names.
fn read(
    origin: Origin,
    mut sides: Sides,
    chosen: Option<&[String]>,
    options: &ReadOptions,
    notes: &mut Vec<String>,
) -> Result<Pairs> {
    let (source, budget) = (Source::open(origin, options)?, Budget(options.max_memory));
    source.attribute(notes, |notes| {
        let (text, option) = (source.text(budget, notes)?, "--seed-columns");
        let columns = chosen.unwrap_or_default();
        let table = sides.table(&text)?.without_empty_columns(columns);
        let listing = Listing::find(&table, &sides, (option, columns), notes)?;
        listing.note(&table, None, chosen.map(|_| option), notes);
        let pairs = listed(&table, &listing, &mut sides, budget, notes)?;
        sides.finish().map(|()| pairs)
    })
}

fn listed(
    table: &Table,
    listing: &Listing,
    sides: &mut Sides,
    budget: Budget,
    notes: &mut Vec<String>,
) -> Result<Pairs> {
    let mut rows = table.body(listing.skipped, listing.header_line())?;
    // For each vertex, its partner and the line that gave it.
    let mut used = sides.names.each_ref().map(|names| vec![(NONE, 0); names.count()]);
    let mut pairs = Vec::new();
    rows.for_each(|row| {
        if listing.repeats_header(table, row) {
            return Ok(());
        }
        let Some(pair) = sides.look_up(row, listing.names) else { return Ok(()) };
        if used[0][pair[0] as usize].0 == pair[1] {
            return Ok(());
        }
        for side in 0..2 {
            let earlier = &mut used[side][pair[side] as usize];
            if earlier.0 == NONE {
                *earlier = (pair[1 - side], row.line);
            } else if sides.one_to_one {
                let fault =
                    format!("of {} is used twice, first on line {}", SIDES[side], earlier.1);
                sides.fault(row, listing.names[side], &fault);
            }
        }
        pairs.push((pair[0] as usize, pair[1] as usize));
        budget.check_growth(0, pairs.len())
    })?;
    notes.extend(rows.doubtful_comment.map(comment_note));
    if pairs.is_empty() && sides.fault_count == 0 {
        notes.push("the file holds no pairs".into());
    }
    Ok(pairs)
}

/// The note on a `line` that is a comment, but may be meant as a pair.
pub fn comment_note(line: usize) -> String {
    format!("line {line} is a comment; put a name that starts with # or % in quotes")
}

/// What messages call graph `side` of `count`.
pub fn side_name(side: usize, count: usize) -> String {
    if count > 2 { format!("graph {}", side + 1) } else { SIDES[side].into() }
}

/// What messages call the two graphs.
pub const SIDES: [&str; 2] = ["A", "B"];

/// Looks names up in both graphs, and gathers the faults so that one error can name them all.
pub struct Sides {
    pub names: [Names; 2],
    /// Whether a vertex may be in one pair only.
    pub one_to_one: bool,
    faults: Vec<String>,
    fault_count: usize,
    /// The rows that would do if their two names changed places, those that do as they are, and all
    /// that do not.
    swapped: usize,
    straight: usize,
    strange: usize,
}

impl Sides {
    pub fn new(a: &Graph, b: &Graph, one_to_one: bool) -> Self {
        let names = [Names::of(&a.names), Names::of(&b.names)];
        let (faults, fault_count, swapped, straight, strange) = Default::default();
        Self { names, one_to_one, faults, fault_count, swapped, straight, strange }
    }

    /// The numbers of vertices of A and of B.
    pub fn shape(&self) -> (usize, usize) {
        (self.names[0].count(), self.names[1].count())
    }

    /// Whether `side` has a vertex called `name`.
    pub fn knows(&self, side: usize, name: &str) -> bool {
        self.names[side].find(name).is_some()
    }

    /// `text` as a table of names from both graphs.
    pub fn table<'t>(&self, text: &'t str) -> Result<Table<'t>> {
        let is_name = |name: &str| self.knows(0, name) || self.knows(1, name);
        let table = Table::of_names(text, is_name);
        let has_a_name = |row: &Row| row.cells.iter().any(|cell| is_name(cell));
        match with_attributes(text) {
            Some(format) if !table.sample.iter().any(has_a_name) => Err(Error::input(format!(
                "the file's format is {format}, but a table is needed; save it as CSV"
            ))),
            _ => Ok(table),
        }
    }

    /// The pair that `row` names in `columns`, unless a name is absent or unknown.
    pub fn look_up(&mut self, row: &Row, columns: [usize; 2]) -> Option<[u32; 2]> {
        let name = |side: usize| row.cell(columns[side]);
        let pair = [0, 1].map(|side| self.names[side].find(name(side)));
        if let [Some(i), Some(j)] = pair {
            self.straight += 1;
            return Some([i, j]);
        }
        for side in (0..2).filter(|&side| pair[side].is_none() && !name(side).is_empty()) {
            let is_shown = self.faults.len() < FAULTS_SHOWN;
            let hint =
                if is_shown { self.names[side].case_hint(name(side)) } else { String::new() };
            self.fault(
                row,
                columns[side],
                &format!("is unknown: no vertex of {}{hint}", SIDES[side]),
            );
        }
        self.swapped += usize::from((0..2).all(|side| self.knows(1 - side, name(side))));
        self.strange += 1;
        None
    }

    /// Records that the name in `column` of `row` has `fault`.
    pub fn fault(&mut self, row: &Row, column: usize, fault: &str) {
        self.fault_count += 1;
        if self.faults.len() < FAULTS_SHOWN {
            self.faults.push(format!("line {}: {} {fault}", row.line, shown(row.cell(column))));
        }
    }

    /// Notes the rows with unknown names, but fails if they show that the file is the wrong one.
    pub fn forgive(self, notes: &mut Vec<String>) -> Result<()> {
        if self.straight == 0 || self.swapped > 2 * self.straight {
            return self.finish();
        }
        if let Some(first) = self.faults.first() {
            let rows = counted(self.strange, "row");
            notes.push(format!("skipped {rows} with names outside the graphs, from {first}"));
        } else if self.strange > 0 {
            notes
                .push(format!("skipped {} in which a name is empty", counted(self.strange, "row")));
        }
        Ok(())
    }

    /// Fails if there were faults.
    pub fn finish(mut self) -> Result<()> {
        if self.fault_count == 0 {
            return Ok(());
        }
        if self.fault_count > FAULTS_SHOWN {
            self.faults.push(format!("and {} more", self.fault_count - FAULTS_SHOWN));
        }
        let remedy = if self.swapped > self.straight {
            "the columns seem to be swapped; the first must name vertices of A, the second of B"
        } else {
            "correct or remove these rows"
        };
        Err(Error::input(format!("{}\n  {remedy}", self.faults.join("\n  "))))
    }
}
