//! Joins the copies of a file that is a moving window, so that what has left it is not lost.
//!
//! Each of a country's periods comes from the newest copy that has it. Periods after the country's
//! last in its newest copy are left out, since the publisher has withdrawn them.

mod dated;
#[cfg(test)]
mod tests;

use std::collections::{BTreeMap, BTreeSet};

use flow_models::calendar::Timeline;
use flow_models::diagnostic::{self, Diagnostic, Severity};
use jiff::civil::Date;

use crate::reader::{Kind, Reader, Reading};
use crate::records::{Country, Period, Records};

pub use dated::periods;

/// What several copies of a window say together.
#[derive(Debug)]
#[non_exhaustive]
pub struct Joined {
    pub reading: Reading,
    /// For each of the earlier copies, whether anything was taken from it.
    pub is_used: Vec<bool>,
}

/// Whether what this reader gives for a period is the same wherever the file starts.
pub(crate) fn can_join(reader: &Reader) -> bool {
    let is_cumulative = matches!(reader, Reader::Table(layout) if layout.cumulative == Some(true));
    match reader.kind() {
        Kind::Deaths => !reader.adds_up_deaths(),
        Kind::Vaccinations | Kind::AdmissionIndex => true,
        // Each plant is measured against its own mean, which depends on the weeks in the file.
        Kind::Wastewater => {
            matches!(reader, Reader::Table(layout) if layout.plant_column.is_none())
        }
        Kind::Admissions | Kind::DeathCounts | Kind::CaseCounts => !is_cumulative,
        Kind::Doses | Kind::Cases | Kind::Sequences => !is_cumulative,
        _ => false,
    }
}

/// The day on which the window of this copy opens. It is the median of the countries' first days,
/// so that one impossibly early date does not move it.
pub fn opening(reading: &Reading) -> Option<Date> {
    let first = |records| Some(periods(records).first()?.first);
    let mut days: Vec<Date> = reading.by_country.values().filter_map(first).collect();
    days.sort();
    days.get(days.len().saturating_sub(1) / 2).copied()
}

/// Joins the `newest` copy with `earlier` ones, which come newest first and from the same reader.
pub fn join(newest: Reading, earlier: Vec<Reading>) -> Joined {
    let opening = opening(&newest);
    let shown: BTreeMap<Country, BTreeSet<Period>> = (newest.by_country.iter())
        .map(|(country, records)| (country.clone(), periods(records)))
        .collect();
    let mut reading = newest;
    let is_used = (earlier.into_iter().map(|copy| add(&mut reading, copy))).collect();
    for records in (reading.by_country.values_mut()).chain(reading.unknown_age.values_mut()) {
        dated::put_in_order(records);
    }
    let mut kept = Vec::new();
    for (country, records) in &reading.by_country {
        let shown = shown.get(country).cloned().unwrap_or_default();
        kept.extend(kept_periods(country, &periods(records), &shown, opening));
    }
    reading.record(kept);
    Joined { reading, is_used }
}

/// Adds what only the earlier `copy` has, and says whether there was anything.
fn add(joined: &mut Reading, mut copy: Reading) -> bool {
    let mut is_used = false;
    for (country, mut records) in copy.by_country {
        let known = (joined.by_country.get(&country).map(periods)).unwrap_or_default();
        let is_lacking = |period: Period| is_lacking(&known, period);
        dated::retain(&mut records, is_lacking);
        if periods(&records).is_empty() {
            continue;
        }
        is_used = true;
        if let Some(mut unknown) = copy.unknown_age.remove(&country) {
            dated::retain(&mut unknown, is_lacking);
            insert(&mut joined.unknown_age, &country, unknown);
        }
        insert(&mut joined.by_country, &country, records);
        let is_its_warning = |it: &&Diagnostic| it.warns() && it.place.as_ref() == Some(&country.0);
        (joined.diagnostics).extend(copy.diagnostics.iter().filter(is_its_warning).cloned());
    }
    is_used
}

/// Whether `period` comes before the last of the `known`, and shares no day with any of them.
fn is_lacking(known: &BTreeSet<Period>, period: Period) -> bool {
    let overlaps = |other: &Period| other.first <= period.last && period.first <= other.last;
    known.last().is_none_or(|last| period.last < last.first) && !known.iter().any(overlaps)
}

fn insert(all: &mut BTreeMap<Country, Records>, country: &Country, records: Records) {
    match all.get_mut(country) {
        Some(own) => dated::append(own, records),
        None => drop(all.insert(country.clone(), records)),
    }
}

/// Says what was kept beyond the periods `shown` in the newest copy. A period that is missing from
/// inside the window may have been withdrawn on purpose, so keeping it is warned of.
fn kept_periods(
    country: &Country,
    all: &BTreeSet<Period>,
    shown: &BTreeSet<Period>,
    opening: Option<Date>,
) -> Vec<Diagnostic> {
    let opening = shown.first().map(|period| period.first).max(opening);
    let (inside, before): (Vec<Period>, Vec<Period>) = (all.difference(shown))
        .partition(|period| opening.is_none_or(|opening| period.first >= opening));
    let note = |kept: &[Period], why: &str, severity| {
        let (first, last, count) = (kept.first()?.first, kept.last()?.last, kept.len());
        let text = format!(
            "values from {first} to {last} ({count} in all) are kept from earlier copies, since {why}"
        );
        let kept = Diagnostic::new(diagnostic::Kind::CORRECTED, severity, text);
        Some(kept.at(&country.0).during(Timeline::new(first, last)))
    };
    let left = note(
        &before,
        "they have left the publisher's window",
        Severity::Info,
    );
    let lost = note(
        &inside,
        "the publisher's newest file lacks them",
        Severity::Warning,
    );
    left.into_iter().chain(lost).collect()
}
