//! The format of METIS and Chaco: a line of sizes, and then the neighbours of each vertex in turn.

use crate::error::{Error, Result};
use crate::graph::Csr;
use crate::io::draft::{Direction, Draft};
use crate::io::text::{counted, is_comment, lines, number, shown};

/// What the first line says.
struct Sizes {
    vertices: usize,
    edges: usize,
    /// The numbers on each line that describe the vertex itself.
    leading: usize,
    weighted: bool,
}

impl Sizes {
    fn of(line: &str) -> Option<Self> {
        let numbers: Option<Vec<usize>> =
            line.split_whitespace().take(5).map(|word| word.parse().ok()).collect();
        let (vertices, edges, code, weights) = match numbers?[..] {
            [vertices, edges] => (vertices, edges, 0, 1),
            [vertices, edges, code] => (vertices, edges, code, 1),
            [vertices, edges, code, weights] => (vertices, edges, code, weights.min(1 << 20)),
            _ => return None,
        };
        let [sized, heavy, weighted] = [code / 100, code / 10 % 10, code % 10];
        let is_valid = sized.max(heavy).max(weighted) <= 1;
        is_valid.then(|| Self {
            vertices,
            edges,
            leading: sized + heavy * weights,
            weighted: weighted == 1,
        })
    }
}

/// The lines that are no comments, from the first that is not blank.
fn content(text: &str) -> impl Iterator<Item = (&str, usize)> + Clone {
    lines(text).filter(|(line, _)| !is_comment(line)).skip_while(|(line, _)| line.is_empty())
}

/// Whether `text` is METIS. Nothing marks it, but an edge list never has all its counts and
/// mirrored entries right. If the file's name `hints` at it, lines of many lengths are enough.
pub fn is_metis(text: &str, hints: bool, draft: &Draft) -> bool {
    let Some(sizes) = content(text).next().and_then(|(line, _)| Sizes::of(line)) else {
        return false;
    };
    let mut lengths: Vec<_> =
        content(text).skip(1).take(200).map(|line| line.0.split_whitespace().count()).collect();
    lengths.retain(|&length| length > 0);
    lengths.sort_unstable();
    lengths.dedup();
    let has_a_line_each = || content(text).count() == sizes.vertices.saturating_add(1);
    (hints && (lengths.len() > 2 || (lengths.len() == 2 && has_a_line_each())))
        || ((hints || sizes.edges > 0)
            && sizes.vertices.max(sizes.edges) <= text.len()
            && arcs(text, draft).is_ok())
}

/// Reads the graph. The weights of vertices are ignored.
pub fn parse(text: &str, draft: &mut Draft) -> Result<()> {
    let arcs = arcs(text, draft)?;
    draft.number_vertices(arcs.rows(), 1)?;
    let mut edges = arcs.entries().filter(|(i, k, _)| i < k);
    edges.try_for_each(|(i, k, weight)| draft.push(i as u32, k as u32, weight, Direction::BothWays))
}

/// Each edge from both ends, if the file agrees with its first line.
fn arcs(text: &str, draft: &Draft) -> Result<Csr<f64>> {
    let mut lines = content(text);
    let (first, line) = lines.next().unwrap_or(("", 1));
    let expected = || {
        Error::input(format!("expected `VERTICES EDGES [FORMAT]`, found {}", shown(first)))
            .at_line(line)
    };
    let sizes = Sizes::of(first).ok_or_else(expected)?;
    draft.budget.check_graph(sizes.vertices, sizes.edges)?;
    // A blank line is a vertex without neighbours, unless the others are enough.
    let full = lines.clone().filter(|(text, _)| !text.is_empty()).take(sizes.vertices + 1).count();
    let mut entries = Vec::new();
    let mut line_of = Vec::new();
    for (vertex, (text, line)) in
        lines.filter(|(text, _)| full < sizes.vertices || !text.is_empty()).enumerate()
    {
        read_line(text, vertex, &sizes, draft, &mut entries)
            .map_err(|error| error.at_line(line))?;
        line_of.push(line);
    }
    let arcs = Csr::from_entries(sizes.vertices, entries.iter().copied(), f64::max);
    if entries.len() != 2 * sizes.edges {
        return Err(Error::input(format!(
            "the first line promises {}, each listed from both ends, but there are {} listings; \
             the file is cut short, or that line is wrong",
            counted(sizes.edges, "edge"),
            entries.len()
        )));
    }
    let lone = arcs.entries().find(|&(i, k, weight)| arcs.get(k, i) != Some(weight));
    match lone {
        Some((i, k, _)) => {
            let fault = format!("vertex {} lists {}, which does not list it alike", i + 1, k + 1);
            Err(Error::input(fault).at_line(line_of[i]))
        }
        None => Ok(arcs),
    }
}

fn read_line(
    text: &str,
    vertex: usize,
    sizes: &Sizes,
    draft: &Draft,
    entries: &mut Vec<(u32, u32, f64)>,
) -> Result<()> {
    let mut words = text.split_whitespace().skip(sizes.leading);
    while let Some(word) = words.next() {
        if vertex >= sizes.vertices || entries.len() == 2 * sizes.edges {
            return Err(Error::input(
                "there are more vertices or edges than the first line promises",
            ));
        }
        let is_other =
            |number: &usize| (1..=sizes.vertices).contains(number) && *number != vertex + 1;
        let neighbour = word.parse().ok().filter(is_other).ok_or_else(|| {
            Error::input(format!("{} is no other vertex from 1 to {}", shown(word), sizes.vertices))
        })?;
        let weight =
            if sizes.weighted { draft.weight(number(words.next().unwrap_or("")))? } else { 1.0 };
        entries.push((vertex as u32, neighbour as u32 - 1, weight));
    }
    Ok(())
}
