//! What the file system says about a file, which shows whether it has changed.

use std::fs::Metadata;
use std::os::unix::fs::MetadataExt;
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use serde::{Deserialize, Serialize};

/// What `stat` says of a file. Unlike the modification time, the change time cannot be set back.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Stamp {
    size: u64,
    inode: u64,
    modified: (i64, i64),
    changed: (i64, i64),
}

impl Stamp {
    pub(crate) fn of(metadata: &Metadata) -> Self {
        Self {
            size: metadata.len(),
            inode: metadata.ino(),
            modified: (metadata.mtime(), metadata.mtime_nsec()),
            changed: (metadata.ctime(), metadata.ctime_nsec()),
        }
    }

    /// Whether a write after `now` must give another stamp. A second write within one tick of the
    /// file system's clock would not: git calls such a file racily clean.
    pub(crate) fn is_settled(&self, now: SystemTime) -> bool {
        let (seconds, nanoseconds) = self.changed.max(self.modified);
        let tick = if nanoseconds == 0 { 3000 } else { 50 };
        let touched = Duration::new(seconds.max(0) as u64, nanoseconds as u32);
        now.duration_since(UNIX_EPOCH)
            .is_ok_and(|now| touched + Duration::from_millis(tick) < now)
    }
}
