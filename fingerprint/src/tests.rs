//! Made-up source trees: which edits change which digests.

use std::collections::BTreeMap;
use std::fs;

use tempfile::TempDir;

use crate::Settings;
use crate::closure::closures;
use crate::crate_index::CrateIndex;
use crate::lockfile::Lockfile;

const LOCK: &str = r#"
[[package]]
name = "app"
version = "0.1.0"
dependencies = [
 "engine",
 "maths",
]

[[package]]
name = "engine"
version = "0.1.0"

[[package]]
name = "maths"
version = "0.1.0"
dependencies = [
 "random",
]

[[package]]
name = "random"
version = "1.0.0"
source = "registry"
dependencies = [
 "words 2.0.0",
]

[[package]]
name = "words"
version = "2.0.0"
source = "registry"
checksum = "needed"

[[package]]
name = "words"
version = "3.0.0"
source = "registry"
checksum = "spare"
"#;

/// The crate `app`, whose modules `fit` and `report` stand for stages, and its library `maths`.
struct Tree(TempDir);

impl Tree {
    fn with_fit(fit: &str) -> Self {
        let tree = Self(TempDir::new().unwrap());
        tree.file("Cargo.lock", LOCK)
            .file(
                "app/src/lib.rs",
                "pub mod fit; pub mod report; mod help; pub use report::page;",
            )
            .file("app/src/fit.rs", fit)
            .file("app/src/report.rs", "pub fn page() -> u8 { 1 }")
            .file("app/src/help/mod.rs", "pub mod near; pub mod far;")
            .file(
                "app/src/help/near.rs",
                "pub struct Near; pub fn one() -> u8 { 1 }",
            )
            .file("app/src/help/far.rs", "pub fn two() -> u8 { 1 }")
            .file(
                "maths/src/lib.rs",
                "pub mod curve; mod area; pub use area::{Area, size as measure};",
            )
            .file(
                "maths/src/area.rs",
                "pub struct Area; pub fn size() -> u8 { 1 } pub fn rim() {}",
            )
            .file(
                "maths/src/curve.rs",
                "mod knots; pub fn fit() -> u8 { knots::count() }",
            )
            .file("maths/src/curve/knots.rs", "pub fn count() -> u8 { 1 }");
        tree
    }

    fn file(&self, path: &str, text: &str) -> &Self {
        let path = self.0.path().join(path);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
        self
    }

    fn digests(&self, settings: &Settings<'_>) -> Result<BTreeMap<String, String>, String> {
        let mut crates = Vec::new();
        for name in ["app", "maths"] {
            let (index, _) = CrateIndex::read(&self.0.path().join(name), name, "")?;
            crates.push(CrateIndex::from_text(&index.into_text()).unwrap());
        }
        let closures = closures(crates, &Lockfile::read(self.0.path())?, settings)?;
        Ok(closures
            .into_iter()
            .map(|(path, closure)| (path, closure.digest))
            .collect())
    }

    /// Which stages get another digest when `old` becomes `new` in a file.
    fn edit(&self, path: &str, old: &str, new: &str) -> String {
        let before = self.digests(&Settings::default()).unwrap();
        let text = fs::read_to_string(self.0.path().join(path)).unwrap();
        assert!(text.contains(old), "{path} lacks {old}");
        let after = self
            .file(path, &text.replace(old, new))
            .digests(&Settings::default())
            .unwrap();
        self.file(path, &text);
        let changed =
            |stage: &&str| before[&format!("app::{stage}")] != after[&format!("app::{stage}")];
        ["fit", "report"]
            .into_iter()
            .filter(changed)
            .collect::<Vec<_>>()
            .join(" ")
    }

    /// The same, for an edit to the `1` in a file.
    fn touch(&self, path: &str) -> String {
        self.edit(path, "1", "2")
    }
}

#[test]
fn an_edit_to_one_stage_leaves_its_sibling() {
    let tree = Tree::with_fit("pub(crate) fn run(&self) -> u8 { self.report + 1 }");
    assert_eq!(tree.touch("app/src/report.rs"), "report");
    assert_eq!(tree.touch("app/src/fit.rs"), "fit");
    assert_eq!(
        tree.edit("app/src/lib.rs", "mod help;", "mod help; mod more {}"),
        ""
    );
}

#[test]
fn comments_documentation_and_tests_do_not_count() {
    let tree = Tree::with_fit(
        "//! One 1.\n/// Two 1.\nfn run() { /* 1 */ }\n// 1\n\
         #[cfg(test)] mod tests { use crate::report::page; fn t() { page(1) } }\n\
         #[cfg(test)] const N: [u8; 1] = { [1] };",
    );
    assert_eq!(tree.touch("app/src/fit.rs"), "");
    assert_eq!(tree.touch("app/src/report.rs"), "report");
}

#[test]
fn code_after_a_test_item_counts() {
    let tree = Tree::with_fit("#[cfg(test)] const fn t() {} #[cfg(not(test))] fn run() { 1 }");
    assert_eq!(tree.touch("app/src/fit.rs"), "fit");
}

#[test]
fn every_way_of_naming_a_helper_reaches_it_and_not_its_sibling() {
    for fit in [
        "fn run() { crate::help::near::one() }",
        "fn run() { super::help::near::one() }",
        "fn run(x: crate::help::near::Near) {}",
        "fn run() { for _ in 0..crate::help::near::one() {} }",
        "use crate::help::near::one; fn run() { one() }",
        "use crate::{help::{near::{self, Near}}}; fn run() { near::one() }",
        "use crate::help::near::one as uno; fn run() { uno() }",
        "use crate::help::near::*; fn run() { one() }",
        "use super::*; fn run() { help::near::one() }",
        "use crate::help; fn run() { println!(\"{}\", help::near::one()) }",
        "fn run() { use crate::help::near::one; one() }",
        "fn run() -> impl Sized + use<> { crate::help::near::one(); }",
        "mod inner { pub fn f() { super::super::help::near::one() } } fn run() { inner::f() }",
        "struct P { #[serde(default = \"crate::help::near::one\")] x: u8 }",
        "use crate::help::near; struct P { #[serde(with = \"near\")] x: u8 }",
        "use crate::help::near::Near; fn run() { format!(\"{Near:?}\") }",
        "macro_rules! m { () => { $crate::help::near::one() } }",
        "fn run() { <crate::help::near::Near as Default>::default() }",
    ] {
        let tree = Tree::with_fit(fit);
        assert_eq!(tree.touch("app/src/help/near.rs"), "fit", "{fit}");
        assert_eq!(tree.touch("app/src/help/far.rs"), "", "{fit}");
        assert_eq!(tree.touch("app/src/report.rs"), "report", "{fit}");
    }
}

#[test]
fn a_model_counts_with_its_private_modules() {
    let tree = Tree::with_fit("fn run() { ::maths::curve::fit() }");
    assert_eq!(tree.touch("maths/src/curve/knots.rs"), "fit");
    assert_eq!(tree.touch("maths/src/area.rs"), "");
}

#[test]
fn a_re_export_is_followed_and_counts_itself() {
    let tree = Tree::with_fit("use maths::measure; fn run() { measure() }");
    assert_eq!(tree.touch("maths/src/area.rs"), "fit");
    assert_eq!(tree.touch("maths/src/curve/knots.rs"), "");
    assert_eq!(tree.edit("maths/src/lib.rs", "size as", "rim as"), "fit");
}

#[test]
fn globs_in_a_circle_and_a_function_named_like_its_module_resolve() {
    let tree = Tree::with_fit("fn run() { maths::area() }");
    tree.file("maths/src/lib.rs", "mod curve; mod area; pub use curve::*;")
        .file(
            "maths/src/curve.rs",
            "pub use crate::*; pub use self::area::area; pub use crate::area;",
        )
        .file(
            "maths/src/area.rs",
            "use super::*; pub fn area() -> u8 { 1 }",
        );
    assert_eq!(tree.touch("maths/src/area.rs"), "fit");
}

#[test]
fn an_impl_in_another_file_counts_for_users_of_the_type() {
    for far in [
        "impl super::near::Near { fn f() { 1 } }",
        "use super::near::Near; impl<T: Fn() -> u8> From<T> for Near { fn from() { 1 } }",
        "type Alias = super::near::Near; impl Default for Alias { fn default() { 1 } }",
        "struct Far; impl<T: Into<Far>> Add<T> for super::near::Near { fn add() { 1 } }",
        "const _: () = { impl Drop for super::near::Near { fn drop() { 1 } } };",
        "use super::near::Near; arithmetic!(Near, 1);",
    ] {
        let tree = Tree::with_fit("fn run(near: crate::help::near::Near) { near.f() }");
        assert_eq!(
            tree.file("app/src/help/far.rs", far)
                .touch("app/src/help/far.rs"),
            "fit",
            "{far}"
        );
    }
}

#[test]
fn an_impl_for_the_reports_own_type_refits_nothing() {
    let tree = Tree::with_fit("fn run(near: crate::help::near::Near) {}");
    let report = "use crate::help::near::Near; struct Page;\n\
                  impl From<Page> for Near { fn from() { 1 } } fn f(x: impl Into<Near>) {}";
    assert_eq!(
        tree.file("app/src/report.rs", report)
            .touch("app/src/report.rs"),
        "report"
    );
}

#[test]
fn a_trait_counts_though_only_its_method_is_named() {
    for import in [
        "use crate::help::far::Twice as _;",
        "use crate::help::far::*;",
    ] {
        let tree = Tree::with_fit(&format!("{import} fn run() {{ 3.twice() }}"));
        tree.file(
            "app/src/help/far.rs",
            "pub trait Twice { fn twice(&self) { 1 } }",
        );
        assert_eq!(tree.touch("app/src/help/far.rs"), "fit", "{import}");
    }
}

#[test]
fn macros_count_where_they_are_called_and_where_their_items_are_used() {
    let tree = Tree::with_fit("fn run() { double!(crate::help::near::Made) }");
    tree.file(
        "app/src/help/far.rs",
        "macro_rules! double { ($x:expr) => { 1 } }",
    )
    .file("app/src/help/near.rs", "newtype! { Made, 1 }");
    assert_eq!(tree.touch("app/src/help/far.rs"), "fit");
    assert_eq!(tree.touch("app/src/help/near.rs"), "fit");
}

#[test]
fn included_files_count() {
    for fit in [
        r#"const T: &str = include_str!("../data/t.rs");"#,
        r#"const T: &[u8] = include_bytes!(concat!(env!("CARGO_MANIFEST_DIR"), "/data/t.rs"));"#,
        r#"macro_rules! m { ($n:literal) => { include_str!(concat!("../data/", $n)) } }"#,
        r#"include!("../data/t.rs");"#,
        r#"#[path = "../data/t.rs"] mod t; fn run() { t::N }"#,
    ] {
        let tree = Tree::with_fit(fit);
        tree.file("app/data/t.rs", "const N: u8 = 1;");
        assert_eq!(tree.touch("app/data/t.rs"), "fit", "{fit}");
    }
}

#[test]
fn locked_versions_count_for_the_crates_that_need_them() {
    let tree = Tree::with_fit("fn run() { maths::curve::fit() }");
    assert_eq!(tree.edit("Cargo.lock", "needed", "patched"), "fit");
    assert_eq!(tree.edit("Cargo.lock", "spare", "patched"), "");
    tree.file(
        "maths/Cargo.toml",
        "[dependencies]\n# why\nrandom = { features = [\"fast\"] }",
    );
    assert_eq!(tree.edit("maths/Cargo.toml", "fast", "exact"), "fit");
    assert_eq!(tree.edit("maths/Cargo.toml", "why", "because"), "");
}

#[test]
fn a_module_named_in_the_settings_counts_for_all() {
    let tree = Tree::with_fit("");
    let settings = Settings {
        always: &["maths::area"],
        ignored: &[],
    };
    let before = tree.digests(&settings).unwrap();
    let after = tree
        .file("maths/src/area.rs", "fn other() {}")
        .digests(&settings)
        .unwrap();
    assert_ne!(before["app::report"], after["app::report"]);
}

#[test]
fn what_cannot_be_followed_stops_the_build() {
    let tree = Tree::with_fit("use engine::Context; fn run(context: Context) {}");
    assert!(
        tree.digests(&Settings::default())
            .unwrap_err()
            .contains("app::fit uses engine")
    );
    assert!(
        tree.digests(&Settings {
            always: &[],
            ignored: &["engine"]
        })
        .is_ok()
    );
    tree.file(
        "app/src/fit.rs",
        r#"const T: &str = include_str!(env!("TABLE"));"#,
    );
    assert!(
        tree.digests(&Settings::default())
            .unwrap_err()
            .starts_with("src/fit.rs: cannot tell")
    );
}

#[test]
fn twenty_modules_that_all_glob_each_other_resolve() {
    let tree = Tree::with_fit("use maths::*; use inner::*; fn run() { deep(Small) }");
    let part = |n| format!("mod m{n} {{ use super::*; }} pub use m{n}::*;");
    let parts: String = (0..20).map(part).collect();
    tree.file(
        "maths/src/lib.rs",
        &format!("{parts} mod curve; mod area; pub use curve::*;"),
    )
    .file(
        "maths/src/curve.rs",
        "pub mod inner { pub use crate::area::Size::*; pub fn deep() { 1 } }",
    )
    .file("maths/src/area.rs", "pub enum Size { Small = 1 }");
    assert_eq!(tree.touch("maths/src/curve.rs"), "fit");
    assert_eq!(tree.touch("maths/src/area.rs"), "fit");
}
