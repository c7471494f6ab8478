//! Released items that no longer have any work to do. New code does not use them.

use crate::{Bucket, Digest, Store};

impl Store {
    /// Always gives `None`, which says that the caller must look at each file.
    #[doc(hidden)]
    pub fn state_of(&self, _: Bucket) -> Option<Digest> {
        None
    }
}
