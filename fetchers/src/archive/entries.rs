//! The list of what an archive holds.

use std::collections::BTreeMap;

use flow_cache::Digest;

/// An archive's content: the digest under each name. A name is a relative path with `/`.
pub type Entries = BTreeMap<String, Digest>;
