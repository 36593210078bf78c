//! One file's values for the vertices of one graph.

use std::cell::LazyCell;
use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use super::layout::Layout;
use super::stored;
use super::wanted::Wanted;
use crate::error::{Error, Result};
use crate::graph::{Graph, NONE};
use crate::io::formats::with_attributes;
use crate::io::limits::Budget;
use crate::io::names::{Names, whole_number};
use crate::io::options::ReadOptions;
use crate::io::origin::Origin;
use crate::io::source::{Content, Source, Use};
use crate::io::text::{Row, Table, counted, is_gap, number, shown};
use crate::knowledge::Column;

/// One column, with a value or a gap for each vertex.
pub struct Values {
    pub heading: String,
    /// Where it stands in its file.
    pub place: usize,
    pub column: Column,
    /// The first value that is no number, with its line.
    pub first_word: Option<String>,
}

/// The columns of one file. There is at least one.
pub struct Sheet {
    pub name: String,
    /// Whether the headings are the file's own.
    pub headed: bool,
    /// The line that shows the columns: the header, or else the first.
    pub top_line: Option<usize>,
    pub columns: Vec<Values>,
}

impl Sheet {
    pub fn read(
        origin: &Origin,
        graph: &Graph,
        wanted: Wanted,
        options: &ReadOptions,
        notes: &mut Vec<String>,
    ) -> Result<Self> {
        let (names, budget) = (Names::of(&graph.names), Budget(options.max_memory));
        let source = Source::open(origin, options)?;
        let sheet = source.attribute(notes, |notes| {
            let text = match source.content(Use::Side, budget, notes)? {
                Content::Array(array, _) => {
                    return stored::array(&array, &names, wanted, budget, notes);
                }
                Content::Held(held) => return stored::held(held, &names, wanted, notes),
                Content::Text(text) => text,
                Content::Table(text, ..) => text.into(),
            };
            if let Some(format) = with_attributes(&text) {
                return stored::attributes((&text, format), &names, wanted, options, notes);
            }
            let table = Table::of_names(&text, |name| names.find_loosely(name).is_some());
            Self::of_table(
                &table.without_empty_columns(wanted.chosen()),
                &names,
                wanted,
                budget,
                notes,
            )
        })?;
        Ok(Self { name: source.name.clone(), ..sheet })
    }

    /// A sheet that is yet to be named, unless a number is infinite.
    pub fn checked(
        headed: bool,
        top_line: Option<usize>,
        columns: Vec<Values>,
        names: &Names,
    ) -> Result<Self> {
        for values in &columns {
            let Column::Numbers(all) = &values.column else { continue };
            if let Some(vertex) = all.iter().position(|value| value.is_infinite()) {
                let (heading, name) = (shown(&values.heading), shown(&names.list()[vertex]));
                return Err(Error::input(format!(
                    "{heading} of {name} is not finite; write NaN for a gap"
                )));
            }
        }
        Ok(Self { name: String::new(), headed, top_line, columns })
    }

    fn of_table(
        table: &Table,
        names: &Names,
        wanted: Wanted,
        budget: Budget,
        notes: &mut Vec<String>,
    ) -> Result<Self> {
        let layout = Layout::find(table, names, notes);
        let heading = |column: usize| match &layout.header {
            Some(row) => row.cell(column).to_owned(),
            None => format!("column {}", column + 1),
        };
        let headings: Vec<_> = (0..layout.width).map(heading).collect();
        let places = wanted.choose(&headings, layout.value_columns().collect(), notes)?;
        let bytes = |each: usize, columns: usize| (names.count() * each) as u64 * columns as u64;
        budget.check(bytes(size_of::<f64>(), places.len()), || "the table".into())?;

        // Values are kept in the order of the rows, which spares the cache, and sorted at the end.
        let mut numbers = vec![Ok(Vec::new()); places.len()];
        if matches!(wanted, Wanted::Type(_)) {
            numbers[0] = Err(String::new());
        }
        let row_of = each_vertex(table, &layout, names, wanted, notes, |row| {
            for (column, &place) in numbers.iter_mut().zip(&places) {
                let (Ok(all), cell) = (&mut *column, row.cell(place)) else { continue };
                match if is_blank(cell) { Ok(f64::NAN) } else { table.number(cell) } {
                    Ok(value) if !value.is_infinite() => all.push(value),
                    Ok(_) => {
                        let fault = format!("{} is not finite; write NA for a gap", shown(cell));
                        return Err(Error::input(fault));
                    }
                    Err(doubt) if number(cell).is_ok() => return Err(doubt),
                    Err(_) => *column = Err(format!("line {}: {}", row.line, shown(cell))),
                }
            }
            Ok(())
        })?;

        let wordy: Vec<_> = (0..places.len()).filter(|&at| numbers[at].is_err()).collect();
        budget.check(bytes(64, wordy.len()), || "the table".into())?;
        let mut words = vec![Vec::new(); places.len()];
        if !wordy.is_empty() {
            each_vertex(table, &layout, names, wanted, &mut Vec::new(), |row| {
                wordy.iter().for_each(|&at| words[at].push(category(row.cell(places[at]))));
                Ok(())
            })?;
        }
        let mut columns = Vec::new();
        for ((numbers, mut words), place) in numbers.into_iter().zip(words).zip(places) {
            let rows = row_of.iter().map(|&row| row as usize);
            let (column, first_word) = match numbers {
                Ok(all) => {
                    let value = |row| all.get(row).copied().unwrap_or(f64::NAN);
                    (Column::Numbers(rows.map(value).collect()), None)
                }
                Err(word) => {
                    let numeric = words.iter().flatten().filter(|w| number(w).is_ok()).count();
                    if matches!(wanted, Wanted::Features(_)) && 2 * numeric > words.len() {
                        let heading = shown(&headings[place]);
                        notes.push(format!("{word} is no number, so {heading} holds categories"));
                    }
                    let all = rows.map(|row| words.get_mut(row)?.take()).collect();
                    (Column::Categories(all), Some(word))
                }
            };
            columns.push(Values { heading: headings[place].clone(), place, column, first_word });
        }
        let header_line = layout.header.as_ref().map(|row| row.line);
        Self::checked(header_line.is_some(), header_line.or(Some(1)), columns, names)
    }
}

/// Whether `cell` is a gap among numbers. Among categories, `-` may be one of them.
pub fn is_blank(cell: &str) -> bool {
    is_gap(cell) || ["-", "?", ".", "None"].contains(&cell)
}

/// A label, or a gap. pandas writes the code 2 as `2.0` once its column has a gap.
pub fn category(cell: &str) -> Option<String> {
    (!is_gap(cell)).then(|| whole_number(cell).unwrap_or(cell).to_owned())
}

/// Hands the row of each vertex to `take`. Gives for each vertex the number of its turn, or `NONE`.
fn each_vertex(
    table: &Table,
    layout: &Layout,
    names: &Names,
    wanted: Wanted,
    notes: &mut Vec<String>,
    mut take: impl FnMut(&Row) -> Result<()>,
) -> Result<Vec<u32>> {
    let mut turn_of = vec![NONE; names.count()];
    // The line and a digest of each row that was taken.
    let mut taken: Vec<(usize, u64)> = Vec::new();
    let (mut strangers, mut first_stranger) = (0, None);
    // A name in another letter case will do for a vertex that has no row under its own.
    let has_own_row = LazyCell::new(|| layout.exactly_named(table, names));
    let mut recased = None;
    table.body(layout.skipped, 0)?.for_each(|row| {
        let name = row.cell(layout.key);
        if layout.repeats_header(table, row) {
            return Ok(());
        } else if row.cells.len() > layout.width || (row.width < layout.width && row.width > 1) {
            return Err(Error::input(format!(
                "{} in a table of {} columns; write NA for a gap, and quote text with spaces",
                counted(row.width, "cell"),
                layout.width
            )));
        }
        let in_other_case = || {
            let vertex = names.find_in_any_case(name).filter(|&at| !has_own_row[at as usize])?;
            recased.get_or_insert_with(|| [shown(name), shown(&names.list()[vertex as usize])]);
            Some(vertex)
        };
        let Some(vertex) = names.find(name).or_else(in_other_case) else {
            if matches!(wanted, Wanted::Position) {
                return Err(Error::input(format!(
                    "{} is no vertex of its graph; give the files in the order of the graphs, and \
                     remove the row, or add the name to the graph on a line of its own",
                    shown(name)
                )));
            }
            strangers += 1;
            first_stranger.get_or_insert_with(|| format!("{} on line {}", shown(name), row.line));
            return Ok(());
        };
        let digest = FxBuildHasher.hash_one(&row.cells);
        match taken.get(turn_of[vertex as usize] as usize) {
            Some(earlier) if earlier.1 == digest => Ok(()),
            Some((line, _)) => Err(Error::input(format!(
                "{} has other values on line {line}; keep one row for each vertex",
                shown(name)
            ))),
            None => {
                turn_of[vertex as usize] = taken.len() as u32;
                taken.push((row.line, digest));
                take(row)
            }
        }
    })?;
    if taken.is_empty() {
        let example = first_stranger.map_or(String::new(), |first| format!(", not even {first}"));
        return Err(Error::input(format!(
            "no row names a vertex of its graph{example}; start each row with a name, and give \
             A's file first"
        )));
    }
    if let Some([row, vertex]) = recased {
        notes.push(format!(
            "names that differ only in letter case count as one, as {row} and {vertex}"
        ));
    }
    if let Some(first) = first_stranger {
        let rows = counted(strangers, "row");
        notes.push(format!("skipped {rows} for unknown vertices, such as {first}"));
    }
    if let Some(vertex) = turn_of.iter().position(|&turn| turn == NONE) {
        let (missing, name) = (names.count() - taken.len(), shown(&names.list()[vertex]));
        let all = names.count();
        notes.push(format!("there is no row for {missing} of {all} vertices, such as {name}"));
    }
    Ok(turn_of)
}
