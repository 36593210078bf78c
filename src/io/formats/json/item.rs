//! The object of one vertex or one edge.

use std::borrow::Cow;

use super::cursor::Cursor;
use crate::error::Result;
use crate::io::attributes::item_key;
use crate::io::draft::Draft;

pub type Text<'a> = Option<Cow<'a, str>>;

/// What matters in the object of a vertex or of an edge.
#[derive(Default)]
pub struct Item<'a> {
    /// Its place in the text.
    pub at: usize,
    pub id: Text<'a>,
    pub label: Text<'a>,
    pub ends: [Text<'a>; 2],
    pub weight: Text<'a>,
    pub value: Text<'a>,
    /// Whether its members lie under `data`, as Cytoscape's do.
    pub is_wrapped: bool,
    /// Whether they have been read. What stands beside `data` is how the vertex is drawn.
    pub is_complete: bool,
    pub attributes: Vec<(String, String)>,
}

impl<'a> Item<'a> {
    fn read(&mut self, cursor: &mut Cursor<'a>, describes: bool) -> Result<()> {
        cursor.object(|cursor, key| {
            let next = cursor.peek();
            let is_name = ["id", "key", "source", "from", "target", "to"].contains(&&*key);
            if next == Some(b'{') && ["data", "attributes", "metadata"].contains(&&*key) {
                self.attributes.clear();
                self.read(cursor, describes)?;
                (self.is_wrapped, self.is_complete) = (key == "data", true);
                return Ok(());
            }
            let describes = describes && !self.is_complete;
            if next == Some(b'[') && !is_name && key != "value" {
                let mut place = 0;
                return cursor.array(|cursor| {
                    let item = cursor.value()?.filter(|_| describes);
                    self.attributes.extend(item.map(|item| (item_key(&key, place), item.into())));
                    place += 1;
                    Ok(())
                });
            }
            let Some(value) = cursor.value()? else { return Ok(()) };
            if describes && !is_name {
                self.attributes.push((key.to_string(), value.to_string()));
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
                "weight" | "Weight" => self.weight = Some(value),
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
            _ => item.value = item.value.take().or(cursor.value()?),
        }
        place += 1;
        Ok(())
    })?;
    Ok(item)
}
