//! A merged graph in the formats that Cytoscape, Gephi, QGIS, networkx and igraph read.

mod list;
mod map;
pub mod xml;

use std::borrow::Cow;
use std::path::Path;

use super::table::{Cell, chance_text, number_text};
use super::{Kind, Output, Outputs, TableWriter};
use crate::differences::{Merged, MergedEdge, MergedVertex};
use crate::error::{Error, Result};
use crate::graph::Graph;
use crate::options::flag;
use crate::settings::Settings;

/// Something that is written of each vertex, or of each edge.
struct Attribute<T> {
    name: &'static str,
    is_number: bool,
    value: for<'a> fn(&'a T) -> Option<Cow<'a, str>>,
}

impl<T> Attribute<T> {
    fn cell<'a>(&self, item: Option<&'a T>) -> Cell<'a> {
        let text = item.and_then(self.value).unwrap_or_default();
        if self.is_number { Cell::Number(text) } else { Cell::Text(text) }
    }
}

const OF_VERTICES: &[Attribute<MergedVertex>] = &[
    Attribute { name: "a", is_number: false, value: |vertex| vertex.a.as_ref().map(Cow::from) },
    Attribute { name: "b", is_number: false, value: |vertex| vertex.b.as_ref().map(Cow::from) },
    Attribute {
        name: "confidence",
        is_number: true,
        value: |vertex| Some(chance_text(vertex.confidence?).into()),
    },
    Attribute { name: "in", is_number: false, value: |vertex| holders(&vertex.a, &vertex.b) },
];

const OF_EDGES: &[Attribute<MergedEdge>] = &[
    Attribute {
        name: "in",
        is_number: false,
        value: |edge| holders(&edge.weight_a, &edge.weight_b),
    },
    Attribute {
        name: "weight_a",
        is_number: true,
        value: |edge| Some(number_text(edge.weight_a?).into()),
    },
    Attribute {
        name: "weight_b",
        is_number: true,
        value: |edge| Some(number_text(edge.weight_b?).into()),
    },
    Attribute { name: "relation_a", is_number: false, value: |edge| joined(&edge.relations_a) },
    Attribute { name: "relation_b", is_number: false, value: |edge| joined(&edge.relations_b) },
];

/// The attributes of the edges of `merged`: without the relations, unless there are any.
fn of_edges(merged: &Merged) -> &'static [Attribute<MergedEdge>] {
    let is_plain = |edge: &MergedEdge| edge.relations_a.is_empty() && edge.relations_b.is_empty();
    if merged.edges.iter().all(is_plain) { &OF_EDGES[..OF_EDGES.len() - 2] } else { OF_EDGES }
}

fn joined(names: &[String]) -> Option<Cow<'_, str>> {
    (!names.is_empty()).then(|| names.join("|").into())
}

/// A name that no other vertex has, even if the two graphs use the same names.
fn id(vertex: &MergedVertex) -> String {
    match &vertex.a {
        Some(name) => format!("a:{name}"),
        None => format!("b:{}", vertex.b.as_deref().unwrap_or_default()),
    }
}

/// Which graphs have a thing, from what each says of it.
fn holders<T>(a: &Option<T>, b: &Option<T>) -> Option<Cow<'static, str>> {
    Some(Cow::from(match (a, b) {
        (Some(_), Some(_)) => "both",
        (Some(_), None) => "a",
        (None, _) => "b",
    }))
}

/// A place for a merged graph. Its extension gives the format.
pub struct MergedOutput(Output);

impl MergedOutput {
    /// Checks that `path` names a format, and can be written.
    pub fn claim(outputs: &mut Outputs, path: &Path) -> Result<Self> {
        outputs.claim_as(&Kind::MERGED, path).map(Self)
    }

    /// Refuses a map of `graphs` if neither they nor the `settings` have positions.
    pub fn check(&self, graphs: [&Graph; 2], settings: &Settings) -> Result<()> {
        let has_own = graphs.iter().any(|graph| graph.positions.is_some());
        self.check_placed(has_own || settings.positions.is_some())
    }

    fn check_placed(&self, are_placed: bool) -> Result<()> {
        if self.0.extension() == "geojson" && !are_placed {
            let fault = format!(
                "GeoJSON needs positions; give {}, or name the file .graphml",
                flag("--positions")
            );
            return Err(Error::input(fault).within(flag("--merged")));
        }
        Ok(())
    }

    /// Writes `merged`.
    pub fn write(&self, merged: &Merged) -> Result<()> {
        self.check_placed(merged.vertices.iter().any(|vertex| vertex.position.is_some()))?;
        self.0.write(|sink| match &*self.0.extension() {
            "graphml" => xml::graphml(sink, merged),
            "geojson" => map::write(sink, merged),
            "gexf" => xml::gexf(sink, merged),
            _ => list::write(&mut TableWriter::new(sink, &self.0), merged),
        })
    }
}

impl Merged {
    /// Writes a `.graphml`, `.gexf`, `.geojson`, `.tsv` or `.csv` file, as the command's `--merged` does.
    ///
    /// # Errors
    /// If the name has another ending, the file cannot be written, an edge has no such vertex, or
    /// GeoJSON lacks positions.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        if self.edges.iter().any(|edge| edge.source.max(edge.target) >= self.vertices.len()) {
            return Err(Error::input("an edge of the merged graph ends outside its vertices"));
        }
        MergedOutput::claim(&mut Outputs::new([] as [&Path; 0]), path.as_ref())?.write(self)
    }
}
