//! Records: small named files that start with a checksum of their name and content.

use std::fs;
use std::io::ErrorKind;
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
        let header = header(bucket.0, name, bytes);
        self.write_whole(
            &self.record_path(bucket.0, name)?,
            &[header.as_bytes(), bytes],
        )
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
        let mut bytes = match fs::read(&path) {
            Err(cause) if cause.kind() == ErrorKind::NotFound => return Ok(None),
            result => result.map_err(Error::io("read", &path))?,
        };
        match bytes.split_at_checked(HEADER_LENGTH) {
            Some((found, body)) if found == header(bucket, name, body).as_bytes() => {
                bytes.drain(..HEADER_LENGTH);
                Ok(Some(bytes))
            }
            _ => Err(self.set_aside(&path)),
        }
    }

    pub(crate) fn record_path(&self, bucket: &str, name: &str) -> Result<PathBuf> {
        if !is_name(name) {
            return Err(Error::Codec(format!("{name:?} cannot name a record")));
        }
        Ok(self.root().join(format!("{RECORDS}/{bucket}/{name}")))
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

const HEADER_LENGTH: usize = 65;

fn header(bucket: &str, name: &str, body: &[u8]) -> String {
    let mut hasher = blake3::Hasher::new();
    hasher.update(format!("{bucket}/{name}\n").as_bytes());
    format!("{}\n", Digest::from(hasher.update(body).finalize()))
}
