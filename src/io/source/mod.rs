//! The one way in. Every input is opened here: its compression is undone, its member, sheet or
//! variable is picked, and it comes out as text, a table or an array.

mod archive;
pub mod array;
mod cells;
#[cfg(feature = "arrow")]
mod columnar;
mod compression;
mod matlab;
mod numpy;
mod parts;
mod records;
mod workbook;

use std::borrow::Cow;
use std::fs::File;
use std::io::Read;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use self::archive::Zip;
use self::array::Stored;
pub use self::workbook::{Spoilt, UNCOMPUTED};
use super::held::Held;
use super::limits::{Budget, CHUNK, Unpacker};
use super::options::{Format, ReadOptions};
use super::origin::Origin;
use super::text::decode;
use crate::error::{Error, Result};

/// The most streams and archives that may lie within each other.
const MAX_WRAPPINGS: usize = 4;

/// An input, wholly in memory.
#[derive(Default)]
pub struct Source {
    /// What messages call it.
    pub name: String,
    /// The name of the innermost file, in lower case and without the endings of compression.
    inner_name: String,
    /// The content, unpacked.
    bytes: Vec<u8>,
    /// The content, if it is not that of a file.
    held: Option<Arc<Held>>,
    /// The size before anything was unpacked.
    packed: usize,
    /// The part that the user asked for, unless it has been found.
    part: Option<Part>,
    /// The fault to report if that part must be there and the content has no parts.
    missing: Option<Error>,
    notes: Vec<String>,
}

/// A member, sheet or variable that the user asked for.
#[derive(Clone)]
struct Part {
    name: String,
    /// Whether it was asked of this file alone, so that the file must have it.
    is_own: bool,
}

/// What an input holds.
pub enum Content<'a> {
    /// In any format.
    Text(Cow<'a, str>),
    /// Cells with tabs between them, from a file in this format, and those that must not be used.
    Table(String, Format, Spoilt),
    /// Numbers, from a file in this format.
    Array(Stored<'a>, Format),
    /// A matrix, a graph or columns in memory.
    Held(&'a Held),
}

/// What an input is opened for.
#[derive(Clone, Copy)]
pub enum Use<'a> {
    Graph(&'a ReadOptions),
    /// Anything that is said of vertices or of pairs.
    Side,
}

impl Source {
    /// Reads an input within the memory that `options` allow. `FILE#NAME` picks a part of a file,
    /// and else the `options` may.
    pub fn open(origin: impl Into<Origin>, options: &ReadOptions) -> Result<Self> {
        let (origin, budget) = (origin.into(), Budget(options.max_memory));
        let source = match &origin {
            Origin::File(path) => {
                let (file, own) = split_part(path);
                let wanted = own.or(options.sheet.as_deref());
                let part = wanted.map(|name| Part { name: name.into(), is_own: own.is_some() });
                let bytes = match path == Path::new("-") {
                    true => read_stream(std::io::stdin().lock(), 0, budget),
                    false => read_file(&file, budget),
                };
                bytes
                    .and_then(|bytes| Self::unwrapped(&file.to_string_lossy(), bytes, part, budget))
            }
            Origin::Memory(name, held) => match &**held {
                Held::Bytes(bytes) => Self::unwrapped(name, bytes.clone(), None, budget),
                _ => Ok(Self { held: Some(held.clone()), ..Self::default() }),
            },
        };
        Ok(Self { name: origin.to_string(), ..source.map_err(|error| error.within(&origin))? })
    }

    /// Undoes compression and archives until neither is left.
    fn unwrapped(name: &str, bytes: Vec<u8>, part: Option<Part>, budget: Budget) -> Result<Self> {
        let (inner_name, packed) = (name.to_lowercase(), bytes.len());
        let mut source = Self { inner_name, bytes, packed, part, ..Self::default() };
        for _ in 0..=MAX_WRAPPINGS {
            if !guarded(|| source.unwrap_one(Unpacker::new(packed, budget)))? {
                return Ok(source);
            }
        }
        Err(Error::too_large(format!(
            "it is packed more than {MAX_WRAPPINGS} times over; unpack it first"
        )))
    }

    /// Undoes the outermost stream or archive, and tells whether there was one.
    fn unwrap_one(&mut self, mut unpacker: Unpacker) -> Result<bool> {
        if let Some(bytes) = compression::undone(&self.bytes, &mut unpacker)? {
            self.inner_name = compression::without_ending(&self.inner_name).to_owned();
            self.bytes = bytes;
            return Ok(true);
        }
        let Some(mut archive) = archive::open(&self.bytes)? else { return Ok(false) };
        let members = archive.members()?;
        let wanted = self.part.as_ref();
        let found = wanted.map(|part| parts::find("member", &members, part));
        let at = match found {
            Some(Ok(at)) => {
                self.part = None;
                at
            }
            // The part may still be one of the member's own.
            Some(Err(missing)) => {
                self.missing = Some(missing.clone());
                archive::usual(&members, &mut self.notes).map_err(|_| missing)?
            }
            None => archive::usual(&members, &mut self.notes)?,
        };
        let bytes = archive.member(&members[at], &mut unpacker)?;
        (self.bytes, self.inner_name) = (bytes, members[at].to_lowercase());
        Ok(true)
    }

    /// The extension of the innermost file, in lower case.
    pub fn extension(&self) -> String {
        extension(Path::new(&self.inner_name))
    }

    /// The name of the innermost file, without its folder and extension.
    pub fn stem(&self) -> Cow<'_, str> {
        Path::new(&self.inner_name).file_stem().unwrap_or_default().to_string_lossy()
    }

    /// Decides what the input holds.
    pub fn content(
        &self,
        purpose: Use,
        budget: Budget,
        notes: &mut Vec<String>,
    ) -> Result<Content<'_>> {
        match self.held.as_deref() {
            Some(Held::Table(text, _)) => {
                return Ok(Content::Table(text.clone(), Format::EdgeList, Vec::new()));
            }
            Some(held) => return Ok(Content::Held(held)),
            None => notes.extend_from_slice(&self.notes),
        }
        let format = self.binary_format(purpose);
        let is_graph = matches!(purpose, Use::Graph(_));
        // A graph must have the part that is asked for; another input need not, unless it is its own.
        let part = self.part.clone().map(|part| Part { is_own: part.is_own || is_graph, ..part });
        let has_parts = matches!(format, Some(Format::Xlsx | Format::Mat | Format::Npz));
        if let Some(part) = self.part.as_ref().filter(|_| !has_parts) {
            match &self.missing {
                Some(missing) if part.is_own || is_graph => return Err(missing.clone()),
                _ if part.is_own => {
                    return Err(Error::input("the file has no sheets, members or variables"));
                }
                _ => {}
            }
        }
        let (bytes, part) = (&self.bytes[..], part.as_ref());
        let mut unpacker = Unpacker::new(self.packed, budget);
        let Some(format) = format else {
            let text = decode(bytes)?;
            return Ok(match records::table(&text, purpose, budget)? {
                Some(table) => Content::Table(table, Format::Json, Vec::new()),
                None => Content::Text(text),
            });
        };
        guarded(|| {
            Ok(match format {
                Format::Xlsx => {
                    let (text, spoilt) = workbook::sheet(bytes, part, &mut unpacker, notes)?;
                    match spoilt.iter().find(|cell| cell.0 == UNCOMPUTED && !is_graph) {
                        Some((_, error)) => return Err(error.clone()),
                        None => Content::Table(text, format, spoilt),
                    }
                }
                Format::Npy => Content::Array(numpy::npy(bytes.into())?, format),
                Format::Npz => Content::Array(numpy::npz(bytes, part, &mut unpacker)?, format),
                Format::Mat => {
                    let variable = matlab::variable(bytes, part, is_graph, &mut unpacker, notes)?;
                    Content::Array(variable, format)
                }
                _ => Content::Table(
                    columns(bytes, format, &mut unpacker, notes)?,
                    format,
                    Vec::new(),
                ),
            })
        })
    }

    /// The format of the input, unless it is text.
    fn binary_format(&self, purpose: Use) -> Option<Format> {
        let bytes = &self.bytes[..];
        let asked = match purpose {
            Use::Graph(options) => options.format.map(|format| format.to_string()),
            Use::Side => None,
        };
        Some(match (archive::zip_kind(bytes), &*asked.unwrap_or_else(|| self.extension())) {
            _ if bytes.starts_with(b"\x93NUMPY") => Format::Npy,
            (Some(Zip::Arrays), _) => Format::Npz,
            (Some(Zip::Workbook), _) => Format::Xlsx,
            _ if matlab::is_mat(bytes) => Format::Mat,
            _ if bytes.starts_with(b"PAR1\x15") => Format::Parquet,
            _ if bytes.starts_with(b"ARROW1\0") => Format::Feather,
            (_, "npy") => Format::Npy,
            (_, "npz") => Format::Npz,
            _ => return None,
        })
    }

    /// The content as text. That of a table or an array has tabs between its cells.
    pub fn text(&self, budget: Budget, notes: &mut Vec<String>) -> Result<Cow<'_, str>> {
        Ok(match self.content(Use::Side, budget, notes)? {
            Content::Text(text) => text,
            Content::Table(text, ..) => text.into(),
            Content::Array(stored, _) => stored.rows(budget)?.into(),
            Content::Held(_) => return Err(Held::misfit("a table")),
        })
    }

    /// Runs `parse`, and starts its notes and its error with the name of the file.
    pub fn attribute<T>(
        &self,
        notes: &mut Vec<String>,
        parse: impl FnOnce(&mut Vec<String>) -> Result<T>,
    ) -> Result<T> {
        let mut found = Vec::new();
        let parsed = parse(&mut found);
        notes.extend(found.iter().map(|note| format!("{}: {note}", self.name)));
        parsed.map_err(|error| error.within(&self.name))
    }
}

#[cfg(feature = "arrow")]
use self::columnar::table as columns;

#[cfg(not(feature = "arrow"))]
fn columns(_: &[u8], format: Format, _: &mut Unpacker, _: &mut Vec<String>) -> Result<String> {
    Err(Error::input(format!(
        "the file is {}, which this build does not read; build softmatch with the cargo feature \
         `arrow` (--features arrow), or save the table as CSV",
        if format == Format::Parquet { "Parquet" } else { "Feather" }
    )))
}

/// Runs a library's decoder. Some of them panic at a damaged file.
fn guarded<T>(decode: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(decode))
        .unwrap_or_else(|_| Err(Error::input("the file is damaged; fetch or save it again")))
}

/// The file that `path` names, and the part of it after a `#`. A file may have that mark in its name.
pub fn split_part(path: &Path) -> (PathBuf, Option<&str>) {
    let text = path.to_str().filter(|_| !path.exists()).unwrap_or("");
    let mut marks = text.rmatch_indices('#').map(|(at, _)| at);
    match marks.find(|&at| Path::new(&text[..at]).is_file()) {
        Some(at) => (text[..at].into(), Some(&text[at + 1..])),
        None => (path.into(), None),
    }
}

/// The extension of `path` in lower case, or the empty string.
pub fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

fn read_file(path: &Path, budget: Budget) -> Result<Vec<u8>> {
    let file =
        File::open(path).map_err(|error| Error::input(format!("cannot open it: {error}")))?;
    let size = file.metadata().map_or(0, |metadata| metadata.len());
    read_stream(file, size, budget)
}

fn read_stream(mut stream: impl Read, expected: u64, budget: Budget) -> Result<Vec<u8>> {
    budget.check(expected, || "reading it".into())?;
    let mut bytes = Vec::with_capacity(expected as usize);
    let unreadable = |error| Error::input(format!("cannot read it: {error}"));
    while (&mut stream).take(CHUNK).read_to_end(&mut bytes).map_err(unreadable)? > 0 {
        budget.check_rest(bytes.len() as u64, 0, || "reading it".into())?;
        if bytes.starts_with(&[0; 20]) {
            return Err(Error::input("it starts with zero bytes, as no known format does"));
        }
    }
    Ok(bytes)
}
