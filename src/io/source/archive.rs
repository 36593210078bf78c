//! Zip and tar archives. A member is only ever unpacked into memory.

use std::fmt::Display;
use std::io::Cursor;

use zip::ZipArchive;

use super::parts;
use crate::error::{Error, Result};
use crate::io::limits::Unpacker;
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
    Error::input(format!("the archive is damaged or cut short: {fault}"))
}

fn tar_name(entry: &tar::Entry<&[u8]>) -> Option<String> {
    let name = || String::from_utf8_lossy(&entry.path_bytes()).into_owned();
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
        names.retain(|name| {
            let file = parts::file_name(name);
            !(file.is_empty() || file.starts_with('.') || name.starts_with("__MACOSX/"))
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

/// The member to read where the user names none: the only one that holds data.
pub fn usual(members: &[String], notes: &mut Vec<String>) -> Result<usize> {
    let file = |at: usize| parts::file_name(&members[at]).to_lowercase();
    let is_data = |&at: &usize| {
        let (name, prose) = (file(at), [".md", ".html", ".htm", ".pdf", ".rst", ".bib"]);
        !["readme", "read_me", "license", "licence", "copying", "citation", "changelog"]
            .iter()
            .any(|start| name.starts_with(start))
            && !prose.iter().any(|ending| name.ends_with(ending))
    };
    let mut data: Vec<_> =
        (0..members.len()).filter(|at| members.len() == 1 || is_data(at)).collect();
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
