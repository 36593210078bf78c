//! Cytoscape's exchange formats CX and CX2, as NDEx serves them: an array of named aspects.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use crate::error::{Error, Result};
use crate::io::draft::{Direction, Draft};
use crate::io::edge_fields::EdgeValues;
use crate::io::formats::records::Records;
use crate::io::positions::AXES;
use crate::io::text::json::Cursor;
use crate::io::text::{located, shown};

type Text<'a> = Cow<'a, str>;
type Members<'a> = Vec<(Text<'a>, Text<'a>)>;

/// Whether `cursor` stands at the start of such a file.
pub fn opens(cursor: &mut Cursor) -> bool {
    let own = [
        "CXVersion",
        "numberVerification",
        "metaData",
        "attributeDeclarations",
        "networkAttributes",
    ];
    let mut is_own = false;
    cursor.take(b'[')
        && cursor
            .object(|cursor, key| {
                is_own |= own.contains(&&*key);
                cursor.skip()
            })
            .is_ok()
        && is_own
}

/// Reads the network in `text`.
pub fn parse(text: &str, draft: &mut Draft) -> Result<()> {
    let (mut cursor, mut reader) = (Cursor::new(text), Reader::default());
    let read =
        cursor.array(|cursor| cursor.object(|cursor, key| reader.aspect(&key, cursor, draft)));
    read.map_err(|error| located(error, text, cursor.at))?;
    if reader.records.count() == 0 {
        return Err(Error::input("the JSON is Cytoscape's CX, but has no nodes"));
    }
    for (ends, id, values) in reader.edges {
        let later = reader.later.get(&id).copied().unwrap_or_default();
        draft.push_edge(ends, later.or(values).or(reader.defaults), Direction::Unstated)?;
    }
    let labels = reader.records.finish(text, draft)?;
    draft.prefer_labels(labels);
    Ok(())
}

#[derive(Default)]
struct Reader<'a> {
    records: Records,
    /// With their ids.
    edges: Vec<([u32; 2], Text<'a>, EdgeValues)>,
    /// What CX says of the edge with each id, in an aspect of its own.
    later: FxHashMap<Text<'a>, EdgeValues>,
    defaults: EdgeValues,
    /// The attribute that each short key of CX2 stands for: on nodes, and on edges.
    aliases: [FxHashMap<Text<'a>, Text<'a>>; 2],
}

/// Reads an object's own members, and those in its object `v`.
fn element<'a>(cursor: &mut Cursor<'a>) -> Result<[Members<'a>; 2]> {
    let [mut own, mut values] = [Vec::new(), Vec::new()];
    cursor.object(|cursor, key| match cursor.peek() {
        Some(b'{') if key == "v" => cursor.object(|cursor, key| {
            cursor.value().map(|value| values.extend(value.map(|value| (key, value))))
        }),
        _ => cursor.value().map(|value| own.extend(value.map(|value| (key, value)))),
    })?;
    Ok([own, values])
}

fn member<'m, 'a>(members: &'m Members<'a>, name: &str) -> Option<&'m Text<'a>> {
    members.iter().find(|(key, _)| key.trim_start_matches('@') == name).map(|(_, value)| value)
}

fn draw(vertex: usize, members: &Members, draft: &mut Draft) {
    for (axis, value) in members.iter().filter(|(key, _)| AXES.contains(&&**key)) {
        draft.draw(vertex, axis, value);
    }
}

impl<'a> Reader<'a> {
    fn aspect(&mut self, name: &str, cursor: &mut Cursor<'a>, draft: &mut Draft) -> Result<()> {
        let take: fn(&mut Self, &mut Cursor<'a>, &mut Draft) -> Result<()> = match name {
            "attributeDeclarations" => Self::declarations,
            "nodes" => Self::node,
            "edges" => Self::edge,
            "nodeAttributes" => Self::node_attribute,
            "edgeAttributes" => Self::edge_attribute,
            "cartesianLayout" if draft.attributes.is_some() => Self::place,
            "status" => Self::status,
            _ => return cursor.skip(),
        };
        cursor.array(|cursor| take(self, cursor, draft))
    }

    fn status(&mut self, cursor: &mut Cursor<'a>, _: &mut Draft) -> Result<()> {
        let [own, _] = element(cursor)?;
        if member(&own, "success").is_none_or(|success| success != "false") {
            return Ok(());
        }
        let cause = shown(member(&own, "error").map_or("", |cause| cause));
        Err(Error::input(format!(
            "the export of this network failed with {cause}; export it again"
        )))
    }

    fn place(&mut self, cursor: &mut Cursor<'a>, draft: &mut Draft) -> Result<()> {
        let (at, [own, _]) = (cursor.at, element(cursor)?);
        let [vertex, _] = self.records.ends([member(&own, "node").map(|id| &**id); 2], at)?;
        draw(vertex as usize, &own, draft);
        Ok(())
    }

    fn declarations(&mut self, cursor: &mut Cursor<'a>, draft: &mut Draft) -> Result<()> {
        cursor.object(|cursor, owner| {
            let Some(side) = ["nodes", "edges"].iter().position(|name| *name == owner) else {
                return cursor.skip();
            };
            cursor.object(|cursor, key| {
                let [own, _] = element(cursor)?;
                match (member(&own, "v"), side, &mut draft.attributes) {
                    (Some(default), 0, Some(all)) => all.set_default(&key, default),
                    (Some(default), 1, _) => {
                        draft.edge_attribute(&mut self.defaults, &key, default)?
                    }
                    _ => {}
                }
                self.aliases[side].extend(member(&own, "a").map(|alias| (alias.clone(), key)));
                Ok(())
            })
        })
    }

    fn node(&mut self, cursor: &mut Cursor<'a>, draft: &mut Draft) -> Result<()> {
        let [own, values] = element(cursor)?;
        let vertex = self.records.vertex(member(&own, "id").map(|id| &**id), draft)?;
        draw(vertex, &own, draft);
        member(&own, "n").inspect(|name| self.records.label(vertex, name.to_string()));
        for (key, value) in &values {
            let key = self.aliases[0].get(key).unwrap_or(key);
            if key == "name" {
                self.records.label(vertex, value.to_string());
            }
            draft.describe(vertex, key, value);
        }
        Ok(())
    }

    fn edge(&mut self, cursor: &mut Cursor<'a>, draft: &mut Draft) -> Result<()> {
        let (at, mut edge) = (cursor.at, EdgeValues::default());
        let [own, values] = element(cursor)?;
        let ends =
            self.records.ends(["s", "t"].map(|end| member(&own, end).map(|id| &**id)), at)?;
        draft.edge_attribute(
            &mut edge,
            "interaction",
            member(&own, "i").map_or("", |kind| kind),
        )?;
        for (key, value) in &values {
            draft.edge_attribute(&mut edge, self.aliases[1].get(key).unwrap_or(key), value)?;
        }
        self.edges.push((ends, member(&own, "id").cloned().unwrap_or_default(), edge));
        draft.budget.check_growth(self.records.count(), self.edges.len())
    }

    fn node_attribute(&mut self, cursor: &mut Cursor<'a>, draft: &mut Draft) -> Result<()> {
        let (at, [own, _]) = (cursor.at, element(cursor)?);
        if let [Some(id), Some(key), Some(value)] = ["po", "n", "v"].map(|key| member(&own, key))
            && (draft.attributes.is_some() || key == "name" || key == "label")
        {
            let vertex = self.records.ends([Some(id); 2], at)?[0] as usize;
            if key == "name" && !self.records.has_label(vertex) {
                self.records.label(vertex, value.to_string());
            }
            draft.describe(vertex, key, value);
        }
        Ok(())
    }

    fn edge_attribute(&mut self, cursor: &mut Cursor<'a>, draft: &mut Draft) -> Result<()> {
        let [own, _] = element(cursor)?;
        let [Some(id), Some(key), Some(value)] = ["po", "n", "v"].map(|key| member(&own, key))
        else {
            return Ok(());
        };
        draft.edge_attribute(self.later.entry(id.clone()).or_default(), key, value)
    }
}
