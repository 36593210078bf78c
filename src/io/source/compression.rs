//! Compressed streams: gzip, bzip2, xz and zstd.

use ruzstd::decoding::StreamingDecoder;

use crate::error::Result;
use crate::io::limits::{Unpacker, damaged};

/// The most memory that a stream may ask for to look back in, in bytes. `xz -9` takes a quarter.
const MAX_WINDOW: u32 = 1 << 28;

/// What `bytes` unpack to, if they are compressed. Streams may follow each other, and zeros may pad
/// them, as on a tape.
pub fn undone(bytes: &[u8], unpacker: &mut Unpacker) -> Result<Option<Vec<u8>>> {
    let (mut rest, mut all) = (bytes, Vec::new());
    loop {
        let is_first = rest.len() == bytes.len();
        match *rest {
            [0x1f, 0x8b, ..] => unpacker.append(
                flate2::bufread::GzDecoder::new(&mut rest),
                &mut all,
                "gzip stream",
            )?,
            [b'B', b'Z', b'h', b'1'..=b'9', b'1', b'A', b'Y', b'&', ..]
            | [b'B', b'Z', b'h', b'1'..=b'9', 0x17, b'r', ..] => unpacker.append(
                bzip2::bufread::BzDecoder::new(&mut rest),
                &mut all,
                "bzip2 stream",
            )?,
            [0xfd, b'7', b'z', b'X', b'Z', ..] => {
                let stream =
                    lzma_rust2::XzReader::new_mem_limit(&mut rest, false, MAX_WINDOW >> 10);
                unpacker.append(stream, &mut all, "xz stream")?;
            }
            [0x28, 0xb5, 0x2f, 0xfd, ..] => {
                let what = "zstd stream";
                let frame =
                    StreamingDecoder::new_with_max_window_size(&mut rest, MAX_WINDOW.into());
                let mut frame = frame.map_err(|fault| damaged(what, fault))?;
                unpacker.append(&mut frame, &mut all, what)?;
                let stated = frame.decoder.get_checksum_from_data();
                if stated.is_some() && stated != frame.decoder.get_calculated_checksum() {
                    return Err(damaged(what, "its checksum is wrong"));
                }
            }
            // A frame of zstd that holds a program's own notes.
            [0x50..=0x5f, 0x2a, 0x4d, 0x18, a, b, c, d, ref after @ ..] => {
                let after = after.get(u32::from_le_bytes([a, b, c, d]) as usize..);
                rest = after.ok_or_else(|| damaged("zstd stream", "it ends too soon"))?;
            }
            _ if is_first => return Ok(None),
            [0, ref after @ ..] => rest = after,
            [] => break,
            _ => return Err(damaged("stream", "other bytes follow it")),
        }
    }
    all.shrink_to_fit();
    Ok(Some(all))
}

/// `name` without the ending that says how it was compressed.
pub fn without_ending(name: &str) -> &str {
    let endings = [".gz", ".bgz", ".bz2", ".xz", ".zst", ".zstd"];
    endings.iter().find_map(|ending| name.strip_suffix(ending)).unwrap_or(name)
}
