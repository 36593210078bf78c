//! Zip and tar archives. A member is only ever unpacked into memory.

use std::fmt::Display;
use std::io::Cursor;

use zip::ZipArchive;

use super::parts;
use crate::error::{Error, Result};
use crate::io::limits::{self, Unpacker};
use crate::io::text::shown;
use crate::options::flag;

/// What a zip file is.
#[derive(Clone, Copy, PartialEq)]
pub enum Zip {
    Workbook,
    /// NumPy's `.npz`.
    Arrays,
    Files,
}

/// Tells zip files apart by their members. `None` if `bytes` are no whole zip file.
pub fn zip_kind(bytes: &[u8]) -> Option<Zip> {
    let members =
        Archive::Zip(zip(bytes.starts_with(b"PK").then_some(bytes)?).ok()?).members().ok()?;
    let has = |name: &str| members.iter().any(|member| member == name);
    match () {
        () if has("xl/workbook.xml") => Some(Zip::Workbook),
        // Other spreadsheets are refused by name.
        () if has("xl/workbook.bin") || (has("mimetype") && has("content.xml")) => None,
        () if !members.is_empty() && members.iter().all(|name| name.ends_with(".npy")) => {
            Some(Zip::Arrays)
        }
        () => Some(Zip::Files),
    }
}

pub enum Archive<'a> {
    Zip(ZipArchive<Cursor<&'a [u8]>>),
    Tar(&'a [u8]),
}

/// `bytes` as an archive of files, if they are one.
pub fn open(bytes: &[u8]) -> Result<Option<Archive<'_>>> {
    if zip_kind(bytes) == Some(Zip::Files) {
        return Ok(Some(Archive::Zip(zip(bytes)?)));
    }
    let is_tar = matches!(bytes.get(257..265), Some(b"ustar\x0000" | b"ustar  \0"));
    Ok(is_tar.then_some(Archive::Tar(bytes)))
}

pub fn zip(bytes: &[u8]) -> Result<ZipArchive<Cursor<&[u8]>>> {
    ZipArchive::new(Cursor::new(bytes)).map_err(damaged)
}

fn damaged(fault: impl Display) -> Error {
    limits::damaged("archive", fault)
}

fn tar_name(entry: &tar::Entry<&[u8]>) -> Option<String> {
    let name = || String::from_utf8_lossy(&entry.path_bytes()).trim_start_matches("./").to_owned();
    entry.header().entry_type().is_file().then(name)
}

impl Archive<'_> {
    /// The names of the files, without those that an operating system adds.
    pub fn members(&mut self) -> Result<Vec<String>> {
        let mut names = Vec::new();
        match self {
            Self::Zip(zip) => {
                for name in zip.file_names() {
                    names.push(name.map_err(damaged)?.into_owned());
                }
            }
            Self::Tar(bytes) => {
                for entry in tar::Archive::new(*bytes).entries().map_err(damaged)? {
                    names.extend(tar_name(&entry.map_err(damaged)?));
                }
            }
        }
        let mut seen = rustc_hash::FxHashSet::default();
        names.retain(|name| {
            let file = parts::file_name(name);
            !(file.is_empty() || file.starts_with('.') || name.starts_with("__MACOSX/"))
                && seen.insert(name.clone())
        });
        Ok(names)
    }

    /// The content of the file called `name`.
    pub fn member(&mut self, name: &str, unpacker: &mut Unpacker) -> Result<Vec<u8>> {
        match self {
            Self::Zip(zip) => {
                let member = zip.by_name(name).map_err(|fault| {
                    let name = shown(name);
                    Error::input(format!("cannot unpack {name}: {fault}; unpack the archive first"))
                })?;
                unpacker.read(member, "archive")
            }
            Self::Tar(bytes) => {
                // Of two files with one name, the later replaces the earlier.
                let mut found = None;
                for entry in tar::Archive::new(*bytes).entries().map_err(damaged)? {
                    let entry = entry.map_err(damaged)?;
                    if tar_name(&entry).is_some_and(|own| own == name) {
                        let start = entry.raw_file_position() as usize;
                        found =
                            bytes.get(start..).and_then(|rest| rest.get(..entry.size() as usize));
                    }
                }
                unpacker.read(found.ok_or_else(|| damaged(shown(name)))?, "archive")
            }
        }
    }
}

/// Whether a member tells of the data, as `README.txt` and `CITATION` do, and `citations.csv` not.
fn is_prose(member: &str) -> bool {
    let (name, ending) = (parts::file_name(member), super::extension(member.as_ref()));
    let word = name.split(|c: char| !c.is_alphabetic()).next().unwrap_or("");
    let is_usual = ["readme", "read_me"].iter().any(|start| name.to_lowercase().starts_with(start))
        || ["license", "licence", "copying", "changelog"].contains(&&*word.to_lowercase())
        || word == "CITATION";
    ["md", "html", "htm", "pdf", "rst", "bib", "cff"].contains(&&*ending)
        || (is_usual && !["csv", "tsv", "edges", "graphml", "gml", "json"].contains(&&*ending))
}

/// The member to read where the user names none: the only one that holds data.
pub fn usual(members: &[String], notes: &mut Vec<String>) -> Result<usize> {
    let file = |at: usize| parts::file_name(&members[at]).to_lowercase();
    let mut data: Vec<_> =
        (0..members.len()).filter(|at| members.len() == 1 || !is_prose(&members[*at])).collect();
    // KONECT keeps the edges in `out.NAME`, beside `meta.NAME` and tables of vertices.
    if data.iter().any(|&at| file(at).starts_with("meta.")) {
        data.retain(|&at| file(at).starts_with("out."));
    }
    match data[..] {
        _ if members.is_empty() => Err(Error::input("the archive holds no files")),
        [at] if members.len() == 1 => Ok(at),
        [at] => {
            let (count, name, option) = (members.len(), shown(&members[at]), flag("--sheet"));
            notes.push(format!("of {count} members, {name} is read ({option} chooses another)"));
            Ok(at)
        }
        _ => Err(parts::undecided("member", members)),
    }
}
