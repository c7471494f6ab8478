//! From sequences by lineage to counts by group.

use std::collections::{BTreeMap, BTreeSet};

use flow_fetchers::records::Sequences;
use flow_models::calendar::{Date, days_between};
use flow_models::repair::{Repair, RepairKind};
use flow_workflow::Failure;

use super::{Lineages, Params};
use crate::stage::CAUTION;

/// The rows of known lineage up to the last day that the country's rules leave.
pub(super) fn keep(
    mut rows: Vec<Sequences>,
    params: &Params,
    repairs: &mut Vec<Repair>,
) -> Result<Vec<Sequences>, Failure> {
    let rules = &params.rules;
    let offered: BTreeSet<String> = rows.iter().filter_map(|row| row.database.clone()).collect();
    for name in rules
        .database
        .iter()
        .map(|rule| &rule.name)
        .chain([&params.database])
    {
        if !offered.is_empty()
            && !offered
                .iter()
                .any(|offered| offered.eq_ignore_ascii_case(name))
        {
            let failure = Failure::unknown(
                "sequence database",
                name,
                offered.iter().map(String::as_str),
            );
            let hint = format!(
                "set `variants.database`; {}",
                failure.hint.as_deref().unwrap_or_default()
            );
            return Err(failure.with_hint(hint));
        }
    }
    rows.retain(|row| {
        let own = rules
            .database
            .as_ref()
            .filter(|rule| row.date >= rule.from.0);
        let wanted = own.map_or(&params.database, |rule| &rule.name);
        let chosen = row
            .database
            .as_ref()
            .is_none_or(|name| name.eq_ignore_ascii_case(wanted));
        chosen && row.count > 0.0 && row.date <= params.timeline.last()
    });
    let mut exclude =
        |rows: &mut Vec<Sequences>, detail: &str, unwanted: &dyn Fn(&Sequences) -> bool| {
            let gone: Vec<_> = rows.extract_if(.., |row| unwanted(row)).collect();
            let dates = || gone.iter().map(|row| row.date);
            if let Some((first, last)) = dates().min().zip(dates().max()) {
                repairs.push(
                    Repair::new(RepairKind::Excluded, first, last, detail)
                        .of(gone.iter().map(|row| row.count).sum()),
                );
            }
        };
    exclude(&mut rows, "sequences of unknown lineage", &|row| {
        params.lineages.is_unknown(&row.lineage)
    });
    for rule in &rules.exclude {
        let detail = format!(
            "{}: {}",
            rule.lineage.as_deref().unwrap_or("all lineages"),
            rule.reason
        );
        for week in &rule.weeks {
            let named = |row: &Sequences| {
                rule.lineage
                    .as_ref()
                    .is_none_or(|name| name.eq_ignore_ascii_case(&row.lineage))
            };
            exclude(&mut rows, &detail, &|row| {
                same_week(row.date, week.0) && named(row)
            });
        }
    }
    if let Some(rule) = &rules.sparse_weeks {
        let detail = format!("under {} sequences: {}", rule.fewer_than, rule.reason);
        for (date, counts) in by_group(&rows, &params.lineages) {
            if counts.iter().sum::<f64>() < rule.fewer_than.into() {
                exclude(&mut rows, &detail, &|row| row.date == date);
            }
        }
    }
    Ok(rows)
}

/// A source may end its weeks on another day than a rule does.
fn same_week(a: Date, b: Date) -> bool {
    let [a, b] = [a, b].map(Date::iso_week_date);
    (a.year(), a.week()) == (b.year(), b.week())
}

/// The dates that are counted but not fitted.
pub(super) fn incomplete(
    counts: &[(Date, Vec<f64>)],
    params: &Params,
    repairs: &mut Vec<Repair>,
) -> Vec<Date> {
    let Some(rule) = &params.rules.incomplete else {
        return Vec::new();
    };
    let weeks = counts
        .iter()
        .filter(|(date, _)| rule.weeks.iter().any(|week| same_week(*date, week.0)));
    let detail = format!("not fitted: {}", rule.reason);
    repairs.extend(weeks.clone().map(|(date, counts)| {
        Repair::on(RepairKind::Excluded, *date, &detail).of(counts.iter().sum())
    }));
    weeks.map(|&(date, _)| date).collect()
}

pub(super) fn by_group(rows: &[Sequences], lineages: &Lineages) -> Vec<(Date, Vec<f64>)> {
    let groups = lineages.groups().len();
    let mut counts = BTreeMap::new();
    for row in rows {
        counts.entry(row.date).or_insert_with(|| vec![0.0; groups])
            [lineages.group_of(&row.lineage)] += row.count;
    }
    counts.into_iter().collect()
}

/// A caution if unlisted lineages have come back after the listed ones had taken over.
///
/// The first group stands for what circulated before the listed ones, so its effectiveness says
/// nothing about a variant that displaces them.
pub(super) fn displacement(
    rows: &[Sequences],
    counts: &[(Date, Vec<f64>)],
    lineages: &Lineages,
) -> Option<String> {
    /// Fewer sequences than this say little about a share.
    const ENOUGH: f64 = 20.0;
    const TAKEN_OVER: f64 = 0.1;
    const DISPLACED: f64 = 0.25;

    // The first date and the unlisted share of the shortest run of weeks up to `end` with enough.
    let unlisted = |end: usize| {
        let (mut rest, mut all) = (0.0, 0.0);
        counts[..=end].iter().rev().find_map(|(date, counts)| {
            rest += counts[0];
            all += counts.iter().sum::<f64>();
            (all >= ENOUGH).then_some((*date, rest / all))
        })
    };
    let last = counts.len().checked_sub(1)?;
    let (since, share) = unlisted(last).filter(|&(_, share)| share >= DISPLACED)?;
    (0..last)
        .filter_map(unlisted)
        .find(|&(_, share)| share < TAKEN_OVER)?;
    let recent = rows
        .iter()
        .filter(|row| days_between(since, row.date) >= 0 && lineages.group_of(&row.lineage) == 0);
    let commonest = recent.max_by(|a, b| a.count.total_cmp(&b.count))?;
    Some(format!(
        "{CAUTION}unlisted lineages, chiefly {}, are displacing the listed ones: {:.0}% of the latest \
         sequences. They are given the effectiveness of {}, so the results do not hold for them. \
         Add a group under `variants.groups`, or choose an earlier --as-of.",
        commonest.lineage,
        100.0 * share,
        lineages.groups()[0]
    ))
}
