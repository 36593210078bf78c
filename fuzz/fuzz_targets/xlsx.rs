//! Workbooks.

#![no_main]

use std::io::{Cursor, Write};

use softmatch::Format;
use zip::write::SimpleFileOptions;

/// The members of a workbook, and what stands in for each if the input lacks it.
const MEMBERS: [(&str, &str); 5] = [
    ("xl/worksheets/1.xml", ""),
    ("xl/sharedStrings.xml", "<sst><si><t>a</t></si><si><t>b</t></si></sst>"),
    ("xl/workbook.xml", "<workbook><sheets><sheet name='One' r:id='1'/></sheets></workbook>"),
    (
        "xl/_rels/workbook.xml.rels",
        "<Relationships><Relationship Id='1' Type='x/worksheet' Target='worksheets/1.xml'/></Relationships>",
    ),
    (
        "_rels/.rels",
        "<Relationships><Relationship Id='1' Type='x/relationships/officeDocument' Target='xl/workbook.xml'/></Relationships>",
    ),
];

/// Packs the pieces between zero bytes as members, since checksums stop every change to an archive.
fn packed(bytes: &[u8]) -> zip::result::ZipResult<Vec<u8>> {
    let options = SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored);
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    let mut pieces = bytes.split(|&byte| byte == 0);
    for (name, usual) in MEMBERS {
        archive.start_file(name, options)?;
        archive.write_all(pieces.next().unwrap_or(usual.as_bytes()))?;
    }
    Ok(archive.finish()?.into_inner())
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let workbook = if bytes.starts_with(b"PK") { bytes.to_vec() } else { packed(bytes).unwrap() };
    softmatch_fuzz::read(&workbook, &[Some(Format::Xlsx)]);
});
