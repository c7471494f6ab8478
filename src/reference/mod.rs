//! Generates the reference of commands and settings, the man pages and the schema of `flow.toml`.
//!
//! The files are committed, and all of this is a test, so that a user's build needs none of it.

mod commands;
mod schema;
mod settings;
mod validate;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

const REWRITE: &str = "FLOW_REWRITE=1 cargo test --workspace --locked --bin flow reference";

/// Nothing but generated pages belongs in this folder.
const MAN_PAGES: &str = "docs/man";

fn in_repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// The start of a generated page.
fn heading(title: &str) -> String {
    format!("<!-- Generated from the code by: {REWRITE} -->\n\n# {title}\n")
}

/// Makes text fit a cell of a Markdown table.
fn cell(text: &str) -> String {
    let line = Vec::from_iter(text.split_whitespace()).join(" ");
    line.replace('|', "\\|")
}

/// Each file's path in the repository, with its content.
fn generated() -> BTreeMap<String, String> {
    let schema = schema::of_settings();
    let mut files = BTreeMap::from([
        ("docs/reference/commands.md".into(), commands::page()),
        ("docs/reference/settings.md".into(), settings::page(&schema)),
        ("src/flow.schema.json".into(), format!("{schema:#}\n")),
    ]);
    let man_pages = commands::man_pages().into_iter();
    files.extend(man_pages.map(|(name, page)| (format!("{MAN_PAGES}/{name}"), page)));
    files
}

#[test]
fn the_committed_files_are_what_the_code_gives() {
    let files = generated();
    let present = std::fs::read_dir(in_repository(MAN_PAGES))
        .into_iter()
        .flatten();
    let present = present.map(|it| format!("{MAN_PAGES}/{}", it.unwrap().file_name().display()));
    let left_over = present.filter(|path| !files.contains_key(path));
    let differs = |path: &String| {
        std::fs::read_to_string(in_repository(path)).ok().as_ref() != files.get(path)
    };
    let stale = Vec::from_iter(
        files
            .keys()
            .filter(|path| differs(path))
            .cloned()
            .chain(left_over),
    );
    if std::env::var_os("FLOW_REWRITE").is_none() {
        return assert!(
            stale.is_empty(),
            "{stale:?} are out of date; run\n{REWRITE}"
        );
    }
    std::fs::create_dir_all(in_repository(MAN_PAGES)).unwrap();
    for path in stale {
        match files.get(&path) {
            Some(content) => std::fs::write(in_repository(&path), content).unwrap(),
            None => std::fs::remove_file(in_repository(&path)).unwrap(),
        }
    }
}
