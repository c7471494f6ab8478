use std::fs;
use std::path::Path;

use tempfile::TempDir;

use crate::digest::Build;

const LOCK: &str = r#"
[[package]]
name = "stages"
dependencies = [
 "flow-fingerprint",
 "models",
 "numbers 1.0.0",
]

[[package]]
name = "models"
dependencies = [
 "base-maths",
]

[[package]]
name = "base-maths"

[[package]]
name = "flow-fingerprint"

[[package]]
name = "unrelated"

[[package]]
name = "numbers"
version = "1.0.0"
source = "registry+made-up"
"#;

const MODELS: &str = r#"
const A: &str = include_str!("../../data/plain.csv");
const B: &[u8] = include_bytes!(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/", "joined.csv"));
macro_rules! table { ($name:literal) => { include_str!(concat!("../../tables/", $name)) } }
#[path = "../../elsewhere.rs"]
mod elsewhere;
"#;

/// A made-up workspace in which `stages` depends on `models`, and that on `base-maths`.
struct Workspace(TempDir);

impl Workspace {
    fn new() -> Self {
        let workspace = Self(tempfile::tempdir().unwrap());
        for package in ["stages", "models", "base-maths"] {
            for file in ["Cargo.toml", "build.rs", "src/lib.rs"] {
                workspace.write(&format!("{package}/{file}"), "");
            }
        }
        for file in ["Cargo.toml", "data/plain.csv", "data/deep.csv"] {
            workspace.write(file, "");
        }
        workspace.write("Cargo.lock", LOCK);
        workspace.write("models/src/lib.rs", MODELS);
        workspace.write("models/tests/joined.csv", "");
        workspace.write("tables/first.csv", "");
        workspace.write("elsewhere.rs", r#"include_str!("data/deep.csv")"#);
        workspace
    }

    fn write(&self, name: &str, text: &str) {
        let path = self.0.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }

    fn build(&self, package: &str, library: Option<&Build>) -> Build {
        let mut build = Build {
            root: self.0.path().join(package),
            variables: [("CARGO_PKG_NAME".to_owned(), package.to_owned())].into(),
            compiler: "rustc 1".to_owned(),
        };
        if let Some(library) = library {
            let exported = library.crates().unwrap().to_variable();
            (build.variables).insert("DEP_LIBRARY_FLOW_DIGESTS".to_owned(), exported);
        }
        build
    }

    /// The digest of `stages`, after a `change` to the way that the deepest library is built.
    fn digest_with(&self, change: impl FnOnce(&mut Build)) -> String {
        let mut base = self.build("base-maths", None);
        change(&mut base);
        let models = self.build("models", Some(&base));
        let stages = self.build("stages", Some(&models));
        stages.everything(&[]).unwrap().digest
    }

    fn digest(&self) -> String {
        self.digest_with(|_| {})
    }
}

#[test]
fn every_file_that_the_build_reads_moves_the_digest() {
    let workspace = Workspace::new();
    for file in [
        "stages/src/lib.rs",
        "stages/src/new/module.rs",
        "stages/src/page.css",
        "stages/assets/table.csv",
        "stages/build.rs",
        "stages/Cargo.toml",
        "base-maths/src/lib.rs",
        "data/plain.csv",
        "data/deep.csv",
        "models/tests/joined.csv",
        "tables/second.csv",
        "elsewhere.rs",
        "Cargo.toml",
        "Cargo.lock",
    ] {
        let before = workspace.digest();
        workspace.write(file, "changed");
        assert_ne!(workspace.digest(), before, "{file}");
    }
}

#[test]
fn renaming_a_file_moves_the_digest() {
    let workspace = Workspace::new();
    workspace.write("stages/src/one.rs", "text");
    let before = workspace.digest();
    let folder = workspace.0.path().join("stages/src");
    fs::rename(folder.join("one.rs"), folder.join("other.rs")).unwrap();
    assert_ne!(workspace.digest(), before);
}

#[test]
fn the_compiler_and_each_of_its_settings_move_the_digest() {
    let workspace = Workspace::new();
    let plain = workspace.digest();
    let upgraded = workspace.digest_with(|build| build.compiler = "rustc 2".to_owned());
    assert_ne!(upgraded, plain);
    let with = |name: &str| {
        workspace.digest_with(|build| drop(build.variables.insert(name.into(), "1".into())))
    };
    for setting in [
        "TARGET",
        "PROFILE",
        "OPT_LEVEL",
        "CARGO_ENCODED_RUSTFLAGS",
        "CARGO_CFG_TARGET_FEATURE",
        "CARGO_FEATURE_FAST",
        "CARGO_PROFILE_RELEASE_LTO",
    ] {
        assert_ne!(with(setting), plain, "{setting}");
    }
    for other in ["OUT_DIR", "NUM_JOBS", "HOME", "DEBUGINFOD_URLS"] {
        assert_eq!(with(other), plain, "{other}");
    }
}

#[test]
fn the_place_of_the_checkout_and_files_outside_the_build_do_not_count() {
    let other = Workspace::new();
    for file in [
        "models/tests/main.rs",
        "models/benches/speed.rs",
        "models/src/.lib.rs.swp",
        "unrelated/src/lib.rs",
        "README.md",
    ] {
        other.write(file, "changed");
    }
    assert_eq!(other.digest(), Workspace::new().digest());
}

#[test]
fn a_library_watches_only_its_own_files_and_by_relative_paths() {
    let workspace = Workspace::new();
    workspace.write("base-maths/tests/main.rs", "");
    let crates = workspace.build("base-maths", None).crates().unwrap();
    let expected = ["Cargo.toml", "build.rs", "src"].map(Path::new);
    assert_eq!(crates.watched, expected);
}

#[test]
fn a_library_that_exports_no_digest_stops_the_build() {
    let workspace = Workspace::new();
    let models = workspace.build("models", None);
    let stages = workspace.build("stages", Some(&models));
    let error = stages.everything(&[]).err().unwrap();
    assert!(error.contains("`base-maths`"), "{error}");
    assert!(stages.everything(&["base_maths"]).is_ok());
}

#[test]
fn a_packaged_crate_uses_its_own_lock_file() {
    let workspace = Workspace::new();
    let pinned = "name = \"models\"\nsource = \"registry+made-up\"";
    let lock = LOCK.replace("name = \"models\"", pinned);
    workspace.write("stages/Cargo.lock", &lock.replace(" \"base-maths\",\n", ""));
    let everything = workspace.build("stages", None).everything(&[]).unwrap();
    assert!(!everything.watched.iter().any(|path| path.starts_with("..")));
}
