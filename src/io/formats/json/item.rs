//! The object of one vertex or one edge.

use std::borrow::Cow;

use crate::error::Result;
use crate::io::attributes::item_key;
use crate::io::draft::Draft;
use crate::io::text::json::Cursor;

pub type Text<'a> = Option<Cow<'a, str>>;

/// What matters in the object of a vertex or of an edge.
#[derive(Default)]
pub struct Item<'a> {
    /// Its place in the text.
    pub at: usize,
    pub id: Text<'a>,
    pub label: Text<'a>,
    pub ends: [Text<'a>; 2],
    pub value: Text<'a>,
    /// All its single values but the id and the ends.
    pub members: Vec<(Cow<'a, str>, Cow<'a, str>)>,
    /// Whether it has the properties or the ends that Neo4j's export gives it.
    pub is_exported: bool,
    /// Whether its members lie under `data`, as Cytoscape's do.
    pub is_wrapped: bool,
    /// Whether they have been read. What stands beside `data` is how the vertex is drawn.
    pub is_complete: bool,
    pub attributes: Vec<(String, String)>,
    /// The members of Cytoscape's `position`.
    pub drawn: Vec<(Cow<'a, str>, Cow<'a, str>)>,
}

impl<'a> Item<'a> {
    /// Whether it has started as the objects of Neo4j's export do.
    pub fn is_neo4j(&self) -> bool {
        let first = self.members.first();
        first.is_some_and(|(key, kind)| key == "type" && (kind == "node" || kind == "relationship"))
    }

    fn read(&mut self, cursor: &mut Cursor<'a>, describes: bool) -> Result<()> {
        cursor.object(|cursor, key| {
            let next = cursor.peek();
            let is_name = ["id", "key", "source", "from", "target", "to"].contains(&&*key);
            if next == Some(b'{') && ["start", "end"].contains(&&*key) && self.is_neo4j() {
                self.is_exported = true;
                let mut end = Self::default();
                end.read(cursor, false)?;
                self.ends[usize::from(key == "end")] = end.id;
                return Ok(());
            } else if next == Some(b'{') && key == "properties" && self.is_neo4j() {
                // A property may have the name of one of Neo4j's own members.
                let mut inner = Self::default();
                inner.read(cursor, describes)?;
                self.is_exported = true;
                self.members.append(&mut inner.members);
                (self.label, self.attributes) = (inner.label, inner.attributes);
                return Ok(());
            } else if next == Some(b'{') && ["data", "attributes", "metadata"].contains(&&*key) {
                self.attributes.clear();
                self.read(cursor, describes)?;
                (self.is_wrapped, self.is_complete) = (key == "data", true);
                return Ok(());
            }
            if next == Some(b'{') && key == "position" && describes {
                return cursor.object(|cursor, axis| {
                    cursor.value().map(|value| self.drawn.extend(value.map(|value| (axis, value))))
                });
            }
            let describes = describes && !self.is_complete;
            if next == Some(b'[') && !is_name && key != "value" {
                let mut place = 0;
                return cursor.array(|cursor| {
                    let item = cursor.value()?.filter(|_| describes);
                    self.attributes
                        .extend(item.map(|item| (item_key(&key, place).into(), item.into())));
                    place += 1;
                    Ok(())
                });
            }
            let Some(value) = cursor.value()? else { return Ok(()) };
            if describes && !is_name {
                self.attributes.push((key.to_string(), value.to_string()));
            }
            if !is_name {
                self.members.push((key.clone(), value.clone()));
            }
            match &*key {
                "id" => self.id = Some(value),
                "key" if self.id.is_none() => self.id = Some(value),
                "name" => self.label = Some(value),
                "label" if self.label.is_none() => self.label = Some(value),
                "source" => self.ends[0] = Some(value),
                "target" => self.ends[1] = Some(value),
                "from" if self.ends[0].is_none() => self.ends[0] = Some(value),
                "to" if self.ends[1].is_none() => self.ends[1] = Some(value),
                "value" => self.value = Some(value),
                _ => {}
            }
            Ok(())
        })
    }
}

/// Reads an object, or a bare name.
pub fn read_item<'a>(cursor: &mut Cursor<'a>, draft: &Draft) -> Result<Item<'a>> {
    let next = cursor.peek();
    let mut item = Item { at: cursor.at, ..Item::default() };
    match next {
        Some(b'{') => item.read(cursor, draft.attributes.is_some())?,
        _ => item.id = cursor.value()?,
    }
    Ok(item)
}

/// Reads an object, or an array of two ends and any weight.
pub fn read_link<'a>(cursor: &mut Cursor<'a>, draft: &Draft) -> Result<Item<'a>> {
    if cursor.peek() != Some(b'[') {
        return read_item(cursor, draft);
    }
    let (mut item, mut place) = (Item { at: cursor.at, ..Item::default() }, 0);
    cursor.array(|cursor| {
        match (place, cursor.peek()) {
            (0 | 1, _) => item.ends[place] = cursor.value()?,
            (_, Some(b'{')) => item.read(cursor, false)?,
            _ => item.members.extend(cursor.value()?.map(|value| ("value".into(), value))),
        }
        place += 1;
        Ok(())
    })?;
    Ok(item)
}
