//! The earlier copies of a source that is a moving window.

use super::fault::Fault;
use super::source::{Location, Source};
use crate::window::can_join;

impl Location {
    /// Each earlier copy of the source `source`, with the name that it has after `fetch/`.
    pub fn earlier_copies(&self, source: &str) -> impl Iterator<Item = (String, &Self)> {
        (self.earlier.iter()).map(move |copy| (copy.name_as_copy_of(source), copy))
    }

    pub(super) fn name_as_copy_of(&self, source: &str) -> String {
        let hash = self.blake3.map(|hash| hash.short()).unwrap_or_default();
        format!("{source}/earlier-{hash}")
    }
}

impl Source {
    pub(super) fn check_window(&self) -> Result<(), Fault> {
        let location = &self.location;
        if !location.window && location.earlier.is_empty() {
            return Ok(());
        }
        if !location.window || !location.files.is_empty() {
            let message = "earlier copies need `window = true`, and a source of one file";
            return Err(Fault::new(
                message,
                "set `window`, or remove `earlier` or `files`",
            ));
        }
        if !can_join(&self.reader) {
            let message = "these values have no dates, or depend on where the file starts, so its copies cannot be joined";
            let hint = "remove `window`, or read new counts per period, as with `holds = \"death-counts\"` and `cumulative = false`";
            return Err(Fault::new(message, hint).under("window"));
        }
        check_copies("earlier", &location.earlier)
    }
}

/// Checks the list of earlier files that a source has under `key`.
pub(super) fn check_copies(key: &str, copies: &[Location]) -> Result<(), Fault> {
    let is_one_pinned_file = |copy: &Location| {
        let is_nested =
            !copy.files.is_empty() || !copy.earlier.is_empty() || copy.releases.is_some();
        copy.blake3.is_some() && copy.path.is_none() && copy.generated.is_none() && !is_nested
    };
    match copies.iter().position(|copy| !is_one_pinned_file(copy)) {
        Some(index) => {
            let hint = "give its `blake3`, and a `url` or a `--mirror` that has it";
            Err(Fault::new("must be one pinned file, without a `path`", hint).at(key, index))
        }
        None => Ok(()),
    }
}
