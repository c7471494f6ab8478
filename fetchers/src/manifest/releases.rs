//! The earlier releases of a source, from which its late reports are learned.

use super::fault::Fault;
use super::source::{Location, Source};
use crate::reader::Kind;

impl Location {
    /// Each earlier release of the source `source`, with the name that it has after `fetch/`.
    pub fn earlier_releases(&self, source: &str) -> impl Iterator<Item = (String, &Self)> {
        (self.releases.iter().flatten()).map(move |copy| (copy.name_as_copy_of(source), copy))
    }
}

impl Source {
    /// Whether it holds counts by period, which are all that late reports are learned of.
    pub fn can_have_releases(&self) -> bool {
        matches!(self.reader.kind(), Kind::Admissions | Kind::DeathCounts)
    }

    pub(super) fn check_releases(&self) -> Result<(), Fault> {
        let Some(releases) = &self.location.releases else {
            return Ok(());
        };
        if !self.can_have_releases() {
            let message = "only counts of admissions or deaths by period can have releases";
            let hint = "remove `releases`, or set `holds` to \"admissions\" or \"death-counts\"";
            return Err(Fault::new(message, hint).under("releases"));
        }
        super::window::check_copies("releases", releases)
    }
}
