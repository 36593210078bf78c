//! The HTML report of a join: one page that needs no other file and no network.

use std::io::{self, Write};
use std::path::Path;

use serde_json::{Value, json};

use super::{figures, places, shared_edges, total};
use crate::knowledge::Positions;
use crate::report::page::{calibration, paragraphs, row, settings};
use crate::report::pictures::escape;
use crate::report::summary::list;

/// The page, with each `{{slot}}` to be filled. What fills a slot is never searched for others.
const TEMPLATE: &str = include_str!("template.html");
/// The table lists the groups until it has about this many cells, which a browser can still hold.
const MOST_CELLS: usize = 500_000;

/// All that the page of a join shows.
pub struct JoinPage<'a> {
    /// As `record` made it.
    pub record: &'a Value,
    /// For each graph, the names of its vertices.
    pub names: Vec<&'a [String]>,
    /// Where they lie, or nothing.
    pub positions: Vec<&'a Positions>,
    /// For each graph, the group of each vertex.
    pub groups: &'a [Vec<usize>],
    /// The same for the confidences.
    pub confidence: &'a [Vec<f64>],
}

impl JoinPage<'_> {
    /// Writes the page.
    pub fn write(&self, sink: &mut dyn Write) -> io::Result<()> {
        let record = self.record;
        let mut sizes = vec![0; self.groups.iter().flatten().max().map_or(0, |last| last + 1)];
        self.groups.iter().flatten().for_each(|&group| sizes[group] += 1);
        for piece in TEMPLATE.split("{{") {
            let (slot, rest) = piece.split_once("}}").unwrap_or(("", piece));
            let content = match slot {
                "style" => include_str!("../page/style.css").to_owned(),
                "script" => include_str!("groups.js").to_owned(),
                "version" => env!("CARGO_PKG_VERSION").to_owned(),
                "count" => self.names.len().to_string(),
                "warnings" => paragraphs("warning", &record["warnings"]),
                "notes" => paragraphs("note", &record["notes"]),
                "tiles" => tiles(record),
                "summary" => figures(record).iter().map(|(key, value)| row(key, value)).collect(),
                "settings" => settings(&record["settings"]),
                "graphs" => (0..self.names.len()).map(|g| self.graph_row(g)).collect(),
                "places" => self.places(&sizes),
                "calibration" => calibration(list(&record["calibration"])),
                // No name can then end the element that holds the data.
                "groups" => self.table(sizes.len()).to_string().replace('<', "\\u003c"),
                _ => String::new(),
            };
            sink.write_all(content.as_bytes())?;
            sink.write_all(rest.as_bytes())?;
        }
        Ok(())
    }

    /// The number of graph `g`, and the name of its file.
    fn title(&self, g: usize) -> String {
        let file = self.record["graphs"][g]["file"].as_str().map(Path::new);
        match file.and_then(Path::file_name) {
            Some(name) => format!("{}: {}", g + 1, name.to_string_lossy()),
            None => format!("graph {}", g + 1),
        }
    }

    fn graph_row(&self, g: usize) -> String {
        let cells = ["vertices", "joined_vertices", "sure_vertices", "edges", "shared_edges"]
            .map(|key| format!("<td>{}</td>", self.record["graphs"][g][key]));
        format!("<tr><th>{}</th>{}</tr>", escape(&self.title(g)), cells.concat())
    }

    fn places(&self, sizes: &[usize]) -> String {
        let figure = |(g, svg): (usize, String)| {
            format!("<figure><figcaption>{}</figcaption>{svg}</figure>", escape(&self.title(g)))
        };
        places::pictures(self, sizes).into_iter().enumerate().map(figure).collect()
    }

    /// For each of the first groups, a name and a confidence or null for each graph.
    fn table(&self, count: usize) -> Value {
        let width = self.names.len();
        let mut rows = vec![vec![Value::Null; width]; count.min(MOST_CELLS.div_ceil(width))];
        for (g, names) in self.names.iter().enumerate() {
            let vertices = names.iter().zip(&self.groups[g]).zip(&self.confidence[g]);
            for ((name, &group), chance) in vertices {
                if let Some(row) = rows.get_mut(group) {
                    row[g] = json!([name, (chance * 100.0).round() / 100.0]);
                }
            }
        }
        let titles: Value = (0..width).map(|g| self.title(g)).collect();
        json!({ "titles": titles, "count": count, "rows": rows })
    }
}

/// The headline figures.
fn tiles(record: &Value) -> String {
    let vertices = total(record, "vertices");
    let shares = [
        ("vertices joined", Some(total(record, "joined_vertices") / vertices)),
        ("vertices surely joined", Some(total(record, "sure_vertices") / vertices)),
        ("edges shared", Some(shared_edges(record))),
        ("accuracy", record["accuracy"].as_f64()),
    ];
    let tile = |(label, share): (&str, Option<f64>)| {
        Some(format!("<div><b>{:.3}</b>{label}</div>", share?))
    };
    shares.into_iter().filter_map(tile).collect()
}
