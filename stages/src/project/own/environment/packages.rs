//! Lists the installed packages from their folders, without starting an interpreter.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use flow_cache::Digest;

use super::language::Language;

struct Package {
    name: String,
    version: String,
    /// The file that is rewritten when the package is built again under the same version.
    record: Option<Vec<u8>>,
}

/// Each package's version by its name. Where several libraries have it, the first is used.
pub(super) fn installed(language: Language, libraries: &[PathBuf]) -> BTreeMap<String, String> {
    let read = match language {
        Language::R => r_package,
        Language::Python => python_package,
        Language::Julia | Language::JavaScript => return BTreeMap::new(),
    };
    let mut versions = BTreeMap::new();
    for library in libraries {
        let entries = library.read_dir().into_iter().flatten().flatten();
        let mut folders = Vec::from_iter(entries.map(|entry| entry.path()));
        folders.sort();
        for Package {
            name,
            version,
            record,
        } in folders.iter().filter_map(|folder| read(folder))
        {
            versions.entry(name).or_insert_with(|| match record {
                Some(record) => format!("{version} (build {:.8})", Digest::of(&record).to_string()),
                None => version,
            });
        }
    }
    versions
}

fn r_package(folder: &Path) -> Option<Package> {
    let description = fs::read(folder.join("DESCRIPTION")).ok()?;
    Some(Package {
        name: folder.file_name()?.to_str()?.to_owned(),
        version: version_in(&description)?,
        record: Some(description),
    })
}

fn python_package(folder: &Path) -> Option<Package> {
    let name = folder.file_name()?.to_str()?;
    let name = name
        .strip_suffix(".dist-info")
        .or_else(|| name.strip_suffix(".egg-info"))?;
    let mut parts = name.split('-').map(str::to_owned);
    Some(Package {
        name: parts.next()?.to_lowercase(),
        version: parts
            .next()
            .or_else(|| version_in(&fs::read(folder.join("PKG-INFO")).ok()?))?,
        record: fs::read(folder.join("RECORD")).ok(),
    })
}

fn version_in(description: &[u8]) -> Option<String> {
    let text = String::from_utf8_lossy(description);
    let version = text
        .lines()
        .find_map(|line| line.strip_prefix("Version:"))?;
    Some(version.trim().to_owned())
}
