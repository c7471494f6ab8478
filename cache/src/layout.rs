//! The names of the files and folders in a cache.

pub(crate) const BLOBS: &str = "blobs-v1";
pub(crate) const BUNDLES: &str = "blobs-v1/bundles-v1";
pub(crate) const PINNED: &str = "pinned-v1";
pub(crate) const RECORDS: &str = "records-v1";
pub(crate) const TEMPORARY: &str = "tmp-v1";
pub(crate) const DAMAGED: &str = "damaged-v1";
pub(crate) const LOCK: &str = "flow.lock";
/// Backup tools skip a folder that holds a file of this name.
pub(crate) const TAG: &str = "CACHEDIR.TAG";
