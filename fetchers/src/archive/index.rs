//! The list of what an archive holds.

use std::io::Read;

use flow_cache::Digest;
use serde::{Deserialize, Serialize};

use super::entries::Entries;
use super::error::Fault;

pub(super) const NAME: &str = "index.json";
const VERSION: u32 = 1;
const MAX_BYTES: u64 = 16_000_000;

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Index {
    version: u32,
    pub entries: Vec<Entry>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Entry {
    pub name: String,
    pub bytes: u64,
    pub blake3: Digest,
}

impl Index {
    pub fn new(entries: Vec<Entry>) -> Result<Self, Fault> {
        let version = VERSION;
        Self { version, entries }.checked()
    }

    pub fn read(file: impl Read) -> Result<Self, Fault> {
        // Read alone, since a later version may have other fields.
        #[derive(Deserialize)]
        struct Versioned {
            version: u32,
        }
        let mut text = Vec::new();
        let read = file.take(MAX_BYTES).read_to_end(&mut text);
        read.map_err(|_| Fault::Altered(NAME.to_owned()))?;
        let malformed = |_| Fault::Altered(NAME.to_owned());
        match serde_json::from_slice(&text).map_err(malformed)? {
            Versioned { version: VERSION } => serde_json::from_slice(&text)
                .map_err(malformed)
                .and_then(Self::checked),
            Versioned { version } => Err(Fault::Version(version)),
        }
    }

    fn checked(self) -> Result<Self, Fault> {
        for entry in &self.entries {
            check_name(&entry.name)?;
        }
        let digests = self.digests();
        if digests.len() < self.entries.len() || digests.contains_key(NAME) {
            return Err(Fault::Duplicate);
        }
        Ok(self)
    }

    pub fn digests(&self) -> Entries {
        let entries = self.entries.iter();
        entries.map(|e| (e.name.clone(), e.blake3)).collect()
    }
}

/// An import makes no path of a name, but a caller or an unzip tool may, on any system.
pub(super) fn check_name(name: &str) -> Result<(), Fault> {
    let forbidden = |c: char| c.is_control() || matches!(c, '\\' | ':');
    // Windows drops dots and spaces from the end of a name.
    let is_plain = |part: &str| !part.trim_end_matches(['.', ' ']).is_empty();
    if name.len() <= 1024 && !name.contains(forbidden) && name.split('/').all(is_plain) {
        return Ok(());
    }
    Err(Fault::BadName(name.to_owned()))
}
