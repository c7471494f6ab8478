//! The hashes by which a manifest names a file's exact content.

use std::fmt;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Write};
use std::path::Path;
use std::str::FromStr;

use flow_cache::{BlobWriter, Digest, Store};
use serde::{Deserialize, Serialize};

/// A file's expected hash. In TOML it is `blake3 = "…"` or `git_blob = "…"`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Pin {
    Blake3(Digest),
    GitBlob(GitBlobId),
}

impl Pin {
    /// This kind of hash, of the file at `path`.
    pub fn of_file(self, path: &Path) -> io::Result<Self> {
        match self {
            Self::Blake3(_) => Digest::of_file(path).map(Self::Blake3),
            Self::GitBlob(_) => GitBlobId::of_file(path).map(Self::GitBlob),
        }
    }

    /// Finds the file in the store. The store knows its files by BLAKE3 alone, so a git blob is
    /// looked for among the data kept under a name that ends in its id.
    pub(crate) fn find_in(self, store: &Store) -> Option<Digest> {
        if let Self::Blake3(digest) = self {
            return store.contains(digest).then_some(digest);
        }
        let (kept, id) = (store.pins().ok()?, self.to_string());
        let named = kept.into_iter().filter(|kept| kept.name.ends_with(&id));
        named.flat_map(|kept| kept.digests).find(|&digest| {
            let path = store.verified_path(digest);
            path.is_ok_and(|path| self.of_file(&path).is_ok_and(|found| found == self))
        })
    }

    /// This kind of hash, of a blob that is not yet kept.
    pub(crate) fn of_written(self, writer: &mut BlobWriter) -> flow_cache::Result<Self> {
        if let Self::Blake3(_) = self {
            return Ok(Self::Blake3(writer.digest()));
        }
        // Git hashes the length first, and a server need not announce it.
        let found = writer.flush().and_then(|()| self.of_file(writer.path()));
        found.map_err(flow_cache::Error::io("write to the cache", writer.path()))
    }
}

impl fmt::Display for Pin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Blake3(digest) => write!(f, "BLAKE3 {digest}"),
            Self::GitBlob(id) => write!(f, "git blob {id}"),
        }
    }
}

/// What `git hash-object` prints for a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct GitBlobId([u8; 20]);

impl GitBlobId {
    /// Hashes a file without holding it in memory.
    pub fn of_file(path: &Path) -> io::Result<Self> {
        let file = File::open(path)?;
        let mut hasher = sha1_smol::Sha1::from(format!("blob {}\0", file.metadata()?.len()));
        let mut reader = BufReader::with_capacity(64 * 1024, file);
        loop {
            let chunk = reader.fill_buf()?;
            if chunk.is_empty() {
                return Ok(Self(hasher.digest().bytes()));
            }
            hasher.update(chunk);
            let length = chunk.len();
            reader.consume(length);
        }
    }
}

impl fmt::Display for GitBlobId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.iter().try_for_each(|byte| write!(f, "{byte:02x}"))
    }
}

/// Text that is not a git blob id.
#[derive(Debug, thiserror::Error)]
#[error("{0:?} is not a git blob id, which has 40 hexadecimal digits")]
pub struct ParseGitBlobIdError(String);

impl FromStr for GitBlobId {
    type Err = ParseGitBlobIdError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        // The parser slices by byte, and would take a sign for a digit.
        let digits = Some(text).filter(|text| text.bytes().all(|byte| byte.is_ascii_hexdigit()));
        match digits.map(sha1_smol::Digest::from_str) {
            Some(Ok(digest)) => Ok(Self(digest.bytes())),
            _ => Err(ParseGitBlobIdError(text.to_owned())),
        }
    }
}

impl TryFrom<String> for GitBlobId {
    type Error = ParseGitBlobIdError;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        text.parse()
    }
}

impl From<GitBlobId> for String {
    fn from(id: GitBlobId) -> Self {
        id.to_string()
    }
}
