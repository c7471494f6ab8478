//! Keeps the results of the last run that succeeded, in a dated folder, while runs fail.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use flow_cache::{Digest, Error, StatMemo, Store};

use crate::ledger::Claims;
use crate::paths::{RECORD, check_relative};
use crate::record::RunRecord;

/// The folder's name is this and the run's date, so that nobody takes its files for today's.
const PREFIX: &str = "last-good-";

/// A folder of earlier results inside the output folder.
pub(crate) struct LastGood {
    pub folder: String,
    /// The content of each file, by its path within `folder`.
    files: BTreeMap<String, Digest>,
}

impl LastGood {
    /// The results in the output folder `root`, if the run that filled it succeeded.
    pub fn of_published(root: &Path) -> Option<Self> {
        let text = fs::read(root.join(RECORD)).ok()?;
        let run: RunRecord = serde_json::from_slice(&text).ok()?;
        if !run.succeeded() || run.published.is_empty() {
            return None;
        }
        let mut files = run.published;
        files.retain(|name, _| check_relative(name).is_ok());
        files.insert(RECORD.to_owned(), Digest::of(&text));
        Some(Self {
            folder: format!("{PREFIX}{}", run.started.strftime("%Y-%m-%d")),
            files,
        })
    }

    /// The results that an earlier failure has set apart already.
    pub fn of_claims(claims: &Claims) -> Option<Self> {
        let folders = (claims.keys()).filter_map(|name| name.strip_suffix(&format!("/{RECORD}")));
        let folder = folders.filter(|folder| is_dated(folder)).max()?;
        let mut files = BTreeMap::new();
        for (name, digests) in claims {
            if let Some(inside) = name.strip_prefix(&format!("{folder}/")) {
                files.extend(digests.first().map(|&digest| (inside.to_owned(), digest)));
            }
        }
        let folder = folder.to_owned();
        Some(Self { folder, files })
    }

    /// The content of each file, by its path within the output folder.
    pub fn claims(&self) -> BTreeMap<String, Digest> {
        (self.files.iter())
            .map(|(name, &digest)| (format!("{}/{name}", self.folder), digest))
            .collect()
    }

    /// Makes a copy in `staging` of each file that the dated folder lacks. A file that was edited
    /// or deleted since it was published comes from the cache, if that still has it.
    pub fn stage(
        &self,
        root: &Path,
        staging: &Path,
        store: &Store,
        memo: &StatMemo,
    ) -> Result<Vec<Staged>, Error> {
        let mut staged = Vec::new();
        for (number, (name, &digest)) in self.files.iter().enumerate() {
            let (source, target) = (root.join(name), root.join(&self.folder).join(name));
            let holds_it = |path: &Path| memo.digest(path).is_ok_and(|found| found == digest);
            if holds_it(&target) {
                continue;
            }
            let copy = staging.join(format!("{PREFIX}{number}"));
            // A killed run may have left a link here, and a copy onto it would empty the original.
            let _ = fs::remove_file(&copy);
            if holds_it(&source) {
                // A link takes no space, and a full disk may be why the run failed.
                fs::hard_link(&source, &copy)
                    .or_else(|_| fs::copy(&source, &copy).map(drop))
                    .map_err(Error::io("keep", &source))?;
            } else if store.copy_to(digest, &copy).is_err() {
                continue;
            }
            staged.push(Staged { copy, target });
        }
        // The record comes last, since it says that the folder is whole.
        let record = root.join(&self.folder).join(RECORD);
        staged.sort_by_key(|file| file.target == record);
        Ok(staged)
    }
}

/// A file that waits to be renamed.
pub(crate) struct Staged {
    pub copy: PathBuf,
    pub target: PathBuf,
}

fn is_dated(folder: &str) -> bool {
    (folder.strip_prefix(PREFIX)).is_some_and(|date| date.parse::<jiff::civil::Date>().is_ok())
}
