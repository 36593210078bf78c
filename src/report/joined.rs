//! What is shown of a join: its JSON record, and the summary and the page that are made from that.

mod grades;
mod page;
mod places;

use std::path::Path;

use serde_json::{Value, json};

pub use self::page::JoinPage;
use super::SURE;
use super::record::add_run;
use super::summary::{list, number, seconds_text};
use crate::control::Status;
use crate::graph::Group;
use crate::inputs::{Given, OF_A_JOIN, named};
use crate::io::Origin;
use crate::join::{Joined, Network};
use crate::settings::Settings;

const FORMAT_VERSION: u32 = 1;

/// A join that has ended.
pub struct JoinOutcome<'a> {
    /// What it joined.
    pub networks: &'a [Network],
    /// What it was given.
    pub settings: &'a Settings,
    /// Where the inputs came from: under `graphs` and the name of each option that takes files.
    pub sources: Value,
    /// The known groups, no two of which share a vertex.
    pub seeds: &'a [Group],
    /// The true groups, likewise.
    pub truth: Option<&'a [Group]>,
    /// What it found.
    pub joined: &'a Joined,
    /// How long the caller has waited.
    pub seconds: f64,
}

/// The figures, the settings and the cost of a join. Graphs count from 1.
pub fn record(outcome: &JoinOutcome<'_>) -> Value {
    let &JoinOutcome { networks, settings, ref sources, seeds, truth, joined, seconds } = outcome;
    let mut sizes = vec![0_usize; joined.template.vertex_count()];
    joined.groups.iter().flatten().for_each(|&group| sizes[group] += 1);
    let mut by_size = vec![0_usize; networks.len()];
    sizes.iter().for_each(|size| by_size[size - 1] += 1);
    let (status, cause) = match joined.status {
        Status::Finished => ("finished", None),
        Status::TimeLimit => ("time-limit", Some("the time limit")),
        Status::Cancelled => ("cancelled", Some("Ctrl-C")),
    };
    let cut = cause.map(|cause| format!("cut short by {cause}; these are the best groups so far"));
    let mut given = json!({});
    add_run(&mut given, settings);
    for (option, files) in sources.as_object().into_iter().flatten().filter(|x| x.0 != "graphs") {
        given[option] = files.clone();
    }
    json!({
        "format_version": FORMAT_VERSION,
        "softmatch_version": env!("CARGO_PKG_VERSION"),
        "command": "join",
        "status": status,
        "cut_short": cut.is_some(),
        "graphs": (0..networks.len()).map(|g| graph(outcome, g, &sizes)).collect::<Value>(),
        "groups": sizes.len(),
        "groups_by_size": by_size,
        "unrelated": joined.unrelated.iter().map(|g| g + 1).collect::<Value>(),
        "accuracy": truth.and_then(|truth| grades::accuracy(joined, truth, seeds)),
        "calibration": truth.map(|truth| grades::calibration(joined, truth, seeds)),
        "alignments": joined.cost.alignments,
        "backend": if joined.cost.adapter.is_some() { "gpu" } else { "cpu" },
        "adapter": joined.cost.adapter,
        "threads": joined.cost.threads,
        "seconds": seconds,
        "notes": joined.notes,
        "warnings": joined.warnings.iter().cloned().chain(cut).collect::<Value>(),
        "settings": given,
    })
}

/// The figures of graph `g`. `sizes` has the vertices of each group.
fn graph(outcome: &JoinOutcome<'_>, g: usize, sizes: &[usize]) -> Value {
    let Joined { groups, confidence, template, .. } = outcome.joined;
    let (graph, groups) = (&outcome.networks[g].graph, &groups[g]);
    let joined = groups.iter().zip(&confidence[g]).filter(|vertex| sizes[*vertex.0] > 1);
    let own_share = 1.0 / outcome.networks.len() as f64;
    let is_shared = |&(i, k, _): &(usize, usize, f64)| {
        template.adjacency.get(groups[i], groups[k]).is_some_and(|share| share > own_share)
    };
    json!({
        "file": outcome.sources["graphs"][g],
        "vertices": graph.vertex_count(),
        "edges": graph.edge_count(),
        "directed": graph.is_directed(),
        "weighted": graph.is_weighted(),
        "joined_vertices": joined.clone().count(),
        "sure_vertices": joined.filter(|vertex| *vertex.1 >= SURE).count(),
        "shared_edges": graph.edges().filter(is_shared).count(),
    })
}

/// The sum of a figure over the graphs.
fn total(record: &Value, key: &str) -> f64 {
    list(&record["graphs"]).iter().map(|graph| number(&graph[key])).sum()
}

/// The share of all edges that another graph has too.
fn shared_edges(record: &Value) -> f64 {
    total(record, "shared_edges") / total(record, "edges").max(1.0)
}

/// The lines of the summary, as `(label, value)`.
pub fn figures(record: &Value) -> Vec<(String, String)> {
    let (count, by_size) = (list(&record["graphs"]).len(), &record["groups_by_size"]);
    let (groups, full, lone) = (&record["groups"], &by_size[count.max(1) - 1], &by_size[0]);
    let [vertices, joined, sure, edges, shared] =
        ["vertices", "joined_vertices", "sure_vertices", "edges", "shared_edges"]
            .map(|key| total(record, key));
    let backend = match (record["adapter"].as_str(), &record["threads"]) {
        (Some(adapter), _) => format!("gpu, {adapter}"),
        (None, threads) if threads == 1 => "cpu, 1 thread".into(),
        (None, threads) => format!("cpu, {threads} threads"),
    };
    let (share, time) = (shared_edges(record), seconds_text(number(&record["seconds"])));
    let lines = [
        ("groups", Some(format!("{groups}: {full} in all {count} graphs, {lone} in one only"))),
        (
            "joined",
            Some(format!("{joined} of {vertices} vertices, {sure} with confidence {SURE} or more")),
        ),
        (
            "shared edges",
            Some(format!("{share:.4} ({shared} of {edges} are in another graph too)")),
        ),
        ("accuracy", record["accuracy"].as_f64().map(|accuracy| format!("{accuracy:.4}"))),
        ("backend", Some(backend)),
        ("time", Some(format!("{time}, alignments: {}", record["alignments"]))),
    ];
    lines.into_iter().filter_map(|(label, value)| Some((label.to_owned(), value?))).collect()
}

/// The files of the `graphs` and of all else that is `given`, by their options.
pub fn sources(graphs: &[Origin], given: &[Given]) -> Value {
    let name = |origin: &Origin| Value::from(origin.path().map(Path::to_string_lossy));
    let mut sources = json!({ "graphs": graphs.iter().map(name).collect::<Value>() });
    for option in OF_A_JOIN {
        sources[option] = match named(given, option).0 {
            [] => Value::Null,
            [only] => name(only),
            all => all.iter().map(name).collect(),
        };
    }
    sources
}
