//! Matchings, pairs and edges as tables of names.

use std::io;

use super::TableWriter;
use super::table::{chance_text, number_text};
use crate::differences::VertexMatch;
use crate::graph::Graph;

const LABELS: [&str; 2] = ["label_a", "label_b"];

/// The `cells` of a row, and then its `labels` if any of the `graphs` has some.
pub fn labelled<'c>(
    graphs: &[&Graph],
    cells: impl IntoIterator<Item = &'c str>,
    labels: impl IntoIterator<Item = &'c str>,
) -> impl Iterator<Item = &'c str> {
    let has_labels = graphs.iter().any(|graph| !graph.labels.is_empty());
    cells.into_iter().chain(labels.into_iter().filter(move |_| has_labels))
}

/// Writes a matching with the header `a`, `b`, `confidence`: a row for each vertex of A, then one
/// for each vertex of B without a partner. What is absent leaves an empty cell.
pub fn write_matching(
    table: &mut TableWriter,
    a: &Graph,
    b: &Graph,
    partners: &[Option<usize>],
    confidence: &[f64],
) -> io::Result<()> {
    let mut row = |cells: [&str; 3], labels: [&str; 2]| table.row(labelled(&[a, b], cells, labels));
    row(["a", "b", "confidence"], LABELS)?;
    let mut matched = vec![false; b.vertex_count()];
    for (i, (name, partner)) in a.names.iter().zip(partners).enumerate() {
        match *partner {
            Some(j) => {
                matched[j] = true;
                row([name, &b.names[j], &chance_text(confidence[i])], [a.label(i), b.label(j)])?;
            }
            None => row([name, "", ""], [a.label(i), ""])?,
        }
    }
    let mut left_over = (0..matched.len()).filter(|&j| !matched[j]);
    left_over.try_for_each(|j| row(["", &b.names[j], ""], ["", b.label(j)]))
}

/// Writes up to `top` candidates of each vertex of A, with the header `a`, `b`, `rank`, `confidence`.
pub fn write_candidates(
    table: &mut TableWriter,
    [a, b]: [&Graph; 2],
    candidates: &[Vec<(usize, f64)>],
    top: usize,
) -> io::Result<()> {
    table.row(labelled(&[a, b], ["a", "b", "rank", "confidence"], LABELS))?;
    for (i, (name, listed)) in a.names.iter().zip(candidates).enumerate() {
        for (rank, &(j, chance)) in (1..=top).zip(listed) {
            let cells = [&**name, &b.names[j], &rank.to_string(), &chance_text(chance)];
            table.row(labelled(&[a, b], cells, [a.label(i), b.label(j)]))?;
        }
    }
    Ok(())
}

/// Writes a row for each vertex of A and then of B, with the header `graph`, `vertex`, `partner`,
/// `confidence`, `absent`, `kept`, `lost`, `status`.
pub fn write_vertices(
    table: &mut TableWriter,
    graphs: [&Graph; 2],
    vertices: [&[VertexMatch]; 2],
) -> io::Result<()> {
    let header = ["graph", "vertex", "partner", "confidence", "absent", "kept", "lost", "status"];
    table.row(labelled(&graphs, header, ["label"]))?;
    for (side, graph) in ["a", "b"].into_iter().enumerate() {
        for (v, (name, vertex)) in graphs[side].names.iter().zip(vertices[side]).enumerate() {
            let VertexMatch { partner, confidence, absent, kept, lost, status } = *vertex;
            // Rounding must not lift the sum of the two chances above 1.
            let confidence = partner.map_or_else(String::new, |_| chance_text(confidence));
            let absent = chance_text(absent.min(1.0 - confidence.parse().unwrap_or(0.0)));
            let partner = partner.map_or("", |other| &graphs[1 - side].names[other]);
            let [kept, lost] = [kept, lost].map(|count| count.to_string());
            let cells = [graph, name, partner, &confidence, &absent, &kept, &lost, status.name()];
            table.row(labelled(&graphs, cells, [graphs[side].label(v)]))?;
        }
    }
    Ok(())
}

/// Writes pairs `(vertex of A, vertex of B)` as two columns of names. Only CSV has a header.
pub fn write_pairs(
    table: &mut TableWriter,
    a: &Graph,
    b: &Graph,
    pairs: &[(usize, usize)],
) -> io::Result<()> {
    if table.is_csv() {
        table.row(["a", "b"])?;
    }
    pairs.iter().try_for_each(|&(i, j)| table.row([&a.names[i], &b.names[j]]))
}

/// Writes `graph` as an edge list. `edges` holds its edges and self-loops in the order wanted;
/// isolated vertices follow them, one a line.
///
/// TSV has no header, so that any tool reads it, and is meant for names that look like neither
/// numbers nor headings. A comment declares direction and weights where there are any.
pub fn write_graph(
    table: &mut TableWriter,
    graph: &Graph,
    edges: &[(usize, usize, f64)],
) -> io::Result<()> {
    let (weighted, typed) = (graph.is_weighted(), graph.directed && table.is_csv());
    // CSV says it all in its columns, which takes at least one edge.
    let unsaid =
        if table.is_csv() { typed && edges.is_empty() } else { graph.directed || weighted };
    if unsaid {
        let direction = if graph.directed { "directed" } else { "undirected" };
        table.comment(&format!("{direction} {}weighted", if weighted { "" } else { "un" }))?;
    }
    if table.is_csv() {
        let headings = ["source", "target"].into_iter().chain(weighted.then_some("weight"));
        table.row(headings.chain(typed.then_some("type")))?;
    }
    let mut isolated = vec![true; graph.vertex_count()];
    for &(i, k, weight) in edges {
        (isolated[i], isolated[k]) = (false, false);
        let weight = weighted.then(|| number_text(weight));
        let ends = [&*graph.names[i], &*graph.names[k]].into_iter();
        table.row(ends.chain(weight.as_deref()).chain(typed.then_some("Directed")))?;
    }
    let mut lone = graph.names.iter().zip(isolated).filter(|(_, isolated)| *isolated);
    lone.try_for_each(|(name, _)| table.row([name]))
}
