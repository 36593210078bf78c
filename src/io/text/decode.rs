//! Finds the encoding of a text file.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::line_ends;
use crate::error::{Error, Result};

const PICKLE: &str = "a Python pickle; save the graph as GraphML, or pass it to softmatch.align";
/// The first bytes of files that people pass by mistake, and what to tell them.
const FOREIGN: &[(&[u8], &str)] = &[
    (
        b"PK\x03\x04",
        "a damaged zip archive, or a spreadsheet but no whole .xlsx; save it as .xlsx or CSV",
    ),
    (b"\xd0\xcf\x11\xe0", "an old or encrypted Excel workbook; save it as .xlsx or CSV"),
    (b"\xe2\x9b\xbe gt", "in graph-tool's binary format; save it as GraphML"),
    (b"\x80\x02", PICKLE),
    (b"\x80\x03", PICKLE),
    (b"\x80\x04", PICKLE),
    (b"\x80\x05", PICKLE),
    (b"X\n\0\0\0", "an R object (RDS); save it with write.csv or write_graph"),
    (b"RDX2\n", "an R workspace (RData); save the graph with write.csv or write_graph"),
    (b"RDX3\n", "an R workspace (RData); save the graph with write.csv or write_graph"),
    (b"MATLAB 5.0 MAT", "a MATLAB file that is cut short; save it again"),
    (b"MATLAB 7.3 MAT", "a MATLAB file in HDF5; save it with the option -v7"),
    (b"\x89HDF", "HDF5; save the matrix as .npy or .npz"),
    (b"FEA1\0", "Feather of version 1; save it as version 2, or as CSV"),
    (b"\xff\xff\xff\xff", "an Arrow stream; save it as Feather or CSV"),
    (b"7z\xbc\xaf", "a 7-Zip archive; unpack it"),
    (b"Rar!\x1a", "a RAR archive; unpack it"),
    (b"\x04\x22\x4d\x18", "packed with LZ4; unpack it"),
    (b"SQLite format 3", "an SQLite database; export the table as CSV"),
    (b"%PDF-", "a PDF document; find the data behind it"),
    (b"\x89PNG", "a PNG picture; find the data behind it"),
    (b"\xff\xfe\0\0", "in UTF-32; save it as UTF-8"),
    (b"\0\0\xfe\xff", "in UTF-32; save it as UTF-8"),
];

/// Decodes `bytes` by their byte-order mark, as UTF-8, by an XML declaration, or as Windows-1252.
pub fn decode<'a>(bytes: &'a [u8], notes: &mut Vec<String>) -> Result<Cow<'a, str>> {
    if let Some((_, what)) = FOREIGN.iter().find(|(magic, _)| bytes.starts_with(magic)) {
        return Err(Error::input(format!("the file is {what}")));
    }
    let (marked, mark) = Encoding::for_bom(bytes).unzip();
    let bytes = &bytes[mark.unwrap_or(0)..];
    let marked = marked.or_else(|| bare_utf16(bytes));
    // DOS ended text files with Ctrl-Z.
    let bytes = bytes.strip_suffix(b"\x1a").filter(|_| marked.is_none()).unwrap_or(bytes);
    let encoding = marked.or_else(|| declared(bytes)).unwrap_or(UTF_8);
    let text = match encoding.decode_without_bom_handling_and_without_replacement(bytes) {
        Some(text) => text,
        None if encoding == UTF_8 => legacy(bytes, notes).into(),
        None => return Err(Error::input(format!("the text is not valid {}", encoding.name()))),
    };
    match memchr::memchr(0, text.as_bytes()) {
        Some(at) => Err(Error::input("a zero byte: this is a binary or damaged file, not text")
            .at_line(1 + line_ends(&text.as_bytes()[..at]))),
        None => Ok(text),
    }
}

/// UTF-16 without a mark shows in the zero half of its ASCII characters.
fn bare_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let (units, _) = bytes[..bytes.len().min(512)].as_chunks::<2>();
    let mostly_zero = |half: usize| 2 * units.iter().filter(|u| u[half] == 0).count() > units.len();
    match (mostly_zero(0), mostly_zero(1)) {
        (true, false) => Some(UTF_16BE),
        (false, true) => Some(UTF_16LE),
        _ => None,
    }
}

/// The encoding that an XML declaration names, unless the text is plainly UTF-8 all the same.
fn declared(bytes: &[u8]) -> Option<&'static Encoding> {
    let declaration = bytes.strip_prefix(b"<?xml")?.split(|&byte| byte == b'>').next()?;
    let rest = &declaration[memchr::memmem::find(declaration, b"encoding")?..];
    let label = rest.split(|byte| b"\"'".contains(byte)).nth(1)?;
    Encoding::for_label(label).filter(|e| e.is_ascii_compatible() && str::from_utf8(bytes).is_err())
}

/// Reads the bytes that are not UTF-8 as Windows-1252. The others stay as they are, or else one
/// stray byte would change every accented name in the file.
fn legacy(bytes: &[u8], notes: &mut Vec<String>) -> String {
    let valid = Encoding::utf8_valid_up_to(bytes);
    notes.push(format!(
        "line {} has bytes that are not UTF-8, which are read as Windows-1252; if names look \
         wrong, save the file as UTF-8",
        1 + line_ends(&bytes[..valid])
    ));
    let pieces = bytes.utf8_chunks().flat_map(|chunk| {
        [chunk.valid().into(), WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0]
    });
    pieces.collect()
}
