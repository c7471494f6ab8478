//! Records: small named files that start with a checksum of their name and content.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Read};
use std::path::{Path, PathBuf};

use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::codec;
use crate::digest::Digest;
use crate::error::{Error, Result};
use crate::layout::RECORDS;
use crate::store::Store;

/// A folder of records in one format, named like `nodes-v1`. A new format takes a new number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Bucket(pub &'static str);

impl Store {
    /// Stores `value` under `name`, replacing what was there. A name is made of ASCII letters,
    /// digits and `-`, with `/` between folders; hash anything else with [`Digest::of`].
    pub fn put_record<T: Serialize>(&self, bucket: Bucket, name: &str, value: &T) -> Result<()> {
        self.put_record_bytes(bucket, name, &codec::encode(value)?)
    }

    /// Reads what [`Store::put_record`] stored. A damaged record is set aside and is an error once.
    pub fn record<T: DeserializeOwned>(&self, bucket: Bucket, name: &str) -> Result<Option<T>> {
        let bytes = self.record_bytes(bucket, name)?;
        bytes.map(|bytes| codec::decode(&bytes)).transpose()
    }

    /// Like [`Store::put_record`], for a format of the caller's own.
    pub fn put_record_bytes(&self, bucket: Bucket, name: &str, bytes: &[u8]) -> Result<()> {
        let path = self.record_path(bucket.0, name)?;
        (checksum(bucket.0, name, bytes))
            .with_digits(|digits| self.write_whole(&path, &[digits.as_bytes(), b"\n", bytes]))
    }

    /// Like [`Store::record`], for a format of the caller's own.
    pub fn record_bytes(&self, bucket: Bucket, name: &str) -> Result<Option<Vec<u8>>> {
        self.checked_record(bucket.0, name)
    }

    /// Removes a record, and says whether there was one.
    pub fn remove_record(&self, bucket: Bucket, name: &str) -> Result<bool> {
        self.check_writable()?;
        let path = self.record_path(bucket.0, name)?;
        match fs::remove_file(&path) {
            Err(cause) if cause.kind() == ErrorKind::NotFound => Ok(false),
            result => result.map(|()| true).map_err(Error::io("remove", &path)),
        }
    }

    /// The sorted names directly inside `folder` of a bucket; `""` is the bucket itself.
    pub fn record_names(&self, bucket: Bucket, folder: &str) -> Result<Vec<String>> {
        let path = self.record_path(bucket.0, folder)?;
        let mut names = names_in(&path)?;
        if let Some(path) = self.in_base(&path) {
            names.extend(names_in(&path)?);
        }
        names.sort();
        names.dedup();
        Ok(names)
    }

    pub(crate) fn checked_record(&self, bucket: &str, name: &str) -> Result<Option<Vec<u8>>> {
        let own = self.record_path(bucket, name)?;
        let path = self.in_base(&own).filter(|_| !own.exists()).unwrap_or(own);
        match read_body(&path, bucket, name) {
            Ok(None) => Err(self.set_aside(&path)),
            Err(cause) if cause.kind() == ErrorKind::NotFound => Ok(None),
            read => read.map_err(Error::io("read", &path)),
        }
    }

    pub(crate) fn record_path(&self, bucket: &str, name: &str) -> Result<PathBuf> {
        if !is_name(name) {
            return Err(Error::Codec(format!("{name:?} cannot name a record")));
        }
        Ok(self.path_of([RECORDS, bucket, name.trim_start_matches('/')]))
    }
}

fn names_in(folder: &Path) -> Result<Vec<String>> {
    let entries = match fs::read_dir(folder) {
        Err(cause) if cause.kind() == ErrorKind::NotFound => return Ok(Vec::new()),
        result => result.map_err(Error::io("list", folder))?,
    };
    let mut names = Vec::new();
    for entry in entries {
        let name = entry.map_err(Error::io("list", folder))?.file_name();
        names.extend(name.into_string().ok().filter(|name| is_name(name)));
    }
    Ok(names)
}

pub(crate) fn is_name(name: &str) -> bool {
    name.bytes()
        .all(|byte| byte.is_ascii_alphanumeric() || b"-/".contains(&byte))
}

/// Nearly all records are shorter than this.
const USUAL_BYTES: usize = 8192;

/// What a record holds after its first line, or `None` if that line is not its checksum.
fn read_body(path: &Path, bucket: &str, name: &str) -> io::Result<Option<Vec<u8>>> {
    let body_of = |bytes: &[u8]| {
        let (found, rest) = bytes.split_at_checked(64)?;
        let body = rest.strip_prefix(b"\n")?;
        let is_sound = checksum(bucket, name, body).with_digits(|it| it.as_bytes() == found);
        is_sound.then(|| body.to_vec())
    };
    let (mut file, mut start) = (File::open(path)?, [0; USUAL_BYTES]);
    // The checksum shows that one call has read it all, which spares asking for the file's end.
    let count = file.read(&mut start).unwrap_or(0);
    if let Some(body) = body_of(&start[..count]) {
        return Ok(Some(body));
    }
    let mut bytes = start[..count].to_vec();
    file.read_to_end(&mut bytes)?;
    Ok(body_of(&bytes))
}

fn checksum(bucket: &str, name: &str, body: &[u8]) -> Digest {
    let mut hasher = blake3::Hasher::new();
    hasher.update([bucket, "/", name, "\n"].concat().as_bytes());
    hasher.update(body).finalize().into()
}
