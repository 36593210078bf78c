//! GraphML. Nested graphs are flattened, and no entity that a file defines is ever expanded.

use std::borrow::Cow;

use quick_xml::XmlVersion;
use quick_xml::events::{BytesStart, Event};
use rustc_hash::FxHashMap;

use super::records::{Records, located, stated};
use crate::error::{Error, Result};
use crate::io::draft::{Direction, Draft};
use crate::io::limits::MAX_DEPTH;
use crate::io::text::{is_number, number};

/// What a key stands for, if it matters here.
#[derive(Clone, Copy, PartialEq)]
enum Key {
    Weight,
    /// A weight if it is a number and there is no other.
    Value,
    Name,
    Other,
}

impl Key {
    fn named(name: &str) -> Self {
        match &*name.to_lowercase() {
            "weight" => Self::Weight,
            "value" => Self::Value,
            "name" | "label" => Self::Name,
            _ => Self::Other,
        }
    }
}

/// An element that is open.
enum Element {
    Key(Key),
    /// `data` or `default`, with its text so far.
    Data(Key, String),
    Graph(Direction),
    Node(usize),
    Edge {
        ends: [u32; 2],
        direction: Direction,
        weight: Option<f64>,
    },
    Other,
}

/// Reads the one graph in `text`.
pub fn parse(text: &str, draft: &mut Draft) -> Result<()> {
    let (records, keys, open) = Default::default();
    let mut reader = Reader { draft, records, keys, open, default_weight: 1.0, graphs: 0, at: 0 };
    reader.read(text).map_err(|error| located(error, text, reader.at))?;
    let labels = reader.records.finish(text, draft)?;
    // igraph and yEd number the ids, and keep the names as data.
    let generated = |(i, id): (usize, &String)| *id == format!("n{i}");
    if draft.names.iter().enumerate().all(generated) {
        draft.prefer_labels(labels);
    }
    Ok(())
}

struct Reader<'d> {
    draft: &'d mut Draft,
    records: Records,
    keys: FxHashMap<String, Key>,
    open: Vec<Element>,
    default_weight: f64,
    graphs: usize,
    /// Where the current event starts.
    at: usize,
}

impl Reader<'_> {
    fn read(&mut self, text: &str) -> Result<()> {
        let mut xml = quick_xml::Reader::from_str(text);
        xml.config_mut().expand_empty_elements = true;
        loop {
            self.at = xml.buffer_position() as usize;
            match xml.read_event().map_err(malformed)? {
                Event::Start(tag) => self.start(&tag)?,
                Event::End(_) => self.end()?,
                Event::Text(text) => self.text(&text),
                Event::CData(text) => self.text(&text),
                Event::GeneralRef(name) => {
                    let entity = format!("&{};", &*name);
                    self.text(&quick_xml::escape::unescape(&entity).unwrap_or(Cow::from(&entity)));
                }
                Event::Eof if !self.open.is_empty() => {
                    return Err(malformed("the file ends inside an element"));
                }
                Event::Eof if self.graphs == 0 => {
                    return Err(Error::input("there is no <graph>, so this is not GraphML"));
                }
                Event::Eof => return Ok(()),
                _ => {}
            }
        }
    }

    fn start(&mut self, tag: &BytesStart) -> Result<()> {
        if self.open.len() == MAX_DEPTH {
            return Err(Error::too_large(format!(
                "elements are nested more than {MAX_DEPTH} deep"
            )));
        }
        let in_data = self.open.iter().any(|element| matches!(element, Element::Data(..)));
        let element = match (tag.local_name().into_inner(), self.open.last()) {
            _ if in_data => Element::Other,
            ("key", _) => {
                let [id, name, owner] = attributes(tag, ["id", "attr.name", "for"])?;
                let key = match Key::named(name.as_deref().or(id.as_deref()).unwrap_or("")) {
                    Key::Name => Key::Name,
                    _ if owner.is_some_and(|owner| owner != "edge" && owner != "all") => Key::Other,
                    key => key,
                };
                self.keys.insert(id.unwrap_or_default().into_owned(), key);
                Element::Key(key)
            }
            ("default", Some(Element::Key(key))) => Element::Data(*key, String::new()),
            ("data", _) => {
                let [id] = attributes(tag, ["key"])?.map(Option::unwrap_or_default);
                let key = self.keys.get(&*id).copied().unwrap_or_else(|| Key::named(&id));
                Element::Data(key, String::new())
            }
            ("graph", _) => self.graph(tag)?,
            ("node", _) => {
                let [id] = attributes(tag, ["id"])?;
                Element::Node(self.records.vertex(id.as_deref(), self.draft)?)
            }
            ("edge", _) => {
                let [source, target, directed] = attributes(tag, ["source", "target", "directed"])?;
                let ends = self.records.ends([source.as_deref(), target.as_deref()], self.at)?;
                let own = directed.map(|text| stated(text == "true" || text == "1"));
                let direction = own.or(self.inherited()).unwrap_or(Direction::Unstated);
                Element::Edge { ends, direction, weight: None }
            }
            ("hyperedge", _) => {
                return Err(Error::input("hyperedges cannot be matched; remove them"));
            }
            _ => Element::Other,
        };
        self.open.push(element);
        Ok(())
    }

    fn graph(&mut self, tag: &BytesStart) -> Result<Element> {
        let [default] = attributes(tag, ["edgedefault"])?;
        let own = default.map(|text| stated(text.eq_ignore_ascii_case("directed")));
        if self.inherited().is_none() {
            self.graphs += 1;
            self.draft.directed = own == Some(Direction::OneWay);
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

    fn text(&mut self, piece: &str) {
        if let Some(Element::Data(Key::Weight | Key::Value | Key::Name, text)) =
            self.open.last_mut()
        {
            text.push_str(piece);
        }
    }

    fn end(&mut self) -> Result<()> {
        match self.open.pop() {
            Some(Element::Edge { ends: [from, to], direction, weight }) => {
                self.draft.push(from, to, weight.unwrap_or(self.default_weight), direction)
            }
            Some(Element::Data(key, text)) if !text.trim().is_empty() => {
                self.data(key, text.trim())
            }
            _ => Ok(()),
        }
    }

    fn data(&mut self, key: Key, text: &str) -> Result<()> {
        let read = || self.draft.weight(number(text));
        match (key, self.open.last_mut()) {
            (Key::Name, Some(Element::Node(vertex))) => {
                self.records.label(*vertex, text.to_owned())
            }
            (Key::Weight, Some(Element::Key(_))) => self.default_weight = read()?,
            (Key::Weight, Some(Element::Edge { weight, .. })) => *weight = Some(read()?),
            (Key::Value, Some(Element::Edge { weight: weight @ None, .. })) if is_number(text) => {
                *weight = Some(read()?);
            }
            _ => {}
        }
        Ok(())
    }
}

/// The values of the attributes `names`, decoded.
fn attributes<'a, const N: usize>(
    tag: &'a BytesStart,
    names: [&str; N],
) -> Result<[Option<Cow<'a, str>>; N]> {
    let mut values = [const { None }; N];
    // The check for repeated attributes takes quadratic time.
    for attribute in tag.attributes().with_checks(false) {
        let attribute = attribute.map_err(malformed)?;
        if let Some(place) = names.iter().position(|name| *name == attribute.key.into_inner()) {
            values[place] =
                Some(attribute.normalized_value(XmlVersion::default()).map_err(malformed)?);
        }
    }
    Ok(values)
}

fn malformed(fault: impl std::fmt::Display) -> Error {
    Error::input(format!("malformed XML: {fault}"))
}
