//! Tells from a few folders, and without a look at each file, that the cache has not changed.

use std::fs;
use std::io::ErrorKind;
use std::time::SystemTime;

use crate::codec;
use crate::digest::Digest;
use crate::layout::PINNED;
use crate::record::Bucket;
use crate::stamp::Stamp;
use crate::store::Store;

impl Store {
    /// A value that changes whenever a blob, or a record directly in `bucket`, is added, replaced,
    /// removed or set aside. A file that is damaged in place does not change it.
    ///
    /// Gives `None` if that cannot be promised: the last change is too recent for the file system's
    /// clock to tell the next one from it, or a read-only cache lies beneath this one.
    pub fn state_of(&self, bucket: Bucket) -> Option<Digest> {
        if self.in_base(self.root()).is_some() {
            return None;
        }
        let now = SystemTime::now();
        let others = [
            self.root().join(PINNED),
            self.record_path(bucket.0, "").ok()?,
        ];
        let mut stamps = Vec::new();
        for folder in self.shards().chain(others) {
            stamps.push(match fs::metadata(folder) {
                Ok(found) if Stamp::of(&found).is_settled(now) => Some(Stamp::of(&found)),
                Err(cause) if cause.kind() == ErrorKind::NotFound => None,
                _ => return None,
            });
        }
        Some(Digest::of(&codec::encode(&stamps).ok()?))
    }
}
