//! Writing a blob piece by piece.

use std::io::{self, BufWriter, Write};
use std::path::Path;

use tempfile::NamedTempFile;

use crate::digest::Digest;
use crate::error::{Error, Result};
use crate::seal::seal;
use crate::store::{self, Store};

/// A blob being written. Dropping it without [`BlobWriter::finish`] stores nothing.
pub struct BlobWriter {
    store: Store,
    file: BufWriter<Hashing<NamedTempFile>>,
    /// After a failed write the content has a gap, even if the caller ignored the error.
    failed: Option<io::ErrorKind>,
}

impl BlobWriter {
    pub(crate) fn new(store: Store, file: NamedTempFile) -> Self {
        Self {
            file: BufWriter::with_capacity(64 * 1024, Hashing::new(file)),
            store,
            failed: None,
        }
    }

    /// The digest of what has been written so far.
    pub fn digest(&self) -> Digest {
        let mut hasher = self.file.get_ref().hasher.clone();
        hasher.update(self.file.buffer()).finalize().into()
    }

    /// The temporary file, to inspect the content before keeping it. Flush first.
    pub fn path(&self) -> &Path {
        self.file.get_ref().inner.path()
    }

    /// Publishes the blob, replacing a damaged copy if there is one.
    pub fn finish(self) -> Result<Digest> {
        let failure = Error::io("write to the cache", self.store.root());
        if let Some(kind) = self.failed {
            return Err(failure(kind.into()));
        }
        let written = self.file.into_inner();
        let written = written.map_err(|cause| failure(cause.into_error()))?;
        let digest = written.digest();
        if !self.store.has_plain(digest) {
            // An unsealed blob is only slower to check.
            let _ = seal(written.inner.as_file());
            store::install(written.inner, &self.store.ordinary_path(digest))?;
        }
        Ok(digest)
    }
}

impl Write for BlobWriter {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.write(bytes).inspect_err(|cause| {
            if cause.kind() != io::ErrorKind::Interrupted {
                self.failed = Some(cause.kind());
            }
        })
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}

/// Hashes what passes through.
pub(crate) struct Hashing<W> {
    inner: W,
    hasher: blake3::Hasher,
}

impl<W> Hashing<W> {
    pub(crate) fn new(inner: W) -> Self {
        let hasher = blake3::Hasher::new();
        Self { inner, hasher }
    }

    pub(crate) fn digest(&self) -> Digest {
        self.hasher.finalize().into()
    }
}

impl<W: Write> Write for Hashing<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let count = self.inner.write(bytes)?;
        self.hasher.update(&bytes[..count]);
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.inner.flush()
    }
}
