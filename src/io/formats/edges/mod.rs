//! Edge lists: SNAP, KONECT, networkx, the exports of databases, and any CSV or TSV.

mod columns;
mod sharing;
mod start;

use std::borrow::Cow;

use self::columns::Columns;
use self::start::Start;
pub use self::start::commented;
use crate::error::{Error, Result};
use crate::io::draft::{Direction, Draft};
use crate::io::names::{Names, whole_number};
use crate::io::options::ReadOptions;
use crate::io::text::{Row, Table, counted, e_value_score, is_gap, shown};
use crate::options::flag;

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
pub fn parse(table: Table, options: &ReadOptions, draft: &mut Draft) -> Result<()> {
    let table = &table.without_empty_columns(&options.columns);
    refuse_unsplit(table)?;
    let mut declared = Declaration::of(table);
    let start = Start::find(table, options, &mut draft.notes);
    let two_sided = declared.bipartite || draft.joins_graphs;
    let columns = Columns::find(table, &start, options, two_sided, &mut draft.notes)?;
    if draft.joins_graphs && declared.bipartite {
        (declared.bipartite, declared.direction) = (false, Direction::Unstated);
    }
    if columns.synaptic && declared.direction == Direction::Unstated {
        declared.direction = Direction::OneWay;
        draft.holds_counts();
    }
    draft.directed = declared.direction == Direction::OneWay;
    let mut rows = table.body(start.skipped, start.header.map_or(0, |header| header.line))?;
    let mut reader = Reader {
        table,
        skipped: start.skipped,
        floated: floated_end(&table.sample[start.skipped..], columns.ends),
        columns,
        declared,
        nameless: Tally::default(),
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
        return Err(Error::input(format!(
            "the third column looks like timestamps; pass {} to ignore it, or {} to take it as weights",
            flag("--unweighted"),
            flag("--weighted")
        ))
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

/// Refuses rows such as `a->b` and `(a, b)`, each of which would be one isolated vertex.
fn refuse_unsplit(table: &Table) -> Result<()> {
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

/// The end that is written `7.0` where the other is written `7`, as by pandas beside a gap.
fn floated_end(body: &[Row], ends: [usize; 2]) -> Option<usize> {
    let all = |end: usize, test: fn(&str) -> bool| {
        let mut cells =
            body.iter().map(|row| row.cell(ends[end])).filter(|cell| !is_gap(cell)).peekable();
        cells.peek().is_some() && cells.all(test)
    };
    (0..2).find(|&end| {
        all(end, |cell| whole_number(cell).is_some())
            && all(1 - end, |cell| cell.parse::<i64>().is_ok())
    })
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
    skipped: usize,
    columns: Columns,
    floated: Option<usize>,
    declared: Declaration,
    names: Names,
    /// Edges whose names are yet to be looked up.
    waiting: Vec<([Cow<'t, str>; 2], f64, Direction)>,
    lone: Tally,
    nameless: Tally,
    weightless: Tally,
    weights: usize,
    times: Tally,
}

impl<'t> Reader<'t> {
    fn take(&mut self, row: &Row<'t>, draft: &mut Draft) -> Result<()> {
        // Files that were joined repeat their header.
        if self.table.sample[..self.skipped].last().is_some_and(|header| header.cells == row.cells)
        {
            return Ok(());
        }
        let [source, target] = self.columns.ends.map(|column| row.cell(column));
        if self.columns.dash_is_gap && (source == "-" || target == "-") {
            self.nameless.add(row);
            return Ok(());
        }
        if source.is_empty() || target.is_empty() {
            return self.take_lone(row, if source.is_empty() { target } else { source }, draft);
        }
        let mut ends = if self.declared.bipartite {
            [format!("L{source}").into(), format!("R{target}").into()]
        } else {
            self.columns.ends.map(|column| row.cells[column].clone())
        };
        if let Some((end, whole)) =
            self.floated.and_then(|end| Some((end, whole_number(&ends[end])?)))
        {
            ends[end] = whole.to_owned().into();
        }
        if self.columns.arrow.is_some_and(|column| ["<-", "<--", "←"].contains(&row.cell(column)))
        {
            ends.swap(0, 1);
        }
        let weight = match self.columns.weight.map_or("", |column| weight_text(row.cell(column))) {
            "" => {
                self.weightless.add(row);
                1.0
            }
            text => {
                let weight = draft.weight(match self.columns.e_values {
                    true => e_value_score(self.table, text),
                    false => self.table.number(text),
                })?;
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
        if self.nameless.count > 0 {
            let (rows, first) = (counted(self.nameless.count, "row"), self.nameless.line);
            draft.notes.push(format!("skipped {rows} with - for a name, from line {first}"));
        }
        if self.floated.is_some() {
            draft
                .notes
                .push("one column writes 1.0 where the other writes 1; both are read as 1".into());
        }
        if self.declared.bipartite {
            draft.notes.push("the graph is bipartite, so names start with L or R by column".into());
        }
        if let Some(first) = self.table.sample.first().filter(|_| self.skipped == 0) {
            let edges = draft.listed().saturating_sub(1);
            let last = &first.cells[first.cells.len() - 1];
            let near = |count: usize| count.abs_diff(self.names.count()) <= 2;
            if last.parse() == Ok(edges) && edges > 3 && first.cell(0).parse().is_ok_and(near) {
                draft.notes.push(format!(
                    "line {} is read as an edge, though {} is also the number of edges below it \
                     ({} skips it)",
                    first.line,
                    shown(last),
                    flag("--header")
                ));
            }
        }
        draft.names = self.names.into_list();
    }
}

/// The weight in a cell, which may be networkx's `{'weight': 2.5}` or MITAB's `score:0.5`.
#[inline]
fn weight_text(cell: &str) -> &str {
    if !cell.starts_with('{') {
        let scored =
            Some(cell).filter(|cell| cell.len() > 6).and_then(|cell| cell.rsplit_once("score:"));
        return scored.map_or(cell, |(_, rest)| rest.split('|').next().unwrap_or(rest));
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
