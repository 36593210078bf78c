//! The HTML report: one page that needs no other file and no network.

mod table;

use std::io::{self, Write};
use std::path::Path;

use base64::prelude::{BASE64_STANDARD, Engine};
use serde_json::Value;

pub use self::table::Matches;
use super::pictures::{Chart, Point, Series, aligned_graphs, escape};
use super::summary::{figures, list, number, seconds_text, sentences, text};
use crate::options::flag;

/// The page, with each `{{slot}}` to be filled. What fills a slot is never searched for others.
const TEMPLATE: &str = include_str!("page/template.html");

/// All that the page shows.
pub struct Page<'a> {
    /// As `record` made it.
    pub record: &'a Value,
    /// The matching, and what explains it.
    pub matches: Matches<'a>,
    /// A PNG file of the soft matrix, if that was kept.
    pub heatmap: Option<&'a [u8]>,
}

impl Page<'_> {
    /// The candidates of each vertex that a solve should list for the page.
    pub const CANDIDATES: usize = 5;

    /// Writes the page.
    pub fn write(&self, sink: &mut dyn Write) -> io::Result<()> {
        let (record, stages) = (self.record, list(&self.record["stages"]));
        for piece in TEMPLATE.split("{{") {
            let (slot, rest) = piece.split_once("}}").unwrap_or(("", piece));
            let content = match slot {
                "style" => include_str!("page/style.css").to_owned(),
                "script" => {
                    [include_str!("page/evidence.js"), include_str!("page/matches.js")].concat()
                }
                "version" => env!("CARGO_PKG_VERSION").to_owned(),
                "a" | "b" => self.title(slot),
                "warnings" => paragraphs("warning", &record["warnings"]),
                "notes" => paragraphs("note", &record["notes"]),
                "tiles" => tiles(&record["metrics"]),
                "summary" => figures(record).iter().map(|(key, value)| row(key, value)).collect(),
                "settings" => settings(&record["settings"]),
                "stages" => stages.iter().map(stage_row).collect(),
                "curves" => stages.iter().filter_map(curve).collect(),
                "calibration" => calibration(list(&record["calibration"])),
                "graphs" => self.graphs(),
                "heatmap" => self.heatmap.map(image).unwrap_or_default(),
                // No name can then end the element that holds the data.
                "matches" => self.matches.json()?.replace('<', "\\u003c"),
                _ => String::new(),
            };
            sink.write_all(content.as_bytes())?;
            sink.write_all(rest.as_bytes())?;
        }
        Ok(())
    }

    /// The name of the file of graph `a` or `b`, or its letter.
    fn title(&self, side: &str) -> String {
        let Some(path) = self.record[side]["file"].as_str().map(Path::new) else {
            return side.to_uppercase();
        };
        escape(&path.file_name().unwrap_or(path.as_os_str()).to_string_lossy())
    }

    fn graphs(&self) -> String {
        let Matches { graphs: [a, b], partners, .. } = self.matches;
        let figure = |(side, svg): (&str, String)| {
            let (letter, title) = (side.to_uppercase(), self.title(side));
            let caption = if letter == title { letter } else { format!("{letter}: {title}") };
            format!("<figure><figcaption>{caption}</figcaption>{svg}</figure>")
        };
        let pictures = aligned_graphs(a, b, partners).into_iter().flatten();
        ["a", "b"].into_iter().zip(pictures).map(figure).collect()
    }
}

fn paragraphs(class: &str, field: &Value) -> String {
    let paragraph = |text: &String| format!("<p class=\"{class}\">{class}: {}</p>", escape(text));
    sentences(field).iter().map(paragraph).collect()
}

fn row(key: &str, value: &str) -> String {
    format!("<tr><th>{}</th><td>{}</td></tr>", escape(key), escape(value))
}

fn image(png: &[u8]) -> String {
    let data = BASE64_STANDARD.encode(png);
    format!(
        r#"<img id="heatmap" alt="Heatmap of the soft matrix" src="data:image/png;base64,{data}">"#
    )
}

/// The headline figures.
fn tiles(metrics: &Value) -> String {
    let shares = [
        ("edge correctness", "edge_correctness"),
        ("accuracy", "accuracy"),
        ("induced conserved structure", "induced_conserved_structure"),
        ("symmetric substructure (S3)", "s3"),
    ];
    let tile = |(label, key): (&str, &str)| {
        Some(format!("<div><b>{:.3}</b>{label}</div>", metrics[key].as_f64()?))
    };
    shares.into_iter().filter_map(tile).collect()
}

fn settings(settings: &Value) -> String {
    // A weight that is fitted was not given, and the switch for that is no option of its own.
    let fitted = settings["fit_similarity_weight"] == true;
    let is_option = |key: &str| match key {
        "similarity_weight" => !fitted,
        key => key != "fit_similarity_weight",
    };
    let given = settings.as_object().into_iter().flatten();
    let given = given.filter(|(key, value)| !value.is_null() && is_option(key));
    let option = |key: &str| flag(&format!("--{}", key.replace('_', "-"))).replace('`', "");
    given.map(|(key, value)| row(&option(key), &text(value))).collect()
}

fn stage_row(stage: &Value) -> String {
    let steps = if stage["steps"] == 0 { String::new() } else { escape(&text(&stage["steps"])) };
    let (name, time) = (escape(&text(&stage["name"])), seconds_text(number(&stage["seconds"])));
    format!("<tr><th>{name}</th><td>{steps}</td><td>{time}</td></tr>")
}

fn curve(stage: &Value) -> Option<String> {
    let values = Some(list(&stage["curve"])).filter(|values| values.len() > 1)?;
    let point = |(at, y)| Point { x: (at + 1) as f64, y: number(y), spread: 0.0 };
    let (title, points) = (text(&stage["name"]), values.iter().enumerate().map(point).collect());
    let series = vec![Series { name: title.clone(), points }];
    let y_label = stage["measure"].as_str().unwrap_or_default();
    Some(Chart { title, x_label: "step", y_label, y_range: None, series }.svg())
}

/// Observed against claimed accuracy, as a chart and as a table.
fn calibration(bands: &[Value]) -> String {
    if bands.is_empty() {
        return String::new();
    }
    let (mut points, mut rows) = (Vec::new(), String::new());
    for band in bands {
        let [from, to, matches, x, y] =
            ["from", "to", "matches", "claimed", "observed"].map(|key| number(&band[key]));
        // What chance alone would move the share by, were the claim true.
        points.push(Point { x, y, spread: (x * (1.0 - x) / matches).sqrt() });
        rows += &format!(
            "<tr><th>{from} to {to}</th><td>{matches}</td><td>{x:.3}</td><td>{y:.3}</td></tr>"
        );
    }
    let diagonal =
        (0..=100).map(|at| f64::from(at) / 100.0).map(|x| Point { x, y: x, spread: 0.0 });
    let series = vec![
        Series { name: "observed".into(), points },
        Series { name: "claimed".into(), points: diagonal.collect() },
    ];
    let (x_label, y_label, y_range) = ("claimed", "observed", Some([0.0, 1.0]));
    let chart = Chart { title: String::new(), x_label, y_label, y_range, series }.svg();
    format!(
        "{chart}<table class=\"figures\"><thead><tr><th>confidence</th><td>matches</td>\
         <td>claimed</td><td>observed</td></tr></thead><tbody>{rows}</tbody></table>"
    )
}
