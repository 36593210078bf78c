//! The JSON report. Stored reports must open for good: add fields, but never drop or change one.

use serde_json::{Value, json};

use super::measures::with_metrics;
use super::{SURE, grades};
use crate::alignment::{Alignment, Evidence, RelationMatch, Stage};
use crate::control::Status;
use crate::error::Result;
use crate::graph::Graph;
use crate::inputs::INPUTS;
use crate::settings::Settings;
use crate::transform::Transform;

const FORMAT_VERSION: u32 = 1;

/// A solve that has ended.
pub struct Outcome<'a> {
    /// A and B.
    pub graphs: [&'a Graph; 2],
    /// What it was given.
    pub settings: &'a Settings,
    /// Where the inputs came from: under `a`, `b` and the name of each option that takes files.
    pub sources: Value,
    /// The notes that the caller was given before the solve, such as those of the readers.
    pub notes: Vec<String>,
    /// The warnings likewise.
    pub warnings: Vec<String>,
    /// The true pairs.
    pub truth: Option<&'a [(usize, usize)]>,
    /// What it found.
    pub alignment: &'a Alignment,
    /// How long the caller has waited.
    pub seconds: f64,
}

/// The figures, the settings and the cost of a run.
///
/// # Errors
/// If the alignment is not one of these graphs.
pub fn record(outcome: &Outcome<'_>) -> Result<Value> {
    let &Outcome { graphs: [a, b], settings: given, ref sources, truth, alignment, .. } = outcome;
    let Alignment { run, partners, confidence, candidates, .. } = alignment;
    let mut metrics =
        with_metrics([a, b], given, &alignment.pairs(), truth, Some(&alignment.metrics))?;
    if truth.is_none() {
        metrics["accuracy"] = Value::Null;
    }
    let Evidence { names, labels, similarity } = alignment.evidence;
    let is_same = |&&(i, j): &&(usize, usize)| a.names[i] == b.names[j];
    let open = truth.map(|truth| grades::unseeded(truth, &given.seeds));
    let layer = |(at, (a, b)): (usize, &(Graph, Graph))| {
        let files = &sources["layer"][at];
        json!({ "a": graph(a, &files[0]), "b": graph(b, &files[1]) })
    };
    Ok(json!({
        "format_version": FORMAT_VERSION,
        "softmatch_version": env!("CARGO_PKG_VERSION"),
        "status": match alignment.status {
            Status::Finished => "finished",
            Status::TimeLimit => "time-limit",
            Status::Cancelled => "cancelled",
        },
        "cut_short": alignment.status != Status::Finished,
        "seed": given.seed,
        "a": graph(a, &sources["a"]),
        "b": graph(b, &sources["b"]),
        "layers": given.layers.iter().enumerate().map(layer).collect::<Value>(),
        "objective": alignment.objective.to_string(),
        "metrics": metrics,
        "precision": metrics["precision"],
        "recall": metrics["recall"],
        "f1": metrics["f1"],
        "evidence": { "names": names, "labels": labels, "similarity": similarity },
        "same_names": alignment.pairs().iter().filter(is_same).count(),
        "sure_matches": confidence.iter().filter(|&&chance| chance >= SURE).count(),
        "shared_vertices": alignment.shared_vertices,
        "relations": alignment.relations.iter().map(relation).collect::<Value>(),
        "frame": alignment.frame.as_ref().map(frame),
        "deciders": alignment.deciders.iter().map(|&i| &*a.names()[i]).collect::<Value>(),
        "ranking": open.as_ref().and_then(|open| grades::ranking(candidates, given.top, open)),
        "calibration": open.as_ref().map(|open| grades::calibration(partners, confidence, open)),
        "backend": if run.adapter.is_some() { "gpu" } else { "cpu" },
        "adapter": run.adapter,
        "threads": run.threads,
        "mode": run.mode.to_string(),
        "seconds": outcome.seconds,
        "kernel_share": run.kernel_share,
        "notes": ([&outcome.notes[..], &alignment.notes].concat()),
        "warnings": ([outcome.warnings.clone(), warnings(alignment)].concat()),
        "settings": settings(given, sources),
        "totals": cost(&run.stages),
        "stages": run.stages.iter().map(stage).collect::<Value>(),
    }))
}

fn graph(graph: &Graph, file: &Value) -> Value {
    json!({
        "file": file,
        "vertices": graph.vertex_count(),
        "edges": graph.edge_count(),
        "self_loops": graph.loop_count(),
        "directed": graph.is_directed(),
        "weighted": graph.is_weighted(),
    })
}

fn relation(relation: &RelationMatch) -> Value {
    let RelationMatch { a, b, reversed, share, edges } = relation;
    json!({ "a": a, "b": b, "reversed": reversed, "share": share, "edges": edges })
}

fn frame(transform: &Transform) -> Value {
    let Transform { kind, matrix, shift, rmsd, in_metres, .. } = transform;
    json!({ "kind": kind.to_string(), "matrix": matrix, "shift": shift, "rmsd": rmsd, "in_metres": in_metres })
}

/// The reasons to distrust the matching, an early end among them.
fn warnings(alignment: &Alignment) -> Vec<String> {
    let cause = match alignment.status {
        Status::Finished => None,
        Status::TimeLimit => Some("the time limit"),
        Status::Cancelled => Some("Ctrl-C"),
    };
    let cut = cause.map(|cause| format!("cut short by {cause}; this is the best matching so far"));
    alignment.warnings.iter().cloned().chain(cut).collect()
}

/// The settings as they were given. Null stands for a default that the solve works out.
fn settings(settings: &Settings, sources: &Value) -> Value {
    let mut record = json!({
        "objective": settings.objective.to_string(),
        "relax": settings.relax.to_string(),
        "refine": settings.refine.to_string(),
        "iters": settings.iters,
        "refine_iters": settings.refine_iters,
        "step": settings.step,
        "batch": settings.batch,
        "edge_weights": settings.edge_weights.to_string(),
    });
    add_run(&mut record, settings);
    record["top"] = (settings.top > 0).then_some(settings.top).into();
    record["similarity_weight"] = settings.similarity_weight.unwrap_or(1.0).into();
    record["fit_similarity_weight"] = settings.similarity_weight.is_none().into();
    for input in INPUTS {
        record[input.name] = sources[input.name].clone();
    }
    record
}

/// Adds to `record` the settings that an alignment and a join share.
pub(super) fn add_run(record: &mut Value, settings: &Settings) {
    record["frame"] = settings.frame.to_string().into();
    record["restarts"] = settings.restarts.into();
    record["ignore_names"] = settings.ignore_names.into();
    record["seed"] = settings.seed.into();
    record["mode"] = settings.mode.to_string().into();
    record["backend"] = settings.backend.to_string().into();
    record["adapter"] = settings.adapter.clone().into();
    record["threads"] = settings.threads.into();
    record["time_limit"] = settings.time_limit.map(|limit| limit.as_secs_f64()).into();
    record["max_memory"] = settings.max_memory.into();
    record["min_confidence"] = settings.min_confidence.into();
}

fn stage(stage: &Stage) -> Value {
    let mut record = cost(std::slice::from_ref(stage));
    if let Some(fields) = record.as_object_mut() {
        fields.shift_insert(0, "name".into(), stage.name.into());
    }
    record["measure"] = Some(stage.measure).filter(|measure| !measure.is_empty()).into();
    record["curve"] = stage.curve.iter().map(|&(_, value)| value).collect();
    record
}

/// What `stages` took together.
fn cost(stages: &[Stage]) -> Value {
    let total = |count: fn(&Stage) -> u64| stages.iter().map(count).sum::<u64>();
    json!({
        "seconds": stages.iter().map(|stage| stage.seconds).sum::<f64>(),
        "steps": total(|stage| stage.steps as u64),
        "dispatches": total(|stage| stage.traffic.dispatches),
        "submits": total(|stage| stage.traffic.submits),
        "waits": total(|stage| stage.traffic.waits),
        "bytes_to_device": total(|stage| stage.traffic.bytes_to_device),
        "bytes_from_device": total(|stage| stage.traffic.bytes_from_device),
    })
}
