//! From an archive to the store, once all of it has proved sound.

use std::fs::File;
use std::io::{self, BufReader, Read};
use std::path::Path;

use flow_cache::{Digest, Store};
use zip::ZipArchive;

use super::entries::Entries;
use super::error::{ArchiveError, Fault};
use super::index::{self, Entry, Index};
use super::seal;

type Zip<'a> = ZipArchive<BufReader<&'a File>>;

/// Checks the whole archive and writes nothing. `max_bytes` limits the entries' unpacked size.
pub fn verify(path: &Path, max_bytes: u64) -> Result<Entries, ArchiveError> {
    read(path, max_bytes, None).map_err(|fault| fault.at(path))
}

/// Verifies the archive, and only then copies its entries into the store.
pub fn import(path: &Path, max_bytes: u64, store: &Store) -> Result<Entries, ArchiveError> {
    read(path, max_bytes, Some(store)).map_err(|fault| fault.at(path))
}

fn read(path: &Path, max_bytes: u64, store: Option<&Store>) -> Result<Entries, Fault> {
    let file = File::open(path).map_err(Fault::Open)?;
    let mut zip = ZipArchive::new(BufReader::new(&file)).map_err(Fault::unreadable)?;
    let index = index_of(&mut zip)?;
    let sizes = index.entries.iter().map(|entry| u128::from(entry.bytes));
    if sizes.sum::<u128>() > u128::from(max_bytes) {
        return Err(Fault::TooLarge(max_bytes));
    }
    for entry in &index.entries {
        let mut hasher = blake3::Hasher::new();
        let bytes = io::copy(&mut content(&mut zip, entry)?, &mut hasher).ok();
        if bytes != Some(entry.bytes) || Digest::from(hasher.finalize()) != entry.blake3 {
            return Err(Fault::Altered(entry.name.clone()));
        }
    }
    // Last, since the other checks can say which entry is at fault. It moves the file's position,
    // which does no harm: the zip reader seeks to each entry.
    if !seal::holds(&file).map_err(Fault::unreadable)? {
        return Err(Fault::BrokenSeal);
    }
    if let Some(store) = store {
        for entry in &index.entries {
            keep(content(&mut zip, entry)?, entry, store)?;
        }
    }
    Ok(index.digests())
}

/// The index, if the archive has nothing else than ordinary files that it lists.
fn index_of(zip: &mut Zip) -> Result<Index, Fault> {
    if zip.has_duplicate_names() {
        return Err(Fault::Duplicate);
    }
    let place = zip.index_for_name(index::NAME).ok_or(Fault::NoIndex)?;
    let index = Index::read(zip.by_index(place).map_err(Fault::unreadable)?)?;
    let listed = index.digests();
    for place in 0..zip.len() {
        let entry = zip.by_index_data(place).map_err(Fault::unreadable)?;
        let name = String::from_utf8_lossy(entry.name_raw()).into_owned();
        if !entry.is_file() {
            return Err(Fault::NotAFile(name));
        }
        index::check_name(&name)?;
        if name != index::NAME && !listed.contains_key(&name) {
            return Err(Fault::Extra(name));
        }
    }
    Ok(index)
}

/// Unpacks at most one byte more than the index declares, whatever the zip's headers say.
fn content(zip: &mut Zip, entry: &Entry) -> Result<impl Read, Fault> {
    let place = zip.index_for_name(&entry.name);
    let place = place.ok_or_else(|| Fault::Missing(entry.name.clone()))?;
    let content = zip.by_index(place).map_err(Fault::unreadable)?;
    Ok(content.take(entry.bytes.saturating_add(1)))
}

fn keep(mut content: impl Read, entry: &Entry, store: &Store) -> Result<(), Fault> {
    let mut writer = store.writer()?;
    io::copy(&mut content, &mut writer)
        .map_err(flow_cache::Error::io("unpack into the cache", store.root()))?;
    // The file may have been written to since it was verified.
    if writer.digest() != entry.blake3 {
        return Err(Fault::Altered(entry.name.clone()));
    }
    writer.finish()?;
    Ok(())
}
