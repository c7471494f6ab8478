//! Lists the pins of a cache, and releases those that are no longer wanted.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::path::Path;

use flow_cache::{Amount, Digest, Kind, Pin, Store};
use serde::Serialize;

use super::pins;
use crate::error::{Error, Result, suggest};

/// The data that are kept for one purpose, which is usually a snapshot.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Pinned {
    pub name: String,
    /// The files that are in the cache.
    pub held: Amount,
    /// The files that nothing else keeps, which a release would let go.
    pub alone: Amount,
    #[serde(skip)]
    pins: Vec<Pin>,
}

/// Lists what the cache keeps, by name.
pub fn list(cache: &Path) -> Result<Vec<Pinned>> {
    gather(&Store::open_read_only(cache)?)
}

/// Releases the pins with these names, or none if a name is unclear. No data are removed: they
/// become ordinary cache files, which garbage collection may take.
pub fn release(cache: &Path, names: &[String], dry_run: bool) -> Result<Vec<Pinned>> {
    let store = match dry_run || !Store::exists(cache) {
        true => Store::open_read_only(cache)?,
        false => Store::open(cache)?,
    };
    let all = gather(&store)?;
    let mut chosen = BTreeMap::new();
    for name in names {
        let pinned = find(&all, name)?;
        chosen.insert(&pinned.name, pinned.clone());
    }
    if !dry_run {
        for pin in chosen.values().flat_map(|pinned| &pinned.pins) {
            store.unpin(&pin.name)?;
        }
    }
    Ok(chosen.into_values().collect())
}

fn gather(store: &Store) -> Result<Vec<Pinned>> {
    let pins = store.pins().map_err(|error| {
        Error::from(error).hint(
            "it named data to keep: run each snapshot again, or delete the file to let that data go",
        )
    })?;
    let mut groups = BTreeMap::<String, Vec<Pin>>::new();
    for pin in pins {
        let owner = pins::owner(&pin.name).to_owned();
        groups.entry(owner).or_default().push(pin);
    }
    let mut keepers = BTreeMap::<Digest, usize>::new();
    for digest in groups.values().flat_map(|pins| digests(pins)) {
        *keepers.entry(digest).or_default() += 1;
    }
    let mut blobs = BTreeMap::new();
    for entry in store.entries()? {
        if let Kind::Blob(digest) = entry.kind {
            blobs.insert(digest, entry);
        }
    }
    let mut list = Vec::new();
    for (name, pins) in groups {
        let (mut held, mut alone) = (Amount::default(), Amount::default());
        for (digest, entry) in (digests(&pins).iter()).filter_map(|kept| blobs.get_key_value(kept))
        {
            held.add(entry);
            if keepers[digest] == 1 {
                alone.add(entry);
            }
        }
        list.push(Pinned {
            name,
            held,
            alone,
            pins,
        });
    }
    Ok(list)
}

fn digests(pins: &[Pin]) -> BTreeSet<Digest> {
    (pins.iter().flat_map(|pin| &pin.digests).copied()).collect()
}

/// Finds a pin by its whole name, or by the name of its snapshot.
fn find<'a>(all: &'a [Pinned], name: &str) -> Result<&'a Pinned> {
    let is_meant =
        |pinned: &&Pinned| pinned.name == name || pins::snapshot_of(&pinned.name) == Some(name);
    let found: Vec<_> = all.iter().filter(is_meant).collect();
    match found[..] {
        [pinned] => Ok(pinned),
        [] => {
            let short =
                |pinned: &'a Pinned| pins::snapshot_of(&pinned.name).unwrap_or(&pinned.name);
            let hint = match all.is_empty() {
                true => "this cache has no pins; give the `--cache` that holds it".to_owned(),
                false => suggest(name, all.iter().map(short)),
            };
            Err(Error::usage(format!("there is no pin `{name}`")).hint(hint))
        }
        _ => {
            let names: Vec<_> = (found.iter().map(|pinned| format!("'{}'", pinned.name))).collect();
            Err(Error::usage(format!(
                "{} snapshots with different data are called `{name}`, perhaps in other projects",
                found.len()
            ))
            .hint(format!("give the whole name: {}", names.join(" or "))))
        }
    }
}

impl fmt::Display for Pinned {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self {
            name, held, alone, ..
        } = self;
        write!(f, "{name}: {held}, of which no other pin keeps {alone}")
    }
}
