//! The tables at the start of bundles, which say where each member lies.

use std::collections::HashMap;
use std::fs::File;
use std::io::{self, ErrorKind};
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::digest::Digest;

pub(crate) const COUNT_BYTES: usize = 4;
pub(crate) const ROW_BYTES: usize = 36;

#[derive(Debug)]
pub(crate) struct Bundle {
    pub name: Digest,
    pub path: PathBuf,
    /// Whether it lies in the read-only cache under this one.
    pub is_in_base: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Member {
    pub bundle: Arc<Bundle>,
    pub offset: u64,
    pub length: u32,
}

/// The tables of the bundles that this process has seen. A bundle may have gone since.
#[derive(Debug, Default)]
pub(crate) struct Index {
    pub is_read: bool,
    /// Several bundles may hold the same content.
    pub members: HashMap<Digest, Vec<Member>>,
    pub bundles: HashMap<PathBuf, Arc<Bundle>>,
}

impl Index {
    pub fn holding(&self, digest: Digest) -> &[Member] {
        self.members.get(&digest).map_or(&[], Vec::as_slice)
    }

    /// Reads a bundle's table, and fails as [`members_of`] does.
    pub fn add(&mut self, bundle: Bundle) -> io::Result<()> {
        let bundle = Arc::new(bundle);
        let members = members_of(&bundle)?;
        self.members.reserve(members.len());
        for (digest, member) in members {
            let holders = self.members.entry(digest);
            holders
                .or_insert_with(|| Vec::with_capacity(1))
                .push(member);
        }
        self.bundles.insert(bundle.path.clone(), bundle);
        Ok(())
    }

    pub fn forget(&mut self, path: &Path) {
        if let Some(bundle) = self.bundles.remove(path) {
            for holders in self.members.values_mut() {
                holders.retain(|member| !Arc::ptr_eq(&member.bundle, &bundle));
            }
        }
    }
}

/// Reads a bundle's table. The error is `UnexpectedEof` if the table does not fit the file.
fn members_of(bundle: &Arc<Bundle>) -> io::Result<Vec<(Digest, Member)>> {
    let file = File::open(&bundle.path)?;
    let size = file.metadata()?.len();
    let mut count = [0; COUNT_BYTES];
    file.read_exact_at(&mut count, 0)?;
    let table_bytes = u64::from(u32::from_le_bytes(count)) * ROW_BYTES as u64;
    let mut table = vec![0; table_bytes.min(size) as usize];
    file.read_exact_at(&mut table, COUNT_BYTES as u64)?;
    let mut offset = COUNT_BYTES as u64 + table_bytes;
    let mut members = Vec::new();
    for &[hash @ .., a, b, c, d] in table.as_chunks::<ROW_BYTES>().0 {
        let length = u32::from_le_bytes([a, b, c, d]);
        let member = Member {
            bundle: bundle.clone(),
            offset,
            length,
        };
        members.push((blake3::Hash::from(hash).into(), member));
        offset += u64::from(length);
    }
    match offset == size {
        true => Ok(members),
        false => Err(ErrorKind::UnexpectedEof.into()),
    }
}
