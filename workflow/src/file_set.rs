//! A source that takes in many local files at once, such as a large folder.
//!
//! Each file is an output of its own, so a node that reads them has the key that it would have
//! with one source for each. But there is one record for all, and the small ones share bundles.

use std::collections::BTreeMap;
use std::path::PathBuf;

use flow_cache::{Bundler, ClosedFolders, Digest, Error, LocalFile, StatMemo, Store};

use crate::failure::Failure;
use crate::id::{Handle, NodeId, Port};
use crate::key::Explanation;
use crate::node::{Node, Work};
use crate::origin::{Intake, Origin};
use crate::result::{Made, Outputs, remade};
use crate::source::{Taken, copy_in};

/// A file's output, and its parameter in the key, is called by this and the file's name.
pub(crate) const MEMBER: &str = "file/";

/// The path of each file, by the name of its output.
pub(crate) struct FileSet(Vec<(String, PathBuf)>);

impl Node {
    /// Many local files, each under a name of the caller's choice. Dependants read copies in the
    /// store, and name them with [`Handle::file`].
    pub fn files(
        id: impl Into<NodeId>,
        stage: impl Into<String>,
        files: BTreeMap<String, PathBuf>,
    ) -> Self {
        let named = |(name, path): (String, PathBuf)| ([MEMBER, &name].concat(), path);
        let origin = Origin::Files(FileSet(files.into_iter().map(named).collect()));
        let work = Work::Source(Intake::new(origin, None));
        Self::new(id.into(), stage.into(), "", work)
    }

    /// What a run's record calls this source's `output`. Each of many files is `STAGE/NAME`.
    pub(crate) fn input_name(&self, output: &str) -> NodeId {
        match output.strip_prefix(MEMBER) {
            Some(name) => [&self.stage, "/", name].concat().into(),
            None => self.id.clone(),
        }
    }

    pub(crate) fn is_file_set(&self) -> bool {
        (self.as_source()).is_some_and(|source| matches!(source.origin, Origin::Files(_)))
    }
}

impl Handle {
    /// One of the files of a [`Node::files`].
    pub fn file(&self, name: &str) -> Port {
        self.output([MEMBER, name].concat())
    }
}

pub(crate) fn explain(node: &Node, outputs: &Outputs) -> Explanation {
    let hashes = outputs.iter();
    let parameters = hashes.map(|(name, digest)| (name.clone(), digest.to_string()));
    Explanation::with_parameters(node, parameters.collect())
}

/// Like [`Made::recall`], for a result whose outputs may lie in bundles.
pub(crate) fn recall(store: &Store, key: Digest, mut warn: impl FnMut(String)) -> Option<Made> {
    let made = Made::load(store, key).map_err(|error| warn(remade(&error)));
    let (made, mut bundler) = (made.ok()??, store.bundler());
    let is_whole = made.outputs.values().all(|&digest| bundler.finds(digest));
    (bundler.finish().iter().flatten()).for_each(|error| warn(remade(error)));
    is_whole.then_some(made)
}

/// Makes the cache's copy as private as the file. A bundle is only ever closed.
fn match_privacy(store: &Store, digest: Digest, file: &LocalFile<'_>) {
    if file.is_private || file.metadata.len() >= Bundler::TOO_LARGE {
        store.match_privacy_of(digest, file);
    }
}

impl FileSet {
    /// The content of every file, if none needs to be read.
    pub fn known(&self, store: &Store, memo: &StatMemo) -> Option<Outputs> {
        let mut folders = ClosedFolders::default();
        let known = self.0.iter().map(|(name, path)| {
            let file = LocalFile::at(path, &mut folders).ok()?;
            let digest = memo.known_as(path, &file.metadata)?;
            match_privacy(store, digest, &file);
            Some((name.clone(), digest))
        });
        known.collect()
    }

    /// The content of every file, found without storing any.
    pub fn digests(&self, memo: &StatMemo) -> Result<Outputs, Failure> {
        let files = self.0.iter();
        (files.map(|(name, path)| Ok((name.clone(), memo.digest(path)?)))).collect()
    }

    /// Puts in the store whatever it lacks of the files.
    pub fn copy_in(&self, store: &Store, memo: &StatMemo) -> Result<Taken, Failure> {
        let (mut folders, mut bundler) = (ClosedFolders::default(), store.bundler());
        let mut taken = Taken::default();
        for (name, path) in &self.0 {
            let file = LocalFile::at(path, &mut folders).map_err(Error::io("read", path))?;
            let known = memo.known_as(path, &file.metadata);
            let digest = if let Some(digest) = known.filter(|&digest| bundler.finds(digest)) {
                digest
            } else if file.metadata.len() < Bundler::TOO_LARGE
                && let Some((digest, content)) = memo.read(&file)
            {
                if !bundler.finds(digest) {
                    taken.is_brought = true;
                    bundler.add(digest, content, file.is_private)?;
                }
                digest
            } else {
                copy_in(path, None, store, memo, &mut taken)?
            };
            match_privacy(store, digest, &file);
            taken.outputs.insert(name.clone(), digest);
        }
        taken.warnings.extend(bundler.finish()?.iter().map(remade));
        Ok(taken)
    }
}
