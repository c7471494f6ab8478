//! The part that talks to Cargo.
//!
//! Each crate reads only its own files, by relative paths, and hands the result on through
//! `OUT_DIR`. So the digests stay right in a packaged crate, and in a checkout that was copied
//! together with its `target` folder.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::{env, fs};

use crate::closure::{Closure, closures};
use crate::crate_index::CrateIndex;
use crate::lockfile::Lockfile;

/// What [`generate`] cannot see from the source.
#[derive(Clone, Copy, Debug, Default)]
pub struct Settings<'a> {
    /// Modules that count for every digest, such as the one that encodes stored values.
    pub always: &'a [&'a str],
    /// Crates of the workspace that decide no result. Any other must call [`export`].
    pub ignored: &'a [&'a str],
}

/// Describes this crate's modules to the crates that depend on it. It needs a `links` key.
pub fn export() -> Result<(), String> {
    let path = write("modules.txt", &own_index()?.into_text())?;
    println!("cargo::metadata=flow_modules={}", path.display());
    Ok(())
}

/// Writes `code.rs` to `OUT_DIR`, with a digest for each of this crate's modules.
pub fn generate(settings: &Settings<'_>) -> Result<(), String> {
    let mut crates = vec![own_index()?];
    for (name, path) in env::vars_os() {
        let name = name.to_string_lossy();
        if name.starts_with("DEP_") && name.ends_with("_FLOW_MODULES") {
            let text = fs::read_to_string(&path).map_err(|cause| format!("{name}: {cause}"))?;
            crates.push(
                CrateIndex::from_text(&text).ok_or(format!("{name}: not an index of modules"))?,
            );
        }
    }
    write(
        "code.rs",
        &source(&closures(crates, &lockfile()?, settings)?),
    )
    .map(drop)
}

fn own_index() -> Result<CrateIndex, String> {
    let names = env::vars_os().filter_map(|(name, _)| name.into_string().ok());
    let mut features: Vec<String> = names
        .filter(|name| name.starts_with("CARGO_FEATURE_"))
        .collect();
    features.sort();
    let (index, files) = CrateIndex::read(
        Path::new("."),
        &variable("CARGO_PKG_NAME")?,
        &features.join(" "),
    )?;
    files.iter().for_each(|file| watch(file));
    Ok(index)
}

fn lockfile() -> Result<Lockfile, String> {
    let levels = Path::new(&variable("CARGO_MANIFEST_DIR")?)
        .ancestors()
        .count();
    let mut folders = (0..levels).map(|up| PathBuf::from("../".repeat(up)));
    let Some(folder) = folders.find(|folder| folder.join("Cargo.lock").is_file()) else {
        return Ok(Lockfile::default());
    };
    watch(&folder.join("Cargo.lock"));
    watch(&folder.join("Cargo.toml"));
    Lockfile::read(&folder)
}

fn source(closures: &BTreeMap<String, Closure>) -> String {
    let mut digests = String::new();
    let mut members = String::new();
    for (module, closure) in closures {
        digests += &format!("    ({module:?}, {:?}),\n", closure.digest);
        members += &format!(
            "    ({module:?}, &{:?}),\n",
            Vec::from_iter(&closure.modules)
        );
    }
    include_str!("code.rs.in")
        .replace("    // DIGESTS\n", &digests)
        .replace("    // CLOSURES\n", &members)
}

fn watch(path: &Path) {
    println!("cargo::rerun-if-changed={}", path.display());
}

fn variable(name: &str) -> Result<String, String> {
    env::var(name).map_err(|cause| format!("{name}: {cause}; call this from a build script"))
}

fn write(name: &str, text: &str) -> Result<PathBuf, String> {
    let path = Path::new(&variable("OUT_DIR")?).join(name);
    fs::write(&path, text).map_err(|cause| format!("{}: {cause}", path.display()))?;
    Ok(path)
}
