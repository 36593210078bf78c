//! The HTML report: one page that needs no other file and no network.

use std::io::{self, Write};
use std::path::Path;

use base64::prelude::{BASE64_STANDARD, Engine};
use serde_json::Value;

use super::{Outcome, record, summary};
use crate::alignment::Stage;
use crate::cli::console::seconds_text;
use crate::report::pictures::{Chart, Point, Series, aligned_graphs, escape};

/// The page, with each `{{slot}}` to be filled. What fills a slot is never searched for others.
const TEMPLATE: &str = include_str!("page/template.html");

/// Writes the page, with the PNG file `heatmap` inside it.
pub fn write(sink: &mut dyn Write, outcome: &Outcome<'_>, heatmap: &[u8]) -> io::Result<()> {
    let (args, stages) = (outcome.args, &outcome.alignment.run.stages);
    for piece in TEMPLATE.split("{{") {
        let (slot, rest) = piece.split_once("}}").unwrap_or(("", piece));
        let content = match slot {
            "style" => include_str!("page/style.css").to_owned(),
            "script" => include_str!("page/matches.js").to_owned(),
            "version" => env!("CARGO_PKG_VERSION").to_owned(),
            "a" => file_name(&args.a),
            "b" => file_name(&args.b),
            "warnings" => paragraphs("warning", &summary::warnings(outcome)),
            "notes" => paragraphs("note", &outcome.alignment.notes),
            "tiles" => tiles(outcome),
            "summary" => {
                summary::figures(outcome).iter().map(|(key, value)| row(key, value)).collect()
            }
            "settings" => settings(outcome),
            "stages" => stages.iter().map(stage_row).collect(),
            "curves" => stages.iter().filter(|stage| stage.curve.len() > 1).map(curve).collect(),
            "graphs" => graphs(outcome),
            "heatmap" => BASE64_STANDARD.encode(heatmap),
            "matches" => matches(outcome)?,
            _ => String::new(),
        };
        sink.write_all(content.as_bytes())?;
        sink.write_all(rest.as_bytes())?;
    }
    Ok(())
}

fn file_name(path: &Path) -> String {
    escape(&path.file_name().unwrap_or(path.as_os_str()).to_string_lossy())
}

fn paragraphs(class: &str, texts: &[String]) -> String {
    texts.iter().map(|text| format!("<p class=\"{class}\">{class}: {}</p>", escape(text))).collect()
}

fn row(key: &str, value: &str) -> String {
    format!("<tr><th>{}</th><td>{}</td></tr>", escape(key), escape(value))
}

/// The headline figures.
fn tiles(outcome: &Outcome<'_>) -> String {
    let metrics = &outcome.alignment.metrics;
    let shares = [
        ("edge correctness", Some(metrics.edge_correctness)),
        ("accuracy", outcome.accuracy()),
        ("induced conserved structure", Some(metrics.induced_conserved_structure)),
        ("symmetric substructure (S3)", Some(metrics.s3)),
    ];
    let tile = |(label, share): (&str, Option<f64>)| {
        Some(format!("<div><b>{:.3}</b>{label}</div>", share?))
    };
    shares.into_iter().filter_map(tile).collect()
}

fn settings(outcome: &Outcome<'_>) -> String {
    let settings = record::settings(outcome);
    let given = settings.as_object().into_iter().flatten().filter(|(_, value)| !value.is_null());
    let text = |value: &Value| value.as_str().map_or_else(|| value.to_string(), str::to_owned);
    given.map(|(key, value)| row(&format!("--{}", key.replace('_', "-")), &text(value))).collect()
}

fn stage_row(stage: &Stage) -> String {
    let steps = if stage.steps > 0 { stage.steps.to_string() } else { String::new() };
    let time = seconds_text(stage.seconds);
    format!("<tr><th>{}</th><td>{steps}</td><td>{time}</td></tr>", stage.name)
}

fn curve(stage: &Stage) -> String {
    let points = stage.curve.iter().map(|&(step, y)| Point { x: step as f64, y, spread: 0.0 });
    let series = vec![Series { name: stage.name.into(), points: points.collect() }];
    let title = stage.name.into();
    Chart { title, x_label: "step", y_label: stage.measure, y_range: None, series }.svg()
}

fn graphs(outcome: &Outcome<'_>) -> String {
    let Outcome { a, b, args, alignment, .. } = outcome;
    let Some([left, right]) = aligned_graphs(a, b, &alignment.partners) else {
        return String::new();
    };
    let figure = |side: &str, path: &Path, svg: String| {
        format!("<figure><figcaption>{side}: {}</figcaption>{svg}</figure>", file_name(path))
    };
    figure("A", &args.a, left) + &figure("B", &args.b, right)
}

/// The data of the table, as JSON in which no name can end the element that holds it.
fn matches(outcome: &Outcome<'_>) -> io::Result<String> {
    let Outcome { a, b, alignment, .. } = outcome;
    let partner = serde_json::to_string(&alignment.partners)?;
    let rounded = alignment.confidence.iter().map(|chance| (chance * 1e4).round() / 1e4);
    let confidence = serde_json::to_string(&rounded.collect::<Vec<_>>())?;
    let truth = serde_json::to_string(&outcome.truth)?;
    let (a, b) = (serde_json::to_string(a.names())?, serde_json::to_string(b.names())?);
    let data = format!(
        r#"{{"a":{a},"b":{b},"partner":{partner},"confidence":{confidence},"truth":{truth}}}"#
    );
    Ok(data.replace('<', "\\u003c"))
}
