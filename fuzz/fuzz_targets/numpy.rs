//! NumPy arrays and archives.

#![no_main]

use std::io::{Cursor, Write};

use softmatch::Format;
use zip::write::SimpleFileOptions;

/// The members in the order in which SciPy writes them, for compressed rows and for coordinates.
const MEMBERS: [&[&str]; 5] =
    [&["indices", "row"], &["indptr", "col"], &["format"], &["shape"], &["data"]];

/// Packs the arrays in `bytes` afresh, or else checksums would stop every change to a member.
fn repacked(bytes: &[u8]) -> zip::result::ZipResult<Vec<u8>> {
    let options = SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored);
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    let starts = (0..bytes.len()).filter(|&at| bytes[at..].starts_with(b"\x93NUMPY"));
    for (start, names) in starts.zip(MEMBERS) {
        let end = (start + 6..bytes.len()).find(|&at| bytes[at..].starts_with(b"PK"));
        for name in names {
            archive.start_file(format!("{name}.npy"), options)?;
            archive.write_all(&bytes[start..end.unwrap_or(bytes.len())])?;
        }
    }
    Ok(archive.finish()?.into_inner())
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if bytes.starts_with(b"PK") {
        softmatch_fuzz::read(bytes, &[Some(Format::Npz)]);
        softmatch_fuzz::read(&repacked(bytes).unwrap(), &[Some(Format::Npz)]);
    } else {
        softmatch_fuzz::read(bytes, &[Some(Format::Npy)]);
    }
});
