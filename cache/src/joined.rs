//! A blob that is other blobs end to end. Their compressed frames are taken over as they are, so
//! that a long table of which one part changed is not compressed all over again.

use std::fs;

use crate::digest::Digest;
use crate::error::{Error, Result};
use crate::packed;
use crate::store::Store;

/// A joined blob that is yet to be stored.
pub struct Joined {
    store: Store,
    hasher: blake3::Hasher,
    frames: Vec<u8>,
}

impl Joined {
    /// Starts a blob for `store` with the bytes of `head`.
    pub fn new(store: &Store, head: &[u8]) -> Result<Self> {
        let mut joined = Self {
            store: store.clone(),
            hasher: blake3::Hasher::new(),
            frames: Vec::new(),
        };
        joined.push_plain(head).map(|()| joined)
    }

    /// Verifies the blob `part`, and adds it to the end.
    pub fn push(&mut self, part: Digest) -> Result<()> {
        let stored = fs::read(self.store.blob_path(part)).unwrap_or_default();
        match packed::unpack(&stored, part).filter(|plain| Digest::of(plain) == part) {
            Some(plain) => {
                self.hasher.update(&plain);
                self.frames.extend(&stored[part.as_bytes().len()..]);
                Ok(())
            }
            // This reads a part that is not compressed, or else says what is wrong with it.
            None => self.push_plain(&self.store.read(part)?),
        }
    }

    /// Stores the whole.
    pub fn finish(self) -> Result<Digest> {
        (self.store).put_frames(self.hasher.finalize().into(), &self.frames)
    }

    fn push_plain(&mut self, bytes: &[u8]) -> Result<()> {
        let frame =
            packed::frame(bytes).map_err(Error::io("write to the cache", self.store.root()))?;
        self.hasher.update(bytes);
        self.frames.extend(frame);
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn parts_of_any_size_read_as_one_blob_and_a_damaged_part_is_refused() {
        let folder = tempfile::tempdir().unwrap();
        let store = Store::open(folder.path()).unwrap();
        let parts = ["long,1\n".repeat(9_000), String::new(), "short,2\n".into()];
        let digests = parts
            .each_ref()
            .map(|it| store.put_packed(it.as_bytes()).unwrap());
        let join = || {
            let mut joined = Joined::new(&store, b"name,n\n")?;
            digests.iter().try_for_each(|&part| joined.push(part))?;
            joined.finish()
        };
        let whole = format!("name,n\n{}", parts.concat()).into_bytes();
        assert_eq!(join().unwrap(), Digest::of(&whole));
        assert_eq!(store.read(Digest::of(&whole)).unwrap(), whole);

        let mut stored = fs::read(store.blob_path(digests[0])).unwrap();
        stored[48] ^= 0x10;
        fs::write(store.blob_path(digests[0]), stored).unwrap();
        assert!(join().unwrap_err().is_loss());
    }
}
