//! The bytes of an input: a file or standard input, unpacked if it is gzipped.

use std::borrow::Cow;
use std::fs::File;
use std::io::Read;
use std::path::Path;

use super::limits::{Budget, CHUNK, unpack};
use super::text::{decode, first_sheet, is_workbook};
use crate::error::{Error, Result};

/// An input, wholly in memory.
pub struct Source {
    /// What messages call it.
    pub name: String,
    /// In lower case, and the one before `.gz` if there is that.
    pub extension: String,
    /// The content, unpacked.
    pub bytes: Vec<u8>,
}

impl Source {
    /// Reads the file at `path`, or standard input for `-`.
    pub fn open(path: &Path, budget: Budget) -> Result<Self> {
        if path == Path::new("-") {
            let name = "standard input";
            let bytes = read_stream(std::io::stdin().lock(), 0, budget);
            return Self::new(name, bytes.map_err(|error| error.within(name))?, budget);
        }
        let name = path.display().to_string();
        Self::new(&name, read_file(path, budget).map_err(|error| error.within(&name))?, budget)
    }

    /// Takes `bytes` as the content of a file called `name`.
    pub fn new(name: &str, mut bytes: Vec<u8>, budget: Budget) -> Result<Self> {
        if bytes.starts_with(&[0x1f, 0x8b]) {
            let stream = flate2::bufread::MultiGzDecoder::new(&bytes[..]);
            bytes = unpack(stream, "gzip stream", budget).map_err(|error| error.within(name))?;
        }
        let lower = name.to_lowercase();
        let extension = extension(Path::new(lower.strip_suffix(".gz").unwrap_or(&lower)));
        Ok(Self { name: name.to_owned(), extension, bytes })
    }

    /// The content as text. That of a workbook is its first sheet.
    pub fn text(&self, budget: Budget, notes: &mut Vec<String>) -> Result<Cow<'_, str>> {
        if is_workbook(&self.bytes) {
            return first_sheet(&self.bytes, budget, notes).map(Cow::from);
        }
        decode(&self.bytes, notes)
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
        budget.check(bytes.len() as u64, || "reading it".into())?;
        if bytes.starts_with(&[0; 8]) {
            return Err(Error::input("it starts with zero bytes, as no known format does"));
        }
    }
    Ok(bytes)
}
