//! What stands for the code in the key of every built-in node.

use std::any::TypeId;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::LazyLock;

/// The digest of the workspace's libraries, the lock file and the compiler.
const SOURCES: &str = include_str!(concat!(env!("OUT_DIR"), "/digest.txt"));

/// `cargo install` without `--locked` builds with other versions than the lock file names, and no
/// build script is told which. Cargo does derive a crate's identity from the versions, features and
/// profiles of all that it depends on, and the id of any type in the crate carries that identity.
pub(crate) static CODE: LazyLock<String> = LazyLock::new(|| {
    struct InThisCrate;
    let mut identity = DefaultHasher::new();
    TypeId::of::<InThisCrate>().hash(&mut identity);
    let both = format!("{SOURCES} {}", identity.finish());
    blake3::hash(both.as_bytes()).to_string()
});
