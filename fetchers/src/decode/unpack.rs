//! Telling a file's format from its content, and taking it out of gzip or zip.

use std::fs::File;
use std::io::{self, BufReader, Cursor, Read, Seek, SeekFrom};
use std::path::PathBuf;

use flate2::Crc;
use flate2::read::{DeflateDecoder, MultiGzDecoder};
use wildmatch::WildMatch;
use zip::{CompressionMethod, ZipArchive};

use super::error::{ReadError, quoted};
use super::limits;
use super::settings::Decoding;

/// A file, with all that is needed to read it from the start again.
#[derive(Clone)]
pub struct Origin {
    pub path: PathBuf,
    pub label: String,
    pub decoding: Decoding,
}

pub type Bytes = Box<dyn Read>;

/// A file's unpacked content.
pub enum Content {
    Text(Bytes),
    Rds(Vec<u8>),
    Workbook(Vec<u8>),
}

const ZIP: &[u8] = b"PK\x03\x04";
const GZIP: &[u8] = b"\x1f\x8b";
const WORKBOOK_MEMBER: &str = "xl/workbook.xml";

/// Formats that are not read: their first bytes, their name and the next step.
const FOREIGN: &[(&[u8], &str, &str)] = &[
    (b"\xfd7zXZ", "an xz archive", UNPACK),
    (b"BZh9", "a bzip2 archive", UNPACK),
    (b"7z\xbc\xaf", "a 7z archive", UNPACK),
    (b"\x28\xb5\x2f\xfd", "a Zstandard archive", UNPACK),
    (ZIP, "an archive within an archive", UNPACK),
    (GZIP, "an archive within an archive", UNPACK),
    (b"PK\x05\x06", "an empty archive", FETCH_AGAIN),
    (
        b"\xd0\xcf\x11\xe0",
        "an xls or password-protected workbook",
        RESAVE,
    ),
    (b"%PDF", "a PDF document", RESAVE),
    (b"PAR1", "a Parquet file", RESAVE),
    (
        b"RDX",
        "an R workspace",
        "save the table alone with saveRDS()",
    ),
    (
        b"version https://git-lfs",
        "a Git LFS pointer",
        "fetch the file that it points to",
    ),
];
const UNPACK: &str = "unpack it and give the table itself, plain or in gzip or zip";
const RESAVE: &str = "save the table as CSV or xlsx";
const FETCH_AGAIN: &str = "the file may be damaged or cut short; fetch or save it again";

impl Origin {
    pub fn error(&self, problem: impl Into<String>, hint: impl Into<String>) -> ReadError {
        ReadError::new(&self.label, problem, hint)
    }

    /// The error for a failure in a decoder underneath.
    pub fn unreadable(&self, cause: impl std::fmt::Display) -> ReadError {
        self.error(format!("cannot be read: {cause}"), FETCH_AGAIN)
    }

    /// The error for a failed read, which may have hit one of the limits.
    pub fn failed(&self, cause: &io::Error) -> ReadError {
        match cause.kind() {
            io::ErrorKind::FileTooLarge => self.error(
                cause.to_string(),
                "no real table is this large; check the file, or keep only the rows you need",
            ),
            _ => self.unreadable(cause),
        }
    }

    pub fn unpack(&self) -> Result<Content, ReadError> {
        let cannot_open = |cause: io::Error| {
            self.error(
                format!("cannot be opened: {cause}"),
                "check the path, and that it is a file you may read",
            )
        };
        let mut file = File::open(&self.path).map_err(cannot_open)?;
        let size = file.metadata().map_err(cannot_open)?.len();
        let limit = (size.saturating_mul(limits::UNPACKING_RATIO))
            .clamp(limits::ALWAYS_UNPACKED_BYTES, limits::UNPACKED_BYTES);
        let in_memory = limit.min(limits::IN_MEMORY_BYTES);

        let start = take(&mut file, 4).map_err(cannot_open)?;
        // Files are read twice where a spelling is in doubt, which a pipe does not allow.
        file.rewind().map_err(cannot_open)?;
        let bytes: Bytes = if start.starts_with(GZIP) {
            Box::new(MultiGzDecoder::new(file))
        } else if start.starts_with(ZIP) {
            self.member(file, limit)?
        } else {
            Box::new(file)
        };
        let mut bytes = Limited::new(bytes, limit);
        let start = take(&mut bytes, 512).map_err(|cause| self.failed(&cause))?;
        let whole = |start: Vec<u8>, bytes: Limited<Bytes>| {
            let mut all = start;
            let read = Limited::new(bytes, in_memory).read_to_end(&mut all);
            read.map(|_| all).map_err(|cause| self.failed(&cause))
        };
        if start.starts_with(b"X\n\0\0\0") {
            return whole(start, bytes).map(Content::Rds);
        }
        if start.starts_with(ZIP) {
            let all = whole(start, bytes)?;
            self.check_workbook(&all, in_memory)?;
            return Ok(Content::Workbook(all));
        }
        if let Some((_, name, hint)) = FOREIGN.iter().find(|kind| start.starts_with(kind.0)) {
            return Err(self.error(format!("is {name}, which cannot be read"), *hint));
        }
        if start
            .get(257..263)
            .is_some_and(|mark| mark == b"ustar\0" || mark == b"ustar ")
        {
            return Err(self.error("is a tar archive, which cannot be read", UNPACK));
        }
        Ok(Content::Text(Box::new(Cursor::new(start).chain(bytes))))
    }

    /// The one table in a zip archive, or the whole archive if it is a workbook.
    fn member(&self, file: File, limit: u64) -> Result<Bytes, ReadError> {
        let mut archive = ZipArchive::new(BufReader::new(file)).map_err(|e| self.unreadable(e))?;
        let mut range = (0, u64::MAX);
        let mut packing = None;
        if archive.index_for_name(WORKBOOK_MEMBER).is_none() {
            let names: Result<Vec<_>, _> = archive.file_names().collect();
            let index = self.choose(&names.map_err(|e| self.unreadable(e))?)?;
            let member = archive
                .by_index_raw(index)
                .map_err(|e| self.unreadable(e))?;
            let deflated = member.compression() == CompressionMethod::Deflated;
            if member.encrypted()
                || !(deflated || member.compression() == CompressionMethod::Stored)
            {
                return Err(self.error("is encrypted or packed by an unusual method", UNPACK));
            }
            if member.size() > limit {
                return Err(self.failed(&too_large(limit)));
            }
            let start = member.data_start();
            let start = start.ok_or_else(|| self.unreadable("its member has no content"))?;
            range = (start, member.compressed_size());
            packing = Some((deflated, member.crc32()));
        }
        // The archive's own reader borrows the archive, so it could not be handed on.
        let mut file = archive.into_inner();
        file.seek(SeekFrom::Start(range.0))
            .map_err(|cause| self.failed(&cause))?;
        let packed = file.take(range.1);
        Ok(match packing {
            None => Box::new(packed),
            Some((true, crc)) => Box::new(Checked(DeflateDecoder::new(packed), Crc::new(), crc)),
            Some((false, crc)) => Box::new(Checked(packed, Crc::new(), crc)),
        })
    }

    fn choose(&self, names: &[impl AsRef<str>]) -> Result<usize, ReadError> {
        let base = |name: &'_ str| name.rsplit('/').next().unwrap_or_default().to_lowercase();
        let files: Vec<(usize, &str)> = (names.iter().map(AsRef::as_ref).enumerate())
            .filter(|(_, name)| !name.ends_with('/') && !base(name).starts_with('.'))
            .collect();
        let mut chosen = files.clone();
        if let Some(member) = &self.decoding.member {
            let pattern = WildMatch::new_case_insensitive(member);
            chosen.retain(|(_, name)| pattern.matches(name) || pattern.matches(&base(name)));
        } else if files.len() > 1 {
            let endings = [".csv", ".tsv", ".rds", ".xlsx"];
            chosen.retain(|(_, name)| endings.iter().any(|ending| base(name).ends_with(ending)));
        }
        if let [(index, _)] = chosen[..] {
            return Ok(index);
        }
        let listed: Vec<_> = files.iter().take(12).map(|file| quoted(file.1)).collect();
        Err(self.error(
            format!("{} of the archive's files could be the table", chosen.len()),
            format!("set `member` to one of {}", listed.join(", ")),
        ))
    }

    /// Unpacks every part once, since the sizes that an archive states may be false.
    fn check_workbook(&self, bytes: &[u8], limit: u64) -> Result<(), ReadError> {
        let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(|e| self.unreadable(e))?;
        if archive.index_for_name(WORKBOOK_MEMBER).is_none() {
            return Err(self.error("is an archive within an archive", UNPACK));
        }
        let mut total = 0;
        for index in 0..archive.len() {
            let part = archive.by_index(index).map_err(|e| self.unreadable(e))?;
            total += io::copy(&mut part.take(limit + 1), &mut io::sink())
                .map_err(|cause| self.failed(&cause))?;
            if total > limit {
                return Err(self.failed(&too_large(limit)));
            }
        }
        Ok(())
    }
}

/// The next `count` bytes, or as many as there are.
pub fn take(bytes: &mut impl Read, count: usize) -> io::Result<Vec<u8>> {
    let mut start = Vec::with_capacity(count);
    bytes.take(count as u64).read_to_end(&mut start)?;
    Ok(start)
}

fn too_large(limit: u64) -> io::Error {
    let problem = format!("unpacks to more than the limit of {} MB", limit >> 20);
    io::Error::new(io::ErrorKind::FileTooLarge, problem)
}

/// Fails where [`Read::take`] would end in silence.
struct Limited<R> {
    bytes: R,
    limit: u64,
    read: u64,
}

impl<R> Limited<R> {
    fn new(bytes: R, limit: u64) -> Self {
        Self {
            bytes,
            limit,
            read: 0,
        }
    }
}

impl<R: Read> Read for Limited<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.bytes.read(buffer)?;
        self.read += count as u64;
        if self.read > self.limit {
            return Err(too_large(self.limit));
        }
        Ok(count)
    }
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
