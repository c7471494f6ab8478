//! An export: one zip file of named entries, from one store to another.
//!
//! Version 1 has `index.json` first, which gives the version and each entry's name, size and BLAKE3
//! hash, and then the entries in order of name. The zip comment ends the file, and is the
//! hexadecimal BLAKE3 hash of every byte before it. Times and permissions are fixed, so one build of
//! flow writes the same bytes for the same entries.
//!
//! The hashes show damage and edits. They are no signature, and say nothing of who made the file.

mod entries;
mod error;
mod index;
mod read;
mod seal;
#[cfg(test)]
mod tests;
mod write;

pub use entries::Entries;
pub use error::{ArchiveError, Fault};
pub use read::{import, verify};
pub use write::export;

/// A limit on the unpacked size of all entries that is well above real use.
pub const DEFAULT_MAX_BYTES: u64 = 64_000_000_000;
