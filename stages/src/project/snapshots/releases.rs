//! Keeps a live source's earlier releases, from which its late reports are learned.

use std::collections::BTreeSet;

use flow_cache::Digest;
use flow_fetchers::manifest::Location;
use flow_models::calendar::Date;
use flow_models::forecast::RELEASES_USED;
use flow_workflow::Store;
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct EarlierRelease {
    pub digest: Digest,
    /// The last day of its data.
    pub last_day: Date,
}

/// Those of the `known` releases to remember beside a new copy whose data end on `last_day`. It
/// takes the place of any that end in the same week, or later.
pub(super) fn before(
    last_day: Option<Date>,
    known: impl Iterator<Item = EarlierRelease>,
) -> Vec<EarlierRelease> {
    let week = |day: Date| {
        let date = day.iso_week_date();
        (date.year(), date.week())
    };
    known
        .filter(|release| last_day.is_none_or(|day| week(release.last_day) < week(day)))
        .take(RELEASES_USED)
        .collect()
}

/// The releases for a snapshot of the present copy: those that were `collected`, and then those of
/// the pinned `history`. One that has gone from the cache cannot be fetched again, and is left out.
pub(super) fn to_pin(
    source: &Location,
    collected: &[EarlierRelease],
    history: Vec<Location>,
    store: &Store,
) -> Vec<Location> {
    let collected = collected.iter();
    let collected = collected.filter(|release| store.verified_path(release.digest).is_ok());
    let collected = collected.map(|release| Location {
        blake3: Some(release.digest),
        file: source.file.clone(),
        ..Location::default()
    });
    let mut seen = BTreeSet::from([source.blake3]);
    let releases = collected.chain(history);
    (releases.filter(|release| seen.insert(release.blake3)))
        .take(RELEASES_USED)
        .collect()
}

#[cfg(test)]
mod tests {
    use flow_models::calendar::add_days;

    use super::*;

    #[test]
    fn of_daily_copies_the_last_of_each_of_26_weeks_is_kept() {
        let monday = jiff::civil::date(2024, 1, 1);
        let mut kept = Vec::new();
        for day in 1..7 * 60 {
            let previous = EarlierRelease {
                digest: Digest::of(b""),
                last_day: add_days(monday, day - 1),
            };
            kept = before(
                Some(add_days(monday, day)),
                [previous].into_iter().chain(kept),
            );
        }
        let sundays = (33..59).rev().map(|week| add_days(monday, 7 * week + 6));
        assert!(kept.iter().map(|release| release.last_day).eq(sundays));
    }
}
