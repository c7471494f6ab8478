//! An output as the builder of a graph sees it.

use std::collections::BTreeMap;

use flow_cache::{Digest, Store};

use crate::aspect::{Aspect, FileList};
use crate::failure::Failure;

/// What a node wrote as one of its outputs.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Found {
    /// The content of a file.
    Content(Vec<u8>),
    /// The files of a folder or pattern, by their paths in the folder where the command ran.
    Files(Vec<String>),
}

impl Found {
    pub(crate) fn among(
        outputs: &BTreeMap<String, Digest>,
        name: &str,
        store: &Store,
    ) -> Result<Self, Failure> {
        if let Some(&list) = outputs.get(&Aspect::Files.of(name)) {
            let list: FileList =
                serde_json::from_slice(&store.read(list)?).map_err(Failure::new)?;
            return Ok(Self::Files(list.files.into_keys().collect()));
        }
        let unknown = || Failure::unknown("output", name, outputs.keys().map(String::as_str));
        Ok(Self::Content(
            store.read(*outputs.get(name).ok_or_else(unknown)?)?,
        ))
    }
}
