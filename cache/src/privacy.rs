//! Keeps each blob as private, or as open, as the user's file whose copy it is.

use std::fs::{self, Permissions};
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::Path;

use crate::digest::Digest;
use crate::local::{ClosedFolders, LocalFile};
use crate::sharing::{PRIVATE, is_shared};
use crate::store::Store;

impl Store {
    /// Whether a blob is the copy of a private file.
    pub fn is_private(&self, digest: Digest) -> bool {
        fs::metadata(self.blob_path(digest)).is_ok_and(|blob| blob.mode() & 0o777 == PRIVATE)
    }

    /// Makes a blob as private, or as open, as the file at `original` whose copy it is. A blob that
    /// another user stored is left as it is.
    pub fn match_privacy(&self, digest: Digest, original: &Path) {
        if let Ok(original) = LocalFile::at(original, &mut ClosedFolders::default()) {
            self.match_privacy_of(digest, &original);
        }
    }

    /// Like [`Store::match_privacy`], for a file that has been looked at.
    pub fn match_privacy_of(&self, digest: Digest, original: &LocalFile<'_>) {
        if self.is_read_only() {
            return;
        }
        if original.is_private {
            self.close_bundles_of(digest);
        }
        if let Ok((path, blob)) = self.locate(digest, |path| fs::metadata(path))
            && original.is_private != (blob.mode() & 0o777 == PRIVATE)
        {
            let mode = match original.is_private {
                true => PRIVATE,
                false if is_shared(self.root()) => original.metadata.mode() & 0o004 | 0o660,
                false => original.metadata.mode() & 0o044 | 0o600,
            };
            let _ = fs::set_permissions(path, Permissions::from_mode(mode));
        }
    }
}
