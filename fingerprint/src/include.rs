//! The files that `include_str!` and its kin pull in.

use std::path::{Path, PathBuf};

use proc_macro2::{Delimiter, TokenTree};

use crate::tokens::{group, is_mark, is_word, string, text};

/// What an include's argument names, from a source file in `folder`. Paths are relative to the
/// crate's root, and a folder stands for all that is in it. The digests' own file gives `None`.
pub fn target(argument: &[TokenTree], folder: &Path) -> Result<Option<PathBuf>, String> {
    let parts = match group(argument, 2, Delimiter::Parenthesis) {
        Some(parts) if is_word(argument, 0, "concat") => parts,
        _ => argument.to_vec(),
    };
    let mut base = folder;
    let mut path = String::new();
    let is_comma = |token: &TokenTree| is_mark(std::slice::from_ref(token), 0, ',');
    for part in parts.split(is_comma).filter(|part| !part.is_empty()) {
        if let Some(literal) = string(part, 0) {
            path += &literal;
        } else if is_mark(part, 0, '$') {
            // A macro's argument could be any file in the folder named so far.
            path.truncate(path.rfind('/').unwrap_or(0));
            break;
        } else if text(part).contains("\"CARGO_MANIFEST_DIR\"") {
            (base, path) = (Path::new(""), ".".to_owned());
        } else if text(part).contains("\"OUT_DIR\"") && text(&parts).contains("\"/code.rs\"") {
            return Ok(None);
        } else {
            let argument = text(argument);
            return Err(format!(
                "cannot tell which file `{argument}` is; name it with a string literal"
            ));
        }
    }
    Ok(Some(base.join(path)))
}

/// Hashes a file, or a folder with the names in it. The compiler reports one that is missing.
pub fn hash(path: &Path, hasher: &mut blake3::Hasher) {
    if let Ok(entries) = path.read_dir() {
        let mut names: Vec<_> = entries.flatten().map(|entry| entry.file_name()).collect();
        names.sort();
        for name in names {
            hasher.update(name.as_encoded_bytes());
            hash(&path.join(name), hasher);
        }
    } else {
        hasher.update(blake3::hash(&std::fs::read(path).unwrap_or_default()).as_bytes());
    }
}
