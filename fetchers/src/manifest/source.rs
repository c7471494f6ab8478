//! A source: where a file is, what pins its content, and how it is read.

use std::path::PathBuf;

use flow_cache::Digest;
use serde::{Deserialize, Serialize, Serializer};

use crate::download::{Pin, Places, without_secrets};
use crate::reader::Reader;

/// The keys of a source's table that belong to its [`Location`]. The others are its reader's.
pub const LOCATION_KEYS: [&str; 13] = [
    "url",
    "also_at",
    "window",
    "earlier",
    "releases",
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
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
pub struct Location {
    /// The file's web address. A password or token in it is used, but is never written out.
    #[serde(serialize_with = "public_address")]
    pub url: Option<String>,
    /// Further addresses of the same file, in the order in which they are tried.
    #[serde(
        skip_serializing_if = "Vec::is_empty",
        serialize_with = "public_addresses"
    )]
    pub also_at: Vec<String>,
    /// Whether the publisher drops old periods from the file, so that they must be kept.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub window: bool,
    /// The copies that hold what has left the window, newest first.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    #[cfg_attr(
        feature = "schema",
        schemars(with = "Vec<serde_json::Map<String, serde_json::Value>>")
    )]
    pub earlier: Vec<Location>,
    /// The publisher's earlier releases of the file, newest first. An empty list says that its last
    /// weeks are still to be revised, by an amount that is not yet known.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[cfg_attr(
        feature = "schema",
        schemars(with = "Vec<serde_json::Map<String, serde_json::Value>>")
    )]
    pub releases: Option<Vec<Location>>,
    /// A local file, folder or pattern, which needs no pin.
    pub path: Option<PathBuf>,
    /// Several files that are read as one table, each with its own address and pin.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    #[cfg_attr(
        feature = "schema",
        schemars(with = "Vec<serde_json::Map<String, serde_json::Value>>")
    )]
    pub files: Vec<Location>,
    /// This names the file of the demo that stands for the source.
    pub generated: Option<String>,
    /// The BLAKE3 hash that pins the file's content.
    #[cfg_attr(feature = "schema", schemars(with = "String"))]
    pub blake3: Option<Digest>,
    /// The SHA-1 that git gives the file. Archives know it by this, and it is the pin if there is
    /// no BLAKE3 hash.
    pub git_blob: Option<String>,
    /// What messages call the file, if not the last part of its address.
    pub file: Option<String>,
    /// This names who published the data.
    pub credit: Option<String>,
    /// The publisher's latest could not be used, and this copy was last confirmed on that date.
    pub stale_since: Option<jiff::civil::Date>,
}

fn public_address<S: Serializer>(url: &Option<String>, to: S) -> Result<S::Ok, S::Error> {
    url.as_deref().map(without_secrets).serialize(to)
}

fn public_addresses<S: Serializer>(urls: &[String], to: S) -> Result<S::Ok, S::Error> {
    to.collect_seq(urls.iter().map(|url| without_secrets(url)))
}

impl Location {
    /// The hash that fixes the file's content, if there is one.
    pub fn pin(&self) -> Option<Pin> {
        (self.blake3.map(Pin::Blake3)).or(self.places().git_blob.map(Pin::GitBlob))
    }

    /// Whether the source has a web address, and no hash that fixes its content.
    pub fn is_live(&self) -> bool {
        self.url.is_some() && self.blake3.is_none() && self.git_blob.is_none()
    }

    /// Where the file may be downloaded from.
    pub fn places(&self) -> Places {
        Places {
            addresses: self.url.iter().chain(&self.also_at).cloned().collect(),
            git_blob: self.git_blob.as_ref().and_then(|id| id.parse().ok()),
        }
    }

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
                without_secrets(self.url.as_ref()?)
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
