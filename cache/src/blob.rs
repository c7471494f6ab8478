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
use crate::store::Store;
use crate::writer::{BlobWriter, Hashing};

/// How many times a file is copied before giving up, if it keeps changing during the copy.
const COPY_ATTEMPTS: usize = 3;

/// Content of fewer bytes than this is handled in memory.
pub(crate) const SMALL_BYTES: usize = 64 * 1024;

/// A blob that is about to be read.
enum Opened {
    File(PathBuf, File),
    /// Its verified content, from a bundle.
    Bundled(Vec<u8>),
}

impl Store {
    /// Stores `bytes`.
    pub fn put(&self, bytes: &[u8]) -> Result<Digest> {
        self.put_plain(bytes, false)
    }

    fn put_plain(&self, bytes: &[u8], is_private: bool) -> Result<Digest> {
        self.check_writable()?;
        let digest = Digest::of(bytes);
        if !self.has_plain(digest) {
            self.write_sealed(&self.ordinary_path(digest), &[bytes], is_private)?;
        }
        Ok(digest)
    }

    /// Whether a sound copy is there that is not compressed. Leaving that in place spares its
    /// readers on a network file system.
    pub(crate) fn has_plain(&self, digest: Digest) -> bool {
        (self.locate(digest, Digest::of_file)).is_ok_and(|(_, found)| found == digest)
    }

    /// The first place of a blob at which `ask` succeeds, with its answer.
    pub(crate) fn locate<T>(
        &self,
        digest: Digest,
        ask: impl Fn(&Path) -> io::Result<T>,
    ) -> Result<(PathBuf, T)> {
        let mut fault = Error::Missing(digest);
        for path in self.places_of(digest) {
            match ask(&path) {
                Ok(answer) => return Ok((path, answer)),
                Err(cause) if cause.kind() == ErrorKind::NotFound => {}
                Err(cause) => fault = unreadable(digest, &path)(cause),
            }
        }
        Err(fault)
    }

    /// Like [`Store::put`], but compressed where that saves a fifth. Not for content that is read
    /// through its path.
    pub fn put_packed(&self, bytes: &[u8]) -> Result<Digest> {
        let Some(frame) = packed::compress(bytes) else {
            return self.put(bytes);
        };
        self.put_frames(Digest::of(bytes), &frame)
    }

    /// Stores the compressed `frames` of the content whose hash is `digest`.
    pub(crate) fn put_frames(&self, digest: Digest, frames: &[u8]) -> Result<Digest> {
        if self.read_only_view().verify_blob(digest).is_err() {
            let parts = [digest.as_bytes().as_slice(), frames];
            self.write_sealed(&self.ordinary_path(digest), &parts, false)?;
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
            let is_private = before.is_file() && stays_private(&before);
            let start = start_of(&file).map_err(Error::io("read", path))?;
            let mut writer = None;
            if start.len() == SMALL_BYTES {
                let writer =
                    writer.insert(BlobWriter::new(self.clone(), self.blob_file(is_private)?));
                let mut content = start.as_slice().chain(&mut file);
                copy((&mut content, path), (writer, self.root()))?;
            }
            let after = file.metadata().map_err(Error::io("read", path))?;
            if !before.is_file() || Stamp::of(&before) == Stamp::of(&after) {
                return writer
                    .map_or_else(|| self.put_plain(&start, is_private), BlobWriter::finish);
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
        let (path, found) = self.locate(digest, |path| fs::metadata(path))?;
        self.check_found(digest, &path, &found)
    }

    pub(crate) fn check_at(&self, digest: Digest, path: &Path) -> Result<()> {
        let found = fs::metadata(path).map_err(unreadable(digest, path))?;
        self.check_found(digest, path, &found)
    }

    fn check_found(&self, digest: Digest, path: &Path, found: &Metadata) -> Result<()> {
        if is_sealed(found) && !is_another_s_secret(found) {
            return Ok(());
        }
        self.verify_at(digest, path)?;
        if !self.is_read_only() {
            // Only the owner may set times; anyone else hashes again next time.
            let _ = File::open(path).and_then(|file| seal(&file));
        }
        Ok(())
    }

    fn open_blob(&self, digest: Digest) -> Result<Opened> {
        if let Some((bytes, _)) = self.read_bundled(digest)? {
            return Ok(Opened::Bundled(bytes));
        }
        match self.locate(digest, |path| File::open(path)) {
            Err(Error::Missing(_)) => Ok(Opened::Bundled(self.seek_bundled(digest)?.0)),
            found => found.map(|(path, file)| Opened::File(path, file)),
        }
    }

    fn seek_bundled(&self, digest: Digest) -> Result<(Vec<u8>, PathBuf)> {
        self.find_bundles();
        self.read_bundled(digest)?.ok_or(Error::Missing(digest))
    }

    /// Reads a blob and verifies it.
    pub fn read(&self, digest: Digest) -> Result<Vec<u8>> {
        match self.open_blob(digest)? {
            Opened::File(path, file) => self.read_from(digest, &path, file),
            Opened::Bundled(bytes) => Ok(bytes),
        }
    }

    fn read_from(&self, digest: Digest, path: &Path, mut blob: impl Read) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        (blob.read_to_end(&mut bytes)).map_err(unreadable(digest, path))?;
        let bytes = packed::unpack(&bytes, digest).unwrap_or(bytes);
        self.verify_as(digest, Digest::of(&bytes), path)?;
        Ok(bytes)
    }

    /// Verifies a blob in constant memory and gives its path, for a reader that streams.
    /// A compressed or bundled blob first gets a plain file of its own.
    pub fn verified_path(&self, digest: Digest) -> Result<PathBuf> {
        let path = self.blob_path(digest);
        if packed::is_packed(&path, digest) {
            self.put(&self.read(digest)?)?;
        } else if !path.exists() {
            let (bytes, bundle) = self.seek_bundled(digest)?;
            self.put_plain(&bytes, fs::metadata(bundle).is_ok_and(|it| is_private(&it)))?;
        }
        let path = self.blob_path(digest);
        self.verify_at(digest, &path).map(|()| path)
    }

    pub(crate) fn verify_blob(&self, digest: Digest) -> Result<()> {
        self.verify_at(digest, &self.blob_path(digest))
    }

    pub(crate) fn verify_at(&self, digest: Digest, path: &Path) -> Result<()> {
        if packed::is_packed(path, digest) {
            let blob = File::open(path).map_err(unreadable(digest, path))?;
            return self.read_from(digest, path, blob).map(drop);
        }
        let found = Digest::of_file(path).map_err(unreadable(digest, path))?;
        self.verify_as(digest, found, path)
    }

    /// Copies a blob to the file `target`, verifying it on the way. After an error the caller must
    /// discard `target`.
    pub fn copy_to(&self, digest: Digest, target: &Path) -> Result<()> {
        let blob = self.open_blob(digest)?;
        let mut file = File::create(target).map_err(Error::io("write", target))?;
        self.copy_out(digest, blob, &mut file, target)
    }

    /// Like [`Store::copy_to`], into something that is open already. Errors call that `target`.
    pub fn copy_into(&self, digest: Digest, sink: &mut dyn Write, target: &Path) -> Result<()> {
        self.copy_out(digest, self.open_blob(digest)?, sink, target)
    }

    fn copy_out(
        &self,
        digest: Digest,
        blob: Opened,
        sink: &mut dyn Write,
        target: &Path,
    ) -> Result<()> {
        let bytes = match blob {
            Opened::Bundled(bytes) => bytes,
            Opened::File(path, file) => {
                let start = start_of(&file).map_err(unreadable(digest, &path))?;
                if start.len() < SMALL_BYTES {
                    self.read_from(digest, &path, start.as_slice())?
                } else {
                    let mut content =
                        packed::plain(&start, file, digest).map_err(unreadable(digest, &path))?;
                    let mut hashing = Hashing::new(sink);
                    copy((&mut content, &path), (&mut hashing, target))?;
                    return self.verify_as(digest, hashing.digest(), &path);
                }
            }
        };
        sink.write_all(&bytes).map_err(Error::io("write", target))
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

/// The first [`SMALL_BYTES`] of a file, or all of a smaller one.
pub(crate) fn start_of(file: &File) -> io::Result<Vec<u8>> {
    let mut start = Vec::with_capacity(SMALL_BYTES);
    file.take(SMALL_BYTES as u64).read_to_end(&mut start)?;
    Ok(start)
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
