//! What the build scripts call, and what they tell Cargo.
//!
//! Each crate reads its own files by relative paths, and hands on a digest and not a path. That
//! keeps the digest right in a packaged crate, and in a checkout that was copied with its `target`.

use std::path::{Path, PathBuf};
use std::{env, fs};

use crate::digest::Build;

/// Passes the digest of this crate to the crates that depend on it. It needs a `links` key.
///
/// The lock file is left to [`write_digest`], so that a new dependency of one library does not
/// make Cargo compile all the others again.
pub fn export() -> Result<(), String> {
    let crates = Build::from_environment()?.crates()?;
    watch(&crates.watched);
    println!("cargo::metadata=flow_digests={}", crates.to_variable());
    Ok(())
}

/// Writes `digest.txt` to `OUT_DIR`: the digest of this crate, of every library of the workspace
/// that it depends on, and of the lock file. It fails if such a library does not call [`export`].
pub fn write_digest() -> Result<(), String> {
    write_output("digest.txt", &digest_of_everything(&[])?)
}

pub(crate) fn digest_of_everything(ignored: &[&str]) -> Result<String, String> {
    let everything = Build::from_environment()?.everything(ignored)?;
    watch(&everything.watched);
    Ok(everything.digest)
}

pub(crate) fn write_output(name: &str, text: &str) -> Result<(), String> {
    let folder = env::var_os("OUT_DIR").ok_or("OUT_DIR is unset; call this from a build script")?;
    let path = Path::new(&folder).join(name);
    fs::write(&path, text).map_err(|cause| format!("cannot write {}: {cause}", path.display()))
}

fn watch(paths: &[PathBuf]) {
    for path in paths {
        println!("cargo::rerun-if-changed={}", path.display());
    }
}
