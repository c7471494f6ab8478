//! The list, in an output folder, of the files that flow put there. It is also the folder's lock.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;
use std::fs::{File, TryLockError};
use std::io::{self, Read, Seek};
use std::os::unix::fs::FileExt;
use std::path::Path;

use flow_cache::Digest;

use crate::paths::{LEDGER, check_relative};

const HEADER: &str = "flow published files 1\n";

/// The contents that flow may have left at each path.
pub(crate) type Claims = BTreeMap<String, BTreeSet<Digest>>;

/// Lines of `DIGEST PATH`. The file is changed in place, since a lock does not survive a rename; a
/// line torn by a kill matches no file and so does no harm.
pub(crate) struct Ledger {
    file: File,
    text: Vec<u8>,
}

impl Ledger {
    pub fn open(folder: &Path) -> io::Result<Self> {
        let mut options = File::options();
        options.read(true).write(true).create(true).truncate(false);
        Ok(Self {
            file: options.open(folder.join(LEDGER))?,
            text: Vec::new(),
        })
    }

    /// Takes the lock until the ledger is dropped, unless another run has it.
    pub fn try_lock(&self) -> io::Result<bool> {
        match self.file.try_lock() {
            Err(TryLockError::WouldBlock) => Ok(false),
            Err(TryLockError::Error(cause)) if !flow_cache::lacks_locks(&cause) => Err(cause),
            _ => Ok(true),
        }
    }

    pub fn read(&mut self) -> io::Result<Claims> {
        self.text.clear();
        self.file.rewind()?;
        self.file.read_to_end(&mut self.text)?;
        let mut claims = Claims::new();
        for line in String::from_utf8_lossy(&self.text).lines() {
            if let Some((digest, path)) = line.split_once(' ')
                && let Ok(digest) = digest.parse()
                && check_relative(path).is_ok()
            {
                claims.entry(path.to_owned()).or_default().insert(digest);
            }
        }
        Ok(claims)
    }

    /// Claims files before they appear, so that a killed run leaves none unaccounted for.
    pub fn add(&mut self, files: &BTreeMap<String, Digest>) -> io::Result<()> {
        let text = format!("\n{}", lines(files.iter()));
        self.file
            .write_all_at(text.as_bytes(), self.text.len() as u64)?;
        self.text.extend(text.bytes());
        Ok(())
    }

    /// Claims these files and no others.
    pub fn replace<'a>(
        &mut self,
        files: impl Iterator<Item = (&'a String, &'a Digest)>,
    ) -> io::Result<()> {
        let text = lines(files).into_bytes();
        if text != self.text {
            self.file.write_all_at(&text, 0)?;
            self.file.set_len(text.len() as u64)?;
            self.text = text;
        }
        Ok(())
    }
}

fn lines<'a>(files: impl Iterator<Item = (&'a String, &'a Digest)>) -> String {
    let mut text = HEADER.to_owned();
    for (path, digest) in files {
        // Writing to a string cannot fail.
        let _ = writeln!(text, "{digest} {path}");
    }
    text
}
