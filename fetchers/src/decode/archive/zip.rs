//! The members of a zip archive.

use std::fs::File;
use std::io::{self, BufReader, Cursor, Read, Seek, SeekFrom};

use flate2::Crc;
use flate2::read::DeflateDecoder;
use zip::{CompressionMethod, ZipArchive};

use super::names::{self, UNPACK};
use crate::decode::error::ReadError;
use crate::decode::origin::Origin;
use crate::decode::stream::{Bytes, too_large};

pub const MARK: &[u8] = b"PK\x03\x04";
const WORKBOOK_MEMBER: &str = "xl/workbook.xml";

pub struct Zip(ZipArchive<BufReader<File>>);

impl Zip {
    /// Opens an archive, or gives `None` if it is a workbook, which is read whole.
    pub fn open(origin: &Origin, file: File) -> Result<Option<Self>, ReadError> {
        let archive = ZipArchive::new(BufReader::new(file)).map_err(|e| origin.unreadable(e))?;
        let is_workbook = archive.index_for_name(WORKBOOK_MEMBER).is_some();
        Ok((!is_workbook).then_some(Self(archive)))
    }

    /// The name of every entry, in the order of their indices.
    pub fn names(&self, origin: &Origin) -> Result<Vec<String>, ReadError> {
        let names: Result<_, _> = self
            .0
            .file_names()
            .map(|name| name.map(String::from))
            .collect();
        names.map_err(|cause| origin.unreadable(cause))
    }

    pub fn member(
        &mut self,
        origin: &Origin,
        index: usize,
    ) -> Result<impl Read + use<'_>, ReadError> {
        self.packing(origin, index)?;
        self.0.by_index(index).map_err(|e| origin.unreadable(e))
    }

    /// Streams the one table in the archive.
    pub fn into_table(mut self, origin: &Origin, limit: u64) -> Result<Bytes, ReadError> {
        let index = names::choose(origin, &self.names(origin)?)?;
        let packing = self.packing(origin, index)?;
        if packing.unpacked_size > limit {
            return Err(origin.failed(&too_large(limit)));
        }
        // The archive's own reader borrows the archive, so it could not be handed on.
        let mut file = self.0.into_inner();
        file.seek(SeekFrom::Start(packing.start))
            .map_err(|cause| origin.failed(&cause))?;
        let packed = file.take(packing.size);
        Ok(match packing.is_deflated {
            true => Box::new(Checked(
                DeflateDecoder::new(packed),
                Crc::new(),
                packing.crc,
            )),
            false => Box::new(Checked(packed, Crc::new(), packing.crc)),
        })
    }

    fn packing(&mut self, origin: &Origin, index: usize) -> Result<Packing, ReadError> {
        let member = (self.0.by_index_raw(index)).map_err(|cause| origin.unreadable(cause))?;
        let is_deflated = member.compression() == CompressionMethod::Deflated;
        if member.encrypted() || !(is_deflated || member.compression() == CompressionMethod::Stored)
        {
            return Err(origin.error("is encrypted or packed by an unusual method", UNPACK));
        }
        let start = member.data_start();
        Ok(Packing {
            start: start.ok_or_else(|| origin.unreadable("its member has no content"))?,
            size: member.compressed_size(),
            unpacked_size: member.size(),
            is_deflated,
            crc: member.crc32(),
        })
    }
}

/// Where and how a member lies in its archive.
struct Packing {
    start: u64,
    size: u64,
    unpacked_size: u64,
    is_deflated: bool,
    crc: u32,
}

/// Unpacks every part once, since the sizes that an archive states may be false.
pub fn check_workbook(origin: &Origin, bytes: &[u8], limit: u64) -> Result<(), ReadError> {
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(|e| origin.unreadable(e))?;
    if archive.index_for_name(WORKBOOK_MEMBER).is_none() {
        return Err(origin.error("is an archive within an archive", UNPACK));
    }
    let mut total = 0;
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(|e| origin.unreadable(e))?;
        total += io::copy(&mut part.take(limit + 1), &mut io::sink())
            .map_err(|cause| origin.failed(&cause))?;
        if total > limit {
            return Err(origin.failed(&too_large(limit)));
        }
    }
    Ok(())
}

/// A zip member's bytes, their checksum so far and the one that the archive states.
struct Checked<R>(R, Crc, u32);

impl<R: Read> Read for Checked<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.0.read(buffer)?;
        self.1.update(&buffer[..count]);
        if count == 0 && !buffer.is_empty() && self.1.sum() != self.2 {
            return Err(io::Error::other("its checksum is wrong"));
        }
        Ok(count)
    }
}
