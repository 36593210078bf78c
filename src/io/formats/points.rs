//! A table of coordinates, as a graph with positions and no edges.

use crate::error::{Error, Result};
use crate::io::draft::Draft;
use crate::io::names::Names;
use crate::io::options::{Format, ReadOptions};
use crate::io::positions::{axes, located};
use crate::io::source::array::Stored;
use crate::io::source::{Content, Source, Use};
use crate::io::text::{
    Row, Table, counted, is_gap, is_number, is_row_number, names_vertices, shown,
};
use crate::knowledge::Positions;
use crate::options::flag;

/// Parses `source` into `draft`, and tells in which format.
pub fn parse(source: &Source, options: &ReadOptions, draft: &mut Draft) -> Result<Format> {
    let format = match source.content(Use::Graph(options), draft.budget, &mut draft.notes)? {
        Content::Array(stored, format) => array(&stored, draft).map(|()| format),
        Content::Table(text, format, _) => table(&text, options, draft).map(|()| format),
        Content::Text(text) if super::with_attributes(&text).is_none() => {
            table(&text, options, draft).map(|()| Format::EdgeList)
        }
        _ => Err(Error::input(format!(
            "this is a graph, and no table of coordinates; leave out {}",
            flag("--points")
        ))),
    }?;
    if draft.names.is_empty() {
        let count = draft.positions.as_ref().map_or(0, Positions::vertices);
        draft.names = (0..count).map(|row| row.to_string()).collect();
    }
    Ok(format)
}

fn array(stored: &Stored, draft: &mut Draft) -> Result<()> {
    let &[rows, dimensions @ 2..=3] = stored.shape() else {
        return Err(Error::input(format!(
            "the array has the shape {:?}; give a row of 2 or 3 coordinates for each point",
            stored.shape()
        )));
    };
    let axes = stored.columns(rows, draft.budget)?;
    let coordinates = (0..rows).flat_map(|row| axes.iter().map(move |axis| axis[row]));
    draft.positions = Some(Positions::new(dimensions, coordinates)?);
    Ok(())
}

fn table(text: &str, options: &ReadOptions, draft: &mut Draft) -> Result<()> {
    let table = Table::new(text);
    let Some(first) = table.sample.first() else { return Ok(()) };
    let has_numbers = |row: &Row| row.cells.iter().filter(|cell| is_number(cell)).count() > 1;
    // pandas heads the columns of a bare array with their numbers.
    let is_counting = |row: &Row| {
        let cells = row.cells.iter().skip_while(|cell| cell.is_empty());
        cells.zip(0..).all(|(cell, at)| *cell == at.to_string())
            && table
                .sample
                .iter()
                .skip(1)
                .all(|row| row.cells.iter().any(|cell| cell.contains('.')))
    };
    let skipped = match options.header {
        Some(is_headed) => usize::from(is_headed),
        None if is_counting(first) => 1,
        None => table.top().iter().position(has_numbers).unwrap_or(0),
    };
    let body = &table.sample[skipped..];
    let header = skipped.checked_sub(1).map(|at| table.sample[at].clone());
    let mut header =
        header.or_else(|| table.commented_header().filter(|row| axes(&row.cells).is_some()));
    if let Some(short) = header.as_mut().filter(|header| header.lacks_a_cell_of(body)) {
        short.cells.insert(0, "".into());
    }
    let (key, places) = columns((header.as_ref(), body), options, &mut draft.notes)
        .map_err(|error| error.at_line(header.as_ref().unwrap_or(first).line))?;

    let (mut names, mut coordinates) = (Names::default(), Vec::new());
    table.body(skipped, header.as_ref().map_or(0, |row| row.line))?.for_each(|row| {
        draft.budget.check_growth(2 * coordinates.len(), coordinates.len())?;
        if places.iter().any(|&place| place >= row.width) {
            let cells = counted(row.width, "cell");
            return Err(Error::input(format!("the row has only {cells}; write NA for a gap")));
        }
        for cell in places.iter().map(|&place| row.cell(place)) {
            let value = if is_gap(cell) { Ok(f64::NAN) } else { table.number(cell) };
            coordinates.push(value.ok().filter(|x| !x.is_infinite()).ok_or_else(|| {
                Error::input(format!("{} is no coordinate; correct it, or write NA", shown(cell)))
            })?);
        }
        match key.map(|key| (row.cell(key), names.count())) {
            Some((name, count)) if name.is_empty() || (names.insert(name) as usize) < count => {
                let fault = "names no single point; give each its own name, or remove the column";
                Err(Error::input(format!("{} {fault}", shown(name))))
            }
            _ => Ok(()),
        }
    })?;
    let heading = |&place: &usize| header.as_ref().map_or("", |row| row.cell(place));
    let headings = Vec::from_iter(places.iter().map(heading));
    draft.positions = Some(located(&headings, coordinates, &mut draft.notes)?);
    draft.names = names.into_list();
    Ok(())
}

/// The column of the names, if there is one, and those of the coordinates.
fn columns(
    (header, body): (Option<&Row>, &[Row]),
    options: &ReadOptions,
    notes: &mut Vec<String>,
) -> Result<(Option<usize>, Vec<usize>)> {
    let width = body.iter().chain(header).map(|row| row.cells.len()).max().unwrap_or(0);
    let cells = |at: usize| body.iter().map(move |row| row.cell(at));
    let is_numeric =
        |&at: &usize| 2 * cells(at).filter(|x| is_number(x) || is_gap(x)).count() > body.len();
    let is_whole = |at: usize| cells(at).all(|cell| cell.parse::<u64>().is_ok());
    let is_distinct =
        |&at: &usize| Names::of(&Vec::from_iter(cells(at).map(String::from))).count() == body.len();
    let is_headed_as_key = |&at: &usize| {
        header.is_some_and(|row| {
            names_vertices(row.cell(at)) || (at == 0 && is_row_number(row.cell(0)))
        })
    };
    let chosen = options.columns.iter().map(|wanted| Table::chosen_column(header, wanted));
    let mut places = chosen.collect::<Result<Vec<_>>>()?;
    if places.is_empty() {
        places = header.and_then(|row| axes(&row.cells)).map(|set| set.0).unwrap_or_default();
    }
    if places.is_empty() {
        places = (0..width).filter(|at| is_numeric(at) && !is_headed_as_key(at)).collect();
        let is_spare = places.len() > 3 || (places.len() == 3 && !is_whole(1) && !is_whole(2));
        if places.first() == Some(&0) && is_spare && is_whole(0) && is_distinct(&0) {
            notes.push(format!(
                "the first column names the points ({} overrides)",
                flag("--columns")
            ));
            places.remove(0);
        }
    }
    if !(2..=3).contains(&places.len()) {
        return Err(Error::input(format!(
            "a point has 2 or 3 coordinates, not {}; head them x, y and z, or choose them with {}",
            places.len(),
            flag("--columns")
        )));
    }
    let mut others = (0..width).filter(|at| !places.contains(at));
    let may_name = |at: &usize| is_distinct(at) && (!is_numeric(at) || (*at == 0 && is_whole(0)));
    let key = others.clone().find(is_headed_as_key).or_else(|| others.find(may_name));
    if key.is_none() && width > places.len() {
        notes.push("no column has a name for each point, so they are numbered from 0".into());
    }
    Ok((key, places))
}
