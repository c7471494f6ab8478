//! Nodes that bring content in from outside: downloads and local files.

use std::path::Path;
use std::sync::Arc;
use std::time::Instant;

use flow_cache::{ClosedFolders, Digest, Error, LocalFile, StatMemo, Store};

use crate::failure::Failure;
use crate::file_set;
use crate::key::Explanation;
use crate::node::Node;
use crate::origin::{Intake, Origin};
use crate::result::{Made, NodeResult, Outputs, remade};
use crate::threads::on_own_thread;

const OUTPUT: &str = "file";
/// The one parameter of a source: the hash that it is keyed by.
pub(crate) const CONTENT: &str = "content";

impl Intake {
    /// The explanation, if it can be had without reading or fetching anything.
    ///
    /// This also makes the cache's copy of an unchanged file as private as the file. Its folder may
    /// have been closed or opened since, or an earlier flow may have left the copy open.
    pub fn foreseen(
        &self,
        node: &Node,
        store: &Store,
        memo: &StatMemo,
        folders: &mut ClosedFolders,
    ) -> Option<Explanation> {
        let content = match &self.origin {
            Origin::Fetch(_) => self.promise()?,
            Origin::Files(files) => {
                return Some(file_set::explain(node, &files.known(store, memo)?));
            }
            Origin::File(path) => {
                let file = LocalFile::at(path, folders).ok()?;
                let found = memo.known_as(path, &file.metadata)?;
                if self.expected.is_none() {
                    store.match_privacy_of(found, &file);
                }
                accept(self.expected, found).ok()?.to_string()
            }
        };
        Some(explain(node, content))
    }

    pub fn promise(&self) -> Option<String> {
        match (self.expected, &self.origin) {
            (Some(expected), _) => Some(expected.to_string()),
            (None, Origin::Fetch(_)) => self.pin.clone(),
            (None, Origin::File(_) | Origin::Files(_)) => None,
        }
    }

    /// The explanation of the source when it has given these outputs.
    pub fn explain(&self, node: &Node, outputs: &Outputs) -> Explanation {
        match &self.origin {
            Origin::Files(_) => file_set::explain(node, outputs),
            _ => explain(
                node,
                (self.promise()).unwrap_or_else(|| outputs[OUTPUT].to_string()),
            ),
        }
    }
}

/// The outputs of a source that has one file.
pub(crate) fn outputs_of(content: Digest) -> Outputs {
    [(OUTPUT.to_owned(), content)].into()
}

/// The digest of a local file as it is now, or of the `expected` copy that stands in for it.
pub(crate) fn file_digest(
    path: &Path,
    expected: Option<Digest>,
    store: &Store,
    memo: &StatMemo,
) -> Result<Digest, Failure> {
    match expected {
        Some(expected) if !path.exists() && store.contains(expected) => Ok(expected),
        _ => accept(expected, memo.digest(path)?).map_err(|error| error.at(path.display())),
    }
}

pub(crate) fn explain(node: &Node, content: String) -> Explanation {
    Explanation::with_parameters(node, [(CONTENT.to_owned(), content)].into())
}

fn accept(expected: Option<Digest>, found: Digest) -> Result<Digest, Failure> {
    match expected {
        Some(expected) if expected != found => Err(Failure::new(format!(
            "the content's hash is {found}, but {expected} is pinned"
        ))
        .with_hint("supply the pinned file, or pin the new hash if the change is intended")),
        _ => Ok(found),
    }
}

/// A source's content, now in the store.
pub(crate) struct Obtained {
    pub result: NodeResult,
    /// This is false if the cache turned out to have the content already.
    pub is_new: bool,
    pub warnings: Vec<String>,
}

/// What came of taking a source's content in.
#[derive(Default)]
pub(crate) struct Taken {
    pub outputs: Outputs,
    /// Whether the store lacked some of it.
    pub is_brought: bool,
    pub warnings: Vec<String>,
}

impl Taken {
    /// Whether a check passed. Damage is worth a warning, and mere absence is not.
    fn passes(&mut self, checked: flow_cache::Result<()>) -> bool {
        if let Err(error @ Error::Damaged(_)) = &checked {
            self.warnings.push(remade(error));
        }
        checked.is_ok()
    }

    /// Stores the source's result, unless that is there already.
    fn record(mut self, node: &Node, store: &Store, start: Instant) -> Result<Obtained, Failure> {
        let source = node.as_source().expect("only sources are obtained");
        let result = NodeResult {
            explanation: source.explain(node, &self.outputs),
            outputs: std::mem::take(&mut self.outputs),
            warnings: Vec::new(),
            seconds: start.elapsed().as_secs_f64(),
        };
        let mut seen_before = false;
        self.passes(Made::load(store, result.explanation.key()).map(|earlier| {
            seen_before = earlier.is_some_and(|earlier| earlier.outputs == result.outputs);
        }));
        if !seen_before {
            result.save(store)?;
        }
        Ok(Obtained {
            result,
            is_new: self.is_brought || (!seen_before && source.expected.is_none()),
            warnings: self.warnings,
        })
    }
}

/// Fetches or reads a source whose content the cache could not supply from its key alone.
pub(crate) async fn obtain(
    node: Arc<Node>,
    store: Store,
    memo: Arc<StatMemo>,
    forced: bool,
) -> Result<Obtained, Failure> {
    let start = Instant::now();
    let source = node.as_source().expect("only sources are obtained");
    let mut taken = Taken::default();
    if let Origin::Fetch(fetch) = &source.origin {
        taken.outputs = outputs_of(match source.expected {
            Some(pinned) if !forced && taken.passes(store.check(pinned)) => pinned,
            _ => {
                let digest = accept(source.expected, fetch(store.clone()).await?)?;
                store.check(digest)?;
                taken.is_brought = source.promise().is_some();
                digest
            }
        });
    }
    let finish = move || {
        let source = node.as_source().expect("only sources are obtained");
        match &source.origin {
            Origin::Fetch(_) => {}
            Origin::File(path) => {
                let digest = copy_in(path, source.expected, &store, &memo, &mut taken)?;
                taken.outputs = outputs_of(digest);
            }
            Origin::Files(files) => taken = files.copy_in(&store, &memo)?,
        }
        taken.is_brought |= forced;
        taken.record(&node, &store, start)
    };
    on_own_thread(finish).await?
}

/// Puts a file in the store unless its content is there, and gives its digest.
pub(crate) fn copy_in(
    path: &Path,
    expected: Option<Digest>,
    store: &Store,
    memo: &StatMemo,
    taken: &mut Taken,
) -> Result<Digest, Failure> {
    // A pipe can be read only once.
    let is_pipe = path.metadata().is_ok_and(|found| !found.is_file());
    if !is_pipe {
        let digest = file_digest(path, expected, store, memo)?;
        if taken.passes(store.check(digest)) {
            // Others may rely on pinned content that they could read until now.
            if expected.is_none() || store.is_private(digest) {
                store.match_privacy(digest, path);
            }
            return Ok(digest);
        }
    }
    taken.is_brought = true;
    // The file may have changed since it was hashed, so only the copy's own digest counts.
    let copied = accept(expected, store.put_file(path)?);
    let digest = copied.map_err(|error| error.at(path.display()))?;
    if expected.is_none() && !is_pipe && flow_cache::is_kept_private(path) {
        store.match_privacy(digest, path);
    }
    Ok(digest)
}
