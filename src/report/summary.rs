//! The few lines that sum up a record.

use serde_json::Value;

use super::SURE;

/// The pairs of relations that the summary names.
const RELATIONS_NAMED: usize = 5;

/// The lines of the summary, as `(label, value)`.
pub fn figures(record: &Value) -> Vec<(String, String)> {
    let mut lines = Vec::new();
    let mut add = |label: &str, value: String| lines.push((label.to_owned(), value));
    let (metrics, ranking) = (&record["metrics"], &record["ranking"]);
    let (a, b, sure) = (&record["a"], &record["b"], &record["sure_matches"]);
    add(
        "matched",
        format!(
            "{} pairs of {} and {} vertices, {sure} with confidence {SURE} or more",
            metrics["matched"], a["vertices"], b["vertices"]
        ),
    );
    if let Some(shared) = record["shared_vertices"].as_f64() {
        let [gone, new] = [a, b].map(|graph| (number(&graph["vertices"]) - shared).max(0.0));
        add(
            "shared vertices",
            format!("{shared:.1} expected; {gone:.1} only in A, {new:.1} only in B"),
        );
    }
    if let frame @ Value::Object(_) = &record["frame"] {
        let (rmsd, unit) =
            (number(&frame["rmsd"]), if frame["in_metres"] == true { " m" } else { "" });
        let decimals = (2.0 - rmsd.log10().floor()).clamp(0.0, 6.0) as usize;
        add("frame", format!("{}, with an RMSD of {rmsd:.decimals$}{unit}", text(&frame["kind"])));
    }
    if a["edges"] != 0 || record["frame"].is_null() {
        add("edge correctness", conserved(metrics, a));
    }
    for (at, layer) in list(&metrics["layers"]).iter().enumerate() {
        add(&format!("layer {}", at + 2), conserved(layer, &record["layers"][at]["a"]));
    }
    for crossing in list(&metrics["between"]) {
        let (kept, arcs) = (&crossing["conserved_arcs"], &crossing["arcs"]);
        let share = number(kept) / number(arcs).max(1.0);
        add("between", format!("{share:.4} ({kept} of {arcs} arcs)"));
    }
    for kind in ["names", "labels", "similarity"] {
        let Some(nats) = record["evidence"][kind].as_f64() else { continue };
        let same = match &record["same_names"] {
            count if kind == "names" => format!("; {count} pairs have the same name"),
            _ => String::new(),
        };
        add(
            kind,
            if nats < 0.05 { "no evidence".into() } else { format!("{nats:.1} nats a pair{same}") },
        );
    }
    let relations = list(&record["relations"]);
    relations.iter().take(RELATIONS_NAMED).for_each(|pair| add("relation", relation(pair)));
    if relations.len() > RELATIONS_NAMED {
        let more = relations.len() - RELATIONS_NAMED;
        add("relation", format!("and {more} more, which the reports list"));
    }
    add("objective", objective(record));
    if let Some(accuracy) = metrics["accuracy"].as_f64() {
        add("accuracy", format!("{accuracy:.4}"));
    }
    if let Some(f1) = metrics["f1"].as_f64() {
        let [precision, recall] = ["precision", "recall"].map(|key| number(&metrics[key]));
        add("F1", format!("{f1:.4} (precision {precision:.4}, recall {recall:.4})"));
    }
    if ranking.is_object() {
        let [one, five, ten, mean] =
            ["hits_at_1", "hits_at_5", "hits_at_10", "mean_reciprocal_rank"]
                .map(|key| number(&ranking[key]));
        let pairs = &ranking["pairs"];
        add("hits at 1, 5, 10", format!("{one:.4}, {five:.4}, {ten:.4} (of {pairs} pairs)"));
        add("reciprocal rank", format!("{mean:.4}"));
    }
    let backend = match (record["adapter"].as_str(), &record["threads"]) {
        (Some(adapter), _) => format!("gpu, {adapter}"),
        (None, threads) if threads == 1 => "cpu, 1 thread".into(),
        (None, threads) => format!("cpu, {threads} threads"),
    };
    add("backend", backend);
    add("mode", text(&record["mode"]));
    add("time", seconds_text(number(&record["seconds"])));
    lines
}

/// The share of the edges of `graph` that `metrics` count as conserved.
fn conserved(metrics: &Value, graph: &Value) -> String {
    let (share, count) = (number(&metrics["edge_correctness"]), &metrics["conserved_edges"]);
    let edges = if graph["directed"] == true { "arcs" } else { "edges" };
    format!("{share:.4} ({count} of {} {edges})", graph["edges"])
}

/// Two relations that answer to each other. They are quoted, so that no name can steer a terminal.
fn relation(pair: &Value) -> String {
    let way = if pair["reversed"] == true { " reversed" } else { "" };
    let (a, b, share) = (&pair["a"], &pair["b"], number(&pair["share"]));
    format!("{a} = {b}{way} ({} edges, a share of {share:.2})", pair["edges"])
}

/// The name of the objective and, where the measures hold it, what the arcs gave to it.
fn objective(record: &Value) -> String {
    let (name, metrics) = (text(&record["objective"]), &record["metrics"]);
    let total = |key: &str| {
        let parts = [metrics].into_iter().chain(list(&metrics["layers"]));
        let parts = parts.chain(list(&metrics["between"]));
        match parts.map(|part| part[key].as_f64()).sum::<Option<f64>>() {
            Some(sum) if sum.fract() == 0.0 && sum.abs() < 1e15 => format!(" {sum}"),
            Some(sum) if (1e-3..1e12).contains(&sum.abs()) => format!(" {sum:.4}"),
            Some(sum) => format!(" {sum:.4e}"),
            None => String::new(),
        }
    };
    let value = match &*name {
        "overlap" => total("overlap"),
        "min" => total("min_overlap"),
        "s3" if metrics["layers"].is_null() => format!(" {:.4}", number(&metrics["s3"])),
        _ => String::new(),
    };
    let chosen = if record["settings"]["objective"] == "auto" { " (chosen by auto)" } else { "" };
    format!("{name}{value}{chosen}")
}

/// A duration for people.
pub fn seconds_text(seconds: f64) -> String {
    match seconds {
        ..0.01 => format!("{:.1} ms", seconds * 1e3),
        ..1.0 => format!("{:.0} ms", seconds * 1e3),
        ..10.0 => format!("{seconds:.2} s"),
        _ => format!("{seconds:.1} s"),
    }
}

/// The `notes` or the `warnings` of a record.
pub fn sentences(field: &Value) -> Vec<String> {
    list(field).iter().map(text).collect()
}

/// The items of a field, or none if it is no array.
pub fn list(field: &Value) -> &[Value] {
    field.as_array().map_or(&[], Vec::as_slice)
}

pub fn number(field: &Value) -> f64 {
    field.as_f64().unwrap_or(f64::NAN)
}

/// A field for people: without quotes, and without the brackets of arrays.
pub fn text(field: &Value) -> String {
    match field {
        Value::String(text) => text.clone(),
        Value::Array(items) => items.iter().map(text).collect::<Vec<_>>().join(", "),
        _ => field.to_string(),
    }
}
