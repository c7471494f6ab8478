//! From sequences by lineage to counts by group.

use std::collections::{BTreeMap, BTreeSet};

use flow_fetchers::manifest::ExcludedSequences;
use flow_fetchers::records::Sequences;
use flow_models::calendar::Date;
use flow_models::repair::{Repair, RepairKind};
use flow_workflow::Failure;

use super::{Lineages, Params};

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
            exclude(&mut rows, &detail, &|row| is_excluded(row, rule, week.0));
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
