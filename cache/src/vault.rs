//! The folder of pinned data, which is synced to disk and which backups take.
//!
//! A pinned blob gets a second name here, and keeps its first so that no reader loses its path.
//! After a restore from a backup, the second name is the only one.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use crate::digest::Digest;
use crate::error::{Error, Result};
use crate::layout::{BLOBS, PINNED, TAG};
use crate::seal::{is_sealed, seal};
use crate::sharing::create_folders;
use crate::store::{self, Store};

const TAG_TEXT: &str = "Signature: 8a477f597d28d172789f06886806bc55\n\
                        # A cache made by flow. See https://bford.info/cachedir/\n";

impl Store {
    pub(crate) fn vault_path(&self, digest: Digest) -> PathBuf {
        self.root().join(format!("{PINNED}/{digest}"))
    }

    /// Gives each of the blobs that is present a synced copy in the vault.
    pub(crate) fn secure(&self, digests: &BTreeSet<Digest>) -> Result<()> {
        let mut added = false;
        for &digest in digests {
            let target = self.vault_path(digest);
            let (source, kept) = (self.ordinary_path(digest), fs::metadata(&target));
            if kept.is_ok_and(|kept| is_sealed(&kept)) || !source.exists() {
                continue;
            }
            if self.read_only_view().check(digest).is_ok() {
                self.link_or_copy(&source, &target)?;
                added = true;
            }
        }
        if added {
            self.sync_folders(&self.root().join(PINNED))?;
        }
        Ok(())
    }

    fn link_or_copy(&self, source: &Path, target: &Path) -> Result<()> {
        let scratch = self.scratch()?;
        let draft = scratch.path().join("blob");
        let place = || {
            if fs::hard_link(source, &draft).is_err() {
                fs::copy(source, &draft)?;
                // An unsealed blob is only slower to check.
                let _ = seal(&File::open(&draft)?);
            }
            File::open(&draft)?.sync_all()?;
            store::rename(&draft, target)
        };
        place().map_err(Error::io("keep the pinned file", target))
    }

    /// Syncs `folder` and those above it up to the cache's parent, so that new names last too.
    pub(crate) fn sync_folders(&self, folder: &Path) -> Result<()> {
        for folder in (folder.ancestors()).take_while(|folder| folder.starts_with(self.root())) {
            sync_folder(folder).map_err(Error::io("sync", folder))?;
        }
        // The parent is not flow's, and need not be readable.
        let _ = self.root().parent().map(sync_folder);
        Ok(())
    }

    /// Tells backup tools to skip the blobs, once all that are pinned are in the vault as well.
    /// This also brings over a cache of the first release, which has its tag at the top.
    pub(crate) fn tag_for_backups(&self) -> Result<()> {
        let (tag, old_tag) = (self.root().join(BLOBS).join(TAG), self.root().join(TAG));
        let is_ours = |path: &Path| fs::read(path).is_ok_and(|text| text == TAG_TEXT.as_bytes());
        if is_ours(&old_tag) {
            remove(&old_tag)?;
        } else if is_ours(&tag) {
            return Ok(());
        }
        // The first release does not tag a folder in which it finds this one.
        let vault = self.root().join(PINNED);
        create_folders(&vault).map_err(Error::io("create", &vault))?;
        match self.pins() {
            Ok(pins) => {
                for pin in pins {
                    self.secure(&pin.digests)?;
                    self.sync_pin(&pin.name)?;
                }
                self.write_whole(&tag, &[TAG_TEXT.as_bytes()])
            }
            // Nobody can tell what a damaged pin kept, so backups must take every blob.
            Err(error) if error.is_loss() => remove(&tag),
            Err(error) => Err(error),
        }
    }

    /// Takes the blobs that no pin names any more out of the vault. They stay in the cache.
    pub(crate) fn empty_vault_of_unpinned(&self) -> Result<()> {
        let Ok(pins) = self.pins() else {
            return Ok(());
        };
        let files = fs::read_dir(self.root().join(PINNED)).into_iter().flatten();
        for file in files.flatten() {
            let Ok(digest) = file.file_name().to_string_lossy().parse::<Digest>() else {
                continue;
            };
            if !pins.iter().any(|pin| pin.digests.contains(&digest)) {
                let (path, ordinary) = (file.path(), self.ordinary_path(digest));
                if !ordinary.exists() {
                    store::rename(&path, &ordinary).map_err(Error::io("move", &path))?;
                }
                remove(&path)?;
            }
        }
        Ok(())
    }

    /// Whether the blob's two names are one file.
    pub(crate) fn is_linked(&self, digest: Digest) -> bool {
        let inode = |path| fs::metadata(path).ok().map(|found| found.ino());
        inode(self.vault_path(digest))
            .is_some_and(|kept| Some(kept) == inode(self.ordinary_path(digest)))
    }
}

fn sync_folder(folder: &Path) -> io::Result<()> {
    match File::open(folder)?.sync_all() {
        // Some network file systems cannot sync a folder.
        Err(cause) if [ErrorKind::InvalidInput, ErrorKind::Unsupported].contains(&cause.kind()) => {
            Ok(())
        }
        result => result,
    }
}

/// Removes a file, if it is there.
pub(crate) fn remove(path: &Path) -> Result<()> {
    match fs::remove_file(path) {
        Err(cause) if cause.kind() == ErrorKind::NotFound => Ok(()),
        result => result.map_err(Error::io("remove", path)),
    }
}
