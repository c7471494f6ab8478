//! Bundles: many small blobs in one file, since each file takes a whole disk block.
//!
//! A bundle is the number of its members, then each one's hash and length, then their bytes. The
//! numbers take four bytes, lowest first. It is named by its own hash like any blob, so it is
//! measured, verified and removed like one.
//!
//! A member can be read and copied by its digest. But [`Store::check`] does not count it, so that
//! whatever must be pinned or read through a path is stored as a file of its own.

use std::collections::{BTreeMap, HashMap};
use std::fs::{self, File, Permissions};
use std::io::ErrorKind;
use std::os::unix::fs::{FileExt, PermissionsExt};
use std::path::PathBuf;
use std::sync::{MutexGuard, PoisonError};

use crate::bundle_index::{Bundle, COUNT_BYTES, Index, Member, ROW_BYTES};
use crate::digest::Digest;
use crate::error::{Error, Result};
use crate::layout::BUNDLES;
use crate::sharing::PRIVATE;
use crate::store::Store;

/// A bundle is gathered in memory, and is written once it is this large.
const FULL_BYTES: usize = 16 << 20;

impl Store {
    fn index(&self) -> MutexGuard<'_, Index> {
        (self.bundle_index().lock()).unwrap_or_else(PoisonError::into_inner)
    }

    /// Reads the tables of the bundles that are new, and gives the damage that it met. A bundle
    /// that cannot be opened, such as another user's private one, holds nothing.
    pub fn find_bundles(&self) -> Vec<Error> {
        let own = self.root().join(BUNDLES);
        let folders = self.in_base(&own).into_iter().chain([own]);
        let entries = folders.filter_map(|folder| fs::read_dir(folder).ok());
        let (mut index, mut damage) = (self.index(), Vec::new());
        for entry in entries.flatten().flatten() {
            let (path, name) = (entry.path(), entry.file_name().to_string_lossy().parse());
            let (Ok(name), false) = (name, index.bundles.contains_key(&path)) else {
                continue;
            };
            let bundle = Bundle {
                is_in_base: !path.starts_with(self.root()),
                name,
                path: path.clone(),
            };
            if (index.add(bundle)).is_err_and(|cause| cause.kind() == ErrorKind::UnexpectedEof) {
                damage.push(self.set_aside(&path));
            }
        }
        index.is_read = true;
        damage
    }

    /// A run may take in thousands of folders, and must not list every bundle for each.
    fn find_bundles_once(&self) -> Vec<Error> {
        let is_read = self.index().is_read;
        match is_read {
            true => Vec::new(),
            false => self.find_bundles(),
        }
    }

    /// The verified content and its bundle's path, if a bundle that is known has it.
    pub(crate) fn read_bundled(&self, digest: Digest) -> Result<Option<(Vec<u8>, PathBuf)>> {
        let (members, mut damage) = (self.index().holding(digest).to_vec(), None);
        for member in members {
            let (path, mut bytes) = (&member.bundle.path, vec![0; member.length as usize]);
            match File::open(path).and_then(|file| file.read_exact_at(&mut bytes, member.offset)) {
                Ok(()) if Digest::of(&bytes) == digest => return Ok(Some((bytes, path.clone()))),
                Err(cause) if cause.kind() != ErrorKind::UnexpectedEof => {}
                _ => damage = Some(self.set_aside(path)),
            }
            self.index().forget(path);
        }
        damage.map_or(Ok(None), Err)
    }

    /// Makes private every bundle that holds this content. None is ever opened again, since it may
    /// hold other secrets; another user who has the same files stores copies of their own.
    pub(crate) fn close_bundles_of(&self, digest: Digest) {
        self.find_bundles_once();
        let members = self.index().holding(digest).to_vec();
        for Bundle {
            path, is_in_base, ..
        } in members.iter().map(|member| &*member.bundle)
        {
            let is_open = |found: fs::Metadata| found.permissions().mode() & 0o777 != PRIVATE;
            if !is_in_base && fs::metadata(path).is_ok_and(is_open) {
                let _ = fs::set_permissions(path, Permissions::from_mode(PRIVATE));
            }
        }
    }

    /// The members of each bundle, by the digest under which [`Store::entries`] lists it.
    pub fn bundles(&self) -> BTreeMap<Digest, Vec<Digest>> {
        self.find_bundles();
        let mut bundles = BTreeMap::<_, Vec<_>>::new();
        for (&digest, holders) in &self.index().members {
            for Member { bundle, .. } in holders {
                bundles.entry(bundle.name).or_default().push(digest);
            }
        }
        bundles
    }

    /// Starts to look for, or to store, many small blobs. A bundle that another process has added
    /// since the first look counts only after [`Store::find_bundles`].
    pub fn bundler(&self) -> Bundler<'_> {
        Bundler {
            damage: self.find_bundles_once(),
            store: self,
            is_sound: HashMap::new(),
            open: Batch::default(),
            private: Batch::default(),
        }
    }

    fn write_bundle(&self, batch: Batch, is_private: bool) -> Result<()> {
        if batch.contents.is_empty() {
            return Ok(());
        }
        let number = |count: usize| (count as u32).to_le_bytes();
        let mut bytes = Vec::with_capacity(COUNT_BYTES + batch.bytes);
        bytes.extend(number(batch.contents.len()));
        for (digest, content) in &batch.contents {
            bytes.extend(digest.as_bytes());
            bytes.extend(number(content.len()));
        }
        batch.contents.values().for_each(|it| bytes.extend(it));
        let name = Digest::of(&bytes);
        let path = self.root().join(BUNDLES).join(name.to_string());
        self.write_sealed(&path, &[&bytes], is_private)?;
        let mut index = self.index();
        // The table of a damaged bundle of this name may be wrong.
        index.forget(&path);
        // Another user may have put a private one in its place. Whoever reads a member finds out.
        let _ = index.add(Bundle {
            name,
            path,
            is_in_base: false,
        });
        Ok(())
    }
}

#[derive(Default)]
struct Batch {
    contents: BTreeMap<Digest, Vec<u8>>,
    bytes: usize,
}

/// Looks for many blobs, and gathers the small ones that are missing into bundles.
pub struct Bundler<'a> {
    store: &'a Store,
    is_sound: HashMap<(Digest, bool), bool>,
    damage: Vec<Error>,
    open: Batch,
    private: Batch,
}

impl Bundler<'_> {
    /// A file of this many bytes or more is better stored on its own.
    pub const TOO_LARGE: u64 = crate::blob::SMALL_BYTES as u64;

    /// Whether the store has the content, in a bundle or on its own. Each bundle is checked once,
    /// as [`Store::check`] does a blob.
    pub fn finds(&mut self, digest: Digest) -> bool {
        let (store, damage) = (self.store, &mut self.damage);
        let mut passes = |checked: Result<()>| match checked {
            Ok(()) => true,
            Err(Error::Missing(_)) => false,
            Err(error) => {
                damage.push(error);
                false
            }
        };
        let members = store.index().holding(digest).to_vec();
        let is_bundled = members.iter().any(|Member { bundle, .. }| {
            let check = || passes(store.check_at(bundle.name, &bundle.path));
            *self
                .is_sound
                .entry((bundle.name, bundle.is_in_base))
                .or_insert_with(check)
        });
        is_bundled || passes(store.check(digest))
    }

    /// Adds `content`, whose hash is `digest`. It is in the store after [`Bundler::finish`].
    pub fn add(&mut self, digest: Digest, content: Vec<u8>, is_private: bool) -> Result<()> {
        let batch = match is_private {
            true => &mut self.private,
            false => &mut self.open,
        };
        batch.bytes += ROW_BYTES + content.len();
        batch.contents.insert(digest, content);
        match batch.bytes < FULL_BYTES {
            true => Ok(()),
            false => self.store.write_bundle(std::mem::take(batch), is_private),
        }
    }

    /// Stores what was added, and gives the damage that was met on the way.
    pub fn finish(self) -> Result<Vec<Error>> {
        self.store.write_bundle(self.open, false)?;
        self.store.write_bundle(self.private, true)?;
        Ok(self.damage)
    }
}
