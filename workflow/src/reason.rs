//! The reasons for which a node runs, one predicate each.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

use flow_cache::{Digest, Store};
use serde::{Deserialize, Serialize};

use crate::command::{ENVIRONMENT, FIRST_PROTOCOL};
use crate::file_set::MEMBER;
use crate::id::NodeId;
use crate::key::Explanation;
use crate::record::{NodeRun, Status};
use crate::source;
use crate::watch::reads::Reads;

/// One reason for a node to run. A value of `None` was absent.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(tag = "reason", rename_all = "snake_case")]
#[non_exhaustive]
pub enum Reason {
    /// It or its stage was forced.
    Forced,
    /// There is no earlier run of it to compare with.
    New,
    /// It failed last time, and failures are not cached.
    FailedBefore,
    /// Nothing changed, but the cache no longer had the result.
    Lost,
    /// The name or stage under which it is keyed changed.
    Renamed { old: String, new: String },
    /// The code changed: the program was rebuilt, or the node runs another function.
    Code { old: String, new: String },
    /// A source's content changed.
    Content {
        old: Option<String>,
        new: Option<String>,
    },
    /// A parameter changed.
    Parameter {
        name: String,
        old: Option<String>,
        new: Option<String>,
    },
    /// The run's seed or the name of the stream changed.
    Seed {
        old: Option<String>,
        new: Option<String>,
    },
    /// An input's content changed.
    Input {
        name: String,
        from: NodeId,
        old: Option<Digest>,
        new: Option<Digest>,
    },
    /// The key is the same, but a file that the command used beyond its inputs changed.
    Read { path: String },
    /// The key is the same, but the command compared files' times, which are in another order now.
    Times { folder: String },
    /// The result had reached the greatest age that the command allows.
    Expired,
    /// Watching the command may have changed its last result.
    Disturbed,
    /// The cached result was one that another project had accepted.
    AcceptedElsewhere,
    /// It did not run: the result that `node` had in `run` was accepted, `despite` these changes.
    Accepted {
        run: String,
        node: NodeId,
        despite: Vec<Reason>,
    },
    /// The key changed, but a record needed to say how is gone.
    Unrecorded,
    /// One of a source's many files changed, came or went.
    File {
        path: String,
        old: Option<String>,
        new: Option<String>,
    },
}

/// The reasons for which a node runs, in the order in which the manual lists them.
const PREDICATES: [fn(&Explanation, &Explanation) -> Vec<Reason>; 5] =
    [renamed, code, parameters, seed, inputs];

impl Explanation {
    /// Every difference that gives this explanation another key than `old`.
    pub fn changes_since(&self, old: &Self) -> Vec<Reason> {
        PREDICATES
            .iter()
            .flat_map(|predicate| predicate(old, self))
            .collect()
    }
}

/// Why a node with the key `key` was not, or would not be, served the result it had `before`.
pub(crate) fn reasons(
    store: &Store,
    before: Option<&NodeRun>,
    key: Digest,
    now: Option<&Explanation>,
    forced: bool,
) -> Vec<Reason> {
    let mut reasons = Vec::from_iter(forced.then_some(Reason::Forced));
    match before.and_then(|before| Some((before.key?, before.status))) {
        None => reasons.push(Reason::New),
        Some((old, Status::Failed)) if old == key => reasons.push(Reason::FailedBefore),
        Some((old, _)) if old == key => {
            if !forced {
                reasons.extend(despite_same_key(store, key));
            }
        }
        Some((old, _)) => match (Explanation::load(store, old), now) {
            (Some(old), Some(now)) => reasons.extend(now.changes_since(&old)),
            _ => reasons.push(Reason::Unrecorded),
        },
    }
    reasons
}

fn despite_same_key(store: &Store, key: Digest) -> Vec<Reason> {
    let reasons = Reads::of_key(store, key).map(Reads::explanation);
    (reasons.filter(|reasons| !reasons.is_empty())).unwrap_or_else(|| vec![Reason::Lost])
}

fn renamed(old: &Explanation, new: &Explanation) -> Vec<Reason> {
    let [old, new] = [old, new].map(|side| format!("{} in stage {}", side.name, side.stage));
    Vec::from_iter((old != new).then_some(Reason::Renamed { old, new }))
}

fn code(old: &Explanation, new: &Explanation) -> Vec<Reason> {
    let [old, new] = [old, new].map(|side| side.code.clone());
    Vec::from_iter((old != new).then_some(Reason::Code { old, new }))
}

fn parameters(old: &Explanation, new: &Explanation) -> Vec<Reason> {
    let is_source = new.code.is_empty() && new.inputs.is_empty();
    let changed = paired(&old.parameters, &new.parameters).filter(|(_, old, new)| old != new);
    changed
        .map(|(name, old, new)| {
            let (name, old, new) = (name.clone(), old.cloned(), new.cloned());
            if is_source && name == source::CONTENT {
                Reason::Content { old, new }
            } else if is_source && let Some(path) = name.strip_prefix(MEMBER) {
                let path = path.to_owned();
                Reason::File { path, old, new }
            } else {
                Reason::Parameter { name, old, new }
            }
        })
        .collect()
}

fn seed(old: &Explanation, new: &Explanation) -> Vec<Reason> {
    let same_stream = matches!((&old.seed, &new.seed), (Some(a), Some(b)) if a.stream == b.stream);
    let [old, new] = [old, new].map(|side| {
        side.seed.as_ref().map(|seed| match same_stream {
            true => seed.run.to_string(),
            false => format!("{} for {}", seed.run, seed.stream),
        })
    });
    Vec::from_iter((old != new).then_some(Reason::Seed { old, new }))
}

fn inputs(old: &Explanation, new: &Explanation) -> Vec<Reason> {
    paired(&old.inputs, &new.inputs)
        .filter(|(_, old, new)| old.map(|input| input.digest) != new.map(|input| input.digest))
        .filter_map(|(name, old, new)| {
            Some(Reason::Input {
                name: name.clone(),
                from: new.or(old)?.from.node.clone(),
                old: old.and_then(|input| input.digest),
                new: new.and_then(|input| input.digest),
            })
        })
        .collect()
}

/// Each name in either map, with its value in both.
pub(crate) fn paired<'a, K: Ord, V>(
    old: &'a BTreeMap<K, V>,
    new: &'a BTreeMap<K, V>,
) -> impl Iterator<Item = (&'a K, Option<&'a V>, Option<&'a V>)> {
    let names: BTreeSet<&K> = old.keys().chain(new.keys()).collect();
    names
        .into_iter()
        .map(|name| (name, old.get(name), new.get(name)))
}

impl fmt::Display for Reason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Forced => f.write_str("its stage was forced"),
            Self::New => f.write_str("no earlier run had this node"),
            Self::FailedBefore => f.write_str("it failed the time before"),
            Self::Lost => f.write_str("its result was removed from the cache, or damaged"),
            Self::Unrecorded => f.write_str("its key changed; the cache no longer records how"),
            Self::Renamed { old, new } => write!(f, "its name changed: {old} -> {new}"),
            Self::Read { path } => write!(f, "{path} changed, which the program uses"),
            Self::Times { folder } => {
                write!(
                    f,
                    "the files in {folder} changed their order in time, which the program looks at"
                )
            }
            Self::Expired => f.write_str("its result was due to be made again, as `rerun` asks"),
            Self::Disturbed => f.write_str("a signal may have made a file seem missing last time"),
            Self::AcceptedElsewhere => {
                f.write_str("its cached result was only accepted, and by another project")
            }
            Self::Accepted { run, node, despite } => {
                write!(f, "the result of {node} in run {run} was accepted")?;
                let despite = Vec::from_iter(despite.iter().map(Self::to_string));
                match despite.is_empty() {
                    true => Ok(()),
                    false => write!(f, ", although {}", despite.join("; ")),
                }
            }
            Self::Code { old, .. } if old == FIRST_PROTOCOL => f.write_str(
                "its result came from an earlier flow, which did not track installed packages or \
                 unlisted files; that reruns it only once",
            ),
            Self::Code { old, new } => write!(f, "code changed: {old:.12} -> {new:.12}"),
            Self::Content { old, new } => write!(f, "content changed: {}", step(old, new)),
            Self::File { path, old, new } => write!(f, "{path} changed: {}", step(old, new)),
            Self::Seed { old, new } => write!(f, "seed changed: {}", step(old, new)),
            Self::Parameter { name, old, new } => {
                if let Some(name) = name.strip_prefix(ENVIRONMENT) {
                    return write!(f, "{name} changed: {}", step(old, new));
                }
                let space = if name.is_empty() { "" } else { " " };
                write!(f, "parameter{space}{name} changed: {}", step(old, new))
            }
            Self::Input {
                name,
                from,
                old,
                new,
            } => {
                write!(f, "input {name} from {from} changed: {}", step(old, new))
            }
        }
    }
}

/// `old -> new`, with hashes cut short.
fn step<T: ToString>(old: &Option<T>, new: &Option<T>) -> String {
    let [old, new] = [old, new].map(|side| match side.as_ref().map(T::to_string) {
        Some(text) => text.parse::<Digest>().map_or(text, |digest| digest.short()),
        None => "(absent)".to_owned(),
    });
    format!("{old} -> {new}")
}
