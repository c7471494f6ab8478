//! Makes the output folder hold this run's `out/` outputs, and no earlier run's beside them.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::fs;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::time::Duration;

use flow_cache::{Digest, Error, StatMemo};

use crate::aspect::Aspect;
use crate::event::Event;
use crate::executable;
use crate::failure::Failure;
use crate::last_good::{LastGood, Staged};
use crate::ledger::{Claims, Ledger};
use crate::paths::{LEDGER, RECORD, STAGING, published_path};
use crate::progress::Progress;
use crate::record::{RunRecord, Status};
use crate::setting::Setting;
use crate::stop::Stop;
use crate::threads;

const LOCK_POLL: Duration = Duration::from_millis(20);

type Files = BTreeMap<String, Digest>;

/// What a run has to publish.
#[derive(Default)]
struct Wanted {
    files: Files,
    executables: HashSet<String>,
}

/// A copy that waits to take the place of the file `name`, which has the content `found`.
struct Replacement<'a> {
    name: &'a String,
    copy: PathBuf,
    found: Option<Digest>,
}

/// An output folder. It is locked from [`Folder::publish`] until it is dropped.
pub(crate) struct Folder {
    root: PathBuf,
    ledger: Ledger,
    locked: bool,
    /// The last good results could not be set apart, so they stay, and their record with them.
    is_left_as_it_was: bool,
}

impl Folder {
    /// Opens the folder before any node runs, so that no work is wasted if it cannot be written to.
    pub fn open(root: &Path) -> Result<Self, Failure> {
        let ledger = fs::create_dir_all(root).and_then(|()| Ledger::open(root));
        Ok(Self {
            root: root.to_owned(),
            ledger: ledger.map_err(Error::io("use the output folder", root))?,
            locked: false,
            is_left_as_it_was: false,
        })
    }

    pub async fn publish(
        &mut self,
        setting: &Setting<'_>,
        progress: &mut Progress<'_>,
    ) -> Result<Files, Stop> {
        let mut told = false;
        while !self
            .ledger
            .try_lock()
            .map_err(Error::io("lock", &self.root))?
        {
            if !std::mem::replace(&mut told, true) {
                progress.tell(Event::Waiting(&self.root));
            }
            tokio::select! {
                () = tokio::time::sleep(LOCK_POLL) => {}
                () = setting.options.cancel.cancelled() => return Err(Stop::Cancelled),
            }
        }
        self.locked = true;
        let mut warnings = Vec::new();
        let has_failed =
            (progress.ended.iter().flatten()).any(|ended| ended.run.status == Status::Failed);
        let published = wanted(progress).and_then(|wanted| {
            let kept = match has_failed {
                true => self.keep_last_good(setting, &mut warnings)?,
                false => Files::new(),
            };
            self.update(&wanted, &kept, setting, &mut warnings)?;
            Ok(wanted.files)
        });
        if let Err(Stop::Failed(_)) = published {
            // The record will say that this run failed, so no table may stand beside it.
            match self.keep_last_good(setting, &mut warnings) {
                Ok(kept) => drop(self.update(&Wanted::default(), &kept, setting, &mut warnings)),
                Err(_) => self.is_left_as_it_was = true,
            }
        }
        for message in warnings {
            progress.warn(None, message);
        }
        published
    }

    /// Sets the results of the last run that succeeded apart, and returns their files.
    fn keep_last_good(
        &mut self,
        setting: &Setting<'_>,
        warnings: &mut Vec<String>,
    ) -> Result<Files, Error> {
        let ledger_path = self.root.join(LEDGER);
        let claims = (self.ledger.read()).map_err(Error::io("read", &ledger_path))?;
        let published = LastGood::of_published(&self.root);
        if let Some(good) = &published {
            let staged = good.stage(&self.root, &self.staging()?, setting.store, setting.memo)?;
            (self.ledger.add(&good.claims())).map_err(Error::io("write", &ledger_path))?;
            for Staged { copy, target } in staged {
                if target.exists() {
                    warnings.push(make_way(&target, true)?);
                }
                put_in_place(&copy, &target)?;
            }
        }
        let Some(good) = published.or_else(|| LastGood::of_claims(&claims)) else {
            return Ok(Files::new());
        };
        warnings.push(format!(
            "this run failed; the results of the last one that succeeded are in {}",
            self.root.join(&good.folder).display()
        ));
        Ok(good.claims())
    }

    /// Makes the folder hold what is `wanted`, and of earlier runs' files only those that are `kept`.
    fn update(
        &mut self,
        wanted: &Wanted,
        kept: &Files,
        setting: &Setting<'_>,
        warnings: &mut Vec<String>,
    ) -> Result<(), Stop> {
        let (files, memo, jobs) = (&wanted.files, setting.memo, setting.options.jobs);
        let ledger_path = self.root.join(LEDGER);
        let claims = self
            .ledger
            .read()
            .map_err(Error::io("read", &ledger_path))?;
        // Everything is copied before anything is replaced, so that the swap itself is brief.
        let staging = self.staging()?;
        let numbered = Vec::from_iter(files.iter().enumerate());
        let staged = threads::map(&numbered, jobs, |&(number, (name, _))| {
            let copy = || staging.join(number.to_string());
            self.stage(name, wanted, copy, setting).transpose()
        });
        let staged: Vec<_> = staged.into_iter().flatten().collect::<Result<_, _>>()?;
        let stale: Vec<&String> = claims
            .keys()
            .filter(|name| !files.contains_key(*name) && !kept.contains_key(*name))
            .collect();
        if !staged.is_empty() || !stale.is_empty() {
            self.ledger
                .add(files)
                .map_err(Error::io("write", &ledger_path))?;
            // Until the swap ends the folder mixes two runs' files, so it must hold no `run.json`.
            remove(&self.root.join(RECORD))?;
        }
        for name in stale {
            warnings.extend(self.withdraw(name, &claims, memo)?);
        }
        for Replacement { name, found, .. } in &staged {
            if found.is_some_and(|found| !is_ours(&claims, name, found)) {
                warnings.push(make_way(&self.root.join(name), claims.contains_key(*name))?);
            }
        }
        let moved = threads::map(&staged, jobs, |Replacement { name, copy, .. }| {
            put_in_place(copy, &self.root.join(name))
        });
        moved.into_iter().collect::<Result<(), _>>()?;
        let others = kept.iter().filter(|(name, _)| !files.contains_key(*name));
        let replaced = self.ledger.replace(files.iter().chain(others));
        Ok(replaced.map_err(Error::io("write", &ledger_path))?)
    }

    /// Makes a `copy` of one wanted file, unless the folder has that content already.
    fn stage<'a>(
        &self,
        name: &'a String,
        wanted: &Wanted,
        copy: impl FnOnce() -> PathBuf,
        setting: &Setting<'_>,
    ) -> Result<Option<Replacement<'a>>, Stop> {
        let (digest, is_executable) = (wanted.files[name], wanted.executables.contains(name));
        let (path, mut found) = (self.root.join(name), None);
        if let Ok(present) = path.metadata() {
            found = setting.memo.digest_as(&path, &present).ok();
            if found == Some(digest) {
                executable::set(&path, &present, is_executable)?;
                return Ok(None);
            }
        }
        let copy = copy();
        match setting.store.copy_to(digest, &copy) {
            Err(error) if error.is_loss() => {
                let message = error.to_string();
                return Err(Stop::Lost { digest, message });
            }
            copied => copied?,
        }
        let made = copy.metadata().map_err(Error::io("read", &copy))?;
        executable::set(&copy, &made, is_executable)?;
        Ok(Some(Replacement { name, copy, found }))
    }

    /// Removes a file of an earlier run, unless someone has made it their own by changing it.
    fn withdraw(
        &self,
        name: &str,
        claims: &Claims,
        memo: &StatMemo,
    ) -> Result<Option<String>, Error> {
        let path = self.root.join(name);
        match memo.digest(&path) {
            Ok(found) if is_ours(claims, name, found) => remove(&path)?,
            Ok(_) => {
                let path = path.display();
                return Ok(Some(format!(
                    "{path}: not from this run; kept because it was edited"
                )));
            }
            Err(_) if !path.is_file() => {}
            Err(error) => return Err(error),
        }
        let parents = path.ancestors().skip(1).take(name.matches('/').count());
        // This stops at the first folder that is not empty.
        let _ = parents.into_iter().try_for_each(fs::remove_dir);
        Ok(None)
    }

    pub fn write_record(self, record: &RunRecord) -> Result<(), Failure> {
        if !self.locked || self.is_left_as_it_was {
            return Ok(());
        }
        let (copy, target) = (self.staging()?.join(RECORD), self.root.join(RECORD));
        let mut text = serde_json::to_vec_pretty(record).map_err(Failure::new)?;
        text.push(b'\n');
        // Renaming over an old file would make ext4 wait for the disk.
        remove(&target)?;
        let written = fs::write(&copy, text).and_then(|()| fs::rename(copy, &target));
        Ok(written.map_err(Error::io("write", &target))?)
    }

    fn staging(&self) -> Result<PathBuf, Error> {
        let folder = self.root.join(STAGING);
        fs::create_dir_all(&folder).map_err(Error::io("create", &folder))?;
        Ok(folder)
    }
}

impl Drop for Folder {
    fn drop(&mut self) {
        if self.locked {
            // This also clears what a killed run left.
            let _ = fs::remove_dir_all(self.root.join(STAGING));
        }
    }
}

fn wanted(progress: &Progress<'_>) -> Result<Wanted, Stop> {
    let (mut files, mut executables) = (Vec::new(), HashSet::new());
    let mut writers = HashMap::new();
    for ended in progress.ended.iter().flatten() {
        for (output, &digest) in &ended.outputs {
            if let Some(subject) = Aspect::Executable.subject(output) {
                executables.extend(published_path(subject)?.map(str::to_owned));
            }
            let Some(path) = published_path(output)? else {
                continue;
            };
            if let Some(other) = writers.insert(path, &ended.run.id) {
                let message = format!("{other} and {} both publish `{path}`", ended.run.id);
                return Err(Failure::new(message)
                    .with_hint("give one of them another name")
                    .into());
            }
            files.push((path.to_owned(), digest));
        }
    }
    let files = Files::from_iter(files);
    Ok(Wanted { files, executables })
}

fn put_in_place(copy: &Path, target: &Path) -> Result<(), Error> {
    let parent = target.parent().unwrap_or(target);
    (fs::create_dir_all(parent).and_then(|()| fs::rename(copy, target)))
        .map_err(Error::io("write", target))
}

fn is_ours(claims: &Claims, name: &str, found: Digest) -> bool {
    claims.get(name).is_some_and(|ours| ours.contains(&found))
}

/// Moves aside a file that flow did not write, and says so.
fn make_way(path: &Path, was_published: bool) -> Result<String, Error> {
    let mut kept = path.with_added_extension("orig");
    while kept.exists() {
        kept.add_extension("orig");
    }
    fs::rename(path, &kept).map_err(Error::io("move", path))?;
    let what = if was_published {
        "was edited"
    } else {
        "was not written by flow"
    };
    Ok(format!(
        "{}: {what}; it is now {}",
        path.display(),
        kept.display()
    ))
}

fn remove(path: &Path) -> Result<(), Error> {
    let gone = |cause: io::Error| match cause.kind() {
        ErrorKind::NotFound => Ok(()),
        _ => Err(Error::io("remove", path)(cause)),
    };
    fs::remove_file(path).or_else(gone)
}
