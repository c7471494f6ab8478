//! Nodes that bring content in from outside: downloads and local files.

use std::path::Path;
use std::sync::Arc;
use std::time::Instant;

use flow_cache::{Digest, StatMemo, Store};

use crate::failure::Failure;
use crate::key::Explanation;
use crate::node::Node;
use crate::origin::{Intake, Origin};
use crate::result::{self, NodeResult};
use crate::threads::on_own_thread;

pub(crate) const OUTPUT: &str = "file";
/// The one parameter of a source: the hash that it is keyed by.
pub(crate) const CONTENT: &str = "content";

impl Intake {
    /// The explanation, if it can be had without reading or fetching anything.
    pub fn foreseen(&self, node: &Node, memo: &StatMemo) -> Option<Explanation> {
        let content = match &self.origin {
            Origin::Fetch(_) => self.promise()?,
            Origin::File(path) => (memo.known(path))
                .filter(|&found| self.expected.is_none_or(|expected| expected == found))?
                .to_string(),
        };
        Some(explain(node, content))
    }

    /// Makes the cache's copy of an unchanged file as private as the file. Its folder may have been
    /// closed or opened since, or an earlier flow may have left the copy open.
    pub fn match_privacy(&self, store: &Store, memo: &StatMemo) {
        if let (Origin::File(path), None) = (&self.origin, self.expected)
            && let Some(digest) = memo.known(path)
        {
            store.match_privacy(digest, path);
        }
    }

    fn promise(&self) -> Option<String> {
        match (self.expected, &self.origin) {
            (Some(expected), _) => Some(expected.to_string()),
            (None, Origin::Fetch(_)) => self.pin.clone(),
            (None, Origin::File(_)) => None,
        }
    }

    /// The digest of a local file as it is now, or of the pinned copy that stands in for it.
    pub fn file_digest(
        &self,
        path: &Path,
        store: &Store,
        memo: &StatMemo,
    ) -> Result<Digest, Failure> {
        match self.expected {
            Some(expected) if !path.exists() && store.contains(expected) => Ok(expected),
            _ => {
                accept(self.expected, memo.digest(path)?).map_err(|error| error.at(path.display()))
            }
        }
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

/// Fetches or reads a source whose content the cache could not supply from its key alone.
pub(crate) async fn obtain(
    node: Arc<Node>,
    store: Store,
    memo: Arc<StatMemo>,
    forced: bool,
) -> Result<Obtained, Failure> {
    let start = Instant::now();
    let source = node.as_source().expect("only sources are obtained");
    let mut warnings = Vec::new();
    let mut sound = |checked: flow_cache::Result<()>| {
        if let Err(error @ flow_cache::Error::Damaged(_)) = &checked {
            warnings.push(result::remade(error));
        }
        checked.is_ok()
    };
    let (digest, brought) = match (&source.origin, source.expected) {
        (Origin::Fetch(_), Some(pinned)) if !forced && sound(store.check(pinned)) => {
            (pinned, false)
        }
        (Origin::Fetch(fetch), _) => {
            let digest = accept(source.expected, fetch(store.clone()).await?)?;
            store.check(digest)?;
            (digest, source.promise().is_some())
        }
        (Origin::File(path), _) => {
            let (node, store, path) = (node.clone(), store.clone(), path.clone());
            let (digest, before) =
                on_own_thread(move || copy_in(&node, &path, &store, &memo)).await??;
            (digest, !sound(before))
        }
    };
    let result = NodeResult {
        explanation: explain(
            &node,
            source.promise().unwrap_or_else(|| digest.to_string()),
        ),
        outputs: [(OUTPUT.to_owned(), digest)].into(),
        warnings: Vec::new(),
        seconds: start.elapsed().as_secs_f64(),
    };
    let mut seen_before = false;
    sound(
        NodeResult::load(&store, result.explanation.key()).map(|earlier| {
            seen_before = earlier.is_some_and(|earlier| earlier.outputs == result.outputs);
        }),
    );
    if !seen_before {
        result.save(&store)?;
    }
    Ok(Obtained {
        result,
        is_new: forced || brought || (!seen_before && source.expected.is_none()),
        warnings,
    })
}

/// Gives the file's digest and what the store said of that content before the copy.
fn copy_in(
    node: &Node,
    path: &Path,
    store: &Store,
    memo: &StatMemo,
) -> Result<(Digest, flow_cache::Result<()>), Failure> {
    let source = node.as_source().expect("only sources are obtained");
    // A pipe can be read only once.
    let before = if path.exists() && !path.is_file() {
        Err(flow_cache::Error::Unsteady(path.to_owned()))
    } else {
        let digest = source.file_digest(path, store, memo)?;
        match store.check(digest) {
            Ok(()) => {
                // Others may rely on pinned content that they could read until now.
                if source.expected.is_none() || store.is_private(digest) {
                    store.match_privacy(digest, path);
                }
                return Ok((digest, Ok(())));
            }
            fault => fault,
        }
    };
    // The file may have changed since it was hashed, so only the copy's own digest counts.
    let copied = accept(source.expected, store.put_file(path)?);
    let digest = copied.map_err(|error| error.at(path.display()))?;
    if source.expected.is_none() && path.is_file() && flow_cache::is_kept_private(path) {
        store.match_privacy(digest, path);
    }
    Ok((digest, before))
}
