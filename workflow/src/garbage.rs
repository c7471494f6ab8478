//! Garbage collection. It is here and not in the store because use is read from the run records,
//! which spares every cache hit a write.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::fmt;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use flow_cache::{Amount, Digest, Entry, Kind, Store};
use serde::Serialize;

use crate::failure::Failure;
use crate::history::{History, RUNS};
use crate::result::{ATTEMPTS, NodeResult, RESULTS};

/// What to remove from a cache.
#[derive(Clone, Debug, Default)]
pub struct Cleaning {
    /// The size to get down to, in bytes. With `None`, only leftovers go.
    pub budget: Option<u64>,
    /// The project that asks. Unlike the others, it may lose the results of its latest run.
    pub project: Option<PathBuf>,
    /// Say what would go, and change nothing.
    pub dry_run: bool,
}

/// What a cleaning did, or would do.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
pub struct Cleaned {
    pub removed: Amount,
    pub kept: Amount,
    /// Whether the files that must be kept are by themselves larger than the budget.
    pub over_budget: bool,
    pub dry_run: bool,
}

/// When something was last needed. `Protected` sorts after every time.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Need {
    At(SystemTime),
    Protected,
}

/// When each blob and each node's record was last needed, by its digest or key.
#[derive(Default)]
struct Needs {
    latest: HashMap<Digest, Need>,
    /// Damaged records, which may have named results that another project still needs.
    unreadable: Vec<PathBuf>,
}

impl Needs {
    fn note(&mut self, digest: Digest, need: Need) -> Need {
        let latest = self.latest.entry(digest).or_insert(need);
        *latest = need.max(*latest);
        *latest
    }

    fn is_protected(&self, digest: Digest) -> bool {
        self.latest.get(&digest) == Some(&Need::Protected)
    }

    /// Whether a file that was set aside is all that is left of something that must be kept.
    fn spares(&self, entry: &Entry, store: &Store) -> bool {
        match entry.set_aside() {
            Some(&Kind::Blob(digest)) => self.is_protected(digest) && !store.contains(digest),
            _ => self.unreadable.iter().any(|path| path == entry.path()),
        }
    }
}

/// Clears leftovers, then removes the least recently used results until the cache fits the budget.
///
/// It keeps pinned data, every run's record, and all that another project's latest run and latest
/// successful run used. It fails if any process has the cache open, this one included, and if
/// results would have to go while a record that may have kept them is damaged.
pub fn collect_garbage(cache: &Path, cleaning: &Cleaning) -> Result<Cleaned, Failure> {
    if !Store::exists(cache) {
        return Ok(Cleaned {
            dry_run: cleaning.dry_run,
            ..Cleaned::default()
        });
    }
    let store = match cleaning.dry_run {
        true => Store::open_read_only(cache)?,
        false => Store::open_exclusive(cache)?,
    };
    let entries = store.entries()?;
    let mut needs = needs(
        &store.read_only_view(),
        &entries,
        cleaning.project.as_deref(),
    )?;
    // Records go last: they are small, and they explain old runs.
    let mut rank = |entry: &Entry| {
        let (tier, digest) = match (&entry.kind, node_key(entry)) {
            (Kind::Leftover, _) if needs.spares(entry, &store.read_only_view()) => return None,
            (Kind::Leftover, _) => return Some((0, Need::At(entry.modified))),
            (Kind::Blob(digest), _) => (1, *digest),
            (Kind::Record { .. }, key) => (2, key?),
        };
        let need = needs.note(digest, Need::At(entry.modified));
        (need != Need::Protected).then_some((tier, need))
    };
    let mut candidates: Vec<_> = entries
        .iter()
        .filter_map(|entry| Some((rank(entry)?, entry)))
        .collect();
    candidates.sort_by_key(|&(rank, _)| rank);

    let budget = cleaning.budget.unwrap_or(u64::MAX);
    let total: u64 = entries.iter().map(|entry| entry.bytes).sum();
    let mut removed = Amount::default();
    let mut doomed = Vec::new();
    for (_, entry) in candidates {
        if entry.kind == Kind::Leftover || total - removed.bytes > budget {
            removed.add(entry);
            doomed.push(entry);
        }
    }
    if let Some(record) = needs.unreadable.first()
        && doomed.iter().any(|entry| entry.kind != Kind::Leftover)
    {
        return Err(Failure::new(format!(
            "{}: this record is damaged, so nobody can tell which results another project needs",
            record.display()
        ))
        .with_hint("run that project again, or delete the file to let its results go"));
    }
    if !cleaning.dry_run {
        store.remove_entries(doomed)?;
    }
    let kept = Amount {
        files: entries.len() as u64 - removed.files,
        bytes: total - removed.bytes,
    };
    Ok(Cleaned {
        removed,
        kept,
        over_budget: kept.bytes > budget,
        dry_run: cleaning.dry_run,
    })
}

fn needs(store: &Store, entries: &[Entry], asking: Option<&Path>) -> Result<Needs, Failure> {
    let mut needs = Needs::default();
    let pins = store.pins().map_err(|error| {
        let hint = "it named data to keep: run each snapshot again, or delete the file to let that data go";
        Failure::new(error).with_hint(hint)
    })?;
    for digest in pins.into_iter().flat_map(|pin| pin.digests) {
        needs.note(digest, Need::Protected);
    }
    let asking = asking.map(|folder| History::new(store, folder).project);
    for (project, runs) in stored_runs(entries) {
        let history = History {
            store: store.clone(),
            project,
            place: None,
        };
        let mut protecting = Some(project) != asking;
        for (age, (name, entry)) in runs.into_iter().rev().enumerate() {
            let Ok(run) = history.load(name) else {
                if protecting {
                    needs.unreadable.push(entry.path().to_owned());
                }
                continue;
            };
            let is_current = protecting && (age == 0 || run.succeeded());
            protecting &= !run.succeeded();
            let need = if is_current {
                Need::Protected
            } else {
                Need::At(run.started.into())
            };
            let keys = run.nodes.iter().filter_map(|node| node.key);
            for digest in keys
                .chain(run.inputs.into_values())
                .chain(run.published.into_values())
            {
                needs.note(digest, need);
            }
        }
    }
    for (entry, key) in entries
        .iter()
        .filter_map(|entry| Some((entry, node_key(entry)?)))
    {
        let need = needs.note(key, Need::At(entry.modified));
        match NodeResult::load(store, key) {
            Ok(result) => {
                for digest in result
                    .into_iter()
                    .flat_map(|result| result.outputs.into_values())
                {
                    needs.note(digest, need);
                }
            }
            Err(error) if error.is_loss() && need == Need::Protected => {
                needs.unreadable.push(entry.path().to_owned());
            }
            Err(error) if error.is_loss() => {}
            Err(error) => return Err(error.into()),
        }
    }
    // A member that is also a file of its own, as the empty one always is, has no need of its bundle.
    let apart: HashSet<Digest> = entries.iter().filter_map(blob_digest).collect();
    for (bundle, members) in store.bundles() {
        let only_here = members.iter().filter(|it| !apart.contains(it));
        if let Some(&need) = only_here.filter_map(|it| needs.latest.get(it)).max() {
            needs.note(bundle, need);
        }
    }
    Ok(needs)
}

/// Each project's run records by name, and so by time. Those that were set aside are among them.
fn stored_runs(entries: &[Entry]) -> BTreeMap<Digest, BTreeMap<&str, &Entry>> {
    let mut runs = BTreeMap::<Digest, BTreeMap<_, _>>::new();
    for entry in entries {
        if let Kind::Record { bucket, name } = entry.set_aside().unwrap_or(&entry.kind)
            && bucket == RUNS.0
            && let Some(Ok(project)) = name.split('/').next().map(str::parse)
        {
            runs.entry(project).or_default().insert(&**name, entry);
        }
    }
    runs
}

fn blob_digest(entry: &Entry) -> Option<Digest> {
    match entry.kind {
        Kind::Blob(digest) => Some(digest),
        _ => None,
    }
}

fn node_key(entry: &Entry) -> Option<Digest> {
    match &entry.kind {
        Kind::Record { bucket, name } if bucket == RESULTS.0 || bucket == ATTEMPTS.0 => {
            name.parse().ok()
        }
        _ => None,
    }
}

impl fmt::Display for Cleaned {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.dry_run {
            true => write!(f, "would remove {} and keep {}", self.removed, self.kept)?,
            false => write!(f, "removed {} and kept {}", self.removed, self.kept)?,
        }
        if self.over_budget {
            f.write_str("\nthe rest is over the budget, but is pinned data, records of runs, or in use by another project")?;
        }
        Ok(())
    }
}
