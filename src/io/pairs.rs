//! Lists of vertex pairs: seeds, a truth, a start, or any tool's matching.

use std::path::Path;

use super::limits::Budget;
use super::names::Names;
use super::source::Source;
use super::text::{Row, Table, decode, is_number, shown};
use crate::error::{Error, Result};
use crate::graph::{Graph, NONE};

/// An error lists this many faults, and counts the rest.
const FAULTS_SHOWN: usize = 50;

/// Reads two columns of names as pairs `(vertex of A, vertex of B)`.
///
/// A header is optional, further columns are ignored, and a row with an empty cell pairs nothing.
pub fn read_pairs(
    path: &Path,
    a: &Graph,
    b: &Graph,
    notes: &mut Vec<String>,
) -> Result<Vec<(usize, usize)>> {
    parse_pairs(&Source::open(path, Budget(None))?, a, b, notes)
}

/// Reads a list of pairs that is already in memory.
pub fn parse_pairs(
    source: &Source,
    a: &Graph,
    b: &Graph,
    notes: &mut Vec<String>,
) -> Result<Vec<(usize, usize)>> {
    source.attribute(notes, |notes| {
        one_to_one(&Table::new(&decode(&source.bytes, notes)?), Sides::new(a, b), notes)
    })
}

/// Reads pairs as [`read_pairs`] does, but a vertex may be in any number of them.
pub fn read_allowed(
    path: &Path,
    a: &Graph,
    b: &Graph,
    notes: &mut Vec<String>,
) -> Result<Vec<(usize, usize)>> {
    let source = Source::open(path, Budget(None))?;
    source.attribute(notes, |notes| {
        let text = source.text(Budget(None), notes)?;
        let (table, mut sides) = (Table::new(&text), Sides::new(a, b));
        let (skipped, columns) = sides.find_start(&table, notes);
        let (mut rows, mut pairs) = (table.rows.clone(), Vec::new());
        rows.skip_rows(skipped)?;
        rows.for_each(|row| {
            pairs.extend(sides.look_up(row, columns).map(|[i, j]| (i as usize, j as usize)));
            Ok(())
        })?;
        sides.finish().map(|()| pairs)
    })
}

fn one_to_one(
    table: &Table,
    mut sides: Sides,
    notes: &mut Vec<String>,
) -> Result<Vec<(usize, usize)>> {
    let (skipped, columns) = sides.find_start(table, notes);
    let mut rows = table.rows.clone();
    rows.skip_rows(skipped)?;
    // For each vertex, its partner and the line that gave it.
    let mut used = sides.names.each_ref().map(|names| vec![(NONE, 0); names.count()]);
    let mut pairs = Vec::new();
    rows.for_each(|row| {
        if table.sample[..skipped].last().is_some_and(|header| header.cells == row.cells) {
            return Ok(());
        }
        let Some(pair) = sides.look_up(row, columns) else { return Ok(()) };
        if used[0][pair[0] as usize].0 == pair[1] {
            return Ok(());
        }
        for side in 0..2 {
            let earlier = &mut used[side][pair[side] as usize];
            if earlier.0 == NONE {
                *earlier = (pair[1 - side], row.line);
            } else {
                let fault =
                    format!("of {} is used twice, first on line {}", SIDES[side], earlier.1);
                sides.fault(row, columns[side], &fault);
            }
        }
        pairs.push((pair[0] as usize, pair[1] as usize));
        Ok(())
    })?;
    sides.finish()?;
    if let Some(line) = rows.doubtful_comment {
        notes.push(format!(
            "line {line} is a comment; put a name that starts with # or % in quotes"
        ));
    }
    if pairs.is_empty() {
        notes.push("the file holds no pairs".into());
    }
    Ok(pairs)
}

/// What messages call the two graphs.
pub const SIDES: [&str; 2] = ["A", "B"];

/// Looks names up in both graphs, and gathers the faults so that one error can name them all.
pub struct Sides {
    pub names: [Names; 2],
    faults: Vec<String>,
    fault_count: usize,
    /// The rows that would do if their two names changed places, and those that do as they are.
    swapped: usize,
    straight: usize,
}

impl Sides {
    pub fn new(a: &Graph, b: &Graph) -> Self {
        let names = [Names::of(&a.names), Names::of(&b.names)];
        Self { names, faults: Vec::new(), fault_count: 0, swapped: 0, straight: 0 }
    }

    /// The numbers of vertices of A and of B.
    pub fn shape(&self) -> (usize, usize) {
        (self.names[0].count(), self.names[1].count())
    }

    /// The vertex called `name` on `side`.
    pub fn vertex(&self, side: usize, name: &str) -> Option<u32> {
        self.names[side].find(name)
    }

    /// The number of rows above the first pair, and the columns of A's names, B's and the scores.
    pub fn find_start(&self, table: &Table, notes: &mut Vec<String>) -> (usize, [usize; 3]) {
        let top = table.top();
        // pandas leaves the heading of its row numbers empty.
        let indexed = top.first().is_some_and(|row| {
            row.cell(0).is_empty() && row.cells.len() > 2 && self.vertex(1, row.cell(1)).is_none()
        });
        let first = usize::from(indexed);
        let is_data = |row: &Row| {
            let is_known = |name| (0..2).any(|side| self.vertex(side, name).is_some());
            let numbers = !indexed && row.cells.iter().take(2).all(|cell| is_number(cell));
            let known = is_known(row.cell(first)) || is_known(row.cell(first + 1));
            self.headings(table, row).is_none()
                && (known || numbers || is_number(row.cell(first + 2)))
        };
        // Above the data may stand titles, which have another shape, and one header.
        let above = top.iter().position(is_data).unwrap_or(top.len().min(1));
        let named = (0..above).find_map(|at| Some((at + 1, self.headings(table, &top[at])?)));
        let shaped = top[..above].iter().position(|row| row.cells.len() == table.usual_width());
        let (skipped, columns) =
            named.unwrap_or((shaped.map_or(above, |at| at + 1), [first, first + 1, first + 2]));
        if skipped > usize::from(named.is_some()) {
            let (line, text) = (top[0].line, top[0].shown());
            notes.push(format!("line {line}, {text}, names no vertex and is read as a heading"));
        }
        (skipped, columns)
    }

    /// The columns that `row` calls `a` and `b`, and the first other, unless the row is a pair.
    fn headings(&self, table: &Table, row: &Row) -> Option<[usize; 3]> {
        let find = |name| row.cells.iter().position(|cell| cell.eq_ignore_ascii_case(name));
        let (a, b) = (find("a")?, find("b")?);
        let other = (0..row.cells.len()).find(|&c| c != a && c != b && !row.cell(c).is_empty());
        let clashes = |other: &&Row| (0..2).any(|column| other.cell(column) == row.cell(column));
        let is_pair = (0..2).all(|side| self.vertex(side, row.cell(side)).is_some())
            && match other {
                Some(column) => is_number(row.cell(column)),
                None => table.sample.iter().filter(clashes).count() == 1,
            };
        (!is_pair).then_some([a, b, other.unwrap_or(row.cells.len())])
    }

    /// The pair that `row` names in the first two of `columns`, unless a name is absent or unknown.
    pub fn look_up(&mut self, row: &Row, columns: [usize; 3]) -> Option<[u32; 2]> {
        let name = |side: usize| row.cell(columns[side]);
        let pair = [0, 1].map(|side| self.vertex(side, name(side)));
        if let [Some(i), Some(j)] = pair {
            self.straight += 1;
            return Some([i, j]);
        }
        for side in (0..2).filter(|&side| pair[side].is_none() && !name(side).is_empty()) {
            self.fault(row, columns[side], &format!("is unknown: no vertex of {}", SIDES[side]));
        }
        self.swapped += usize::from((0..2).all(|side| self.vertex(1 - side, name(side)).is_some()));
        None
    }

    fn fault(&mut self, row: &Row, column: usize, fault: &str) {
        self.fault_count += 1;
        if self.faults.len() < FAULTS_SHOWN {
            self.faults.push(format!("line {}: {} {fault}", row.line, shown(row.cell(column))));
        }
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
