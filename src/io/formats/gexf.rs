//! GEXF, as Gephi and networkx write it. Nested vertices are flattened, and times are ignored.

use quick_xml::events::BytesStart;
use rustc_hash::FxHashMap;

use super::records::{Records, stated};
use crate::error::{Error, Result};
use crate::io::draft::{Direction, Draft};
use crate::io::edge_fields::EdgeValues;
use crate::io::positions::AXES;
use crate::io::text::xml::{Piece, attributes, walk};

/// Reads the one graph in `text`.
pub fn parse(text: &str, draft: &mut Draft) -> Result<()> {
    let mut reader = Reader::default();
    walk(text, |piece| match piece {
        Piece::Start(name, tag, at) => reader.start(name, tag, at, draft),
        Piece::End(name) => reader.end(name, draft),
        Piece::Text(text) => {
            reader.default.iter_mut().for_each(|default| default.push_str(text));
            Ok(())
        }
    })?;
    if reader.direction.is_none() {
        return Err(Error::input("there is no <graph>, so this is not GEXF"));
    }
    let labels = reader.records.finish(text, draft)?;
    draft.prefer_labels_to_numbers(labels);
    Ok(())
}

struct Edge {
    ends: [u32; 2],
    direction: Direction,
    values: EdgeValues,
}

#[derive(Default)]
struct Reader {
    records: Records,
    /// That of the graph, once it has started.
    direction: Option<Direction>,
    /// The titles of the attributes by their ids: those of vertices, and those of edges.
    titles: [FxHashMap<String, String>; 2],
    /// Whether the attribute that is being declared is one of edges, and its title.
    of_edges: bool,
    title: String,
    /// The text of an open `default`.
    default: Option<String>,
    defaults: EdgeValues,
    /// The elements that are open.
    nodes: Vec<usize>,
    edge: Option<Edge>,
}

impl Reader {
    fn start(&mut self, name: &str, tag: &BytesStart, at: usize, draft: &mut Draft) -> Result<()> {
        match name {
            "graph" if self.direction.is_some() => {
                return Err(Error::input("a second graph starts here; give each its own file"));
            }
            "graph" => {
                let [kind] = attributes(tag, ["defaultedgetype"])?;
                self.direction = Some(kind.map_or(Direction::Unstated, |kind| direction(&kind)));
                draft.directed = self.direction == Some(Direction::OneWay);
            }
            "attributes" => {
                self.of_edges = attributes(tag, ["class"])?[0].as_deref() == Some("edge")
            }
            "attribute" => {
                let [id, title] = attributes(tag, ["id", "title"])?;
                let id = id.unwrap_or_default().into_owned();
                self.title = title.map_or_else(|| id.clone(), Into::into);
                self.titles[usize::from(self.of_edges)].insert(id, self.title.clone());
            }
            "default" => self.default = Some(String::new()),
            "node" => {
                let [id, label] = attributes(tag, ["id", "label"])?;
                let vertex = self.records.vertex(id.as_deref(), draft)?;
                self.records.label(vertex, label.unwrap_or_default().into_owned());
                self.nodes.push(vertex);
            }
            "edge" if self.edge.is_some() => {
                return Err(Error::input("an edge lies inside another"));
            }
            "edge" => {
                let [source, target, kind, weight, relation, label] =
                    attributes(tag, ["source", "target", "type", "weight", "kind", "label"])?;
                let mut values = EdgeValues::default();
                for (key, text) in [("weight", weight), ("relation", relation), ("label", label)] {
                    draft.edge_attribute(&mut values, key, text.unwrap_or_default().trim())?;
                }
                let own = kind.map(|kind| direction(&kind));
                self.edge = Some(Edge {
                    ends: self.records.ends([source.as_deref(), target.as_deref()], at)?,
                    direction: own.or(self.direction).unwrap_or(Direction::Unstated),
                    values,
                });
            }
            "position" if draft.attributes.is_some() => {
                for (axis, value) in AXES.into_iter().zip(attributes(tag, AXES)?) {
                    self.nodes
                        .last()
                        .zip(value)
                        .inspect(|(vertex, value)| draft.draw(**vertex, axis, value));
                }
            }
            "attvalue" => self.value(tag, draft)?,
            _ => {}
        }
        Ok(())
    }

    fn value(&mut self, tag: &BytesStart, draft: &mut Draft) -> Result<()> {
        let [key, old_key, value] = attributes(tag, ["for", "id", "value"])?;
        let (key, value) = (key.or(old_key).unwrap_or_default(), value.unwrap_or_default());
        let title =
            self.titles[usize::from(self.edge.is_some())].get(&*key).map_or(&*key, |title| title);
        match (&mut self.edge, self.nodes.last()) {
            (Some(edge), _) if counts(title, edge.values, draft) => {
                draft.edge_attribute(&mut edge.values, title, value.trim())?;
            }
            (None, Some(&vertex)) => draft.describe(vertex, title, value.trim()),
            _ => {}
        }
        Ok(())
    }

    fn end(&mut self, name: &str, draft: &mut Draft) -> Result<()> {
        match name {
            "node" => drop(self.nodes.pop()),
            "edge" => {
                let Some(Edge { ends, direction, values }) = self.edge.take() else {
                    return Ok(());
                };
                draft.push_edge(ends, values.or(self.defaults), direction)?;
            }
            "default" => {
                let text = self.default.take().unwrap_or_default();
                if self.of_edges && counts(&self.title, self.defaults, draft) {
                    draft.edge_attribute(&mut self.defaults, &self.title, text.trim())?;
                } else if let Some(all) = draft.attributes.as_mut().filter(|_| !self.of_edges) {
                    all.set_default(&self.title, text.trim());
                }
            }
            _ => {}
        }
        Ok(())
    }
}

/// Whether an attribute counts. An edge's own weight comes first, and a `value` is none unasked.
fn counts(title: &str, so_far: EdgeValues, draft: &Draft) -> bool {
    let is = |name: &str| title.eq_ignore_ascii_case(name);
    if is("weight") {
        so_far.weight.is_none()
    } else {
        !is("value") || draft.fields.names_weight(title)
    }
}

/// A `mutual` edge runs both ways, as an undirected one does.
fn direction(kind: &str) -> Direction {
    stated(kind.eq_ignore_ascii_case("directed"))
}
