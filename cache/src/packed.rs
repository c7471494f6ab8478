//! Blobs that are stored compressed, under the hash of their plain bytes.
//!
//! Such a file is that hash followed by zstd frames. No plain content can begin with its own
//! hash, so the two kinds cannot be mistaken for each other.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use crate::digest::Digest;

/// Smaller blobs would save hardly a disk block.
const LEAST_BYTES: usize = 16 * 1024;

/// The zstd frame of `bytes`, if they are many enough and it saves a fifth of them.
pub(crate) fn compress(bytes: &[u8]) -> Option<Vec<u8>> {
    if bytes.len() < LEAST_BYTES {
        return None;
    }
    let frame = frame(bytes).ok()?;
    (5 * frame.len() < 4 * bytes.len()).then_some(frame)
}

pub(crate) fn frame(bytes: &[u8]) -> io::Result<Vec<u8>> {
    zstd::bulk::compress(bytes, 1)
}

pub(crate) fn is_packed(path: &Path, digest: Digest) -> bool {
    let mut start = [0; 32];
    File::open(path)
        .and_then(|mut file| file.read_exact(&mut start))
        .is_ok()
        && start == *digest.as_bytes()
}

/// The plain bytes of a packed blob. Gives `None` if it is not packed, or too damaged to unpack.
pub(crate) fn unpack(stored: &[u8], digest: Digest) -> Option<Vec<u8>> {
    zstd::stream::decode_all(stored.strip_prefix(digest.as_bytes())?).ok()
}

/// Streams the plain bytes of a blob of either kind, of whose file the `start` has been read.
pub(crate) fn plain(start: &[u8], rest: File, digest: Digest) -> io::Result<Box<dyn Read + '_>> {
    Ok(match start.strip_prefix(digest.as_bytes()) {
        Some(frames) => Box::new(UpToDamage(zstd::Decoder::new(frames.chain(rest))?)),
        None => Box::new(start.chain(rest)),
    })
}

/// Ends where the frames are damaged, so that the hash reports it as it does any other damage.
struct UpToDamage<R>(R);

impl<R: Read> Read for UpToDamage<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let is_damage = |cause: &io::Error| cause.raw_os_error().is_none();
        (self.0.read(buffer)).or_else(|cause| is_damage(&cause).then_some(0).ok_or(cause))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::store::Store;

    #[test]
    fn a_packed_blob_reads_as_a_plain_one_and_its_damage_is_noticed() {
        let folder = tempfile::tempdir().unwrap();
        let store = Store::open(folder.path().join("cache")).unwrap();
        let text: Vec<u8> = (0..200_000_u64)
            .flat_map(|row| {
                format!("the same words in each row,{}\n", row * row % 999_983).into_bytes()
            })
            .collect();
        let digest = store.put_packed(&text).unwrap();
        let stored = std::fs::read(store.blob_path(digest)).unwrap();
        assert!(digest == Digest::of(&text) && stored.len() < text.len() / 4);

        store.copy_to(digest, &folder.path().join("copy")).unwrap();
        assert_eq!(std::fs::read(folder.path().join("copy")).unwrap(), text);
        assert_eq!(
            std::fs::read(store.verified_path(digest).unwrap()).unwrap(),
            text
        );
        for place in [0, stored.len() - 9] {
            let mut damaged = stored.clone();
            damaged[place] ^= 0x10;
            std::fs::write(store.blob_path(digest), &damaged).unwrap();
            let copied = store.copy_to(digest, &folder.path().join("copy"));
            assert!(copied.unwrap_err().is_loss());
            std::fs::write(store.blob_path(digest), damaged).unwrap();
            assert!(store.read(digest).unwrap_err().is_loss());
        }
    }
}
