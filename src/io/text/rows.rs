//! Splits text into rows of cells.
//!
//! A CSV library does not serve here: runs of spaces separate too, cells are trimmed outside their
//! quotes only, and comments and networkx's `{...}` attributes lie between the cells.

use std::borrow::Cow;

use super::{Row, line_ends};
use crate::error::{Error, Result};

/// More cells than this in one row are refused, since each takes far more memory than its text.
const MAX_CELLS: usize = 1 << 22;

/// A name in brackets is at most this long.
const MAX_TUPLE: usize = 256;

/// What stands between two cells.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Separator {
    /// Any run of spaces and tabs.
    Blanks,
    /// Exactly this ASCII character.
    Byte(u8),
}

impl Separator {
    pub const TAB: Self = Self::Byte(b'\t');
    pub const COMMA: Self = Self::Byte(b',');
    pub const SEMICOLON: Self = Self::Byte(b';');

    #[inline]
    fn is(self, byte: u8) -> bool {
        match self {
            Self::Blanks => byte == b' ' || byte == b'\t',
            Self::Byte(separator) => byte == separator,
        }
    }
}

/// A cursor over the rows of a text.
#[derive(Clone)]
pub struct Rows<'a> {
    text: &'a str,
    at: usize,
    line: usize,
    row: Row<'a>,
    pub separator: Separator,
    /// The first line that was skipped as a comment but might be data, such as `#tag other`.
    pub doubtful_comment: Option<usize>,
    /// Comments up to this line are known to be no data.
    pub header_line: usize,
    /// From this line on, a line such as `#tag,other` is a row if it has this many cells.
    pub marked_rows: Option<(usize, usize)>,
    /// The columns that are left out where they are empty, in ascending order.
    pub dropped: Vec<usize>,
}

impl<'a> Rows<'a> {
    pub fn new(text: &'a str, separator: Separator) -> Self {
        let (row, doubtful_comment, header_line, marked_rows, dropped) = Default::default();
        let (at, line) = (0, 1);
        Self { text, at, line, row, separator, doubtful_comment, header_line, marked_rows, dropped }
    }

    /// The text that is yet to be read.
    pub fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    /// Moves to the next row and lends it.
    pub fn advance(&mut self) -> Result<Option<&Row<'a>>> {
        while self.at < self.text.len() {
            self.row.cells.clear();
            self.row.line = self.line;
            self.read_cells().map_err(|error| error.at_line(self.row.line))?;
            self.skip_line();
            for &column in self.dropped.iter().rev() {
                if self.row.cells.get(column).is_some_and(|cell| cell.is_empty()) {
                    self.row.cells.remove(column);
                }
            }
            self.row.width = self.row.cells.len();
            while self.row.cells.pop_if(|cell| cell.is_empty()).is_some() {}
            if !self.row.cells.is_empty() {
                return Ok(Some(&self.row));
            }
        }
        Ok(None)
    }

    /// Hands every remaining row to `take`, and adds the line to its errors.
    pub fn for_each(&mut self, mut take: impl FnMut(&Row<'a>) -> Result<()>) -> Result<()> {
        while let Some(row) = self.advance()? {
            take(row).map_err(|error| error.at_line(row.line))?;
        }
        Ok(())
    }

    /// Moves past `count` rows.
    pub fn skip_rows(&mut self, count: usize) -> Result<()> {
        (0..count).try_for_each(|_| self.advance().map(drop))
    }

    /// Moves to the start of the next line.
    pub fn skip_line(&mut self) {
        self.at = self.line_end();
        self.at += if self.rest().starts_with("\r\n") { 2 } else { self.rest().len().min(1) };
        self.line += 1;
    }

    fn line_end(&self) -> usize {
        self.find(self.at, is_line_end)
    }

    /// The first place from `start` whose byte is `wanted`, or the end of the text.
    #[inline]
    fn find(&self, start: usize, wanted: impl Fn(u8) -> bool) -> usize {
        let found = self.text.as_bytes()[start..].iter().position(|&byte| wanted(byte));
        found.map_or(self.text.len(), |offset| start + offset)
    }

    /// The first place from `start` that is not padding.
    #[inline]
    fn past_padding(&self, start: usize) -> usize {
        let tabs_pad = self.separator != Separator::TAB;
        self.find(start, |byte| byte != b' ' && !(tabs_pad && byte == b'\t'))
    }

    #[inline]
    fn ends_line(&self, at: usize) -> bool {
        self.text.as_bytes().get(at).is_none_or(|&byte| is_line_end(byte))
    }

    fn read_cells(&mut self) -> Result<()> {
        // Files that were joined have a byte-order mark in the middle.
        self.at = self.text.len() - self.rest().trim_start_matches('\u{feff}').len();
        loop {
            self.at = self.past_padding(self.at);
            if self.at_comment() {
                return Ok(());
            }
            let cell = match self.text.as_bytes().get(self.at) {
                Some(b'"') => self.quoted()?,
                Some(b'{') if self.row.cells.len() == 2 => self.attributes(),
                Some(b'(') => self.tuple(),
                _ => None,
            };
            let cell = cell.unwrap_or_else(|| self.plain());
            self.row.cells.push(cell);
            if self.row.cells.len() > MAX_CELLS {
                return Err(Error::too_large(format!("a row has more than {MAX_CELLS} cells")));
            }
            if self.ends_line(self.at) {
                return Ok(());
            }
            self.at += 1;
        }
    }

    /// Whether a comment starts here: at the start of a line, or after blanks as `# ` or `% `.
    #[inline]
    fn at_comment(&mut self) -> bool {
        if !is_comment(self.rest()) {
            return false;
        }
        let next = self.rest()[1..].chars().next();
        if !self.row.cells.is_empty() {
            let apart = self.row.cells.len() >= 2 || next.is_none_or(char::is_whitespace);
            return self.separator == Separator::Blanks && apart;
        } else if !is_marked_name(self.rest()) {
            return true;
        } else if self
            .marked_rows
            .is_some_and(|(from, width)| self.line >= from && self.has_cells(width))
        {
            return false;
        } else if self.line > self.header_line {
            self.doubtful_comment.get_or_insert(self.line);
        }
        true
    }

    /// Whether this line would be a row of `width` cells without its first mark, and is no prose.
    fn has_cells(&self, width: usize) -> bool {
        let line = &self.text[self.at + 1..self.line_end()];
        let mut rows = Rows { dropped: self.dropped.clone(), ..Rows::new(line, self.separator) };
        rows.advance().is_ok_and(|row| {
            row.is_some_and(|row| {
                let is_prose = row.cell(0).contains(' ') && line.contains(", ");
                (row.cells.len().max(2)..=row.width).contains(&width)
                    && row.cells.len() > 1
                    && !is_prose
            })
        })
    }

    #[inline]
    fn plain(&mut self) -> Cow<'a, str> {
        let (start, separator) = (self.at, self.separator);
        self.at = self.find(start, |byte| separator.is(byte) || is_line_end(byte));
        let cell = &self.text[start..self.at];
        let bare = |end: Option<&u8>| end.is_some_and(u8::is_ascii_graphic);
        let trimmed = bare(cell.as_bytes().first()) && bare(cell.as_bytes().last());
        Cow::Borrowed(if trimmed { cell } else { cell.trim() })
    }

    /// The rest of the line as one cell, if it is a dictionary as networkx writes them.
    fn attributes(&mut self) -> Option<Cow<'a, str>> {
        let end = self.line_end();
        let cell = self.text[self.at..end].trim_end();
        cell.ends_with('}').then(|| {
            self.at = end;
            Cow::Borrowed(cell)
        })
    }

    /// A name such as `(0, 1)`, which is how Python writes the vertices of a grid.
    fn tuple(&mut self) -> Option<Cow<'a, str>> {
        let mut depth = 0;
        let bytes = self.rest().bytes().take(MAX_TUPLE);
        let close =
            bytes.take_while(|&byte| byte != b'\t' && !is_line_end(byte)).position(|byte| {
                depth += i32::from(byte == b'(') - i32::from(byte == b')');
                depth == 0
            })?;
        let (cell, end) = (&self.rest()[..=close], self.at + close + 1);
        let is_whole = self.ends_line(end) || self.separator.is(self.text.as_bytes()[end]);
        (is_whole && cell.contains(", ")).then(|| {
            self.at = end;
            Cow::Borrowed(cell)
        })
    }

    /// A cell in quotes, or `None` where the quotes are part of a name, as in `"Weird" Al`.
    fn quoted(&mut self) -> Result<Option<Cow<'a, str>>> {
        let unclosed = || Error::input("a quote opens here and is not closed; close or remove it");
        let (bytes, start) = (self.text.as_bytes(), self.at + 1);
        let mut close = self.find(start, |byte| byte == b'"');
        while bytes.get(close + 1) == Some(&b'"') {
            close = self.find(close + 2, |byte| byte == b'"');
        }
        if close == bytes.len() {
            return Err(unclosed());
        }
        let inner = &self.text[start..close];
        let lines = line_ends(inner.as_bytes());
        let blanks = self.separator == Separator::Blanks;
        let after = if blanks { close + 1 } else { self.past_padding(close + 1) };
        if !self.ends_line(after) && !self.separator.is(bytes[after]) {
            return if lines == 0 { Ok(None) } else { Err(unclosed()) };
        }
        (self.at, self.line) = (after, self.line + lines);
        let guarded = self.separator == Separator::COMMA && is_formula(inner);
        let inner = inner.strip_prefix('\'').filter(|_| guarded).unwrap_or(inner);
        Ok(Some(if inner.contains('"') {
            inner.replace("\"\"", "\"").into()
        } else {
            inner.into()
        }))
    }
}

#[inline]
fn is_line_end(byte: u8) -> bool {
    byte == b'\n' || byte == b'\r'
}

/// Whether a line that starts with `text` is a comment, or a fence or rule of pasted Markdown.
#[inline]
pub fn is_comment(text: &str) -> bool {
    matches!(
        text.as_bytes(),
        [b'#' | b'%', ..]
            | [b'/', b'/', b' ', ..]
            | [b'`', b'`', b'`', ..]
            | [b'|', b'-' | b':' | b' ', b'-' | b':', b'-', ..]
    )
}

/// Whether `text` starts as a hashtag does.
pub fn is_marked_name(text: &str) -> bool {
    let rest = text.strip_prefix(['#', '%']);
    rest.is_some_and(|rest| rest.starts_with(|c: char| c.is_alphanumeric() || c == '_'))
}

/// Whether a spreadsheet would run `cell`, were it not for any apostrophes at its start.
///
/// CSV output gives such a cell one more apostrophe, and reading takes one away.
pub fn is_formula(cell: &str) -> bool {
    cell.trim_start_matches(['\'', ' ']).starts_with(['=', '+', '-', '@', '\t', '\r', '\n'])
}
