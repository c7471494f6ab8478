//! What identifies one downloaded version of a live source.

use flow_cache::Digest;
use serde::{Deserialize, Serialize};

/// A live source's content, and what lets its server say next time that nothing has changed.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Download {
    pub digest: Digest,
    pub bytes: u64,
    pub validators: Validators,
}

/// A server's own marks of one version of a file.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Validators {
    /// The marks mean nothing at another address. It is hashed, since it may hold a token.
    pub address: Digest,
    pub etag: Option<String>,
    pub last_modified: Option<String>,
}
