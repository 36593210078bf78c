//! What the page of a pair and that of a join have in common: `templates/layout.html`.

use askama::Template;
use serde_json::Value;

use super::pictures::{Chart, Point, Series};
use super::summary::{list, number, sentences, text};
use crate::options::flag;

/// The parts of a page that its record gives.
pub struct Frame {
    pub warnings: Vec<String>,
    pub notes: Vec<String>,
    /// The headline figures.
    pub tiles: Vec<(&'static str, f64)>,
    pub summary: Vec<(String, String)>,
    pub settings: Vec<(String, String)>,
    /// The table beside the summary.
    pub parts: Figures,
    /// Observed against claimed accuracy, as a chart and as a table.
    pub calibration: Option<(String, Figures)>,
    /// The JSON that the page's script reads.
    pub data: String,
}

/// A table whose rows each have a label and numbers.
#[derive(Template)]
#[template(path = "figures.html")]
pub struct Figures {
    pub headings: &'static [&'static str],
    pub rows: Vec<Vec<String>>,
}

impl Frame {
    pub const STYLE: &str = include_str!("page/style.css");

    /// A tile without a share is left out.
    pub fn new(
        record: &Value,
        tiles: [(&'static str, Option<f64>); 4],
        (summary, parts): (Vec<(String, String)>, Figures),
        data: &str,
    ) -> Self {
        Self {
            warnings: sentences(&record["warnings"]),
            notes: sentences(&record["notes"]),
            tiles: tiles.into_iter().filter_map(|(label, share)| Some((label, share?))).collect(),
            summary,
            settings: settings(&record["settings"]),
            parts,
            calibration: Some(list(&record["calibration"]))
                .filter(|all| !all.is_empty())
                .map(calibration),
            // No name can then end the element that holds the data.
            data: data.replace('<', "\\u003c"),
        }
    }
}

fn settings(settings: &Value) -> Vec<(String, String)> {
    // A weight that is fitted was not given, and the switch for that is no option of its own.
    let fitted = settings["fit_similarity_weight"] == true;
    let is_option = |key: &str| match key {
        "similarity_weight" => !fitted,
        key => key != "fit_similarity_weight",
    };
    let given = settings.as_object().into_iter().flatten();
    let given = given.filter(|(key, value)| !value.is_null() && is_option(key));
    let option = |key: &str| flag(&format!("--{}", key.replace('_', "-"))).replace('`', "");
    given.map(|(key, value)| (option(key), text(value))).collect()
}

fn calibration(bands: &[Value]) -> (String, Figures) {
    let (mut points, mut rows) = (Vec::new(), Vec::new());
    for band in bands {
        let [from, to, matches, x, y] =
            ["from", "to", "matches", "claimed", "observed"].map(|key| number(&band[key]));
        // What chance alone would move the share by, were the claim true.
        points.push(Point { x, y, spread: (x * (1.0 - x) / matches).sqrt() });
        rows.push(vec![
            format!("{from} to {to}"),
            matches.to_string(),
            format!("{x:.3}"),
            format!("{y:.3}"),
        ]);
    }
    let diagonal =
        (0..=100).map(|at| f64::from(at) / 100.0).map(|x| Point { x, y: x, spread: 0.0 });
    let series = vec![
        Series { name: "observed".into(), points },
        Series { name: "claimed".into(), points: diagonal.collect() },
    ];
    let (x_label, y_label, y_range) = ("claimed", "observed", Some([0.0, 1.0]));
    let chart = Chart { title: String::new(), x_label, y_label, y_range, series }.svg();
    (chart, Figures { headings: &["confidence", "matches", "claimed", "observed"], rows })
}
