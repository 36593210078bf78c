//! The Graph Modelling Language: nested lists of keys and values.

use std::borrow::Cow;

use super::records::{Records, stated};
use crate::error::{Error, Result};
use crate::io::attributes::item_key;
use crate::io::draft::{Direction, Draft};
use crate::io::edge_fields::EdgeValues;
use crate::io::limits::MAX_DEPTH;
use crate::io::positions::AXES;
use crate::io::text::{located, shown};

/// The names of the characters from U+00A0 on, which are the entities that GML allows.
const LATIN_1: &str = "nbsp iexcl cent pound curren yen brvbar sect uml copy ordf laquo not shy \
    reg macr deg plusmn sup2 sup3 acute micro para middot cedil sup1 ordm raquo frac14 frac12 \
    frac34 iquest Agrave Aacute Acirc Atilde Auml Aring AElig Ccedil Egrave Eacute Ecirc Euml \
    Igrave Iacute Icirc Iuml ETH Ntilde Ograve Oacute Ocirc Otilde Ouml times Oslash Ugrave Uacute \
    Ucirc Uuml Yacute THORN szlig agrave aacute acirc atilde auml aring aelig ccedil egrave eacute \
    ecirc euml igrave iacute icirc iuml eth ntilde ograve oacute ocirc otilde ouml divide oslash \
    ugrave uacute ucirc uuml yacute thorn yuml";

const ENDS: [&str; 2] = ["source", "target"];

#[derive(Clone, Copy, Debug, PartialEq)]
enum Token<'a> {
    Open,
    Close,
    /// A key, a number, or a string without its quotes.
    Text(&'a str),
    End,
}

struct Tokens<'a> {
    text: &'a str,
    /// Where the last token starts and where it ends.
    start: usize,
    end: usize,
}

impl<'a> Tokens<'a> {
    fn new(text: &'a str) -> Self {
        Self { text, start: 0, end: 0 }
    }

    fn next(&mut self) -> Result<Token<'a>> {
        let mut rest = self.text[self.end..].trim_start();
        while rest.starts_with('#') {
            rest = rest[rest.find(['\n', '\r']).unwrap_or(rest.len())..].trim_start();
        }
        self.start = self.text.len() - rest.len();
        let (token, length) = match rest.as_bytes().first() {
            None => (Token::End, 0),
            Some(b'[') => (Token::Open, 1),
            Some(b']') => (Token::Close, 1),
            Some(b'"') => {
                let unclosed = || Error::input("a string opens here and is not closed");
                let length = rest[1..].find('"').ok_or_else(unclosed)?;
                (Token::Text(&rest[1..=length]), length + 2)
            }
            Some(_) => {
                let ends_word = |c: char| c.is_whitespace() || matches!(c, '[' | ']' | '"');
                let length = rest.find(ends_word).unwrap_or(rest.len());
                (Token::Text(&rest[..length]), length)
            }
        };
        self.end = self.start + length;
        Ok(token)
    }

    /// The next key of a list with its value, which is `None` if it opens a list in turn.
    fn entry(&mut self, closer: Token) -> Result<Option<(&'a str, Option<&'a str>)>> {
        let cut_short = || Error::input("the file ends inside a list; a ] is missing");
        match self.next()? {
            token if token == closer => Ok(None),
            Token::Text(key) => match self.next()? {
                Token::Text(value) => Ok(Some((key, Some(value)))),
                Token::Open => Ok(Some((key, None))),
                Token::Close => Err(Error::input(format!("the key {} has no value", shown(key)))),
                Token::End => Err(cut_short()),
            },
            Token::End => Err(cut_short()),
            _ => Err(Error::input("a bracket stands where a key should")),
        }
    }

    /// Reads to the end of a list that lies `depth` deep. `take` is given each value with its key, and
    /// with the key of the list within this one that holds it, if any does.
    fn values(
        &mut self,
        depth: usize,
        take: &mut dyn FnMut(&'a str, &'a str, &'a str),
    ) -> Result<()> {
        if depth > MAX_DEPTH {
            return Err(Error::too_large(format!("lists are nested more than {MAX_DEPTH} deep")));
        }
        while let Some((key, value)) = self.entry(Token::Close)? {
            match value {
                Some(value) => take("", key, value),
                None => self.values(depth + 1, &mut |_, inner, value| take(key, inner, value))?,
            }
        }
        Ok(())
    }

    /// Moves past a list that lies `depth` deep.
    fn skip(&mut self, depth: usize) -> Result<()> {
        self.values(depth, &mut |_, _, _| {})
    }
}

/// The last of `values` that has this `key`.
fn value_of<'a>(values: &[(&str, &'a str)], key: &str) -> Option<Cow<'a, str>> {
    values.iter().rfind(|own| own.0.eq_ignore_ascii_case(key)).map(|own| unescaped(own.1))
}

/// Whether `text` opens a graph after at most a few keys, such as `Creator`.
pub fn opens_graph(text: &str) -> bool {
    let mut tokens = Tokens::new(text);
    let first: Vec<_> = (0..24).map_while(|_| tokens.next().ok()).collect();
    first.windows(2).any(|pair| pair == [Token::Text("graph"), Token::Open])
}

/// Reads the first graph in `text`.
pub fn parse(text: &str, draft: &mut Draft) -> Result<()> {
    let (mut tokens, mut records) = (Tokens::new(text), Records::default());
    read_file(&mut tokens, &mut records, draft).map_err(|e| located(e, text, tokens.start))?;
    let labels = records.finish(text, draft)?;
    draft.prefer_labels(labels);
    Ok(())
}

fn read_file(tokens: &mut Tokens, records: &mut Records, draft: &mut Draft) -> Result<()> {
    let mut graphs = 0;
    while let Some((key, value)) = tokens.entry(Token::End)? {
        let is_graph = value.is_none() && key.eq_ignore_ascii_case("graph");
        graphs += usize::from(is_graph);
        if is_graph && graphs == 1 {
            read_graph(tokens, records, draft)?;
        } else if value.is_none() {
            tokens.skip(1)?;
        }
    }
    if graphs > 1 {
        draft.notes.push(format!("only the first of {graphs} graphs is read"));
    }
    if graphs == 0 {
        Err(Error::input("there is no `graph [`, so this is not GML"))
    } else {
        Ok(())
    }
}

fn read_graph(tokens: &mut Tokens, records: &mut Records, draft: &mut Draft) -> Result<()> {
    let mut direction = Direction::Unstated;
    while let Some((key, value)) = tokens.entry(Token::Close)? {
        let is = |word: &str| key.eq_ignore_ascii_case(word);
        match value {
            Some(value) if is("directed") => {
                direction = stated(value == "1" || value.eq_ignore_ascii_case("true"));
            }
            Some(_) => {}
            None if is("node") => read_node(tokens, records, draft)?,
            None if is("edge") => read_edge(tokens, records, draft)?,
            None => tokens.skip(2)?,
        }
    }
    draft.declare(direction);
    Ok(())
}

fn read_node(tokens: &mut Tokens, records: &mut Records, draft: &mut Draft) -> Result<()> {
    let (mut own, mut drawn) = (Vec::new(), Vec::new());
    tokens.values(2, &mut |list, key, value| match list {
        "" if value != "_networkx_list_start" => own.push((key, value)),
        "graphics" if AXES.contains(&key) => drawn.push((key, value)),
        _ => {}
    })?;
    let vertex = records.vertex(value_of(&own, "id").as_deref(), draft)?;
    let label = value_of(&own, "label").or_else(|| value_of(&own, "name"));
    records.label(vertex, label.unwrap_or_default().into_owned());
    drawn.into_iter().for_each(|(axis, value)| draft.draw(vertex, axis, value));
    // A key that repeats is a list.
    for list in own.chunk_by(|one, next| one.0 == next.0) {
        for (place, (key, value)) in list.iter().enumerate() {
            draft.describe(vertex, &item_key(key, place), &unescaped(value));
        }
    }
    Ok(())
}

fn read_edge(tokens: &mut Tokens, records: &mut Records, draft: &mut Draft) -> Result<()> {
    let (at, mut own, mut edge) = (tokens.start, Vec::new(), EdgeValues::default());
    tokens
        .values(2, &mut |list, key, value| own.extend(list.is_empty().then_some((key, value))))?;
    // A fault is reported on the line of the attribute, or else on that of the edge.
    tokens.start = at;
    let [source, target] = ENDS.map(|end| value_of(&own, end));
    let ends = records.ends([source.as_deref(), target.as_deref()], at)?;
    own.retain(|(key, _)| !ENDS.iter().any(|end| end.eq_ignore_ascii_case(key)));
    for (key, value) in own {
        tokens.start = value.as_ptr().addr() - tokens.text.as_ptr().addr();
        draft.edge_attribute(&mut edge, key, &unescaped(value))?;
    }
    draft.push_edge(ends, edge, Direction::Unstated)
}

/// Decodes entities. An `&` that starts none stands for itself, as it does in many files.
fn unescaped(text: &str) -> Cow<'_, str> {
    let Some((start, rest)) = text.split_once('&') else { return text.into() };
    let mut decoded = start.to_owned();
    for piece in rest.split('&') {
        let entity =
            piece.split_once(';').and_then(|(name, after)| Some((character(name)?, after)));
        let (character, after) = entity.unwrap_or(('&', piece));
        decoded.push(character);
        decoded.push_str(after);
    }
    decoded.into()
}

fn character(entity: &str) -> Option<char> {
    let code = match entity.strip_prefix('#') {
        Some(hex) if hex.starts_with(['x', 'X']) => u32::from_str_radix(&hex[1..], 16).ok()?,
        Some(decimal) => decimal.parse().ok()?,
        None => match quick_xml::escape::resolve_xml_entity(entity) {
            Some(text) => return text.chars().next(),
            None => 0xa0 + LATIN_1.split(' ').position(|name| name == entity)? as u32,
        },
    };
    char::from_u32(code).filter(|&character| character != '\0')
}
