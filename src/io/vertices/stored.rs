//! Values that come in no table of text: the attributes in a graph's file, arrays, and columns
//! in memory.

use super::sheet::{Sheet, Values, category, is_blank};
use super::wanted::Wanted;
use crate::error::{Error, Result};
use crate::graph::NONE;
use crate::io::attributes::{Attribute, Attributes};
use crate::io::draft::Draft;
use crate::io::formats::parse_text;
use crate::io::held::Held;
use crate::io::labels::places;
use crate::io::limits::Budget;
use crate::io::names::Names;
use crate::io::options::{Format, ReadOptions};
use crate::io::positions::axes;
use crate::io::source::array::Stored;
use crate::io::text::{counted, is_number, number, shown};
use crate::knowledge::Column;

/// Attributes that only repeat a vertex's name or a program's bookkeeping.
const NAMING: &[&str] =
    &["", "id", "name", "label", "shared_name", "shared name", "suid", "selected"];

/// The attributes of the graph in `text`, for the vertices called `names`.
pub fn attributes(
    (text, format): (&str, Format),
    names: &Names,
    wanted: Wanted,
    options: &ReadOptions,
    notes: &mut Vec<String>,
) -> Result<Sheet> {
    let options = ReadOptions { weighted: Some(false), no_relations: true, ..options.clone() };
    let mut draft = Draft::new(&options);
    draft.attributes = Some(Attributes::default());
    parse_text(text, format, &options, &mut draft)?;
    let places: Vec<_> = draft.names.iter().map(|name| names.find(name)).collect();
    let mut strangers = draft.names.iter().filter(|name| names.find(name).is_none());
    if places.iter().all(Option::is_none) {
        return Err(Error::input("it names no vertex of its graph; give A's file first"));
    } else if let Some(first) = strangers.next() {
        let count = counted(1 + strangers.count(), "name");
        notes.push(format!("skipped {count} of unknown vertices, such as {}", shown(first)));
    }

    let (own, drawn) =
        (draft.attributes.unwrap_or_default().into_columns(), draft.drawing.into_columns());
    let is_drawn = matches!(wanted, Wanted::Position)
        && !drawn.0.is_empty()
        && (format == Format::GeoJson || axes(&own.0).is_none());
    let (keys, all) = if is_drawn { drawn } else { own };
    // Programs give a flat drawing a third coordinate.
    let is_flat = |at: usize| {
        is_drawn && keys[at] == "z" && all[at].values.windows(2).all(|pair| pair[0].1 == pair[1].1)
    };
    let offered =
        (0..keys.len()).filter(|&at| !NAMING.contains(&&*keys[at].to_lowercase()) && !is_flat(at));
    let chosen = wanted.choose(&keys, offered.collect(), notes)?;
    draft.budget.check(64 * names.count() as u64 * chosen.len() as u64, || "the table".into())?;
    let column = |place: usize| {
        let (column, first_word) = spread(&all[place], &places, names, wanted);
        Values { heading: keys[place].clone(), place, column, first_word }
    };
    Sheet::checked(true, None, chosen.into_iter().map(column).collect(), names)
}

/// The value of each vertex, and the first that is no number. `places` gives a file's vertices.
fn spread(
    attribute: &Attribute,
    places: &[Option<u32>],
    names: &Names,
    wanted: Wanted,
) -> (Column, Option<String>) {
    let mut cells = vec![""; names.count()];
    places.iter().flatten().for_each(|&place| cells[place as usize] = &attribute.default);
    for (vertex, value) in &attribute.values {
        places[*vertex].inspect(|&place| cells[place as usize] = value);
    }
    let word = cells.iter().position(|cell| number(cell).is_err() && !is_blank(cell));
    if word.is_none() && !matches!(wanted, Wanted::Type(_)) {
        return (
            Column::Numbers(cells.iter().map(|cell| number(cell).unwrap_or(f64::NAN)).collect()),
            None,
        );
    }
    let first_word =
        word.map(|at| format!("vertex {}: {}", shown(&names.list()[at]), shown(cells[at])));
    (Column::Categories(cells.into_iter().map(category).collect()), first_word)
}

/// The columns of an array with a row for each vertex: by number, if the vertices are numbered.
pub fn array(
    stored: &Stored,
    names: &Names,
    wanted: Wanted,
    budget: Budget,
    notes: &mut Vec<String>,
) -> Result<Sheet> {
    let all = stored.columns(names.count(), budget)?;
    let rows = (0..2).find_map(|first| numbered_rows(names, first, names.count()));
    let order = match &rows {
        Some(rows) if rows.is_sorted() => "by their numbers",
        Some(_) => "by their numbers, not in order of first appearance as a similarity's are",
        None => "in order of first appearance",
    };
    notes.push(format!("the rows are the vertices {order}"));
    let rows = rows.unwrap_or_else(|| (0..names.count()).collect());
    let headings: Vec<_> = (1..=all.len()).map(|number| format!("column {number}")).collect();
    let column = |place: usize| Values {
        heading: headings[place].clone(),
        place,
        column: Column::Numbers(rows.iter().map(|&row| all[place][row]).collect()),
        first_word: None,
    };
    let chosen = wanted.choose(&headings, (0..all.len()).collect(), notes)?;
    Sheet::checked(false, None, chosen.into_iter().map(column).collect(), names)
}

/// The columns that a program holds, in the order of the vertices.
pub fn held(held: &Held, names: &Names, wanted: Wanted, notes: &mut Vec<String>) -> Result<Sheet> {
    let Held::Columns { rows, names: labels, columns, headed } = held else {
        return Err(Held::misfit("a table"));
    };
    let mut row_of = vec![None; names.count()];
    let vertices = places(names, "its graph", ("rows", *rows), labels, notes)?;
    for (row, &vertex) in vertices.iter().enumerate().filter(|(_, vertex)| **vertex != NONE) {
        if row_of[vertex as usize].replace(row).is_some() {
            return Err(Error::input(format!("{} has two rows; keep one", shown(&labels[row]))));
        }
    }
    let headings: Vec<_> = columns.iter().map(|column| column.0.clone()).collect();
    let mut taken = Vec::new();
    for chosen in wanted.choose(&headings, (0..columns.len()).collect(), notes)? {
        let (own, parts) = &columns[chosen];
        for (part, number) in parts.iter().zip(1..) {
            let heading = if parts.len() > 1 { format!("{own} {number}") } else { own.clone() };
            let (column, word) = match part {
                Column::Numbers(all) => {
                    let value = |row: &Option<usize>| row.map_or(f64::NAN, |row| all[row]);
                    (Column::Numbers(row_of.iter().map(value).collect()), None)
                }
                Column::Categories(all) => {
                    let mut words = all.iter().flatten();
                    let word = words.clone().find(|word| !is_number(word)).or_else(|| words.next());
                    (
                        Column::Categories(row_of.iter().map(|&row| all[row?].clone()).collect()),
                        word,
                    )
                }
            };
            let first_word = word.map(|word| format!("{} under {}", shown(word), shown(&heading)));
            taken.push(Values { heading, place: taken.len(), column, first_word });
        }
    }
    if taken.is_empty() {
        return Err(Held::misfit("a value beside each name"));
    }
    Sheet::checked(*headed, None, taken, names)
}

/// The row of each vertex among `rows`, if the vertices are named by numbers from `first`.
pub fn numbered_rows(names: &Names, first: usize, rows: usize) -> Option<Vec<usize>> {
    let row =
        |name: &String| name.parse::<usize>().ok()?.checked_sub(first).filter(|&row| row < rows);
    names.list().iter().map(row).collect()
}
