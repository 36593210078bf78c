//! The HTML report: one page that needs no other file and no network.

mod changes;
mod table;

use std::io::{self, Write};
use std::path::Path;

use askama::Template;
use base64::prelude::{BASE64_STANDARD, Engine};
use nalgebra::Matrix3;
use serde_json::Value;

pub use self::table::Matches;
use super::frame::{Figures, Frame};
use super::pictures::{Chart, Point, Series, aligned_graphs, located_graph};
use super::summary::{figures, list, number, seconds_text, text};
use crate::differences::owners;
use crate::graph::Graph;
use crate::problem::places::Point as Place;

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

/// A caption and an `svg` element.
type Figure = (String, String);

#[derive(Template)]
#[template(path = "align.html")]
struct View {
    frame: Frame,
    titles: [String; 2],
    changes: [List; 3],
    relations: List,
    places: Vec<Figure>,
    overlay: Option<String>,
    graphs: Vec<Figure>,
    /// In Base64.
    heatmap: Option<String>,
    curves: Vec<String>,
}

impl View {
    const SCRIPT: &str = concat!(include_str!("page/evidence.js"), include_str!("page/matches.js"));
}

impl Page<'_> {
    /// The candidates of each vertex that a solve should list for the page.
    pub const CANDIDATES: usize = 5;

    /// Writes the page.
    pub fn write(&self, sink: &mut dyn Write) -> io::Result<()> {
        let (record, stages) = (self.record, list(&self.record["stages"]));
        let sizes = ["a", "b"].map(|side| number(&record[side]["vertices"]));
        let lacking = |size: f64| Some((1.0 - record["shared_vertices"].as_f64()? / size).max(0.0));
        let sure = number(&record["sure_matches"]) / sizes[0].min(sizes[1]);
        let tiles = [
            ("of the smaller graph has a sure match", Some(sure)),
            ("of A is gone, as expected from the chances", lacking(sizes[0])),
            ("of B is new", lacking(sizes[1])),
            ("accuracy", record["metrics"]["accuracy"].as_f64()),
        ];
        let mut summary = figures(record);
        for (label, key) in [
            ("induced conserved structure", "induced_conserved_structure"),
            ("symmetric substructure (S3)", "s3"),
        ] {
            summary.push((label.into(), format!("{:.4}", number(&record["metrics"][key]))));
        }
        let parts = Figures {
            headings: &["stage", "steps", "time"],
            rows: stages.iter().map(stage_row).collect(),
        };
        let view = View {
            frame: Frame::new(record, tiles, (summary, parts), &self.matches.json()?),
            titles: ["a", "b"].map(|side| self.title(side)),
            changes: changes::changes(&self.matches),
            relations: relations(list(&record["relations"])),
            places: self.places(),
            overlay: self.overlay(),
            graphs: self.graphs(),
            heatmap: self.heatmap.map(|png| BASE64_STANDARD.encode(png)),
            curves: stages.iter().filter_map(curve).collect(),
        };
        view.write_into(sink)
    }

    /// The name of the file of graph `a` or `b`, or its letter.
    fn title(&self, side: &str) -> String {
        let Some(path) = self.record[side]["file"].as_str().map(Path::new) else {
            return side.to_uppercase();
        };
        path.file_name().unwrap_or(path.as_os_str()).to_string_lossy().into()
    }

    fn graphs(&self) -> Vec<Figure> {
        let Matches { graphs: [a, b], partners, .. } = self.matches;
        self.figures(aligned_graphs(a, b, partners).map(|both| both.map(Some)).unwrap_or_default())
    }

    /// Each graph in its own frame, with the vertices coloured by the confidence of their matches.
    fn places(&self) -> Vec<Figure> {
        let Matches { graphs, known, partners, confidence, .. } = self.matches;
        let Some(positions) = known.positions_of(graphs[0], graphs[1]) else { return Vec::new() };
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
            located_graph(graphs[side], positions[side], &fill, &title)
        }))
    }

    /// Both sets of positions in B's frame, with a line between likely partners.
    fn overlay(&self) -> Option<String> {
        let Matches { graphs: [a, b], known, partners, confidence, .. } = self.matches;
        let ([here, there], frame) = (known.positions_of(a, b)?, self.record["frame"].as_object()?);
        let vector = |row: &Value| Place::from_fn(|axis, _| row[axis].as_f64().unwrap_or(0.0));
        let (rows, shift) =
            ([0, 1, 2].map(|at| vector(&frame["matrix"][at])), vector(&frame["shift"]));
        let images = here.points().map(|x| Matrix3::from_columns(&rows) * x + shift);
        // B comes first, so that its hollow dots lie beneath.
        let (both, first) = (there.like(there.points().chain(images)), b.vertex_count());
        let likely = partners.iter().enumerate().filter(|&(u, _)| confidence[u] > 0.5);
        let links = likely.filter_map(|(u, &v)| Some((first + u, v?, 1.0)));
        let links = Graph::undirected(both.vertices(), links).ok()?;
        let fill = |v: usize| (v >= first).then(|| "#0072b299".into());
        let title = |v: usize| b.names.get(v).unwrap_or_else(|| &a.names[v - first]).clone();
        located_graph(&links, &both, &fill, &title)
    }

    /// The pictures of A and of B, with their captions.
    fn figures(&self, pictures: [Option<String>; 2]) -> Vec<Figure> {
        let figure = |(side, svg): (&str, Option<String>)| {
            let (letter, title) = (side.to_uppercase(), self.title(side));
            let caption = if letter == title { letter } else { format!("{letter}: {title}") };
            Some((caption, svg?))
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

/// The first rows of a table that counts the others. Without any, it shows nothing.
#[derive(Template)]
#[template(path = "list.html")]
struct List {
    id: &'static str,
    caption: &'static str,
    headings: &'static [&'static str],
    rows: Vec<Vec<String>>,
    count: usize,
}

impl List {
    fn new(
        [id, caption]: [&'static str; 2],
        headings: &'static [&'static str],
        rows: impl ExactSizeIterator<Item = Vec<String>>,
        most: usize,
    ) -> Self {
        Self { id, caption, headings, count: rows.len(), rows: rows.take(most).collect() }
    }
}

fn relations(pairs: &[Value]) -> List {
    let row = |pair: &Value| {
        let way = if pair["reversed"] == true { "reversed" } else { "same" };
        let share = format!("{:.2}", number(&pair["share"]));
        vec![text(&pair["a"]), text(&pair["b"]), way.into(), text(&pair["edges"]), share]
    };
    let headings = &["relation of A", "relation of B", "direction", "edges", "share"];
    List::new(["relations", "Most edges first"], headings, pairs.iter().map(row), RELATIONS_LISTED)
}

fn stage_row(stage: &Value) -> Vec<String> {
    let steps = if stage["steps"] == 0 { String::new() } else { text(&stage["steps"]) };
    vec![text(&stage["name"]), steps, seconds_text(number(&stage["seconds"]))]
}

fn curve(stage: &Value) -> Option<String> {
    let values = Some(list(&stage["curve"])).filter(|values| values.len() > 1)?;
    let point = |(at, y)| Point { x: (at + 1) as f64, y: number(y), spread: 0.0 };
    let (title, points) = (text(&stage["name"]), values.iter().enumerate().map(point).collect());
    let series = vec![Series { name: title.clone(), points }];
    let y_label = stage["measure"].as_str().unwrap_or_default();
    Some(Chart { title, x_label: "step", y_label, y_range: None, series }.svg())
}
