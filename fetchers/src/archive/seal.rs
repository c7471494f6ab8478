//! The checksum that ends an archive. It covers what the index cannot: the zip's own structure.

use std::fs::File;
use std::io::{self, Read, Seek, Write};

use flow_cache::Digest;

pub(super) const LENGTH: usize = 2 * blake3::OUT_LEN;

/// Overwrites the file's last [`LENGTH`] bytes.
pub(super) fn write(mut file: &File) -> io::Result<()> {
    let seal = expected(file)?;
    file.write_all(seal.as_bytes())
}

pub(super) fn holds(mut file: &File) -> io::Result<bool> {
    let (seal, mut found) = (expected(file)?, Vec::new());
    file.read_to_end(&mut found)?;
    Ok(found == seal.as_bytes())
}

/// Leaves the file at the place of the seal.
fn expected(mut file: &File) -> io::Result<String> {
    let covered = file.metadata()?.len().saturating_sub(LENGTH as u64);
    file.rewind()?;
    let mut hasher = blake3::Hasher::new();
    hasher.update_reader(file.take(covered))?;
    Ok(Digest::from(hasher.finalize()).to_string())
}
