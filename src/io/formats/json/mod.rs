//! JSON: node-link (networkx, D3, vis, graphology), networkx's adjacency, Cytoscape's and Neo4j's.

mod cx;
mod item;

use self::item::{Item, Text, read_item, read_link};
use super::records::{Records, stated};
use crate::error::{Error, Result};
use crate::io::draft::{Direction, Draft};
use crate::io::edge_fields::EdgeValues;
use crate::io::text::json::Cursor;
use crate::io::text::located;

/// Reads the one graph in `text`.
pub fn parse(text: &str, draft: &mut Draft) -> Result<()> {
    if cx::opens(&mut Cursor::new(text)) {
        return cx::parse(text, draft);
    }
    let (mut cursor, mut reader) = (Cursor::new(text), Reader::default());
    reader.file(&mut cursor, draft).map_err(|error| located(error, text, cursor.at))?;
    reader.finish(text, draft)
}

/// An edge whose ends are looked up once all vertices are known.
struct Link<'a> {
    ends: [Text<'a>; 2],
    values: EdgeValues,
    at: usize,
}

#[derive(Default)]
struct Reader<'a> {
    records: Records,
    links: Vec<Link<'a>>,
    direction: Option<Direction>,
    has_links: bool,
    /// Whether the ids are Cytoscape's own numbers, or there are none, so that labels are wanted.
    has_serial_ids: bool,
    /// Whether each link starts at the vertex of that place, and is listed from both ends.
    is_adjacency: bool,
}

impl<'a> Reader<'a> {
    fn file(&mut self, cursor: &mut Cursor<'a>, draft: &mut Draft) -> Result<()> {
        let mut first = cursor.clone();
        if first.take(b'{')
            && first.string().is_ok_and(|key| key == "type" || key == "id")
            && read_item(&mut cursor.clone(), draft).is_ok_and(|item| item.is_neo4j())
        {
            // Neo4j writes an object on each line.
            while cursor.peek().is_some() {
                self.node_or_link(cursor, draft)?;
            }
            return Ok(());
        }
        self.graph(cursor, draft)?;
        if cursor.peek().is_some() {
            return Err(Error::input("more JSON follows; a file must hold one object or array"));
        }
        Ok(())
    }

    /// Reads an object with lists of vertices and edges, or one array with both.
    fn graph(&mut self, cursor: &mut Cursor<'a>, draft: &mut Draft) -> Result<()> {
        if cursor.peek() == Some(b'[') {
            return cursor.array(|cursor| self.node_or_link(cursor, draft));
        }
        cursor.object(|cursor, key| match (&*key, cursor.peek()) {
            ("directed", _) => {
                let value = cursor.value()?;
                self.direction = value.map(|value| stated(value == "true" || value == "1"));
                Ok(())
            }
            ("type", Some(b'"')) => {
                let kind = cursor.value()?.filter(|kind| kind.ends_with("directed"));
                self.direction = self.direction.or(kind.map(|kind| stated(kind == "directed")));
                Ok(())
            }
            ("graph" | "options", Some(b'{')) | ("elements", Some(b'{' | b'[')) => {
                self.has_links |= key == "elements";
                self.graph(cursor, draft)
            }
            ("nodes" | "vertices", Some(b'[')) => cursor.array(|cursor| {
                let item = read_item(cursor, draft)?;
                self.node(item, draft)
            }),
            ("nodes", Some(b'{')) => cursor.object(|cursor, id| {
                let item = read_item(cursor, draft)?;
                self.node(Item { id: Some(id), ..item }, draft)
            }),
            ("rels" | "relationships", _) if self.has_links => cursor.skip(),
            ("links" | "edges" | "rels" | "relationships", Some(b'[')) => {
                self.has_links = true;
                cursor.array(|cursor| self.link(read_link(cursor, draft)?, draft))
            }
            ("adjacency", Some(b'[')) => self.adjacency(cursor, draft),
            _ => cursor.skip(),
        })
    }

    fn node_or_link(&mut self, cursor: &mut Cursor<'a>, draft: &mut Draft) -> Result<()> {
        if cursor.peek() != Some(b'{') {
            return Err(no_graph());
        }
        match read_item(cursor, draft)? {
            item if item.ends.iter().all(Option::is_some) => self.link(item, draft),
            item if item.is_wrapped || item.is_neo4j() => self.node(item, draft),
            _ => Err(no_graph()),
        }
    }

    fn adjacency(&mut self, cursor: &mut Cursor<'a>, draft: &mut Draft) -> Result<()> {
        (self.has_links, self.is_adjacency) = (true, true);
        let mut place = 0_usize;
        cursor.array(|cursor| {
            place += 1;
            cursor.array(|cursor| {
                let mut item = read_item(cursor, draft)?;
                item.ends = [Some((place - 1).to_string().into()), item.id.take()];
                self.link(item, draft)
            })
        })
    }

    fn node(&mut self, item: Item, draft: &mut Draft) -> Result<()> {
        // networkx repeats a vertex's own id as its value, and D3's vertices may have only a place.
        let is_networkx = item.is_wrapped && item.value.is_some() && item.value == item.id;
        self.has_serial_ids |=
            (item.is_wrapped && !is_networkx) || item.id.is_none() || item.is_exported;
        let id = item.id.unwrap_or_else(|| self.records.count().to_string().into());
        let vertex = self.records.vertex(Some(&id), draft)?;
        self.records.label(vertex, item.label.unwrap_or_default().into_owned());
        item.drawn.iter().for_each(|(axis, value)| draft.draw(vertex, axis, value));
        for (_, text) in item.members.into_iter().filter(|member| member.0 == "label") {
            draft.label(vertex, 0, text.into());
        }
        for (key, value) in
            item.attributes.iter().filter(|(key, _)| !(is_networkx && key == "value"))
        {
            draft.describe(vertex, key, value);
        }
        Ok(())
    }

    fn link(&mut self, item: Item<'a>, draft: &mut Draft) -> Result<()> {
        let mut values = EdgeValues::default();
        item.members
            .iter()
            .try_for_each(|(key, text)| draft.edge_attribute(&mut values, key, text))?;
        if item.is_exported {
            self.direction = self.direction.or(Some(Direction::OneWay));
        }
        self.has_links = true;
        self.links.push(Link { ends: item.ends, values, at: item.at });
        draft.budget.check_growth(0, 2 * self.links.len())
    }

    fn finish(mut self, text: &str, draft: &mut Draft) -> Result<()> {
        if !self.has_links {
            return Err(no_graph());
        }
        let count = self.records.count();
        let place =
            |end: &Text| end.as_deref()?.parse::<u32>().ok().filter(|&at| (at as usize) < count);
        let ends = || self.links.iter().flat_map(|link| &link.ends);
        // D3 and old networkx give the place of a vertex where others give its id.
        let by_place = !ends().flatten().all(|end| self.records.knows(end))
            && ends().all(|end| place(end).is_some());
        let by_label = self.has_serial_ids
            && !by_place
            && ends().flatten().any(|end| !self.records.knows(end));
        if by_label {
            self.records.take_labels_as_ids();
        }
        let direction = self.direction.unwrap_or(Direction::Unstated);
        draft.directed = direction == Direction::OneWay;
        for Link { ends, values, at } in self.links {
            let mut ids = [ends[0].as_deref(), ends[1].as_deref()];
            if self.is_adjacency {
                ids[0] = place(&ends[0]).and(ids[1]);
            }
            let [from, to] = match (place(&ends[0]), place(&ends[1])) {
                (Some(from), Some(to)) if by_place && !self.is_adjacency => [from, to],
                _ => self.records.ends(ids, at).map_err(|error| located(error, text, at))?,
            };
            let from = place(&ends[0]).filter(|_| self.is_adjacency).unwrap_or(from);
            if !(self.is_adjacency && direction == Direction::BothWays && from > to) {
                draft.push_edge([from, to], values, direction)?;
            }
        }
        if count == 0 {
            self.records.declare_all();
        }
        let labels = self.records.finish(text, draft)?;
        if self.has_serial_ids {
            draft.prefer_labels_to_numbers(labels);
        } else {
            draft.keep_labels(labels);
        }
        Ok(())
    }
}

fn no_graph() -> Error {
    Error::input(
        "the JSON is neither node-link, with \"nodes\" and \"links\" or \"edges\", nor records, \
         nor Cytoscape's or Neo4j's; export it as one of those, or as GraphML",
    )
}
