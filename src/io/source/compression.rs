//! Compressed streams: gzip, bzip2, xz and zstd.

use std::io::{self, Read};

use ruzstd::decoding::{FrameDecoder, StreamingDecoder};

use crate::error::Result;
use crate::io::limits::Unpacker;

/// The most memory that a stream may ask for to look back in, in bytes. `xz -9` takes a quarter.
const MAX_WINDOW: u32 = 1 << 28;

/// What `bytes` unpack to, if they are a compressed stream. Streams may follow each other.
pub fn undone(bytes: &[u8], unpacker: &mut Unpacker) -> Result<Option<Vec<u8>>> {
    let (stream, what): (Box<dyn Read>, _) = match bytes {
        [0x1f, 0x8b, ..] => (Box::new(flate2::bufread::MultiGzDecoder::new(bytes)), "gzip stream"),
        [b'B', b'Z', b'h', b'1'..=b'9', b'1', b'A', b'Y', b'&', ..]
        | [b'B', b'Z', b'h', b'1'..=b'9', 0x17, b'r', ..] => {
            (Box::new(bzip2::bufread::MultiBzDecoder::new(bytes)), "bzip2 stream")
        }
        [0xfd, b'7', b'z', b'X', b'Z', ..] => (
            Box::new(lzma_rust2::XzReader::new_mem_limit(bytes, true, MAX_WINDOW >> 10)),
            "xz stream",
        ),
        [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => {
            (Box::new(Frames { rest: bytes, frame: None }), "zstd stream")
        }
        _ => return Ok(None),
    };
    unpacker.read(stream, what).map(Some)
}

/// `name` without the ending that says how it was compressed.
pub fn without_ending(name: &str) -> &str {
    let endings = [".gz", ".bgz", ".bz2", ".xz", ".zst", ".zstd"];
    endings.iter().find_map(|ending| name.strip_suffix(ending)).unwrap_or(name)
}

/// The frames of a zstd stream, one after another.
struct Frames<'a> {
    /// What follows the last frame that has ended.
    rest: &'a [u8],
    frame: Option<StreamingDecoder<&'a [u8], FrameDecoder>>,
}

impl Read for Frames<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            if let Some(mut frame) = self.frame.take() {
                let count = frame.read(buffer)?;
                if count > 0 || buffer.is_empty() {
                    self.frame = Some(frame);
                    return Ok(count);
                }
                let (rest, decoder) = frame.into_parts();
                let stated = decoder.get_checksum_from_data();
                if stated.is_some() && stated != decoder.get_calculated_checksum() {
                    return Err(io::Error::other("its checksum is wrong"));
                }
                self.rest = rest;
            }
            match *self.rest {
                [] => return Ok(0),
                // A frame that holds a program's own notes.
                [0x50..=0x5f, 0x2a, 0x4d, 0x18, a, b, c, d, ref rest @ ..] => {
                    let after = rest.get(u32::from_le_bytes([a, b, c, d]) as usize..);
                    self.rest = after.ok_or(io::ErrorKind::UnexpectedEof)?;
                }
                _ => {
                    let frame =
                        StreamingDecoder::new_with_max_window_size(self.rest, MAX_WINDOW.into());
                    self.frame = Some(frame.map_err(io::Error::other)?);
                }
            }
        }
    }
}
