//! What is in the cache: its files, its size and its soundness.

use std::fmt;
use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::time::{SystemTime, UNIX_EPOCH};

use serde::Serialize;

use crate::digest::Digest;
use crate::error::{Error, Result};
use crate::layout::{BLOBS, DAMAGED, PINNED, RECORDS, TEMPORARY};
use crate::pin::PINS;
use crate::record;
use crate::store::Store;
use crate::vault;

/// A file in the cache.
#[derive(Clone, Debug)]
pub struct Entry {
    pub kind: Kind,
    pub bytes: u64,
    pub modified: SystemTime,
    path: PathBuf,
    was: Option<Kind>,
}

impl Entry {
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// What the file was, if it has been set aside as damaged.
    pub fn set_aside(&self) -> Option<&Kind> {
        self.was.as_ref()
    }
}

/// What a file in the cache is.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Kind {
    Blob(Digest),
    Record {
        bucket: String,
        name: String,
    },
    /// Being written, left by a killed run, or set aside as damaged.
    Leftover,
}

impl Kind {
    /// What the file at the path `inside` the cache's folder `top` is, if it is flow's.
    fn of(top: &str, inside: &str) -> Option<Self> {
        match (top, inside.split_once('/')) {
            (BLOBS, Some((_, name))) => name.parse().ok().map(Self::Blob),
            (PINNED, None) => inside.parse().ok().map(Self::Blob),
            (RECORDS, Some((bucket, name))) if record::is_name(name) => Some(Self::Record {
                bucket: bucket.to_owned(),
                name: name.to_owned(),
            }),
            (DAMAGED | TEMPORARY, _) => Some(Self::Leftover),
            _ => None,
        }
    }
}

/// A number of files and their total length.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
pub struct Amount {
    pub files: u64,
    pub bytes: u64,
}

impl Amount {
    /// Counts one more file.
    pub fn add(&mut self, entry: &Entry) {
        self.files += 1;
        self.bytes += entry.bytes;
    }
}

/// How much the cache holds.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
pub struct Size {
    pub total: Amount,
    pub pinned: Amount,
    pub other_blobs: Amount,
    pub records: Amount,
    pub leftovers: Amount,
}

/// What [`Store::verify`] found.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
pub struct Verification {
    pub checked: Amount,
    pub damaged: Vec<PathBuf>,
}

impl Store {
    /// Every file that this version knows, in order of path. A file with two names is listed once.
    pub fn entries(&self) -> Result<Vec<Entry>> {
        let mut entries = Vec::new();
        for top in [BLOBS, DAMAGED, PINNED, RECORDS, TEMPORARY] {
            let folder = self.root().join(top);
            walk(&folder, &mut |path, metadata| {
                let inside = path.strip_prefix(&folder).unwrap_or(&path);
                let inside = inside.to_str().unwrap_or_default();
                let was = (top == DAMAGED).then(|| match inside.split_once('/') {
                    Some((RECORDS, record)) => Kind::of(RECORDS, record),
                    _ => Kind::of(PINNED, inside),
                });
                let kind = Kind::of(top, inside).filter(|kind| match kind {
                    Kind::Blob(digest) if top == PINNED => !self.is_linked(*digest),
                    _ => true,
                });
                entries.extend(kind.map(|kind| Entry {
                    kind,
                    bytes: metadata.len(),
                    modified: metadata.modified().unwrap_or(UNIX_EPOCH),
                    path,
                    was: was.flatten(),
                }));
            })?;
        }
        entries.sort_by(|a, b| a.path.cmp(&b.path));
        Ok(entries)
    }

    /// Adds up the files.
    pub fn size(&self) -> Result<Size> {
        // A damaged pin is for `verify` to report.
        let pins = self.pins().unwrap_or_default();
        let is_pinned = |digest| pins.iter().any(|pin| pin.digests.contains(digest));
        let mut size = Size::default();
        for entry in &self.entries()? {
            size.total.add(entry);
            match &entry.kind {
                Kind::Blob(digest) if is_pinned(digest) => size.pinned.add(entry),
                Kind::Blob(_) => size.other_blobs.add(entry),
                Kind::Record { .. } => size.records.add(entry),
                Kind::Leftover => size.leftovers.add(entry),
            }
        }
        Ok(size)
    }

    /// Hashes every blob and record. Unless the store is read-only, damaged ones are set aside so
    /// that a run makes them again. A damaged pin stays, to keep garbage collection off its data.
    pub fn verify(&self) -> Result<Verification> {
        let mut verification = Verification::default();
        for entry in self.entries()? {
            let checked = match &entry.kind {
                Kind::Blob(digest) => self.verify_at(*digest, &entry.path),
                Kind::Record { bucket, name } if bucket == PINS.0 => {
                    self.read_only_view().checked_record(bucket, name).map(drop)
                }
                Kind::Record { bucket, name } => self.checked_record(bucket, name).map(drop),
                Kind::Leftover => continue,
            };
            verification.checked.add(&entry);
            match checked {
                Ok(()) | Err(Error::Missing(_)) => {}
                Err(Error::Damaged(path)) => verification.damaged.push(path),
                Err(error) => return Err(error),
            }
        }
        Ok(verification)
    }

    /// Removes `entries` and all leftovers. The store must be [exclusive](Store::open_exclusive).
    pub fn sweep<'a>(&self, entries: impl IntoIterator<Item = &'a Entry>) -> Result<()> {
        self.remove_entries(entries)?;
        remove_folder(&self.root().join(DAMAGED))
    }

    /// Like [`Store::sweep`], but a file that was set aside goes only if it is among `entries`.
    pub fn remove_entries<'a>(&self, entries: impl IntoIterator<Item = &'a Entry>) -> Result<()> {
        self.check_exclusive()?;
        for entry in entries {
            if let Kind::Blob(digest) = entry.kind
                && self.is_linked(digest)
            {
                vault::remove(&self.vault_path(digest))?;
            }
            vault::remove(&entry.path)?;
        }
        self.empty_vault_of_unpinned()?;
        remove_folder(&self.root().join(TEMPORARY))
    }
}

fn remove_folder(folder: &Path) -> Result<()> {
    match folder.exists() {
        true => fs::remove_dir_all(folder).map_err(Error::io("remove", folder)),
        false => Ok(()),
    }
}

/// Lists the files under a folder. It follows no links, and skips files that are removed meanwhile.
fn walk(folder: &Path, visit: &mut impl FnMut(PathBuf, fs::Metadata)) -> Result<()> {
    let entries = match fs::read_dir(folder) {
        Err(cause) if cause.kind() == ErrorKind::NotFound => return Ok(()),
        result => result.map_err(Error::io("list", folder))?,
    };
    for entry in entries.flatten() {
        match entry.metadata() {
            Ok(metadata) if metadata.is_dir() => walk(&entry.path(), visit)?,
            Ok(metadata) => visit(entry.path(), metadata),
            Err(_) => {}
        }
    }
    Ok(())
}

impl fmt::Display for Amount {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let units = [("GB", 1e9), ("MB", 1e6), ("kB", 1e3)];
        match units.iter().find(|(_, unit)| self.bytes as f64 >= *unit) {
            Some((name, unit)) => write!(f, "{:.1} {name}", self.bytes as f64 / unit)?,
            None => write!(f, "{} B", self.bytes)?,
        }
        write!(
            f,
            " in {} file{}",
            self.files,
            if self.files == 1 { "" } else { "s" }
        )
    }
}

impl fmt::Display for Size {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "pinned data  {}", self.pinned)?;
        writeln!(f, "results      {}", self.other_blobs)?;
        writeln!(f, "records      {}", self.records)?;
        writeln!(f, "leftovers    {}", self.leftovers)?;
        write!(f, "total        {}", self.total)
    }
}

impl fmt::Display for Verification {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for path in &self.damaged {
            writeln!(f, "damaged: {}", path.display())?;
        }
        write!(
            f,
            "checked {}; {} damaged",
            self.checked,
            self.damaged.len()
        )
    }
}
