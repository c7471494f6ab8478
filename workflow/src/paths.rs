//! Which names an input or output may have, and where an output is published.

use glob::{MatchOptions, Pattern};

use crate::failure::Failure;

/// The record of the run that filled the output folder.
pub(crate) const RECORD: &str = "run.json";
/// Files wait here, inside the output folder, so that a rename never crosses file systems.
pub(crate) const STAGING: &str = ".flow-staging";
/// The list of the files that flow put in the output folder.
pub(crate) const LEDGER: &str = ".flow-published";

const AS_IN_A_SHELL: MatchOptions = MatchOptions {
    case_sensitive: true,
    require_literal_separator: true,
    require_literal_leading_dot: true,
};

/// Whether a path is, or lies under, the file, folder or pattern that an output was `declared` as.
pub(crate) fn covers(declared: &str, path: &str) -> bool {
    let pattern = (declared.contains('*').then(|| Pattern::new(declared).ok())).flatten();
    let matches = |path: &str| match &pattern {
        Some(pattern) => pattern.matches_with(path, AS_IN_A_SHELL),
        None => path == declared,
    };
    matches(path)
        || path
            .match_indices('/')
            .any(|(end, _)| matches(&path[..end]))
}

/// Where in the output folder an output goes, if it is published at all.
pub(crate) fn published_path(output: &str) -> Result<Option<&str>, Failure> {
    let Some(path) = output.strip_prefix("out/") else {
        return Ok(None);
    };
    check_relative(path)?;
    let top = path.split('/').next().unwrap_or(path);
    if [RECORD, STAGING, LEDGER]
        .iter()
        .any(|own| own.eq_ignore_ascii_case(top))
    {
        return Err(
            Failure::new(format!("flow itself writes `{top}` in the output folder"))
                .with_hint("give the output another name"),
        );
    }
    Ok(Some(path))
}

/// Refuses a path that could name anything outside the folder that it is joined to.
pub(crate) fn check_relative(path: &str) -> Result<(), Failure> {
    let plain = |part: &str| !matches!(part, "" | "." | "..") && !part.contains(char::is_control);
    if path.split('/').all(plain) {
        return Ok(());
    }
    Err(
        Failure::new(format!("{path:?} is not a plain path inside a folder"))
            .with_hint("use a name such as `table.csv` or `tables/one.csv`"),
    )
}

/// Names the first few of some files for a message, and counts the others.
pub(crate) fn listed(files: impl IntoIterator<Item = impl std::fmt::Display>) -> String {
    let mut files = files.into_iter();
    let shown = Vec::from_iter(files.by_ref().take(5).map(|file| format!("`{file}`"))).join(", ");
    match files.count() {
        0 => shown,
        more => format!("{shown} and {more} more"),
    }
}
