//! The versions of third-party crates.
//!
//! Cargo writes a lock file one value to a line, so reading it needs no TOML parser, which every
//! user would have to compile a second time for the build script.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

#[derive(Default)]
struct Package {
    name: String,
    version: String,
    /// The source and the checksum. Empty for a crate of the workspace.
    origin: String,
    /// Each is `NAME` or `NAME VERSION …`.
    dependencies: Vec<String>,
}

#[derive(Default)]
pub struct Lockfile {
    packages: Vec<Package>,
    /// What the manifest beside it asks for on behalf of the workspace.
    requirements: String,
}

impl Lockfile {
    /// Reads `Cargo.lock` and `Cargo.toml` in `folder`.
    pub fn read(folder: &Path) -> Result<Self, String> {
        let path = folder.join("Cargo.lock");
        let text =
            fs::read_to_string(&path).map_err(|cause| format!("{}: {cause}", path.display()))?;
        let manifest = folder.join("Cargo.toml");
        Ok(Self {
            packages: text.split("[[package]]").skip(1).map(package).collect(),
            requirements: tables(&manifest, |title| {
                title.starts_with("[workspace.dependencies")
            }),
        })
    }

    /// Every third-party package that `name` needs, directly or not, one to a line.
    pub fn versions(&self, name: &str) -> String {
        let mut lines = BTreeSet::new();
        let mut open: Vec<&Package> = self.matching(name).collect();
        while let Some(package) = open.pop() {
            for needed in package
                .dependencies
                .iter()
                .flat_map(|entry| self.matching(entry))
            {
                let Package {
                    name,
                    version,
                    origin,
                    ..
                } = needed;
                if !origin.is_empty() && lines.insert(format!("{name} {version} {origin}\n")) {
                    open.push(needed);
                }
            }
        }
        self.requirements.clone() + &String::from_iter(lines)
    }

    /// The crates that can change without a new version, as code names them.
    pub fn local_crates(&self) -> BTreeSet<String> {
        let local = self
            .packages
            .iter()
            .filter(|package| package.origin.is_empty());
        let is_needed = |package: &&Package| {
            let mut entries = self.packages.iter().flat_map(|other| &other.dependencies);
            entries.any(|entry| entry.split(' ').next() == Some(&package.name))
        };
        local
            .filter(is_needed)
            .map(|package| package.name.replace('-', "_"))
            .collect()
    }

    fn matching<'a>(&'a self, entry: &'a str) -> impl Iterator<Item = &'a Package> {
        let mut words = entry.split(' ');
        let (name, version) = (words.next(), words.next());
        self.packages.iter().filter(move |package| {
            Some(package.name.as_str()) == name
                && version.is_none_or(|wanted| wanted == package.version)
        })
    }
}

fn package(table: &str) -> Package {
    let mut package = Package::default();
    for line in table.lines().take_while(|line| !line.starts_with('[')) {
        let value = line.split('"').nth(1).unwrap_or_default().to_owned();
        match line.trim_start().split_once(" = ") {
            Some(("name", _)) => package.name = value,
            Some(("version", _)) => package.version = value,
            Some(("source" | "checksum", _)) => package.origin += &value,
            None if !value.is_empty() => package.dependencies.push(value),
            _ => {}
        }
    }
    package
}

/// A crate's tables of dependencies, which hold the features that a lock file does not.
pub fn requirements(manifest: &Path) -> String {
    tables(manifest, |title| {
        title.contains("dependencies") && !title.contains("dev-")
    })
}

fn tables(manifest: &Path, wanted: impl Fn(&str) -> bool) -> String {
    let mut inside = false;
    let mut kept = String::new();
    for line in fs::read_to_string(manifest)
        .unwrap_or_default()
        .lines()
        .map(str::trim)
    {
        if line.starts_with('[') {
            inside = wanted(line);
        }
        if inside && !line.starts_with('#') {
            kept += line;
        }
    }
    kept
}
