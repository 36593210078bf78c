//! Walks through XML. No entity that a file defines is ever expanded.

use std::borrow::Cow;

use quick_xml::XmlVersion;
use quick_xml::events::{BytesStart, Event};

use super::located;
use crate::error::{Error, Result};
use crate::io::limits::MAX_DEPTH;

/// What the walk meets. Names come without their prefixes.
pub enum Piece<'e> {
    /// The start of an element, with its place in the text.
    Start(&'e str, &'e BytesStart<'e>, usize),
    End(&'e str),
    /// Some of the text of an element.
    Text(&'e str),
}

/// Hands each piece of `text` to `visit`, and adds the line to its errors.
pub fn walk(text: &str, mut visit: impl FnMut(Piece) -> Result<()>) -> Result<()> {
    let mut xml = quick_xml::Reader::from_str(text);
    xml.config_mut().expand_empty_elements = true;
    let mut depth = 0_usize;
    loop {
        let at = xml.buffer_position() as usize;
        let visited = match xml.read_event() {
            Ok(Event::Start(_)) if depth == MAX_DEPTH => {
                Err(Error::too_large(format!("elements are nested more than {MAX_DEPTH} deep")))
            }
            Ok(Event::Start(tag)) => {
                depth += 1;
                visit(Piece::Start(tag.local_name().into_inner(), &tag, at))
            }
            Ok(Event::End(tag)) => {
                depth = depth.saturating_sub(1);
                visit(Piece::End(tag.local_name().into_inner()))
            }
            Ok(Event::Text(text)) => visit(Piece::Text(&text)),
            Ok(Event::CData(text)) => visit(Piece::Text(&text)),
            Ok(Event::GeneralRef(name)) => {
                let entity = format!("&{};", &*name);
                let text = quick_xml::escape::unescape(&entity).unwrap_or(Cow::from(&entity));
                visit(Piece::Text(&text))
            }
            Ok(Event::Eof) if depth > 0 => Err(malformed("the file ends inside an element")),
            Ok(Event::Eof) => return Ok(()),
            Ok(_) => Ok(()),
            Err(fault) => Err(malformed(fault)),
        };
        visited.map_err(|error| located(error, text, at))?;
    }
}

/// The values of the attributes `names`, decoded. A name that starts with `:` takes any prefix.
pub fn attributes<'a, const N: usize>(
    tag: &'a BytesStart,
    names: [&str; N],
) -> Result<[Option<Cow<'a, str>>; N]> {
    let mut values = [const { None }; N];
    // The check for repeated attributes takes quadratic time.
    for attribute in tag.attributes().with_checks(false) {
        let attribute = attribute.map_err(malformed)?;
        let key = attribute.key.into_inner();
        let is_key = |name: &&str| *name == key || (name.starts_with(':') && key.ends_with(name));
        if let Some(place) = names.iter().position(is_key) {
            values[place] =
                Some(attribute.normalized_value(XmlVersion::default()).map_err(malformed)?);
        }
    }
    Ok(values)
}

fn malformed(fault: impl std::fmt::Display) -> Error {
    Error::input(format!("malformed XML: {fault}"))
}
