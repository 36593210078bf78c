//! NumPy's `.npy` arrays, and the `.npz` archives of NumPy and of `scipy.sparse`.

use std::borrow::Cow;

use super::archive::{self, Archive};
use super::array::{Array, Element, Layout, Numbers, Stored};
use super::{Part, parts};
use crate::error::{Error, Result};
use crate::io::limits::Unpacker;
use crate::io::npy::Header;
use crate::io::text::shown;

fn array(bytes: Cow<'_, [u8]>) -> Result<Array<'_>> {
    let (Header { dtype, fortran, shape }, data) = Header::split(&bytes)?;
    let element = match *dtype.as_bytes() {
        [order, kind @ (b'b' | b'i' | b'u'), size @ (b'1' | b'2' | b'4' | b'8')]
        | [order, kind @ b'f', size @ (b'2' | b'4' | b'8')] => {
            Element { kind, size: usize::from(size - b'0'), big_endian: order == b'>' }
        }
        _ => {
            return Err(Error::input(format!(
                "the array's type {} is not a real number; save it with .astype(float)",
                shown(dtype)
            )));
        }
    };
    let start = bytes.len() - data.len();
    Array::new((shape, fortran), element, bytes, start)
}

/// Reads an `.npy` file.
pub fn npy(bytes: Cow<'_, [u8]>) -> Result<Stored<'_>> {
    Ok(Stored { name: String::new(), numbers: Numbers::Dense(array(bytes)?) })
}

fn damaged(fault: impl std::fmt::Display) -> Error {
    Error::input(format!("the archive is not a whole .npz matrix: {fault}"))
}

/// Reads a sparse matrix in the CSR, CSC or COO layout, or one array of an archive.
pub fn npz(bytes: &[u8], part: Option<&Part>, unpacker: &mut Unpacker) -> Result<Stored<'static>> {
    let mut zip = Archive::Zip(archive::zip(bytes)?);
    let members = zip.members()?;
    let names: Vec<_> =
        members.iter().map(|name| name.trim_end_matches(".npy").to_owned()).collect();
    let has = |name: &str| names.iter().any(|own| own == name);
    let mut member = |name: &str| match names.iter().position(|own| own == name) {
        Some(at) => zip.member(&members[at], unpacker),
        None => Err(damaged(format!("it has no {name}.npy"))),
    };
    if !(has("format") && has("shape")) {
        let part = part.map(|part| Part { name: part.name.replace(".npy", ""), ..*part });
        let at = parts::asked("array", &names, part.as_ref())?.or((names.len() == 1).then_some(0));
        let name = &names[at.ok_or_else(|| parts::undecided("array", &names))?];
        return Ok(Stored { name: name.clone(), ..npy(member(name)?.into())? });
    }
    let shape: Vec<_> = array(member("shape")?.into())?.indices().take(3).collect();
    let shape = shape.try_into().map_err(|_| damaged("its shape is not a matrix's"))?;

    // The name of the layout ends its member, as bytes or as UTF-32.
    let mut layout = member("format")?;
    layout.retain(|&byte| byte != 0);
    let (layout, outer, inner) = match layout.last_chunk() {
        Some(b"csr") => (Layout::Rows, "indptr", "indices"),
        Some(b"csc") => (Layout::Columns, "indptr", "indices"),
        Some(b"coo") if has("row") => (Layout::Coordinates, "row", "col"),
        _ => return Err(Error::input("only CSR, CSC and COO are read; save it with .tocsr()")),
    };
    let mut read = |name| array(member(name)?.into());
    let arrays = Box::new([read(outer)?, read(inner)?, read("data")?]);
    Ok(Stored { name: String::new(), numbers: Numbers::Sparse { shape, layout, arrays } })
}
