//! The files that make one table, and where each of them has its columns.

use tempfile::TempPath;

use super::archive::unpack_members;
use super::columns::{Headings, Slot};
use super::error::ReadError;
use super::origin::{Format, NamedFile, Origin};
use super::part::Part;
use super::settings::Decoding;

/// What is known of a table once each of its headers has been read.
#[derive(Default)]
pub struct FileSet {
    pub label: String,
    expected: Vec<String>,
    pub headings: Headings,
    pub files: Vec<File>,
    /// If the files are members of an archive, this is how that was saved.
    pub archive: Option<Format>,
    /// The copies of an archive's members last as long as these do.
    unpacked: Vec<TempPath>,
}

pub struct File {
    pub origin: Origin,
    pub slots: Vec<Slot>,
}

impl FileSet {
    /// Reads the header of each file, and returns the first file open below its own.
    pub fn new(
        files: &[NamedFile],
        label: &str,
        decoding: &Decoding,
        expected: &[&str],
    ) -> Result<(Self, Part), ReadError> {
        let expected = expected.iter().map(|&name| name.to_owned());
        let mut set = Self {
            label: label.to_owned(),
            expected: expected.chain(decoding.rename.keys().cloned()).collect(),
            ..Self::default()
        };
        for file in files {
            set.add(Origin::new(file, decoding))?;
        }
        let mut first = None;
        for index in 0..set.files.len() {
            let part = set.open(index, false)?;
            set.files[index].slots = set.headings.add(&part)?;
            first.get_or_insert(part);
        }
        for file in &mut set.files {
            set.headings.complete(&mut file.slots, decoding);
        }
        let first =
            first.ok_or_else(|| ReadError::new(label, "has no files", "name at least one"))?;
        Ok((set, first))
    }

    /// Adds a file, or those of its members that `members` names.
    fn add(&mut self, origin: Origin) -> Result<(), ReadError> {
        let origins = match &origin.decoding.members {
            Some(pattern) => {
                let members = unpack_members(&origin, pattern, &mut self.unpacked)?;
                self.archive.get_or_insert(origin.format.take());
                members
            }
            None => vec![origin],
        };
        self.files.extend(origins.into_iter().map(|origin| File {
            origin,
            slots: Vec::new(),
        }));
        Ok(())
    }

    /// The columns that the reader expects, of those that any file has.
    pub fn expected_columns(&self) -> impl Iterator<Item = usize> {
        (self.expected.iter()).flat_map(|name| self.headings.find(name, true))
    }

    pub fn open(&self, index: usize, allows_ragged_rows: bool) -> Result<Part, ReadError> {
        let origin = Origin {
            allows_ragged_rows,
            ..self.files[index].origin.clone()
        };
        let expected = Vec::from_iter(self.expected.iter().map(String::as_str));
        Part::open(&origin, &expected)
    }
}
