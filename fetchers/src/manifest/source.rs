//! A source: where a file is, what pins its content, and how it is read.

use std::path::PathBuf;

use flow_cache::Digest;
use serde::{Deserialize, Serialize};

use crate::reader::Reader;

/// The keys of a source's table that belong to its [`Location`]. The others are its reader's.
pub const LOCATION_KEYS: [&str; 9] = [
    "url",
    "path",
    "files",
    "generated",
    "blake3",
    "git_blob",
    "file",
    "credit",
    "stale_since",
];

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "toml::Table")]
pub struct Source {
    #[serde(flatten)]
    pub location: Location,
    #[serde(flatten)]
    pub reader: Reader,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Location {
    pub url: Option<String>,
    /// A local file, folder or pattern, which needs no pin.
    pub path: Option<PathBuf>,
    /// Several files that are read as one table, each with its own address and pin.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub files: Vec<Location>,
    /// This names the file of the demo that stands for the source.
    pub generated: Option<String>,
    pub blake3: Option<Digest>,
    /// The SHA-1 that git gives the file, where its BLAKE3 hash is not known.
    pub git_blob: Option<String>,
    /// What messages call the file, if not the last part of its address.
    pub file: Option<String>,
    /// This names who published the data.
    pub credit: Option<String>,
    /// The publisher's latest could not be used, and this copy was last confirmed on that date.
    pub stale_since: Option<jiff::civil::Date>,
}

impl Location {
    /// Returns the file's name for messages.
    pub fn label(&self) -> Option<String> {
        let of_path = || {
            Some(
                self.path
                    .as_ref()?
                    .file_name()?
                    .to_string_lossy()
                    .into_owned(),
            )
        };
        let of_url = || {
            Some(
                self.url
                    .as_ref()?
                    .split('?')
                    .next()?
                    .rsplit('/')
                    .next()?
                    .to_owned(),
            )
        };
        let label = self
            .file
            .clone()
            .or_else(of_path)
            .or_else(|| self.generated.clone());
        let of_files = || (!self.files.is_empty()).then(|| format!("{} files", self.files.len()));
        label
            .or_else(of_url)
            .or_else(of_files)
            .filter(|label| !label.is_empty())
    }
}

impl TryFrom<toml::Table> for Source {
    type Error = String;

    fn try_from(mut table: toml::Table) -> Result<Self, String> {
        let location: toml::Table = LOCATION_KEYS
            .iter()
            .filter_map(|&key| table.remove_entry(key))
            .collect();
        let explain = |error: toml::de::Error| error.to_string().trim().replace('\n', " ");
        Ok(Self {
            location: location.try_into().map_err(explain)?,
            reader: table.try_into().map_err(explain)?,
        })
    }
}
