//! The HTML report of a join: one page that needs no other file and no network.

use std::io::{self, Write};
use std::path::Path;

use askama::Template;
use serde_json::Value;

use super::{figures, places, shared_edges, total};
use crate::knowledge::Positions;
use crate::report::frame::{Figures, Frame};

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

#[derive(Template)]
#[template(path = "join.html")]
struct View {
    frame: Frame,
    count: usize,
    /// A caption and an `svg` element for each graph.
    places: Vec<(String, String)>,
}

impl View {
    const SCRIPT: &str = include_str!("groups.js");
}

impl JoinPage<'_> {
    /// About the most memory that the page of graphs with these `names` takes.
    pub fn bytes<'n>(names: impl Iterator<Item = &'n [String]>) -> u64 {
        names.flatten().take(MOST_CELLS).map(|name| 160 + 3 * name.len() as u64).sum()
    }

    /// Writes the page.
    pub fn write(&self, sink: &mut dyn Write) -> io::Result<()> {
        let record = self.record;
        let mut sizes = vec![0; self.groups.iter().flatten().max().map_or(0, |last| last + 1)];
        self.groups.iter().flatten().for_each(|&group| sizes[group] += 1);
        let (count, vertices) = (self.names.len(), total(record, "vertices"));
        let tiles = [
            ("vertices joined", Some(total(record, "joined_vertices") / vertices)),
            ("vertices surely joined", Some(total(record, "sure_vertices") / vertices)),
            ("edges shared", Some(shared_edges(record))),
            ("accuracy", record["accuracy"].as_f64()),
        ];
        let parts = Figures {
            headings: &["graph", "vertices", "joined", "sure", "edges", "shared"],
            rows: (0..count).map(|g| self.graph_row(g)).collect(),
        };
        let frame = Frame::new(record, tiles, (figures(record), parts), &self.table(sizes.len())?);
        let places = (0..).map(|g| self.title(g)).zip(places::pictures(self, &sizes)).collect();
        View { frame, count, places }.write_into(sink)
    }

    /// The number of graph `g`, and the name of its file.
    fn title(&self, g: usize) -> String {
        let file = self.record["graphs"][g]["file"].as_str().map(Path::new);
        match file.and_then(Path::file_name) {
            Some(name) => format!("{}: {}", g + 1, name.to_string_lossy()),
            None => format!("graph {}", g + 1),
        }
    }

    fn graph_row(&self, g: usize) -> Vec<String> {
        let counts = ["vertices", "joined_vertices", "sure_vertices", "edges", "shared_edges"]
            .map(|key| self.record["graphs"][g][key].to_string());
        [self.title(g)].into_iter().chain(counts).collect()
    }

    /// As JSON, for each of the first groups, a name and a confidence or null for each graph.
    fn table(&self, count: usize) -> serde_json::Result<String> {
        let width = self.names.len();
        let mut rows = vec![vec![None; width]; count.min(MOST_CELLS.div_ceil(width))];
        for (g, names) in self.names.iter().enumerate() {
            let vertices = names.iter().zip(&self.groups[g]).zip(&self.confidence[g]);
            for ((name, &group), chance) in vertices {
                if let Some(row) = rows.get_mut(group) {
                    row[g] = Some((name, (chance * 100.0).round() / 100.0));
                }
            }
        }
        let (titles, rows) =
            (Value::from_iter((0..width).map(|g| self.title(g))), serde_json::to_string(&rows)?);
        Ok(format!(r#"{{"titles":{titles},"count":{count},"rows":{rows}}}"#))
    }
}
