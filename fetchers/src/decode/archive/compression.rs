//! Streams packed by gzip, xz or bzip2.

use std::io::BufReader;

use bzip2::read::MultiBzDecoder;
use flate2::read::MultiGzDecoder;
use lzma_rust2::XzReader;

use crate::decode::error::ReadError;
use crate::decode::limits;
use crate::decode::origin::Origin;
use crate::decode::stream::{Bytes, Limited, peek};

#[derive(Clone, Copy)]
enum Compression {
    Gzip,
    Xz,
    Bzip2,
}

impl Compression {
    fn of(start: &[u8]) -> Option<Self> {
        match start {
            [0x1f, 0x8b, ..] => Some(Self::Gzip),
            [0xfd, b'7', b'z', b'X', b'Z', ..] => Some(Self::Xz),
            // The mark of bzip2 could start a heading, so that of its first block must follow.
            [b'B', b'Z', b'h', b'1'..=b'9', 0x31, 0x41, ..]
            | [b'B', b'Z', b'h', b'1'..=b'9', 0x17, 0x72, ..] => Some(Self::Bzip2),
            _ => None,
        }
    }
}

pub fn is_compressed(start: &[u8]) -> bool {
    Compression::of(start).is_some()
}

/// Undoes one compression, if there is any. The stream fails beyond `limit` bytes.
pub fn decompressed(origin: &Origin, mut bytes: Bytes, limit: u64) -> Result<Bytes, ReadError> {
    const XZ_MEMORY_KB: u32 = (limits::IN_MEMORY_BYTES >> 10) as u32;
    let start = peek(&mut bytes, 6).map_err(|cause| origin.failed(&cause))?;
    let (name, plain): (_, Bytes) = match Compression::of(&start) {
        None => return Ok(Box::new(Limited::new(bytes, limit))),
        Some(Compression::Gzip) => ("gzip", Box::new(MultiGzDecoder::new(bytes))),
        Some(Compression::Bzip2) => ("bzip2", Box::new(MultiBzDecoder::new(bytes))),
        Some(Compression::Xz) => {
            let reader = XzReader::new_mem_limit(BufReader::new(bytes), true, XZ_MEMORY_KB);
            ("xz", Box::new(reader))
        }
    };
    origin.format.borrow_mut().packing.push(name);
    Ok(Box::new(Limited::new(plain, limit)))
}
