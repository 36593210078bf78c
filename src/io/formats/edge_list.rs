//! Edge lists: SNAP, KONECT, NetworkRepository, networkx, and CSV or TSV with named columns.

use std::borrow::Cow;

use super::columns::Columns;
use crate::error::{Error, Result};
use crate::io::draft::{Direction, Draft};
use crate::io::names::Names;
use crate::io::options::ReadOptions;
use crate::io::text::{Row, Table, counted, shown};

/// The names of this many edges are looked up together.
const BATCH: usize = 512;

/// What the comments at the top say, as KONECT's `% asym posweighted` and SNAP's `# Directed graph`.
pub struct Declaration {
    pub direction: Direction,
    weighted: bool,
    /// Whether the two columns number two different sets of vertices.
    bipartite: bool,
}

impl Declaration {
    pub fn of(table: &Table) -> Self {
        let mut found = Self { direction: Direction::Unstated, weighted: false, bipartite: false };
        for comment in table.comments().take(100).map(str::to_lowercase) {
            let mut words = comment.split([' ', '\t', ',', ':', ';']).filter(|w| !w.is_empty());
            let (first, second) = (words.next().unwrap_or(""), words.next().unwrap_or(""));
            found.direction = match (first, second) {
                ("directed", "no" | "false" | "0") => Direction::BothWays,
                ("directed" | "asym", _) => Direction::OneWay,
                ("undirected" | "sym" | "bip", _) => Direction::BothWays,
                _ => continue,
            };
            found.bipartite = first == "bip";
            found.weighted = ["weighted", "posweighted", "positive"].contains(&second);
            break;
        }
        found
    }
}

/// Reads the edges of `table`.
pub fn parse(table: &Table, options: &ReadOptions, draft: &mut Draft) -> Result<()> {
    let declared = Declaration::of(table);
    let columns = Columns::find(table, options, &mut draft.notes)?;
    draft.directed = declared.direction == Direction::OneWay;
    let mut rows = table.rows.clone();
    rows.skip_rows(columns.skipped)?;
    let mut reader = Reader {
        table,
        columns,
        declared,
        names: Names::default(),
        waiting: Vec::new(),
        lone: Tally::default(),
        weightless: Tally::default(),
        weights: 0,
        times: Tally::default(),
    };
    rows.for_each(|row| reader.take(row, draft))?;
    reader.flush(draft)?;

    let vouched = reader.columns.weight_is_named || reader.declared.weighted;
    let all_times = reader.weights > 0 && reader.times.count == reader.weights;
    if all_times && !vouched && options.weighted.is_none() {
        return Err(Error::input(
            "the third column looks like timestamps; pass --unweighted to ignore it, or \
             --weighted to take it as weights",
        )
        .at_line(reader.times.line));
    }
    if let Some(line) = rows.doubtful_comment {
        draft.notes.push(format!(
            "lines that start with # or %, as line {line} does, are comments; put a name that \
             starts so in quotes"
        ));
    }
    reader.finish(draft);
    Ok(())
}

/// How often something was seen, and on which line first.
#[derive(Default)]
struct Tally {
    count: usize,
    line: usize,
}

impl Tally {
    fn add(&mut self, row: &Row) {
        if self.count == 0 {
            self.line = row.line;
        }
        self.count += 1;
    }
}

struct Reader<'t> {
    table: &'t Table<'t>,
    columns: Columns<'t>,
    declared: Declaration,
    names: Names,
    /// Edges whose names are yet to be looked up.
    waiting: Vec<([Cow<'t, str>; 2], f64, Direction)>,
    lone: Tally,
    weightless: Tally,
    weights: usize,
    times: Tally,
}

impl<'t> Reader<'t> {
    fn take(&mut self, row: &Row<'t>, draft: &mut Draft) -> Result<()> {
        // Files that were joined repeat their header.
        if self.columns.header.is_some_and(|header| header.cells == row.cells) {
            return Ok(());
        }
        let (source, target) = (row.cell(self.columns.source), row.cell(self.columns.target));
        if source.is_empty() || target.is_empty() {
            return self.take_lone(row, if source.is_empty() { target } else { source }, draft);
        }
        let ends = if self.declared.bipartite {
            [format!("L{source}").into(), format!("R{target}").into()]
        } else {
            [row.cells[self.columns.source].clone(), row.cells[self.columns.target].clone()]
        };
        let weight = match self.columns.weight.map_or("", |column| weight_text(row.cell(column))) {
            "" => {
                self.weightless.add(row);
                1.0
            }
            text => {
                let weight = draft.weight(self.table.number(text))?;
                self.weights += 1;
                if is_timestamp(weight) {
                    self.times.add(row);
                }
                weight
            }
        };
        let direction = match self.columns.kind.map(|column| row.cell(column)) {
            Some(kind) if kind.eq_ignore_ascii_case("directed") => Direction::OneWay,
            Some(kind) if kind.eq_ignore_ascii_case("undirected") => Direction::BothWays,
            _ => self.declared.direction,
        };
        self.waiting.push((ends, weight, direction));
        if self.waiting.len() == BATCH { self.flush(draft) } else { Ok(()) }
    }

    fn flush(&mut self, draft: &mut Draft) -> Result<()> {
        let names = self.waiting.iter().flat_map(|([source, target], ..)| [&**source, &**target]);
        let numbers = self.names.insert_all(names);
        let mut edges = numbers.chunks_exact(2).zip(self.waiting.drain(..));
        edges.try_for_each(|(ends, (_, weight, way))| draft.push(ends[0], ends[1], weight, way))
    }

    fn take_lone(&mut self, row: &Row, name: &str, draft: &mut Draft) -> Result<()> {
        let weighed = self.columns.weight.is_some_and(|column| !row.cell(column).is_empty());
        if name.is_empty() || weighed {
            return Err(Error::input(format!(
                "an end of the edge {} is missing; fill it in, or remove the row",
                row.shown()
            )));
        }
        self.flush(draft)?;
        self.names.insert(name);
        self.lone.add(row);
        draft.budget.check_growth(self.names.count(), self.lone.count)
    }

    fn finish(self, draft: &mut Draft) {
        if self.lone.count > 0 {
            let (lines, first) = (counted(self.lone.count, "line"), self.lone.line);
            draft.notes.push(format!(
                "read {lines} with a single name as isolated vertices, the first on line {first}"
            ));
        }
        if self.weights > 0 && self.weightless.count > 0 {
            let (edges, first) = (counted(self.weightless.count, "edge"), self.weightless.line);
            draft
                .notes
                .push(format!("gave the weight 1 to {edges} without one, from line {first}"));
        }
        if self.declared.bipartite {
            draft.notes.push("the graph is bipartite, so names start with L or R by column".into());
        }
        if let Some(first) = self.table.sample.first().filter(|_| self.columns.skipped == 0) {
            let edges = draft.listed().saturating_sub(1);
            let last = &first.cells[first.cells.len() - 1];
            let near = |count: usize| count.abs_diff(self.names.count()) <= 2;
            if last.parse() == Ok(edges) && edges > 3 && first.cell(0).parse().is_ok_and(near) {
                draft.notes.push(format!(
                    "line {} is read as an edge, though {} is also the number of edges below it \
                     (--header skips it)",
                    first.line,
                    shown(last)
                ));
            }
        }
        draft.names = self.names.into_list();
    }
}

/// The weight in a cell, which may be a dictionary such as networkx's `{'weight': 2.5}`.
#[inline]
fn weight_text(cell: &str) -> &str {
    if !cell.starts_with('{') {
        return cell;
    }
    let after = ["'weight':", "\"weight\":"].iter().find_map(|key| Some(cell.split_once(key)?.1));
    let value = after.and_then(|rest| rest.split([',', '}', ')']).next()).unwrap_or("");
    // NumPy's numbers are written as `np.float64(2.5)`.
    value.rsplit('(').next().unwrap_or(value).trim_matches([' ', '\'', '"'])
}

/// Whether `value` is a time from 1980 to 2100, in seconds or a thousandth, millionth or billionth.
#[inline]
fn is_timestamp(value: f64) -> bool {
    [1.0, 1e3, 1e6, 1e9].iter().any(|unit| (3.15e8 * unit..4.1e9 * unit).contains(&value))
}
