//! The build scripts as Cargo itself runs them, in a made-up workspace.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

const EXPORT: &str = "fn main() { flow_fingerprint::export().unwrap() }";

/// This calls both the present function and the released one.
const GENERATE: &str = "#![allow(deprecated)]
fn main() {
    flow_fingerprint::write_digest().unwrap();
    flow_fingerprint::generate(&flow_fingerprint::Settings { always: &[], ignored: &[] }).unwrap();
}";

const PROGRAM: &str = r#"
mod code { include!(concat!(env!("OUT_DIR"), "/code.rs")); }
const CODE: &str = code::code!();
fn main() {
    assert_eq!(CODE, include_str!(concat!(env!("OUT_DIR"), "/digest.txt")));
    print!("{CODE}");
}"#;

/// The program `top` depends on `middle` and `side`, and `middle` depends on `base`.
struct Workspace(PathBuf);

impl Workspace {
    fn new(root: PathBuf) -> Self {
        let workspace = Self(root);
        workspace.write(
            "Cargo.toml",
            "[workspace]\nmembers = ['top']\nresolver = '3'",
        );
        workspace.package("top", GENERATE, &["middle", "side"]);
        workspace.package("middle", EXPORT, &["base"]);
        workspace.package("side", EXPORT, &[]);
        workspace.package("base", EXPORT, &[]);
        workspace.write("top/src/main.rs", PROGRAM);
        // With flow's own lock file, the build needs only crates that are already downloaded.
        let lock = Path::new(env!("CARGO_MANIFEST_DIR")).join("../Cargo.lock");
        fs::copy(lock, workspace.0.join("Cargo.lock")).unwrap();
        workspace
    }

    fn package(&self, name: &str, script: &str, dependencies: &[&str]) {
        let mut manifest = format!(
            "[package]\nname = '{name}'\nlinks = '{name}'\nedition = '2024'\n\
             [build-dependencies]\nflow-fingerprint.path = {:?}\n[dependencies]\n",
            env!("CARGO_MANIFEST_DIR")
        );
        for dependency in dependencies {
            manifest += &format!("{dependency}.path = '../{dependency}'\n");
        }
        self.write(&format!("{name}/Cargo.toml"), &manifest);
        self.write(&format!("{name}/build.rs"), script);
        self.write(&format!("{name}/src/lib.rs"), "");
    }

    fn write(&self, name: &str, text: &str) {
        let path = self.0.join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }

    fn run(&self) -> Output {
        let mut cargo = Command::new(env!("CARGO"));
        cargo.args(["run", "--offline", "--color=never", "--target-dir=target"]);
        cargo.current_dir(&self.0).output().unwrap()
    }

    fn build(&self) -> Built {
        let output = self.run();
        let log = String::from_utf8(output.stderr).unwrap();
        assert!(output.status.success(), "{log}");
        let was_compiled = |name: &&str| log.contains(&format!("Compiling {name} "));
        Built {
            digest: String::from_utf8(output.stdout).unwrap(),
            compiled: ["base", "middle", "side", "top"]
                .into_iter()
                .filter(was_compiled)
                .collect(),
        }
    }
}

struct Built {
    digest: String,
    compiled: Vec<&'static str>,
}

/// The steps share one test, since each new workspace would compile the hash function again.
#[test]
#[ignore = "is slow, so only CI runs it"]
fn cargo_keeps_the_digest_fresh_and_compiles_no_more_than_it_must() {
    let scratch = tempfile::tempdir().unwrap();
    let original = Workspace::new(scratch.path().join("original"));
    let first = original.build();

    original.write("base/tests/new.rs", "");
    let idle = original.build();
    assert_eq!((&idle.digest, idle.compiled), (&first.digest, vec![]));

    original.write("base/src/assets/new.csv", "1");
    let added = original.build();
    assert_ne!(added.digest, first.digest);
    assert_eq!(added.compiled, ["base", "middle", "top"]);

    // A copy that takes `target` along must follow its own files, and not the original's.
    let copy = Workspace(scratch.path().join("copy"));
    let copied = Command::new("cp")
        .arg("-Rp")
        .args([&original.0, &copy.0])
        .status();
    assert!(copied.unwrap().success());
    assert_eq!(copy.build().digest, added.digest);
    fs::remove_dir_all(copy.0.join("base/src/assets")).unwrap();
    assert_eq!(copy.build().digest, first.digest);

    copy.write("base/build.rs", "fn main() {}");
    let refused = copy.run();
    let log = String::from_utf8_lossy(&refused.stderr);
    assert!(
        !refused.status.success() && log.contains("an edit to `base`"),
        "{log}"
    );
}
