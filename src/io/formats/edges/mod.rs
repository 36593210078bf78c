//! Edge lists: SNAP, KONECT, networkx, the exports of databases, and any CSV or TSV.

mod cells;
mod columns;
mod declaration;
mod doubts;
mod finder;
mod indices;
mod misfits;
pub mod neo4j;
mod sharing;
mod start;

use std::borrow::Cow;

use self::cells::{floated_end, is_no_parent, is_timestamp, weight_text};
use self::columns::Columns;
pub use self::declaration::Declaration;
use self::misfits::refuse_unsplit;
use self::start::Start;
pub use self::start::commented;
use crate::error::{Error, Result};
use crate::io::bipartite::prefixes;
use crate::io::draft::{Direction, Draft};
use crate::io::names::{Names, whole_number};
use crate::io::options::ReadOptions;
use crate::io::text::{Row, Table, are_blast_hits, counted, e_value_score, shown};
use crate::options::flag;

/// The names of this many edges are looked up together.
const BATCH: usize = 512;

/// Reads the edges of `table`.
pub fn parse(table: Table, options: &ReadOptions, draft: &mut Draft) -> Result<()> {
    if let Some(layout) = neo4j::layout(&table).filter(|_| !draft.bipartite) {
        return neo4j::parse(&table, layout, draft);
    }
    let mut table = table.without_empty_columns(&options.named_columns());
    refuse_unsplit(&table)?;
    let mut declared = Declaration::of(&table);
    let start = Start::find(&table, options, &mut draft.notes);
    if let Some(header) =
        start.header.as_ref().filter(|_| !start.is_comment && table.rows.marked_rows.is_none())
    {
        let line = table.sample[start.skipped - 1].line;
        table = table.with_marked_rows(line + 1, header.cells.len());
    }
    let table = &table;
    let two_sided = declared.bipartite || draft.bipartite || draft.joins_graphs();
    let columns = Columns::find(table, &start, options, two_sided, draft)?;
    if draft.joins_graphs() && declared.bipartite {
        (declared.bipartite, declared.direction) = (false, Direction::Unstated);
    }
    if columns.synaptic && declared.direction == Direction::Unstated {
        declared.direction = Direction::OneWay;
        draft.holds_counts();
    }
    draft.directed = declared.direction == Direction::OneWay;
    // A hit scores a little differently each way, which is no direction.
    draft.is_ordered &= !are_blast_hits(&table.sample[start.skipped..]);
    let headings =
        columns.ends.map(|column| start.header.as_ref().map_or("", |row| row.cell(column)));
    let prefixes = match draft.bipartite {
        true => Some(prefixes(headings, columns.ends.map(|column| table.column_number(column)))),
        false => declared.bipartite.then(|| ["L".into(), "R".into()]),
    };
    let mut rows = table.body(start.skipped, start.header.map_or(0, |header| header.line))?;
    let mut reader = Reader {
        table,
        skipped: start.skipped,
        floated: floated_end(&table.sample[start.skipped..], columns.ends),
        columns,
        declared,
        prefixes,
        late: Vec::new(),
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
            "the third column looks like timestamps; pass {} to ignore it, or {} to take it \
             as weights",
            flag("--unweighted"),
            flag("--weighted")
        ))
        .at_line(reader.times.line));
    }
    if let Some(line) = rows.doubtful_comment {
        draft.notes.push(format!(
            "line {line} is a comment; put a name that starts with # or % in quotes"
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

    /// What was `done` with so many of `noun` of that `kind`, if there were any.
    fn note(&self, done: &str, noun: &str, kind: &str) -> Option<String> {
        let (things, line) = (counted(self.count, noun), self.line);
        (self.count > 0).then(|| format!("{done} {things} {kind}, from line {line}"))
    }
}

/// The ends of an edge, its weight, its direction and its relation.
type Waiting<'t> = ([Cow<'t, str>; 2], f64, Direction, Option<u32>);

struct Reader<'t> {
    table: &'t Table<'t>,
    skipped: usize,
    columns: Columns,
    floated: Option<usize>,
    declared: Declaration,
    /// What starts the names of the two ends, if those are of different kinds.
    prefixes: Option<[String; 2]>,
    /// Isolated vertices of the second kind. They come last, so that the first kind comes first.
    late: Vec<String>,
    names: Names,
    /// Edges whose names are yet to be looked up.
    waiting: Vec<Waiting<'t>>,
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
        if let Some(end) = self.columns.parent.filter(|&end| is_no_parent([source, target][end])) {
            return self.take_lone(row, 1 - end, draft);
        } else if source.is_empty() || target.is_empty() {
            return self.take_lone(row, usize::from(source.is_empty()), draft);
        }
        let mut ends = self.columns.ends.map(|column| row.cells[column].clone());
        if let Some((end, whole)) =
            self.floated.and_then(|end| Some((end, whole_number(&ends[end])?)))
        {
            ends[end] = whole.to_owned().into();
        }
        if let Some(prefixes) = &self.prefixes {
            ends = [0, 1].map(|end| format!("{}{}", prefixes[end], ends[end]).into());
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
        let relation = self.columns.relation.and_then(|column| draft.relation(row.cell(column)));
        self.waiting.push((ends, weight, direction, relation));
        if self.waiting.len() == BATCH { self.flush(draft) } else { Ok(()) }
    }

    fn flush(&mut self, draft: &mut Draft) -> Result<()> {
        let names = self.waiting.iter().flat_map(|([source, target], ..)| [&**source, &**target]);
        let numbers = self.names.insert_all(names);
        let mut edges = numbers.chunks_exact(2).zip(self.waiting.drain(..));
        edges.try_for_each(|(ends, (_, weight, way, relation))| {
            draft.relate(ends[0], relation, ends[1]);
            draft.push(ends[0], ends[1], weight, way)
        })
    }

    fn take_lone(&mut self, row: &Row, end: usize, draft: &mut Draft) -> Result<()> {
        let name = row.cell(self.columns.ends[end]);
        let weighed = self.columns.weight.is_some_and(|column| !row.cell(column).is_empty());
        if name.is_empty() || (weighed && self.columns.parent.is_none()) {
            return Err(Error::input(format!(
                "an end of the edge {} is missing; fill it in, or remove the row",
                row.shown()
            )));
        }
        self.flush(draft)?;
        match self.prefixes.as_ref().filter(|_| draft.bipartite) {
            Some([_, second]) if end == 1 => self.late.push(format!("{second}{name}")),
            Some([first, _]) => drop(self.names.insert(&format!("{first}{name}"))),
            None => drop(self.names.insert(name)),
        }
        self.lone.add(row);
        draft.budget.check_growth(self.names.count(), self.lone.count)
    }

    fn finish(mut self, draft: &mut Draft) {
        self.names.insert_all(self.late.iter().map(String::as_str));
        let lone = match self.columns.parent {
            Some(_) => "without a parent as roots",
            None => "with a single name as isolated vertices",
        };
        let weightless = self.weightless.note("gave the weight 1 to", "edge", "without one");
        let floated = "one column writes 1.0 where the other writes 1; both are read as 1";
        draft.notes.extend(self.lone.note("read", "line", lone));
        draft.notes.extend(weightless.filter(|_| self.weights > 0));
        draft.notes.extend(self.nameless.note("skipped", "row", "with - for a name"));
        draft.notes.extend(self.floated.map(|_| floated.into()));
        if self.declared.bipartite && !draft.bipartite {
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
        draft.spell_numbers_in_full();
    }
}
