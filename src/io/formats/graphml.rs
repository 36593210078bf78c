//! GraphML, also as yEd writes it. Nested graphs are flattened.

use quick_xml::events::BytesStart;
use rustc_hash::FxHashMap;

use super::records::{Records, stated};
use crate::error::{Error, Result};
use crate::io::draft::{Direction, Draft};
use crate::io::edge_fields::EdgeValues;
use crate::io::text::number;
use crate::io::text::xml::{Piece, attributes, walk};

/// What a key stands for.
#[derive(Clone, Default)]
struct Key {
    /// Empty for yEd's drawings.
    name: String,
    for_nodes: bool,
    for_edges: bool,
}

impl Key {
    fn is(&self, name: &str) -> bool {
        self.name.eq_ignore_ascii_case(name)
    }
}

/// An element that is open.
enum Element {
    Key(usize),
    /// `data` or `default`, with its key.
    Data(usize),
    /// The text that yEd draws on a vertex or an edge.
    Caption,
    Graph(Direction),
    Node(usize),
    Edge {
        ends: [u32; 2],
        direction: Direction,
        values: EdgeValues,
    },
    Other,
}

/// The innermost vertex or edge among the elements that are `open`.
fn owner(open: &mut [Element]) -> Option<&mut Element> {
    open.iter_mut().rfind(|element| matches!(element, Element::Node(_) | Element::Edge { .. }))
}

/// Reads the one graph in `text`.
pub fn parse(text: &str, draft: &mut Draft) -> Result<()> {
    let mut reader = Reader::default();
    walk(text, |piece| match piece {
        Piece::Start(name, tag, at) => reader.start(name, tag, at, draft),
        Piece::End(_) => reader.end(draft),
        Piece::Text(text) => {
            if matches!(reader.open.last(), Some(Element::Data(_) | Element::Caption)) {
                reader.text.push_str(text);
            }
            Ok(())
        }
    })?;
    if reader.graphs == 0 {
        return Err(Error::input("there is no <graph>, so this is not GraphML"));
    }
    let labels = reader.records.finish(text, draft)?;
    // igraph and yEd number the ids, and keep the names as data.
    let generated = |(i, id): (usize, &String)| *id == format!("n{i}");
    let is_yeds =
        |id: &String| id.trim_start_matches(|c| matches!(c, 'n' | ':' | '0'..='9')).is_empty();
    if draft.names.iter().enumerate().all(generated)
        || (reader.drawn && draft.names.iter().all(is_yeds))
    {
        draft.prefer_labels(labels);
    } else if reader.has_serial_ids {
        draft.prefer_labels_to_numbers(labels);
    } else {
        draft.keep_labels(labels);
    }
    Ok(())
}

#[derive(Default)]
struct Reader {
    records: Records,
    ids: FxHashMap<String, usize>,
    keys: Vec<Key>,
    open: Vec<Element>,
    /// The text of the open `data`, `default` or caption.
    text: String,
    defaults: EdgeValues,
    graphs: usize,
    /// Whether any vertex has a caption.
    drawn: bool,
    /// Whether Cytoscape or Neo4j wrote the file, whose ids are their own counters.
    has_serial_ids: bool,
}

impl Reader {
    fn start(&mut self, name: &str, tag: &BytesStart, at: usize, draft: &mut Draft) -> Result<()> {
        let in_data = self.open.iter().any(|element| matches!(element, Element::Data(_)));
        let element = match (name, self.open.last()) {
            ("NodeLabel" | "EdgeLabel", _) if in_data => Element::Caption,
            ("Geometry", _) if in_data && draft.attributes.is_some() => {
                let [x, y, width, height] = attributes(tag, ["x", "y", "width", "height"])?
                    .map(|text| number(&text.unwrap_or_default()).unwrap_or(0.0));
                if let Some(&mut Element::Node(vertex)) = owner(&mut self.open) {
                    draft.draw(vertex, "x", x + width / 2.0);
                    draft.draw(vertex, "y", y + height / 2.0);
                }
                Element::Other
            }
            _ if in_data => Element::Other,
            ("key", _) => {
                let [id, name, owner, drawing] =
                    attributes(tag, ["id", "attr.name", "for", "yfiles.type"])?;
                let id = id.unwrap_or_default();
                let name = if drawing.is_some() { "" } else { name.as_deref().unwrap_or(&id) };
                Element::Key(self.declare(&id, name, owner.as_deref().unwrap_or("all")))
            }
            ("default", Some(Element::Key(key))) => Element::Data(*key),
            ("data", _) => {
                let [id] = attributes(tag, ["key"])?.map(Option::unwrap_or_default);
                let known = self.ids.get(&*id).copied();
                Element::Data(known.unwrap_or_else(|| self.declare(&id, &id, "all")))
            }
            ("graph", _) => self.graph(tag, draft)?,
            ("node", _) => {
                let [id, labels] = attributes(tag, ["id", "labels"])?;
                self.has_serial_ids |= labels.is_some();
                Element::Node(self.records.vertex(id.as_deref(), draft)?)
            }
            ("edge", _) => {
                let [source, target, directed] = attributes(tag, ["source", "target", "directed"])?;
                let ends = self.records.ends([source.as_deref(), target.as_deref()], at)?;
                let own = directed.map(|text| stated(text == "true" || text == "1"));
                let direction = own.or(self.inherited()).unwrap_or(Direction::Unstated);
                Element::Edge { ends, direction, values: EdgeValues::default() }
            }
            ("hyperedge", _) => {
                return Err(Error::input("hyperedges cannot be matched; remove them"));
            }
            _ => Element::Other,
        };
        if matches!(element, Element::Data(_) | Element::Caption) {
            self.text.clear();
        }
        self.open.push(element);
        Ok(())
    }

    fn declare(&mut self, id: &str, name: &str, owner: &str) -> usize {
        let [for_nodes, for_edges] = ["node", "edge"].map(|kind| owner == kind || owner == "all");
        self.ids.insert(id.to_owned(), self.keys.len());
        self.keys.push(Key { name: name.to_owned(), for_nodes, for_edges });
        self.keys.len() - 1
    }

    fn graph(&mut self, tag: &BytesStart, draft: &mut Draft) -> Result<Element> {
        let [default] = attributes(tag, ["edgedefault"])?;
        let own = default.map(|text| stated(text.eq_ignore_ascii_case("directed")));
        if self.inherited().is_none() {
            self.graphs += 1;
            draft.directed = own == Some(Direction::OneWay);
        }
        if self.graphs > 1 {
            return Err(Error::input("a second graph starts here; give each its own file"));
        }
        Ok(Element::Graph(own.or(self.inherited()).unwrap_or(Direction::Unstated)))
    }

    /// The direction of the innermost open graph.
    fn inherited(&self) -> Option<Direction> {
        self.open.iter().rev().find_map(|element| match element {
            Element::Graph(direction) => Some(*direction),
            _ => None,
        })
    }

    fn end(&mut self, draft: &mut Draft) -> Result<()> {
        match self.open.pop() {
            Some(Element::Edge { ends, direction, values }) => {
                draft.push_edge(ends, values.or(self.defaults), direction)
            }
            Some(Element::Data(key)) if !self.text.trim().is_empty() => self.data(key, draft),
            Some(Element::Caption) => {
                match owner(&mut self.open) {
                    Some(&mut Element::Node(vertex)) if !self.records.has_label(vertex) => {
                        self.records.label(vertex, self.text.trim().to_owned());
                        self.drawn = true;
                    }
                    Some(Element::Edge { values, .. }) => {
                        draft.edge_attribute(values, "label", self.text.trim())?
                    }
                    _ => {}
                }
                self.text.clear();
                Ok(())
            }
            _ => Ok(()),
        }
    }

    fn data(&mut self, key: usize, draft: &mut Draft) -> Result<()> {
        let (key, text) = (&self.keys[key], self.text.trim());
        let values = match self.open.last_mut() {
            Some(Element::Node(vertex)) => {
                self.has_serial_ids |=
                    key.is("SUID") || key.is("shared name") || key.is("shared_name");
                // Those programs keep other things under `label`.
                let is_spare = key.is("shared name") || (key.is("label") && self.has_serial_ids);
                if key.is("name")
                    || if is_spare { !self.records.has_label(*vertex) } else { key.is("label") }
                {
                    self.records.label(*vertex, text.to_owned());
                }
                draft.describe(*vertex, &key.name, text);
                return Ok(());
            }
            Some(Element::Key(_)) => {
                if let Some(all) = draft.attributes.as_mut().filter(|_| key.for_nodes) {
                    all.set_default(&key.name, text);
                }
                &mut self.defaults
            }
            Some(Element::Edge { values, .. }) => values,
            _ => return Ok(()),
        };
        if key.for_edges { draft.edge_attribute(values, &key.name, text) } else { Ok(()) }
    }
}
