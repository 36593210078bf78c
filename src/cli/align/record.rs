//! The JSON report. Stored reports must open for good: add fields, but never drop or change one.

use std::path::Path;

use serde_json::{Value, json};

use super::{Outcome, summary};
use crate::alignment::Stage;
use crate::cli::score::metrics_json;
use crate::control::Status;
use crate::graph::Graph;

const FORMAT_VERSION: u32 = 1;

/// The figures, the settings and the cost of a run.
pub fn record(outcome: &Outcome<'_>) -> Value {
    let Outcome { args, alignment, .. } = outcome;
    let run = &alignment.run;
    let mut metrics = metrics_json(&alignment.metrics);
    metrics["accuracy"] = outcome.accuracy().into();
    json!({
        "format_version": FORMAT_VERSION,
        "softmatch_version": env!("CARGO_PKG_VERSION"),
        "status": match alignment.status {
            Status::Finished => "finished",
            Status::TimeLimit => "time-limit",
            Status::Cancelled => "cancelled",
        },
        "cut_short": alignment.status != Status::Finished,
        "seed": outcome.settings.seed,
        "a": graph(outcome.a, &args.a),
        "b": graph(outcome.b, &args.b),
        "metrics": metrics,
        "backend": if run.adapter.is_some() { "gpu" } else { "cpu" },
        "adapter": run.adapter,
        "threads": run.threads,
        "mode": run.mode.to_string(),
        "seconds": outcome.seconds,
        "notes": alignment.notes,
        "warnings": summary::warnings(outcome),
        "settings": settings(outcome),
        "totals": cost(&run.stages),
        "stages": run.stages.iter().map(stage).collect::<Value>(),
    })
}

fn graph(graph: &Graph, path: &Path) -> Value {
    json!({
        "file": path.to_string_lossy(),
        "vertices": graph.vertex_count(),
        "edges": graph.edge_count(),
        "self_loops": graph.loop_count(),
        "directed": graph.is_directed(),
        "weighted": graph.is_weighted(),
    })
}

/// The settings as they were given. Null stands for a default that the solve works out.
pub fn settings(outcome: &Outcome<'_>) -> Value {
    let Outcome { args, settings, .. } = outcome;
    let file = |path: Option<&Path>| path.map(|path| path.to_string_lossy().into_owned());
    json!({
        "relax": settings.relax.to_string(),
        "refine": settings.refine.to_string(),
        "iters": settings.iters,
        "refine_iters": settings.refine_iters,
        "step": settings.step,
        "batch": settings.batch,
        "edge_weights": settings.edge_weights.to_string(),
        "restarts": settings.restarts,
        "seed": settings.seed,
        "mode": settings.mode.to_string(),
        "backend": settings.backend.to_string(),
        "adapter": settings.adapter,
        "threads": settings.threads,
        "time_limit": settings.time_limit.map(|limit| limit.as_secs_f64()),
        "max_memory": settings.max_memory,
        "min_confidence": settings.min_confidence,
        "seeds": file(args.known.seeds.as_deref()),
        "init": file(args.known.init.as_deref()),
        "similarity": file(args.known.similarity.as_deref()),
        "similarity_weight": settings.similarity_weight,
        "truth": file(args.results.truth.as_deref()),
    })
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
