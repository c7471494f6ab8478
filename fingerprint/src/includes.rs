//! The files that a source pulls in by path, which may lie outside its crate.
//!
//! This searches the text and does not parse it. A match in a comment only adds a file too many.

use std::path::{Component, Path, PathBuf};

const MARKERS: [&str; 4] = ["include!", "include_bytes!", "include_str!", "#[path"];

/// The paths that `source` includes. They and its own path `file` start at the crate's folder.
pub(crate) fn included_paths(source: &str, file: &Path) -> Vec<PathBuf> {
    let folder = file.parent().unwrap_or(Path::new(""));
    (MARKERS.iter())
        .flat_map(|marker| source.split(marker).skip(1))
        .filter_map(|after_marker| named_path(after_marker, folder))
        .collect()
}

/// Joins the string literals of the argument that `text` starts with, as `concat!` would.
fn named_path(text: &str, folder: &Path) -> Option<PathBuf> {
    let mut base = folder;
    let mut path = String::new();
    let mut depth = 0;
    // Splitting at quotes gives code and the insides of literals in turn.
    let mut pieces = text.split('"');
    'argument: while let Some(code) = pieces.next() {
        for character in code.chars() {
            match character {
                '(' | '[' | '{' => depth += 1,
                ')' | ']' | '}' if depth <= 1 => break 'argument,
                ')' | ']' | '}' => depth -= 1,
                '$' => {
                    // A macro's argument could name any file in the folder that is named so far.
                    path.truncate(path.rfind('/')?);
                    break 'argument;
                }
                _ => {}
            }
        }
        match pieces.next()? {
            // What is generated there comes from the build script, which is counted.
            "OUT_DIR" => return None,
            "CARGO_MANIFEST_DIR" => (base, path) = (Path::new(""), ".".to_owned()),
            literal => path += literal,
        }
    }
    (!path.is_empty()).then(|| normalised(&base.join(path)))
}

/// Resolves `.` and `..` where it can, so that each file has one name and a circle ends.
fn normalised(path: &Path) -> PathBuf {
    let mut plain = PathBuf::new();
    for component in path.components() {
        match component {
            Component::CurDir => {}
            Component::ParentDir if plain.file_name().is_some() => drop(plain.pop()),
            other => plain.push(other),
        }
    }
    plain
}
