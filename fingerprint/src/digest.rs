//! One crate's build as Cargo describes it, and the digests that are made from it.

use std::collections::BTreeMap;
use std::env;
use std::path::PathBuf;
use std::process::Command;

use crate::files::{self, CrateFiles};
use crate::lockfile::Lockfile;

/// Cargo tells a build script how its crate is compiled through these variables. A name that ends
/// in `_` stands for all that start with it.
const SETTINGS: [&str; 10] = [
    "CARGO_CFG_",
    "CARGO_ENCODED_RUSTFLAGS",
    "CARGO_FEATURE_",
    "CARGO_PKG_VERSION",
    "CARGO_PROFILE_",
    "DEBUG",
    "OPT_LEVEL",
    "PROFILE",
    "RUSTC_LINKER",
    "TARGET",
];

pub(crate) struct Build {
    /// The folder that holds the crate's manifest.
    pub root: PathBuf,
    /// The environment of the build script.
    pub variables: BTreeMap<String, String>,
    /// What `rustc -vV` prints.
    pub compiler: String,
}

/// A crate and the workspace's libraries that it depends on, directly or not.
pub(crate) struct Crates {
    /// Each crate's digest, by the name of its package.
    digests: BTreeMap<String, String>,
    /// A change to any of these files and folders must run the build script again.
    pub watched: Vec<PathBuf>,
}

/// The digest that goes into keys.
pub(crate) struct Everything {
    pub digest: String,
    /// A change to any of these files and folders must run the build script again.
    pub watched: Vec<PathBuf>,
}

impl Build {
    pub fn from_environment() -> Result<Self, String> {
        let text = |text: std::ffi::OsString| text.to_string_lossy().into_owned();
        let outside = "Cargo's variables are unset; call this from a build script";
        let rustc = env::var_os("RUSTC").ok_or(outside)?;
        let version = Command::new(&rustc).arg("-vV").output();
        let version = (version.ok().filter(|output| output.status.success()))
            .ok_or_else(|| format!("cannot get the version of {}", rustc.display()))?;
        Ok(Self {
            root: env::var_os("CARGO_MANIFEST_DIR").ok_or(outside)?.into(),
            variables: env::vars_os()
                .map(|(name, value)| (text(name), text(value)))
                .collect(),
            compiler: String::from_utf8_lossy(&version.stdout).into_owned(),
        })
    }

    /// Digests this crate's files and settings, and adds the digests that its libraries exported.
    pub fn crates(&self) -> Result<Crates, String> {
        let files = CrateFiles::read(&self.root)?;
        let mut parts = Parts::default();
        parts.add("compiler", self.compiler.as_bytes());
        for (name, value) in &self.variables {
            if is_setting(name) {
                parts.add(name, value.as_bytes());
            }
        }
        for (path, content) in &files.contents {
            parts.add(&format!("file {}", path.display()), content);
        }
        let mut digests = self.exported_digests();
        digests.insert(self.package()?.to_owned(), parts.digest());
        Ok(Crates {
            digests,
            watched: files.watched,
        })
    }

    /// Joins [`Build::crates`] with the lock file and the manifest beside it, which holds the
    /// profiles and the features that the workspace asks of its dependencies.
    pub fn everything(&self, ignored: &[&str]) -> Result<Everything, String> {
        let crates = self.crates()?;
        let mut parts = Parts::default();
        parts.add("crates", crates.to_variable().as_bytes());
        let mut watched = crates.watched.clone();
        if let Some(workspace) = self.folder_of_lockfile() {
            let lock = files::read(&self.root.join(&workspace).join("Cargo.lock"))?;
            let lockfile = Lockfile::parse(&String::from_utf8_lossy(&lock));
            crates.check_complete(&lockfile.local_dependencies(self.package()?), ignored)?;
            for name in ["Cargo.lock", "Cargo.toml"] {
                let path = workspace.join(name);
                parts.add(name, &files::read(&self.root.join(&path))?);
                watched.push(path);
            }
        }
        Ok(Everything {
            digest: parts.digest(),
            watched,
        })
    }

    fn package(&self) -> Result<&str, String> {
        let name = self.variables.get("CARGO_PKG_NAME");
        Ok(name.ok_or("CARGO_PKG_NAME is unset; call this from a build script")?)
    }

    fn exported_digests(&self) -> BTreeMap<String, String> {
        (self.variables.iter())
            .filter(|(name, _)| name.starts_with("DEP_") && name.ends_with("_FLOW_DIGESTS"))
            .flat_map(|(_, list)| list.split(','))
            .filter_map(|entry| entry.split_once(':'))
            .map(|(package, digest)| (package.to_owned(), digest.to_owned()))
            .collect()
    }

    /// The way from the crate to the nearest folder, at or above it, that has a lock file.
    fn folder_of_lockfile(&self) -> Option<PathBuf> {
        let has_lockfile = |folder: &std::path::Path| folder.join("Cargo.lock").is_file();
        let levels = self.root.ancestors().position(has_lockfile)?;
        Some("../".repeat(levels).into())
    }
}

impl Crates {
    /// The digests as one line, which Cargo passes to the build scripts of dependants.
    pub fn to_variable(&self) -> String {
        let entries = self.digests.iter();
        Vec::from_iter(entries.map(|(package, digest)| format!("{package}:{digest}"))).join(",")
    }

    /// Fails if a crate that can change without a change to the lock file has no digest.
    fn check_complete(&self, local: &[String], ignored: &[&str]) -> Result<(), String> {
        for package in local {
            // This crate only runs during the build, so it decides no result.
            let is_exempt = package == env!("CARGO_PKG_NAME")
                || (ignored.iter()).any(|name| name.replace('-', "_") == package.replace('-', "_"));
            if !is_exempt && !self.digests.contains_key(package) {
                return Err(format!(
                    "an edit to `{package}` would not rerun the stages that call it; give its \
                     manifest a `links` key, and give it a build script that calls \
                     `flow_fingerprint::export()`"
                ));
            }
        }
        Ok(())
    }
}

fn is_setting(variable: &str) -> bool {
    SETTINGS.iter().any(|&setting| {
        variable == setting || (setting.ends_with('_') && variable.starts_with(setting))
    })
}

/// Hashes named parts, each with its length, so that no two lists of parts run together alike.
#[derive(Default)]
struct Parts(blake3::Hasher);

impl Parts {
    fn add(&mut self, name: &str, content: &[u8]) {
        for bytes in [name.as_bytes(), content] {
            self.0.update(&(bytes.len() as u64).to_le_bytes());
            self.0.update(bytes);
        }
    }

    fn digest(&self) -> String {
        self.0.finalize().to_string()
    }
}
