//! Steps through JSON without building a tree.
//!
//! A JSON library does not serve here: Python writes `NaN`, a number that names a vertex must keep
//! its digits, and a fault in an edge needs its line.

use std::borrow::Cow;

use crate::error::{Error, Result};
use crate::io::limits::MAX_DEPTH;
use crate::io::text::{is_comment, shown};

#[derive(Clone)]
pub struct Cursor<'a> {
    text: &'a str,
    pub at: usize,
    depth: usize,
}

impl<'a> Cursor<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { text, at: 0, depth: 0 }
    }

    /// The first byte of what comes next, past any comments.
    pub fn peek(&mut self) -> Option<u8> {
        let mut rest = self.text[self.at..].trim_ascii_start();
        while is_comment(rest) {
            rest = rest[rest.find(['\n', '\r']).unwrap_or(rest.len())..].trim_ascii_start();
        }
        self.at = self.text.len() - rest.len();
        self.text.as_bytes().get(self.at).copied()
    }

    /// Moves past `mark`, if that comes next.
    pub fn take(&mut self, mark: u8) -> bool {
        let found = self.peek() == Some(mark);
        self.at += usize::from(found);
        found
    }

    /// The error for text that is not what is `wanted`.
    pub fn unexpected(&self, wanted: &str) -> Error {
        Error::input(match self.text[self.at..].split(['\n', '\r']).next() {
            Some("") | None => format!("the JSON ends before {wanted}; it is cut short"),
            Some(rest) => format!("malformed JSON: expected {wanted}, found {}", shown(rest)),
        })
    }

    /// Reads an array. `item` must read each item.
    pub fn array(&mut self, item: impl FnMut(&mut Self) -> Result<()>) -> Result<()> {
        self.sequence(*b"[]", item)
    }

    /// Reads an object. `member` is given each key, and must read its value.
    pub fn object(
        &mut self,
        mut member: impl FnMut(&mut Self, Cow<'a, str>) -> Result<()>,
    ) -> Result<()> {
        self.sequence(*b"{}", |cursor| {
            let key = cursor.string()?;
            if cursor.take(b':') { member(cursor, key) } else { Err(cursor.unexpected("a colon")) }
        })
    }

    fn sequence(
        &mut self,
        [open, close]: [u8; 2],
        mut item: impl FnMut(&mut Self) -> Result<()>,
    ) -> Result<()> {
        if !self.take(open) {
            return Err(self.unexpected(&char::from(open).to_string()));
        } else if self.depth == MAX_DEPTH {
            return Err(Error::too_large(format!("JSON is nested more than {MAX_DEPTH} deep")));
        }
        self.depth += 1;
        while !self.take(close) {
            item(self)?;
            if !self.take(b',') && self.peek() != Some(close) {
                return Err(self.unexpected(&format!("a comma or {}", char::from(close))));
            }
        }
        self.depth -= 1;
        Ok(())
    }

    /// Reads any value. A string, number or truth value comes back as text, and an array as Python
    /// writes a tuple. An object and `null` give `None`.
    pub fn value(&mut self) -> Result<Option<Cow<'a, str>>> {
        match self.peek() {
            Some(b'"') => self.string().map(Some),
            Some(b'{') => self.skip().map(|()| None),
            Some(b'[') => {
                let mut items = Vec::new();
                self.array(|cursor| cursor.value().map(|item| items.extend(item)))?;
                Ok(Some(format!("({})", items.join(", ")).into()))
            }
            _ => {
                let rest = &self.text[self.at..];
                let length = rest.find(|c: char| !c.is_ascii_alphanumeric() && !"+-.".contains(c));
                let word = &rest[..length.unwrap_or(rest.len())];
                if !["true", "false", "null"].contains(&word) && word.parse::<f64>().is_err() {
                    return Err(self.unexpected("a value"));
                }
                self.at += word.len();
                Ok((word != "null").then_some(word.into()))
            }
        }
    }

    /// Moves past any value.
    pub fn skip(&mut self) -> Result<()> {
        match self.peek() {
            Some(b'{') => self.object(|cursor, _| cursor.skip()),
            Some(b'[') => self.array(Self::skip),
            _ => self.value().map(drop),
        }
    }

    /// Reads a string.
    pub fn string(&mut self) -> Result<Cow<'a, str>> {
        if self.peek() != Some(b'"') {
            return Err(self.unexpected("a string in double quotes"));
        }
        let (mut rest, mut decoded) = (&self.text[self.at + 1..], Cow::Borrowed(""));
        loop {
            let stop = memchr::memchr2(b'"', b'\\', rest.as_bytes());
            let stop = stop.ok_or_else(|| Error::input("a string opens here and is not closed"))?;
            decoded += &rest[..stop];
            if rest.as_bytes()[stop] == b'"' {
                self.at = self.text.len() - rest.len() + stop + 1;
                return Ok(decoded);
            }
            let escape = escaped(&rest[stop + 1..]);
            let (character, after) =
                escape.ok_or_else(|| Error::input("malformed JSON: a bad escape"))?;
            decoded.to_mut().push(character);
            rest = after;
        }
    }
}

/// Whether `text` starts with an object whose `type` is one of GeoJSON's.
pub fn is_map(text: &str) -> bool {
    let mut kind = None;
    // An error ends the search.
    let _ = Cursor::new(text).object(|cursor, key| match &*key {
        "type" => cursor.value().and_then(|value| {
            kind = value;
            Err(Error::input(""))
        }),
        "nodes" | "links" | "edges" | "elements" | "data" => Err(Error::input("")),
        _ => cursor.skip(),
    });
    let kinds =
        ["FeatureCollection", "Feature", "GeometryCollection", "MultiLineString", "LineString"];
    kind.is_some_and(|kind| kinds.contains(&&*kind))
}

/// The character that `text` spells after a backslash, and the text after it.
fn escaped(text: &str) -> Option<(char, &str)> {
    let unit = |text: &str| u16::from_str_radix(text.strip_prefix('u')?.get(..4)?, 16).ok();
    let Some(first) = unit(text) else {
        let place = "\"\\/bfnrt".find(text.chars().next()?)?;
        return Some((char::from(b"\"\\/\x08\x0c\n\r\t"[place]), &text[1..]));
    };
    let second = text[5..].strip_prefix('\\').and_then(unit);
    match char::decode_utf16([first].into_iter().chain(second)).next()? {
        Ok(character) if character.len_utf16() == 2 => Some((character, &text[11..])),
        character => Some((character.unwrap_or(char::REPLACEMENT_CHARACTER), &text[5..])),
    }
}
