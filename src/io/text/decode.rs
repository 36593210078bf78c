//! From bytes to text.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8};

use super::{line_ends, located};
use crate::error::{Error, Result};

const PICKLE: &str = "a Python pickle; save the graph as GraphML, or pass it to softmatch.align";
/// The first bytes of files that people pass by mistake, and what to tell them.
const FOREIGN: &[(&[u8], &str)] = &[
    (b"PK\x03\x04", "a damaged zip archive, or a spreadsheet but no .xlsx; save it as CSV"),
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

/// Decodes `bytes` as their byte-order mark says, and else as UTF-8.
pub fn decode(bytes: &[u8]) -> Result<Cow<'_, str>> {
    if let Some((_, what)) = FOREIGN.iter().find(|(magic, _)| bytes.starts_with(magic)) {
        return Err(Error::input(format!("the file is {what}")));
    }
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or((UTF_8, 0));
    // DOS ended text files with Ctrl-Z.
    let bytes = bytes.strip_suffix(b"\x1a").filter(|_| mark == 0).unwrap_or(&bytes[mark..]);
    let fault = |what: &str| Error::input(format!("{what}; if the file is text, save it as UTF-8"));
    let Some(text) = encoding.decode_without_bom_handling_and_without_replacement(bytes) else {
        let error = fault(&format!("the bytes are not {}", encoding.name()));
        let line = 1 + line_ends(&bytes[..Encoding::utf8_valid_up_to(bytes)]);
        return Err(if encoding == UTF_8 { error.at_line(line) } else { error });
    };
    match memchr::memchr(0, text.as_bytes()) {
        Some(at) => {
            Err(located(fault("a zero byte, as only binary files and UTF-16 have"), &text, at))
        }
        None => Ok(text),
    }
}
