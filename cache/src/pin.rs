//! Pins: named sets of blobs that garbage collection leaves alone.

use std::collections::BTreeSet;
use std::fs::File;

use serde::{Deserialize, Serialize};

use crate::digest::Digest;
use crate::error::{Error, Result};
use crate::record::Bucket;
use crate::store::Store;

pub(crate) const PINS: Bucket = Bucket("pins-v1");

/// Blobs kept for a stated purpose, such as a snapshot's data.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Pin {
    pub name: String,
    pub digests: BTreeSet<Digest>,
}

impl Store {
    /// Keeps `digests`, present or yet to come, in place of what `name` kept before. Those
    /// that are present are synced to disk, and put where backups take them.
    pub fn pin(&self, name: &str, digests: impl IntoIterator<Item = Digest>) -> Result<()> {
        let pin = Pin {
            name: name.to_owned(),
            digests: digests.into_iter().collect(),
        };
        match self.record::<Pin>(PINS, &record_name(name)) {
            Ok(Some(old)) if old == pin => {}
            _ => {
                self.put_record(PINS, &record_name(name), &pin)?;
                self.sync_pin(name)?;
            }
        }
        self.secure(&pin.digests)
    }

    pub(crate) fn sync_pin(&self, name: &str) -> Result<()> {
        let path = self.record_path(PINS.0, &record_name(name))?;
        (File::open(&path).and_then(|file| file.sync_all())).map_err(Error::io("sync", &path))?;
        self.sync_folders(path.parent().unwrap_or(&path))
    }

    /// Drops a pin, and says whether there was one. Its data stay until the cache is cleaned.
    pub fn unpin(&self, name: &str) -> Result<bool> {
        self.remove_record(PINS, &record_name(name))
    }

    /// Every pin, by name. A damaged pin is an error until it is pinned again or its file is
    /// removed, since nobody can tell what it kept.
    pub fn pins(&self) -> Result<Vec<Pin>> {
        let untouched = self.read_only_view();
        let mut pins = Vec::new();
        for name in self.record_names(PINS, "")? {
            pins.extend(untouched.record::<Pin>(PINS, &name)?);
        }
        pins.sort_by(|a, b| a.name.cmp(&b.name));
        Ok(pins)
    }
}

fn record_name(name: &str) -> String {
    Digest::of(name.as_bytes()).to_string()
}
