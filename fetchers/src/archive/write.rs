//! From the store to an archive.

use std::fs::{self, File};
use std::io::{self, BufWriter, Read, Write};
use std::path::Path;

use flow_cache::Store;
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, System, ZipWriter};

use super::entries::Entries;
use super::error::{ArchiveError, Fault};
use super::index::{self, Entry, Index};
use super::seal;

/// Writes `entries` to `path`, which is replaced whole or left as it was.
pub fn export(path: &Path, entries: &Entries, store: &Store) -> Result<(), ArchiveError> {
    let export = || {
        let index = list(entries, store)?;
        // Unlike tempfile's default, this leaves the permissions to the umask.
        let temporary = tempfile::Builder::new()
            .prefix(".flow-export")
            .make_in(path.parent().unwrap_or(path), |path| File::create_new(path))
            .map_err(Fault::Write)?;
        let file = temporary.as_file();
        pack(file, &index, store).map_err(Fault::unwritable)?;
        let sealed = seal::write(file).and_then(|()| file.sync_all());
        sealed.map_err(Fault::Write)?;
        let renamed = temporary.persist(path);
        renamed.map(drop).map_err(|error| Fault::Write(error.error))
    };
    export().map_err(|fault| fault.at(path))
}

/// Verifies each blob, so that no archive is made that its import would refuse.
fn list(entries: &Entries, store: &Store) -> Result<Index, Fault> {
    let mut listed = Vec::new();
    for (name, &blake3) in entries {
        let blob = store.verified_path(blake3)?;
        let metadata = fs::metadata(&blob).map_err(flow_cache::Error::io("read", &blob))?;
        listed.push(Entry {
            name: name.clone(),
            bytes: metadata.len(),
            blake3,
        });
    }
    Index::new(listed)
}

fn pack(file: &File, index: &Index, store: &Store) -> zip::result::ZipResult<()> {
    let mut zip = ZipWriter::new(BufWriter::new(file));
    let mut add = |name: &str, bytes: u64, content: &mut dyn Read| {
        let options = SimpleFileOptions::DEFAULT
            .compression_method(CompressionMethod::Deflated)
            .system(System::Unix)
            .unix_permissions(0o644)
            // With room for content that grows when deflated.
            .large_file(bytes > u64::from(u32::MAX / 2));
        zip.start_file(name, options)?;
        zip::result::ZipResult::Ok(io::copy(content, &mut zip)?)
    };
    let text = serde_json::to_vec_pretty(index).map_err(io::Error::from)?;
    add(index::NAME, text.len() as u64, &mut text.as_slice())?;
    for entry in &index.entries {
        let mut blob = File::open(store.blob_path(entry.blake3))?;
        add(&entry.name, entry.bytes, &mut blob)?;
    }
    zip.set_comment("0".repeat(seal::LENGTH))?;
    Ok(zip.finish()?.flush()?)
}
