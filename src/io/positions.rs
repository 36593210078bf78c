//! Where the vertices lie: a name and two or three coordinates for each.

use super::options::ReadOptions;
use super::origin::Origin;
use super::text::header::words;
use super::text::{plain, shown};
use super::vertices::{Sheet, Wanted};
use crate::error::{Error, Result};
use crate::graph::Graph;
use crate::knowledge::{Column, Positions};

/// What files call the coordinates of a drawing.
pub const AXES: [&str; 3] = ["x", "y", "z"];

/// Reads the positions of each of `graphs` from its origin. All must have as many dimensions.
pub fn read_positions(
    origins: &[Origin],
    graphs: &[&Graph],
    options: &ReadOptions,
    notes: &mut Vec<String>,
) -> Result<Vec<Positions>> {
    let mut all: Vec<Positions> = Vec::new();
    for (origin, graph) in origins.iter().zip(graphs) {
        let sheet = Sheet::read(origin, graph, Wanted::Position, options, notes)?;
        let found = positions(&sheet, graph, notes).map_err(|error| error.within(&sheet.name))?;
        if let Some(first) = all.first().filter(|first| first.dimensions != found.dimensions) {
            let fault = format!(
                "{} coordinates, but {} has {}; give every graph the same number",
                found.dimensions, origins[0], first.dimensions
            );
            return Err(at_top(Error::input(fault), &sheet).within(&sheet.name));
        }
        all.push(found);
    }
    Ok(all)
}

/// The columns of the coordinates, if `headings` show them, and whether they are longitude and
/// latitude. Of two sets, the one that comes first is taken.
pub fn axes(headings: &[impl AsRef<str>]) -> Option<(Vec<usize>, bool)> {
    let plane = AXES
        .iter()
        .map_while(|axis| headings.iter().position(|heading| plain(heading.as_ref()) == *axis));
    let earth = ["lon lng long longitude", "lat latitude"].into_iter().map_while(|names| {
        let is_name = |word: &String| names.split(' ').any(|name| name == word);
        headings.iter().position(|heading| words(heading.as_ref()).iter().any(is_name))
    });
    let both: [(Vec<_>, _); 2] = [(plane.collect(), false), (earth.collect(), true)];
    both.into_iter().filter(|set| set.0.len() > 1).min_by_key(|set| set.0[0])
}

/// The columns to read among those `offered`: the axes if their headings show them, else all.
pub fn coordinate_columns(
    headings: &[String],
    offered: Vec<usize>,
    notes: &mut Vec<String>,
) -> Vec<usize> {
    let own: Vec<_> = offered.iter().map(|&at| headings[at].clone()).collect();
    let Some((axes, _)) = axes(&own) else { return offered };
    if axes.len() < offered.len() {
        let taken: Vec<_> = axes.iter().map(|&at| shown(&own[at])).collect();
        notes.push(format!("the coordinates are the columns {}", taken.join(", ")));
    }
    axes.into_iter().map(|at| offered[at]).collect()
}

fn positions(sheet: &Sheet, graph: &Graph, notes: &mut Vec<String>) -> Result<Positions> {
    let dimensions = sheet.columns.len();
    if !(2..=3).contains(&dimensions) {
        let fault = format!(
            "a position has 2 or 3 coordinates, not {dimensions}; keep only those beside the \
             names, or head them x, y and z"
        );
        return Err(at_top(Error::input(fault), sheet));
    }
    let mut axes = Vec::new();
    for values in &sheet.columns {
        let Column::Numbers(axis) = &values.column else {
            let word = values.first_word.as_deref().unwrap_or("a coordinate");
            return Err(Error::input(format!(
                "{word} is not a number; correct it, or write NA for a vertex without a position"
            )));
        };
        axes.push(axis);
    }
    let point = |vertex: usize| axes.iter().map(move |axis| axis[vertex]);
    let headings: Vec<_> = sheet.columns.iter().map(|values| &*values.heading).collect();
    let mut own = Vec::new();
    let found = located(&headings, (0..graph.vertex_count()).flat_map(point).collect(), &mut own);
    notes.extend(own.iter().map(|note| format!("{}: {note}", sheet.name)));
    found
}

/// The `coordinates` of one point after another. They are on the Earth if their `headings` say so.
pub fn located(
    headings: &[&str],
    coordinates: Vec<f64>,
    notes: &mut Vec<String>,
) -> Result<Positions> {
    if axes(headings).is_some_and(|set| set == (vec![0, 1], true)) && headings.len() == 2 {
        match Positions::geographic(coordinates.iter().copied()) {
            Ok(places) => return Ok(places),
            Err(fault) => notes.push(format!("read as points in a plane, since {fault}")),
        }
    }
    Positions::new(headings.len(), coordinates)
}

/// Adds to `error` the line that shows the columns of `sheet`, if it has lines.
fn at_top(error: Error, sheet: &Sheet) -> Error {
    sheet.top_line.into_iter().fold(error, Error::at_line)
}
