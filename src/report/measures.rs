//! The measures of a matching as JSON, over all the arcs that were given.

use serde_json::{Value, json};

use crate::error::Result;
use crate::graph::{Graph, Metrics, NONE, accuracy, invert, measure, partners};
use crate::knowledge::Between;
use crate::settings::Settings;

/// The fields of [`Metrics`] for `a` and `b`, and with a truth the `accuracy`, `precision`, `recall` and `f1`.
///
/// If `known` has further layers, `layers` holds the same fields for each. If it has arcs between
/// the graphs, `between` says how many of each set are conserved.
///
/// # Errors
/// If a vertex is out of range or has two partners.
pub fn measures(
    [a, b]: [&Graph; 2],
    known: &Settings,
    pairs: &[(usize, usize)],
    truth: Option<&[(usize, usize)]>,
) -> Result<Value> {
    with_metrics([a, b], known, pairs, truth, None)
}

/// The same, which need not measure `a` and `b` again if their `metrics` are given.
pub(super) fn with_metrics(
    [a, b]: [&Graph; 2],
    known: &Settings,
    pairs: &[(usize, usize)],
    truth: Option<&[(usize, usize)]>,
    metrics: Option<&Metrics>,
) -> Result<Value> {
    let partner = partners(a, b, pairs, "matching")?;
    let mut record = metrics.map_or_else(|| fields(&measure(a, b, &partner)), fields);
    if let Some(truth) = truth {
        let recall = accuracy(pairs, truth);
        let precision = accuracy(truth, pairs);
        record["accuracy"] = recall.into();
        record["precision"] = precision.into();
        record["recall"] = recall.into();
        record["f1"] =
            (2.0 * precision * recall / (precision + recall).max(f64::MIN_POSITIVE)).into();
    }
    if !known.layers.is_empty() {
        let layer = |(a, b): &(Graph, Graph)| fields(&measure(a, b, &partner));
        record["layers"] = known.layers.iter().map(layer).collect();
    }
    if !known.between.is_empty() {
        let owner = invert(&partner, b.vertex_count());
        record["between"] =
            known.between.iter().map(|arcs| crossing(arcs, &partner, &owner)).collect();
    }
    Ok(record)
}

fn fields(metrics: &Metrics) -> Value {
    json!({
        "matched": metrics.matched,
        "conserved_edges": metrics.conserved_edges,
        "edge_correctness": metrics.edge_correctness,
        "induced_conserved_structure": metrics.induced_conserved_structure,
        "s3": metrics.s3,
        "lccs_vertices": metrics.lccs_vertices,
        "lccs_edges": metrics.lccs_edges,
        "overlap": metrics.overlap,
        "min_overlap": metrics.min_overlap,
        "disagreement": metrics.disagreement,
    })
}

/// How the arcs from A to B land on those from B to A.
fn crossing(arcs: &Between, partner: &[u32], owner: &[u32]) -> Value {
    let (mut conserved, mut overlap, mut min_overlap) = (0_usize, 0.0, 0.0);
    let matched = arcs.ab.entries().filter(|&(i, l, _)| partner[i] != NONE && owner[l] != NONE);
    for (i, l, here) in matched {
        if let Some(there) = arcs.ba.get(partner[i] as usize, owner[l] as usize) {
            conserved += 1;
            overlap += here * there;
            min_overlap += here.min(there);
        }
    }
    json!({
        "arcs": arcs.ab.entry_count(),
        "conserved_arcs": conserved,
        "overlap": overlap,
        "min_overlap": min_overlap,
    })
}
