//! From sequences by lineage to counts by group.

use std::collections::{BTreeMap, BTreeSet};

use flow_fetchers::manifest::ExcludedSequences;
use flow_fetchers::records::Sequences;
use flow_models::calendar::Date;
use flow_models::repair::{Repair, RepairKind};
use flow_workflow::Failure;

use super::outputs::Counts;
use super::settings::Lineages;
use super::source::SequenceSource;
use crate::analysis::common::diagnostics::Diagnostics;

pub(super) struct Kept {
    pub rows: Vec<Sequences>,
    /// This many sequences were left out for want of a lineage.
    pub unknown: f64,
}

/// The rows of known lineage up to the last day that the country's rules leave.
pub(super) fn keep(
    mut rows: Vec<Sequences>,
    source: &SequenceSource,
    found: &mut Diagnostics,
) -> Result<Kept, Failure> {
    check_databases(&rows, source)?;
    rows.retain(|row| {
        is_of_chosen_database(row, source) && row.count > 0.0 && row.date <= source.timeline.last()
    });
    let is_unknown = |row: &Sequences| source.lineages.is_unknown(&row.lineage);
    let unknown = rows
        .iter()
        .filter(|row| is_unknown(row))
        .map(|row| row.count)
        .sum();
    found.extend(exclude(
        &mut rows,
        "sequences of unknown lineage",
        is_unknown,
    ));
    for rule in &source.rules.exclude {
        let lineage = rule.lineage.as_deref().unwrap_or("all lineages");
        let detail = format!("{lineage}: {}", rule.reason);
        for week in &rule.weeks {
            found.extend(exclude(&mut rows, &detail, |row| {
                is_excluded(row, rule, week.0)
            }));
        }
    }
    if let Some(rule) = &source.rules.sparse_weeks {
        let detail = format!("under {} sequences: {}", rule.fewer_than, rule.reason);
        for (date, counts) in by_group(&rows, &source.lineages) {
            if counts.iter().sum::<f64>() < rule.fewer_than.into() {
                found.extend(exclude(&mut rows, &detail, |row| row.date == date));
            }
        }
    }
    Ok(Kept { rows, unknown })
}

/// Refuses a database that the file does not hold, since choosing it would drop every row.
fn check_databases(rows: &[Sequences], source: &SequenceSource) -> Result<(), Failure> {
    let offered: BTreeSet<&str> = rows
        .iter()
        .filter_map(|row| row.database.as_deref())
        .collect();
    let own = source.rules.database.iter().map(|rule| &rule.name);
    let is_offered = |name: &str| {
        offered
            .iter()
            .any(|offered| offered.eq_ignore_ascii_case(name))
    };
    match own.chain([&source.database]).find(|name| !is_offered(name)) {
        Some(name) if !offered.is_empty() => {
            let failure = Failure::unknown("sequence database", name, offered);
            let nearest = failure.hint.clone().unwrap_or_default();
            Err(failure.with_hint(format!("set `variants.database`; {nearest}")))
        }
        _ => Ok(()),
    }
}

fn is_of_chosen_database(row: &Sequences, source: &SequenceSource) -> bool {
    let own = (source.rules.database.as_ref()).filter(|rule| row.date >= rule.from.0);
    let chosen = own.map_or(&source.database, |rule| &rule.name);
    (row.database.as_ref()).is_none_or(|name| name.eq_ignore_ascii_case(chosen))
}

/// Removes the unwanted rows, and returns the repair that tells of them if there were any.
fn exclude(
    rows: &mut Vec<Sequences>,
    detail: &str,
    is_unwanted: impl Fn(&Sequences) -> bool,
) -> Option<Repair> {
    let gone = Vec::from_iter(rows.extract_if(.., |row| is_unwanted(row)));
    let dates = || gone.iter().map(|row| row.date);
    let repair = Repair::new(RepairKind::Excluded, dates().min()?, dates().max()?, detail);
    Some(repair.of(gone.iter().map(|row| row.count).sum()))
}

/// Whether `rule` takes the row out of `week`, which is one of its weeks.
pub(super) fn is_excluded(row: &Sequences, rule: &ExcludedSequences, week: Date) -> bool {
    same_week(row.date, week)
        && (rule.lineage.as_ref()).is_none_or(|name| name.eq_ignore_ascii_case(&row.lineage))
}

/// A source may end its weeks on another day than a rule does.
fn same_week(a: Date, b: Date) -> bool {
    let [a, b] = [a, b].map(Date::iso_week_date);
    (a.year(), a.week()) == (b.year(), b.week())
}

/// The weeks that the manifest calls incomplete. They are counted, but not fitted.
pub(super) fn incomplete(
    counts: &Counts,
    source: &SequenceSource,
    found: &mut Diagnostics,
) -> Vec<Date> {
    let Some(rule) = &source.rules.incomplete else {
        return Vec::new();
    };
    let weeks = counts
        .iter()
        .filter(|(date, _)| rule.weeks.iter().any(|week| same_week(*date, week.0)));
    let detail = format!("not fitted: {}", rule.reason);
    found.extend(weeks.clone().map(|(date, counts)| {
        Repair::on(RepairKind::Excluded, *date, &detail).of(counts.iter().sum())
    }));
    weeks.map(|&(date, _)| date).collect()
}

pub(super) fn by_group(rows: &[Sequences], lineages: &Lineages) -> Counts {
    let groups = lineages.groups().len();
    let mut counts = BTreeMap::new();
    for row in rows {
        counts.entry(row.date).or_insert_with(|| vec![0.0; groups])
            [lineages.group_of(&row.lineage)] += row.count;
    }
    counts.into_iter().collect()
}
