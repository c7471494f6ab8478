//! One file that is being read, and what has been learnt about how it was saved.

use std::cell::RefCell;
use std::io;
use std::path::{Path, PathBuf};

use serde::Serialize;

use super::error::{Choice, ReadError, listed};
use super::settings::Decoding;

pub const FETCH_AGAIN: &str = "the file may be damaged or cut short; fetch or save it again";

/// A file on disk, and the name by which its user knows it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct NamedFile {
    pub path: PathBuf,
    pub name: String,
}

impl NamedFile {
    /// Gives the file at `path` the name that messages and `file_name` use.
    pub fn new(path: impl AsRef<Path>, name: impl Into<String>) -> Self {
        Self {
            path: path.as_ref().to_owned(),
            name: name.into(),
        }
    }
}

/// How a file was saved, as far as its content shows.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Format {
    /// The kind of table, such as `text` or `Parquet`.
    pub kind: &'static str,
    /// The archives and compressions around the table, from the outside in.
    pub packing: Vec<&'static str>,
    pub encoding: Option<&'static str>,
    pub separator: Option<char>,
    /// Where the file has several members, sheets or the like, this says which one was read.
    pub choices: Vec<Choice>,
}

/// A file, with all that is needed to read it from the start again.
#[derive(Clone)]
pub struct Origin {
    pub file: NamedFile,
    /// What messages call the file. For a member of an archive, it names the archive too.
    pub label: String,
    pub decoding: Decoding,
    /// A member of an archive may unpack to these bytes, which are its share of the archive's.
    pub limit: Option<u64>,
    /// Whether rows of another width than the header's are passed on to the reader.
    pub allows_ragged_rows: bool,
    pub format: RefCell<Format>,
}

impl Origin {
    pub fn new(file: &NamedFile, decoding: &Decoding) -> Self {
        Self {
            file: file.clone(),
            label: file.name.clone(),
            decoding: decoding.clone(),
            limit: None,
            allows_ragged_rows: false,
            format: RefCell::default(),
        }
    }

    pub fn error(&self, problem: impl Into<String>, hint: impl Into<String>) -> ReadError {
        ReadError::new(&self.label, problem, hint)
    }

    /// The error for a failure in a decoder underneath.
    pub fn unreadable(&self, cause: impl std::fmt::Display) -> ReadError {
        self.error(format!("cannot be read: {cause}"), FETCH_AGAIN)
    }

    /// The error for a failed read, which may have hit one of the limits.
    pub fn failed(&self, cause: &io::Error) -> ReadError {
        if let Some(error) = cause
            .get_ref()
            .and_then(|it| it.downcast_ref::<ReadError>())
        {
            return error.clone();
        }
        match cause.kind() {
            io::ErrorKind::FileTooLarge => self.error(
                cause.to_string(),
                "check that it is the right file; if so, give it unpacked or as CSV, or keep only the rows you need",
            ),
            _ => self.unreadable(cause),
        }
    }

    /// Records that `chosen` was read, of the `options` for `setting`.
    pub fn chose(&self, setting: &'static str, chosen: &str, options: Vec<String>) {
        self.format.borrow_mut().choices.push(Choice {
            setting,
            options,
            chosen: Some(chosen.to_owned()),
        });
    }

    /// The error for a file in which the user has to choose among `options` with `setting`.
    pub fn undecided(
        &self,
        problem: impl Into<String>,
        setting: &'static str,
        options: Vec<String>,
    ) -> ReadError {
        let hint = format!("set `{setting}` to one of {}", listed(&options));
        self.error(problem, hint).offering(setting, options)
    }
}
