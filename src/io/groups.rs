//! Tables of groups, in and out: the seeds, the truth and the result of a join.

use std::io;
use std::path::Path;

use rustc_hash::FxHashMap;

use super::TableWriter;
use super::limits::Budget;
use super::names::Names;
use super::options::ReadOptions;
use super::origin::Origin;
use super::source::Source;
use super::text::{Row, Separator, Table, is_gap, plain, shown};
use super::write::labelled;
use crate::error::{Error, Result};
use crate::graph::{Graph, Group, merged_groups};

/// Reads a table with a column for each graph and a row for each group, or one that
/// `write_groups` wrote. `files` has the path of each graph, by which a header may name it.
pub fn read_groups(
    origin: &Origin,
    graphs: &[&Graph],
    files: &[&Path],
    options: &ReadOptions,
    notes: &mut Vec<String>,
) -> Result<Vec<Group>> {
    let (source, budget) = (Source::open(origin, options)?, Budget(options.max_memory));
    source.attribute(notes, |notes| {
        let text = source.text(budget, notes)?;
        let names: Vec<_> = graphs.iter().map(|graph| Names::of(graph.names())).collect();
        let is_name = |name: &str| names.iter().any(|names| names.find(name).is_some());
        let table = match Table::of_names(&text, is_name) {
            // Where cells may be empty, every tab counts.
            table if table.rows.separator == Separator::Blanks && text.contains('\t') => {
                Table::with_separator(&text, Separator::TAB)
            }
            table => table,
        };
        // Any rows above the first vertex are a title and a header, unless there is no vertex.
        let is_listed = |row: &Row| row.cells.iter().take(3).map(|cell| plain(cell)).eq(LISTED);
        let is_named = |row: &Row| is_listed(row) || headed_columns(row, files).is_some();
        let above = table
            .top()
            .iter()
            .position(|row| row.cells.iter().any(|cell| is_name(cell)))
            .unwrap_or(0);
        let title = table
            .top()
            .iter()
            .take(above + 1)
            .position(is_named)
            .unwrap_or(above.saturating_sub(1));
        if title > 0 {
            notes.push(format!("skipped {} as a title", table.sample[0].shown()));
        }
        let mut reader = Reader { names, rows: Vec::new(), lines: Vec::new(), budget };
        match table.sample.get(title) {
            Some(first) if is_listed(first) => reader.listed(&table, title)?,
            Some(_) => reader.side_by_side(&table, title, files, notes)?,
            None => {}
        }
        let groups =
            merged_groups(graphs, &reader.rows, |at| format!("line {}", reader.lines[at]))?;
        notes.extend(groups.is_empty().then(|| "no group has two vertices".into()));
        Ok(groups)
    })
}

/// The first headings of a table that has a row for each vertex.
const LISTED: [&str; 3] = ["graph", "vertex", "group"];

struct Reader {
    names: Vec<Names>,
    rows: Vec<Group>,
    /// The line of each row.
    lines: Vec<usize>,
    budget: Budget,
}

impl Reader {
    fn vertex(&self, g: usize, name: &str) -> Result<Option<usize>> {
        match self.names[g].find(name) {
            None if !name.is_empty() && !is_gap(name) => Err(Error::input(format!(
                "{} is unknown: no vertex of graph {}; correct it, or leave the cell empty",
                shown(name),
                g + 1
            ))),
            found => Ok(found.map(|vertex| vertex as usize)),
        }
    }

    fn push(&mut self, row: Group, line: usize) -> Result<()> {
        let bytes = 2 * (self.rows.len() * size_of_val(&*row)) as u64;
        self.rows.push(row);
        self.lines.push(line);
        self.budget.check(bytes, || "the table".into())
    }

    /// Each vertex gets a row with the first vertex of its group.
    fn listed(&mut self, table: &Table, title: usize) -> Result<()> {
        let (count, mut firsts) = (self.names.len(), FxHashMap::default());
        table.body(title + 1, 0)?.for_each(|row| {
            let g = row.count(0, "the number of a graph")?.wrapping_sub(1);
            if g >= count {
                let number = row.cell(0);
                return Err(Error::input(format!(
                    "no graph is {number}; they count from 1 to {count}"
                )));
            }
            let Some(v) = self.vertex(g, row.cell(1))?.filter(|_| !row.cell(2).is_empty()) else {
                return Ok(());
            };
            let (h, w) = *firsts.entry(row.cell(2).to_owned()).or_insert((g, v));
            if h == g && w != v {
                return Err(Error::input(format!(
                    "the group {} has two vertices of graph {}; keep one",
                    shown(row.cell(2)),
                    g + 1
                )));
            }
            let mut pair = vec![None; count];
            (pair[g], pair[h]) = (Some(v), Some(w));
            self.push(pair, row.line)
        })
    }

    fn side_by_side(
        &mut self,
        table: &Table,
        title: usize,
        files: &[&Path],
        notes: &mut Vec<String>,
    ) -> Result<()> {
        let (count, first) = (self.names.len(), &table.sample[title]);
        let is_known = |cell: &str| self.names.iter().any(|names| names.find(cell).is_some());
        let is_row = (0..count).all(|g| self.vertex(g, first.cell(g)).is_ok());
        let headed = headed_columns(first, files).filter(|_| !is_row);
        let is_header = headed.is_some() || !first.cells.iter().any(|cell| is_known(cell));
        if is_header && headed.is_none() {
            notes.push(format!("line {} names no vertex, and is taken as a header", first.line));
        }
        let has_gaps = table.rows.separator != Separator::Blanks;
        table.body(title + usize::from(is_header), 0)?.for_each(|row| {
            let cells = row.cells.len();
            if headed.is_none() && cells > count {
                return Err(Error::input(format!(
                    "the row has {cells} cells, but there are {count} graphs, and a group holds at \
                     most one vertex of each; give a column for each graph, or head the columns \
                     with the graphs' file names"
                )));
            } else if !has_gaps && cells < first.cells.len().max(count) {
                return Err(Error::input(
                    "the row has too few cells, and blanks do not show which are empty; separate \
                     them by tabs or commas",
                ));
            }
            let cell = |g: usize| row.cell(headed.as_ref().map_or(g, |columns| columns[g]));
            let group = (0..count).map(|g| self.vertex(g, cell(g))).collect::<Result<_>>()?;
            self.push(group, row.line)
        })?;
        if self.rows.is_empty() && is_header && headed.is_none() {
            // A file of one row was not meant as a header alone.
            (0..count).try_for_each(|g| {
                self.vertex(g, first.cell(g)).map(drop).map_err(|error| error.at_line(first.line))
            })?;
        }
        Ok(())
    }
}

/// The column of each graph, if `header` names all their files, with or without the extensions, or
/// has `graph 1`, `graph 2` and so on.
fn headed_columns(header: &Row, files: &[&Path]) -> Option<Vec<usize>> {
    let column = |(file, number): (&&Path, usize)| {
        let name = file.file_name().and_then(|name| name.to_str()).unwrap_or("");
        let is_it = |cell: &str| {
            let is_stem = name
                .strip_prefix(cell)
                .is_some_and(|rest| rest.is_empty() || rest.starts_with('.'));
            !cell.is_empty()
                && (is_stem || Path::new(cell) == *file || cell == format!("graph {number}"))
        };
        header.cells.iter().position(|cell| is_it(cell))
    };
    let columns: Vec<usize> = files.iter().zip(1..).map(column).collect::<Option<_>>()?;
    let is_first = |(at, column): (usize, &usize)| !columns[..at].contains(column);
    (!columns.is_empty() && columns.iter().enumerate().all(is_first)).then_some(columns)
}

/// Writes a row for each vertex, with the header `graph`, `vertex`, `group`, `confidence`. Graphs
/// and groups count from 1.
pub fn write_groups(
    table: &mut TableWriter,
    graphs: &[&Graph],
    groups: &[Vec<usize>],
    confidence: &[Vec<f64>],
) -> io::Result<()> {
    table.row(labelled(graphs, LISTED.into_iter().chain(["confidence"]), ["label"]))?;
    for (g, graph) in graphs.iter().enumerate() {
        let number = (g + 1).to_string();
        for (v, (group, chance)) in groups[g].iter().zip(&confidence[g]).enumerate() {
            let (group, chance) = ((group + 1).to_string(), format!("{:.4}", chance.abs()));
            let cells = [&*number, &graph.names[v], &group, &chance];
            table.row(labelled(graphs, cells, [graph.label(v)]))?;
        }
    }
    Ok(())
}

/// Writes a template as a list of edges and weights that reads back with its direction.
pub fn write_template(table: &mut TableWriter, template: &Graph) -> io::Result<()> {
    let kind = (template.directed && table.is_csv()).then_some(["type", "Directed"]);
    if template.directed && !table.is_csv() {
        table.comment("directed weighted")?;
    }
    table.row(["source", "target", "weight"].into_iter().chain(kind.map(|kind| kind[0])))?;
    let mut edges = template.entries().filter(|&(x, y, _)| template.directed || x <= y);
    edges.try_for_each(|(x, y, share)| {
        let cells = [&*template.names[x], &template.names[y], &share.to_string()];
        table.row(cells.into_iter().chain(kind.map(|kind| kind[1])))
    })
}
