//! The words and marks of DOT.

use std::borrow::Cow;

use crate::error::{Error, Result};
use crate::io::text::shown;

#[derive(Clone, Debug, PartialEq)]
pub enum Token<'a> {
    /// A keyword, a name or a number.
    Bare(&'a str),
    /// A name in quotes or in angle brackets, without them.
    Quoted(Cow<'a, str>),
    /// `->` if it is true, and else `--`.
    Link(bool),
    Mark(char),
    End,
}

/// A cursor that holds the next token.
pub struct Tokens<'a> {
    text: &'a str,
    /// Where `next` starts and where it ends.
    pub start: usize,
    end: usize,
    pub next: Token<'a>,
}

impl<'a> Tokens<'a> {
    /// A cursor before the first token.
    pub fn new(text: &'a str) -> Self {
        Self { text, start: 0, end: 0, next: Token::End }
    }

    /// Gives the next token, and moves past it.
    pub fn advance(&mut self) -> Result<Token<'a>> {
        let rest = self.skip_comments()?;
        let is_word = |c: char| {
            c.is_alphanumeric() || "_.".contains(c) || !(c.is_ascii() || c.is_whitespace())
        };
        let (token, length) = match rest.chars().next() {
            None => (Token::End, 0),
            _ if rest.starts_with("->") || rest.starts_with("--") => {
                (Token::Link(rest.starts_with("->")), 2)
            }
            Some('"') => quoted(rest)?,
            Some('<') => bracketed(rest)?,
            Some(first) if is_word(first) || first == '-' => {
                // DOT has no exponents, but programs write them.
                let is_number = matches!(first, '0'..='9' | '.' | '-');
                let is_sign = |at: usize| {
                    let digit_follows = rest[at + 1..].starts_with(|c: char| c.is_ascii_digit());
                    is_number && rest[..at].ends_with(['e', 'E']) && digit_follows
                };
                let mut letters = rest.char_indices().skip(1);
                let end =
                    letters.find(|&(at, c)| !(is_word(c) || ("+-".contains(c) && is_sign(at))));
                let length = end.map_or(rest.len(), |(at, _)| at);
                (Token::Bare(&rest[..length]), length)
            }
            Some(mark) => (Token::Mark(mark), mark.len_utf8()),
        };
        self.end = self.start + length;
        Ok(std::mem::replace(&mut self.next, token))
    }

    fn skip_comments(&mut self) -> Result<&'a str> {
        let mut rest = &self.text[self.end..];
        loop {
            rest = rest.trim_start();
            self.start = self.text.len() - rest.len();
            if let Some(inside) = rest.strip_prefix("/*") {
                rest = inside.split_once("*/").ok_or_else(|| unclosed("comment"))?.1;
            } else if rest.starts_with('#') || rest.starts_with("//") || rest.starts_with("```") {
                rest = &rest[rest.find(['\n', '\r']).unwrap_or(rest.len())..];
            } else {
                return Ok(rest);
            }
        }
    }

    /// Moves past `mark`, if it comes next.
    pub fn take(&mut self, mark: char) -> Result<bool> {
        let found = self.next == Token::Mark(mark);
        if found { self.advance().map(|_| true) } else { Ok(false) }
    }

    /// Moves past `keyword`, if it comes next.
    pub fn take_word(&mut self, keyword: &str) -> Result<bool> {
        let found = matches!(self.next, Token::Bare(word) if word.eq_ignore_ascii_case(keyword));
        if found { self.advance().map(|_| true) } else { Ok(false) }
    }

    /// Moves past a name, if one comes next. A `+` joins strings.
    pub fn take_name(&mut self) -> Result<Option<Cow<'a, str>>> {
        let mut name: Option<Cow<str>> = None;
        while matches!(self.next, Token::Bare(_) | Token::Quoted(_)) {
            let piece = match self.advance()? {
                Token::Bare(word) => word.into(),
                Token::Quoted(text) => text,
                _ => break,
            };
            name = Some(name.map_or(piece.clone(), |start| start + piece));
            if !self.take('+')? {
                break;
            }
        }
        Ok(name)
    }

    /// The error for a next token that is not what is `wanted`.
    pub fn unexpected(&self, wanted: &str) -> Error {
        Error::input(match self.next {
            Token::End => format!("the file ends before {wanted}; it is cut short"),
            _ => format!("expected {wanted}, found {}", shown(&self.text[self.start..self.end])),
        })
    }
}

fn unclosed(what: &str) -> Error {
    Error::input(format!("a {what} opens here and is not closed"))
}

/// The string at the start of `text`, and its length with the quotes.
fn quoted(text: &str) -> Result<(Token<'_>, usize)> {
    let mut escaped = false;
    let close = text.bytes().skip(1).position(|byte| {
        let closes = byte == b'"' && !escaped;
        escaped = byte == b'\\' && !escaped;
        closes
    });
    let inner = &text[1..=close.ok_or_else(|| unclosed("string"))?];
    let plain = |piece: &str| piece.replace("\\\"", "\"").replace("\\\r\n", "").replace("\\\n", "");
    let name = match inner.contains('\\') {
        true => inner.split("\\\\").map(plain).collect::<Vec<_>>().join("\\").into(),
        false => inner.into(),
    };
    Ok((Token::Quoted(name), inner.len() + 2))
}

/// The HTML string at the start of `text`, and its length with the brackets.
fn bracketed(text: &str) -> Result<(Token<'_>, usize)> {
    let mut depth = 0_isize;
    let close = text.bytes().position(|byte| {
        depth += isize::from(byte == b'<') - isize::from(byte == b'>');
        depth == 0
    });
    let close = close.ok_or_else(|| unclosed("bracket"))?;
    Ok((Token::Quoted(text[1..close].into()), close + 1))
}
