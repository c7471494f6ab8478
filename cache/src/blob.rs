//! Blobs: files named by the hash of their bytes.

use std::fs::{self, File, Metadata};
use std::io::{self, ErrorKind, Read, Write};
use std::path::{Path, PathBuf};

use crate::digest::Digest;
use crate::error::{Error, Result};
use crate::packed;
use crate::seal::{is_sealed, seal};
use crate::sharing::{is_another_s_secret, is_private};
use crate::stamp::Stamp;
use crate::store::{self, Store};
use crate::writer::{BlobWriter, Hashing};

/// How many times a file is copied before giving up, if it keeps changing during the copy.
const COPY_ATTEMPTS: usize = 3;

impl Store {
    /// Stores `bytes`.
    pub fn put(&self, bytes: &[u8]) -> Result<Digest> {
        let mut writer = self.writer()?;
        writer
            .write_all(bytes)
            .map_err(Error::io("write to the cache", self.root()))?;
        writer.finish()
    }

    /// Like [`Store::put`], but compressed where that saves a fifth. Not for content that is read
    /// through its path.
    pub fn put_packed(&self, bytes: &[u8]) -> Result<Digest> {
        let Some(frame) = packed::compress(bytes) else {
            return self.put(bytes);
        };
        let digest = Digest::of(bytes);
        if self.read_only_view().verify_blob(digest).is_err() {
            let mut file = self.scratch_file()?;
            let written = file
                .write_all(digest.as_bytes())
                .and_then(|()| file.write_all(&frame));
            written.map_err(Error::io("write to the cache", self.root()))?;
            // An unsealed blob is only slower to check.
            let _ = seal(file.as_file());
            store::install(file, &self.ordinary_path(digest))?;
        }
        Ok(digest)
    }

    /// Starts a blob of any size.
    pub fn writer(&self) -> Result<BlobWriter> {
        Ok(BlobWriter::new(self.clone(), self.scratch_file()?))
    }

    /// Copies a file into the store. The digest is that of the very bytes copied. The copy of a
    /// private file is private too.
    pub fn put_file(&self, path: &Path) -> Result<Digest> {
        self.copy_in(path, is_private)
    }

    /// Like [`Store::put_file`], for a program's output. That is shared whatever the umask made it.
    pub fn put_output(&self, path: &Path) -> Result<Digest> {
        self.copy_in(path, |_| false)
    }

    fn copy_in(&self, path: &Path, stays_private: fn(&Metadata) -> bool) -> Result<Digest> {
        for _ in 0..COPY_ATTEMPTS {
            let mut file = File::open(path).map_err(Error::io("read", path))?;
            let before = file.metadata().map_err(Error::io("read", path))?;
            let mut writer = match before.is_file() && stays_private(&before) {
                true => BlobWriter::new(self.clone(), self.private_file()?),
                false => self.writer()?,
            };
            copy((&mut file, path), (&mut writer, self.root()))?;
            let after = file.metadata().map_err(Error::io("read", path))?;
            if !before.is_file() || Stamp::of(&before) == Stamp::of(&after) {
                return writer.finish();
            }
        }
        Err(Error::Unsteady(path.to_owned()))
    }

    /// Whether [`Store::check`] passes.
    pub fn contains(&self, digest: Digest) -> bool {
        self.check(digest).is_ok()
    }

    /// Checks that a blob is present, and hashes it only if it was written to since it was stored.
    /// Damage that left the modification time unchanged is found when the blob is read.
    pub fn check(&self, digest: Digest) -> Result<()> {
        let is_sound = |found: Metadata| is_sealed(&found) && !is_another_s_secret(&found);
        if fs::metadata(self.ordinary_path(digest)).is_ok_and(is_sound) {
            return Ok(());
        }
        let path = self.blob_path(digest);
        if is_sound(fs::metadata(&path).map_err(unreadable(digest, &path))?) {
            return Ok(());
        }
        self.verify_blob(digest)?;
        if !self.is_read_only() {
            // Only the owner may set times; anyone else hashes again next time.
            let _ = File::open(&path).and_then(|file| seal(&file));
        }
        Ok(())
    }

    /// Reads a blob and verifies it.
    pub fn read(&self, digest: Digest) -> Result<Vec<u8>> {
        self.read_at(digest, &self.blob_path(digest))
    }

    fn read_at(&self, digest: Digest, path: &Path) -> Result<Vec<u8>> {
        let bytes = fs::read(path).map_err(unreadable(digest, path))?;
        let bytes = packed::unpack(&bytes, digest).unwrap_or(bytes);
        self.verify_as(digest, Digest::of(&bytes), path)?;
        Ok(bytes)
    }

    /// Verifies a blob in constant memory and gives its path, for a reader that streams.
    /// A compressed blob is replaced by its plain form.
    pub fn verified_path(&self, digest: Digest) -> Result<PathBuf> {
        if packed::is_packed(&self.blob_path(digest), digest) {
            self.put(&self.read(digest)?)?;
        }
        let path = self.blob_path(digest);
        self.verify_at(digest, &path).map(|()| path)
    }

    pub(crate) fn verify_blob(&self, digest: Digest) -> Result<()> {
        self.verify_at(digest, &self.blob_path(digest))
    }

    pub(crate) fn verify_at(&self, digest: Digest, path: &Path) -> Result<()> {
        if packed::is_packed(path, digest) {
            return self.read_at(digest, path).map(drop);
        }
        let found = Digest::of_file(path).map_err(unreadable(digest, path))?;
        self.verify_as(digest, found, path)
    }

    /// Copies a blob to the file `target`, verifying it on the way. After an error the caller must
    /// discard `target`.
    pub fn copy_to(&self, digest: Digest, target: &Path) -> Result<()> {
        let path = self.blob_path(digest);
        if packed::is_packed(&path, digest) {
            return fs::write(target, self.read(digest)?).map_err(Error::io("write", target));
        }
        let mut blob = File::open(&path).map_err(unreadable(digest, &path))?;
        let file = File::create(target).map_err(Error::io("write", target))?;
        let mut hashing = Hashing::new(file);
        copy((&mut blob, &path), (&mut hashing, target))?;
        self.verify_as(digest, hashing.digest(), &path)
    }

    fn verify_as(&self, expected: Digest, found: Digest, path: &Path) -> Result<()> {
        if expected == found {
            return Ok(());
        }
        if !self.is_read_only() && self.is_linked(expected) {
            // Both names hold the same damage. If this fails, the next reader finds it again.
            let _ = fs::remove_file(self.vault_path(expected));
            return Err(self.set_aside(&self.ordinary_path(expected)));
        }
        Err(self.set_aside(path))
    }
}

/// Like `io::copy`, but an error names the side that failed.
fn copy(from: (&mut impl Read, &Path), to: (&mut impl Write, &Path)) -> Result<()> {
    let mut buffer = [0; 64 * 1024];
    loop {
        match from.0.read(&mut buffer) {
            Ok(0) => return Ok(()),
            Ok(count) => (to.0.write_all(&buffer[..count])).map_err(Error::io("write", to.1))?,
            Err(cause) if cause.kind() == ErrorKind::Interrupted => {}
            Err(cause) => return Err(Error::io("read", from.1)(cause)),
        }
    }
}

fn unreadable(digest: Digest, path: &Path) -> impl FnOnce(io::Error) -> Error {
    move |cause| match cause.kind() {
        ErrorKind::NotFound => Error::Missing(digest),
        // Whoever has the content can store a copy of their own in its place.
        _ if fs::metadata(path).is_ok_and(|it| is_another_s_secret(&it)) => Error::Missing(digest),
        _ => Error::io("read", path)(cause),
    }
}
