//! RDF in N-Triples and N-Quads: a subject, a predicate and an object on each line.

use std::borrow::Cow;

use crate::error::{Error, Result};
use crate::io::draft::{Direction, Draft};
use crate::io::names::Names;
use crate::io::text::{counted, lines, shown};

/// Whether the first lines of `text` are all statements.
pub fn are_statements(text: &str) -> bool {
    let mut first = statements(text).take(5).peekable();
    first.peek().is_some() && first.all(|(text, _)| statement(text).is_ok())
}

/// The lines that are neither blank nor comments, with their numbers.
fn statements(text: &str) -> impl Iterator<Item = (&str, usize)> {
    lines(text).filter(|(text, _)| !text.is_empty() && !text.starts_with('#'))
}

/// Reads each statement as an arc with its relation. A literal is no vertex.
pub fn parse(text: &str, draft: &mut Draft) -> Result<()> {
    let (mut names, mut literals) = (Names::default(), 0);
    draft.directed = true;
    for (text, line) in statements(text) {
        let mut take = || {
            let (subject, predicate, object) = statement(text)?;
            let head = names.insert(&subject);
            let Some(object) = object else {
                literals += 1;
                return draft.budget.check_growth(names.count(), literals);
            };
            let (relation, tail) = (draft.relation(&predicate), names.insert(&object));
            draft.relate(head, relation, tail);
            draft.push(head, tail, 1.0, Direction::OneWay)
        };
        take().map_err(|error| error.at_line(line))?;
    }
    if literals > 0 {
        let statements = counted(literals, "statement");
        draft.notes.push(format!("left out {statements} whose object is a literal"));
    }
    draft.names = names.into_list();
    Ok(())
}

type Name<'a> = Cow<'a, str>;

/// The subject, the predicate, and the object unless it is a literal.
fn statement(line: &str) -> Result<(Name<'_>, Name<'_>, Option<Name<'_>>)> {
    let mut rest = line;
    let mut read = || {
        let (subject, predicate) = (resource(&mut rest)?, resource(&mut rest)?);
        let object = match rest.starts_with('"') {
            true => literal(&mut rest).map(|()| None)?,
            false => Some(resource(&mut rest)?),
        };
        // A quad names its graph last.
        if !rest.starts_with('.') {
            resource(&mut rest)?;
        }
        let after = rest.strip_prefix('.')?.trim_start();
        (after.is_empty() || after.starts_with('#')).then_some((subject, predicate, object))
    };
    read().ok_or_else(|| {
        Error::input(format!(
            "expected `<subject> <predicate> <object> .`, found {}; convert Turtle to N-Triples first",
            shown(line)
        ))
    })
}

/// Takes an IRI or a blank node from the start of `rest`.
fn resource<'a>(rest: &mut &'a str) -> Option<Name<'a>> {
    let (name, after) = match rest.strip_prefix('<') {
        Some(inner) => inner.split_once('>')?,
        None if rest.starts_with("_:") => {
            let end = rest.find([' ', '\t', '<', '"']).unwrap_or(rest.len());
            rest.split_at(rest[..end].trim_end_matches('.').len())
        }
        None => return None,
    };
    *rest = after.trim_start();
    unescaped(name).filter(|name| !name.is_empty())
}

/// Moves past a text in quotes, with any language or type.
fn literal(rest: &mut &str) -> Option<()> {
    let mut is_escaped = false;
    let close = rest[1..].find(|c| {
        let closes = c == '"' && !is_escaped;
        is_escaped = c == '\\' && !is_escaped;
        closes
    })?;
    *rest = &rest[close + 2..];
    if let Some(kind) = rest.strip_prefix("^^") {
        *rest = kind;
        resource(rest)?;
    } else if let Some(language) = rest.strip_prefix('@') {
        *rest = language.trim_start_matches(|c: char| c.is_ascii_alphanumeric() || c == '-');
    }
    *rest = rest.trim_start();
    Some(())
}

/// Decodes `\u00e9` and `\U000000e9`.
fn unescaped(name: &str) -> Option<Name<'_>> {
    let Some((start, rest)) = name.split_once('\\') else { return Some(name.into()) };
    let mut decoded = start.to_owned();
    for piece in rest.split('\\') {
        let (digits, after) = match piece.split_at_checked(1)? {
            ("u", rest) => rest.split_at_checked(4)?,
            ("U", rest) => rest.split_at_checked(8)?,
            _ => return None,
        };
        decoded.push(char::from_u32(u32::from_str_radix(digits, 16).ok()?)?);
        decoded.push_str(after);
    }
    Some(decoded.into())
}
