//! The members of a tar archive, which can only be reached one after the other.

use std::io::{self, Read, Take};

use tar::Archive;

use super::names;
use crate::decode::origin::Origin;
use crate::decode::stream::Bytes;

pub const BLOCK: usize = 512;

pub fn is_tar(start: &[u8]) -> bool {
    matches!(start.get(257..263), Some(b"ustar\0" | b"ustar "))
}

/// An archive that stands at the content of one member, which it gives when it is read.
pub struct Tar {
    content: Take<Bytes>,
    padding: u64,
    /// The names of the files so far, of which the last is the present one.
    pub names: Vec<String>,
}

impl Tar {
    pub fn new(bytes: Bytes) -> Self {
        Self {
            content: bytes.take(0),
            padding: 0,
            names: Vec::new(),
        }
    }

    /// Moves to the next file and returns its name, or `None` at the end.
    pub fn advance(&mut self) -> io::Result<Option<String>> {
        self.content
            .set_limit(self.content.limit().saturating_add(self.padding));
        io::copy(self, &mut io::sink())?;
        self.padding = 0;
        // The crate's own entries borrow their archive, so they could not be handed on.
        let mut archive = Archive::new(self.content.get_mut());
        let mut found = None;
        for entry in archive.entries()? {
            let entry = entry?;
            if entry.header().entry_type().is_file() {
                let name = String::from_utf8_lossy(&entry.path_bytes()).into_owned();
                found = Some((name.trim_start_matches("./").to_owned(), entry.size()));
                break;
            }
        }
        let Some((name, size)) = found else {
            // A compression checks its sum only when it is read to its end.
            io::copy(self.content.get_mut(), &mut io::sink())?;
            return Ok(None);
        };
        self.content.set_limit(size);
        self.padding = size.wrapping_neg() % BLOCK as u64;
        self.names.push(name.clone());
        Ok(Some(name))
    }
}

impl Read for Tar {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.content.read(buffer)?;
        if count == 0 && !buffer.is_empty() && self.content.limit() > 0 {
            return Err(io::Error::other("the archive ends inside one of its files"));
        }
        Ok(count)
    }
}

/// The first member that could be the table. It fails at its end if a later one could be too,
/// which spares unpacking a large archive twice.
pub struct OnlyTable {
    pub archive: Tar,
    pub origin: Origin,
    pub is_checked: bool,
}

impl Read for OnlyTable {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.archive.read(buffer)?;
        if count == 0 && !buffer.is_empty() && !std::mem::replace(&mut self.is_checked, true) {
            while self.archive.advance()?.is_some() {}
            names::choose(&self.origin, &self.archive.names).map_err(io::Error::other)?;
        }
        Ok(count)
    }
}
