//! A content-addressed store that several processes can share.
//!
//! This crate is internal to flow. It keeps its released paths, but its types may gain fields and
//! variants. Other programs should use the store through `flow-workflow`.
//!
//! A *blob* is named by the hash of its bytes. A *record* has a name of the caller's choice and
//! carries its own checksum. Both are written to a temporary file and renamed, and both are checked
//! when read, so a file torn by a power cut is noticed like any other damage. Only what is *pinned*
//! is synced to disk, since it may be impossible to make again.
//!
//! ```
//! # let folder = tempfile::tempdir()?;
//! let store = flow_cache::Store::open(folder.path())?;
//! let digest = store.put(b"date,count")?;
//! assert_eq!(store.read(digest)?, b"date,count");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod blob;
mod bundle;
mod bundle_index;
pub mod codec;
mod compat;
mod digest;
mod error;
mod inventory;
mod joined;
mod layers;
mod layout;
mod local;
mod locks;
mod memo;
mod packed;
mod pin;
mod privacy;
mod record;
mod seal;
mod sharing;
mod stamp;
mod store;
#[cfg(test)]
mod tests;
mod vault;
mod writer;

pub use bundle::Bundler;
pub use digest::{Digest, ParseDigestError};
pub use error::{Error, Result};
pub use inventory::{Amount, Entry, Kind, Size, Verification};
pub use joined::Joined;
pub use local::{ClosedFolders, LocalFile, is_kept_private};
pub use locks::lacks_locks;
pub use memo::StatMemo;
pub use pin::Pin;
pub use record::Bucket;
pub use sharing::{create_folders, is_private};
pub use store::Store;
pub use writer::BlobWriter;
