//! The HTML report: one page that needs no other file and no network.

mod changes;
mod table;

use std::io::{self, Write};
use std::path::Path;

use base64::prelude::{BASE64_STANDARD, Engine};
use serde_json::Value;

pub use self::table::Matches;
use super::pictures::{Chart, Point, Series, aligned_graphs, escape, located_graph};
use super::summary::{figures, list, number, seconds_text, sentences, text};
use crate::differences::owners;
use crate::options::flag;

/// The page, with each `{{slot}}` to be filled. What fills a slot is never searched for others.
const TEMPLATE: &str = include_str!("page/template.html");

/// The pairs of relations that the page lists.
const RELATIONS_LISTED: usize = 500;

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
                "changes" => changes::changes(&self.matches),
                "relations" => relations(list(&record["relations"])),
                "places" => self.places(),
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
        self.figures(aligned_graphs(a, b, partners).map(|both| both.map(Some)).unwrap_or_default())
    }

    /// Each graph in its own frame, with the vertices coloured by the confidence of their matches.
    fn places(&self) -> String {
        let Matches { graphs, known, partners, confidence, .. } = self.matches;
        let Some((here, there)) = &known.positions else { return String::new() };
        let across = [partners, &owners(partners, graphs[1].vertex_count())];
        self.figures([0, 1].map(|side| {
            let matched = |v: usize| across[side][v].map(|w| (w, confidence[[v, w][side]]));
            let title = |v: usize| {
                let (name, others) = (&graphs[side].names[v], &graphs[1 - side].names);
                let pair = |(w, chance): (usize, f64)| {
                    format!("{name} \u{2194} {}, {chance:.2}", others[w])
                };
                matched(v).map_or_else(|| name.clone(), pair)
            };
            let fill = |v: usize| matched(v).map(|(_, chance)| confidence_colour(chance));
            located_graph(graphs[side], [here, there][side], &fill, &title)
        }))
    }

    /// The pictures of A and of B, with their captions.
    fn figures(&self, pictures: [Option<String>; 2]) -> String {
        let figure = |(side, svg): (&str, Option<String>)| {
            let (letter, title) = (side.to_uppercase(), self.title(side));
            let caption = if letter == title { letter } else { format!("{letter}: {title}") };
            Some(format!("<figure><figcaption>{caption}</figcaption>{}</figure>", svg?))
        };
        ["a", "b"].into_iter().zip(pictures).filter_map(figure).collect()
    }
}

/// From orange for a guess, through grey, to blue for a sure match, as the style's `.scale` shows.
fn confidence_colour(chance: f64) -> String {
    const STOPS: [[f64; 3]; 3] = [[213.0, 94.0, 0.0], [176.0, 176.0, 176.0], [0.0, 114.0, 178.0]];
    let place = 2.0 * chance.clamp(0.0, 1.0);
    let below = usize::from(place > 1.0);
    let (from, to, share) = (STOPS[below], STOPS[below + 1], place - below as f64);
    let [red, green, blue] = [0, 1, 2].map(|c| (from[c] + share * (to[c] - from[c])) as u8);
    format!("#{red:02x}{green:02x}{blue:02x}")
}

/// The `most` first `rows` as a table that counts the others, or nothing if there are none.
fn table_of(
    id: &str,
    caption: &str,
    headings: &[&str],
    rows: impl ExactSizeIterator<Item = Vec<String>>,
    most: usize,
) -> String {
    let caption = match rows.len() {
        0 => return String::new(),
        count if count > most => format!("{caption} <small>{most} of {count}</small>"),
        _ => caption.to_owned(),
    };
    let head: String = headings.iter().map(|heading| format!("<th>{heading}</th>")).collect();
    let line = |row: Vec<String>| {
        let cells: String = row.iter().map(|cell| format!("<td>{}</td>", escape(cell))).collect();
        format!("<tr>{cells}</tr>")
    };
    let body: String = rows.take(most).map(line).collect();
    format!(
        "<table id=\"{id}\" class=\"list\"><caption>{caption}</caption>\
         <thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>"
    )
}

fn relations(pairs: &[Value]) -> String {
    let row = |pair: &Value| {
        let way = if pair["reversed"] == true { "reversed" } else { "same" };
        let share = format!("{:.2}", number(&pair["share"]));
        vec![text(&pair["a"]), text(&pair["b"]), way.into(), text(&pair["edges"]), share]
    };
    let headings = ["relation of A", "relation of B", "direction", "edges", "share"];
    table_of("relations", "Most edges first", &headings, pairs.iter().map(row), RELATIONS_LISTED)
}

pub fn paragraphs(class: &str, field: &Value) -> String {
    let paragraph = |text: &String| format!("<p class=\"{class}\">{class}: {}</p>", escape(text));
    sentences(field).iter().map(paragraph).collect()
}

pub fn row(key: &str, value: &str) -> String {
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

pub fn settings(settings: &Value) -> String {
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
pub fn calibration(bands: &[Value]) -> String {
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
