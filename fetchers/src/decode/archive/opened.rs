//! Opening a file, and streaming the one table in it.

use std::fs::File;
use std::io::{self, Seek};

use super::compression::decompressed;
use super::names;
use super::tar::{BLOCK, OnlyTable, Tar, is_tar};
use super::zip::{self, Zip};
use crate::decode::error::ReadError;
use crate::decode::limits;
use crate::decode::origin::Origin;
use crate::decode::stream::{Bytes, peek, take};

/// A file without its outer compression.
pub enum Opened {
    Zip(Zip),
    Tar(Tar),
    Table(Bytes),
}

/// A table's own bytes, and how many of them there may be.
pub struct Unpacked {
    pub bytes: Bytes,
    pub limit: u64,
}

fn cannot_open(origin: &Origin, cause: &io::Error) -> ReadError {
    origin.error(
        format!("cannot be opened: {cause}"),
        "check the path, and that it is a file you may read",
    )
}

/// How many bytes the file may unpack to.
pub fn limit(origin: &Origin) -> Result<u64, ReadError> {
    let file = (origin.file.path.metadata()).map_err(|cause| cannot_open(origin, &cause))?;
    let own = (file.len().saturating_mul(limits::UNPACKING_RATIO))
        .clamp(limits::ALWAYS_UNPACKED_BYTES, limits::UNPACKED_BYTES);
    Ok(origin.limit.unwrap_or(own))
}

pub fn open(origin: &Origin, limit: u64) -> Result<Opened, ReadError> {
    let failed = |cause| cannot_open(origin, &cause);
    origin.format.take();
    let mut file = File::open(&origin.file.path).map_err(failed)?;
    let start = take(&mut file, zip::MARK.len()).map_err(failed)?;
    if start == zip::MARK
        && let Some(archive) = Zip::open(origin, file.try_clone().map_err(failed)?)?
    {
        origin.format.borrow_mut().packing.push("zip");
        return Ok(Opened::Zip(archive));
    }
    // Files are read twice where a spelling is in doubt, which a pipe does not allow.
    file.rewind().map_err(failed)?;
    let mut bytes = decompressed(origin, Box::new(file), limit)?;
    if is_tar(&peek(&mut bytes, BLOCK).map_err(|cause| origin.failed(&cause))?) {
        origin.format.borrow_mut().packing.push("tar");
        return Ok(Opened::Tar(Tar::new(bytes)));
    }
    Ok(Opened::Table(bytes))
}

/// Streams the file's table, out of whatever it is packed in.
pub fn table(origin: &Origin) -> Result<Unpacked, ReadError> {
    let limit = limit(origin)?;
    let bytes = match open(origin, limit)? {
        Opened::Table(bytes) => bytes,
        Opened::Zip(archive) => decompressed(origin, archive.into_table(origin, limit)?, limit)?,
        Opened::Tar(archive) => decompressed(origin, tar_table(origin, archive, limit)?, limit)?,
    };
    Ok(Unpacked { bytes, limit })
}

fn tar_table(origin: &Origin, mut archive: Tar, limit: u64) -> Result<Bytes, ReadError> {
    let failed = |cause| origin.failed(&cause);
    while let Some(name) = archive.advance().map_err(failed)? {
        if names::could_be_table(origin, &name) {
            origin.chose("member", &name, archive.names.clone());
            return Ok(Box::new(OnlyTable {
                archive,
                origin: origin.clone(),
                is_checked: false,
            }));
        }
    }
    // No name stood out, but now that all are known, one may be the only file.
    let index = names::choose(origin, &archive.names)?;
    let Opened::Tar(mut archive) = open(&origin.clone(), limit)? else {
        return Err(origin.unreadable("it changed while it was read"));
    };
    for _ in 0..=index {
        archive.advance().map_err(failed)?;
    }
    Ok(Box::new(archive))
}
