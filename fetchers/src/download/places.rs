//! The addresses at which a pinned file may be found.

use serde::{Deserialize, Serialize};

use super::http;
use super::pin::GitBlobId;
use super::secret::without_secrets;

/// What an archive's address has in place of the file's id.
const ID: &str = "{git_blob}";

/// Where to look for one file.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Places {
    /// The file's own addresses, in the order in which they are tried.
    pub addresses: Vec<String>,
    /// The id by which an archive knows the file.
    pub git_blob: Option<GitBlobId>,
}

/// The address of a service that serves any public file by its git blob id.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(try_from = "String")]
pub struct Archive(String);

impl Archive {
    pub fn software_heritage() -> Self {
        Self(format!(
            "https://archive.softwareheritage.org/api/1/content/sha1_git:{ID}/raw/"
        ))
    }
}

impl TryFrom<String> for Archive {
    type Error = String;

    fn try_from(address: String) -> Result<Self, String> {
        if !address.contains(ID) || http::parse(&address).is_err() {
            return Err(format!("must be a web address with {ID} in it"));
        }
        if without_secrets(&address) != address {
            return Err("must hold no password or token; give those under `logins`".into());
        }
        Ok(Self(address))
    }
}

impl Places {
    /// The file's addresses in the archives. A remote archive holds only what was public, and is
    /// not told the id of a file that has no `public` address on another computer.
    pub(super) fn in_archives(
        &self,
        archives: &[Archive],
        is_public: impl Fn(&str) -> bool,
    ) -> Vec<String> {
        let Some(id) = self.git_blob else {
            return Vec::new();
        };
        let is_remote =
            |address: &str| http::parse(address).is_ok_and(|url| !http::is_loopback(&url));
        let was_public = (self.addresses.iter()).any(|own| is_remote(own) && is_public(own));
        let addresses = archives
            .iter()
            .map(|archive| archive.0.replace(ID, &id.to_string()));
        (addresses.filter(|address| was_public || !is_remote(address))).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_remote_archive_is_asked_only_for_a_file_that_was_public() {
        let id = "0123456789".repeat(4);
        let asked = |address: &str, is_public| {
            let places = Places {
                addresses: vec![address.to_owned()],
                git_blob: id.parse().ok(),
            };
            let archive = Archive::try_from(format!("https://archive.invalid/{ID}/raw")).unwrap();
            places.in_archives(&[archive], |_| is_public)
        };
        let expected = [format!("https://archive.invalid/{id}/raw")];
        assert_eq!(asked("https://data.invalid/d", true), expected);
        assert!(asked("https://data.invalid/d", false).is_empty());
        assert!(asked("http://127.0.0.1:1/d", true).is_empty());
        assert!(Archive::try_from("https://archive.invalid/".to_owned()).is_err());
    }
}
