//! Signs that the variant groups or the rules do not fit the sequences.

use flow_fetchers::records::Sequences;
use flow_models::audit::{DISPLACED_SHARE, ENOUGH_SEQUENCES, TAKEN_OVER_SHARE};
use flow_models::calendar::{Date, days_between};
use flow_models::diagnostic::{Diagnostic, Kind};

use super::count::is_excluded;
use super::outputs::Counts;
use super::settings::Lineages;
use super::source::SequenceSource;

/// A caution if the analysis runs past the date for which the variant groups were chosen.
pub(super) fn beyond_the_groups(source: &SequenceSource) -> Option<Diagnostic> {
    let (covered, last) = (source.covered_until, source.timeline.last());
    (last > covered).then(|| {
        Diagnostic::caution(Kind::Doubted, format!(
            "the variant groups and effectivenesses are meant for dates up to {covered}, not {last}. \
             The model knows nothing of later variants such as Omicron, of boosters or of waning"
        ))
        .with_hint("`variants.covered_until` sets that date")
    })
}

/// A caution if unlisted lineages have come back after the listed ones had taken over.
///
/// The first group stands for what circulated before the listed ones, so its effectiveness says
/// nothing about a variant that displaces them.
pub(super) fn displacement(
    rows: &[Sequences],
    counts: &Counts,
    lineages: &Lineages,
) -> Option<Diagnostic> {
    // The first date and the unlisted share of the shortest run of weeks up to `end` with enough.
    let unlisted = |end: usize| {
        let (mut rest, mut all) = (0.0, 0.0);
        counts[..=end].iter().rev().find_map(|(date, counts)| {
            rest += counts[0];
            all += counts.iter().sum::<f64>();
            (all >= ENOUGH_SEQUENCES).then_some((*date, rest / all))
        })
    };
    let last = counts.len().checked_sub(1)?;
    let (since, share) = unlisted(last).filter(|&(_, share)| share >= DISPLACED_SHARE)?;
    (0..last)
        .filter_map(unlisted)
        .find(|&(_, share)| share < TAKEN_OVER_SHARE)?;
    let recent = rows
        .iter()
        .filter(|row| days_between(since, row.date) >= 0 && lineages.group_of(&row.lineage) == 0);
    let commonest = recent.max_by(|a, b| a.count.total_cmp(&b.count))?;
    Some(Diagnostic::caution(
        Kind::Doubted,
        format!(
            "unlisted lineages, chiefly {}, are displacing the listed ones: {:.0}% of the latest \
         sequences. They are given the effectiveness of {}, so the results do not hold for them",
            commonest.lineage,
            100.0 * share,
            lineages.groups()[0]
        ),
    ).with_hint("add a group under `variants.groups`, or choose an earlier --as-of"))
}

/// A caution if a group matches no row, while unlisted lineages are common on the last day and
/// at the file's end. The file then probably spells that group's lineages otherwise.
pub(super) fn unmatched(rows: &[Sequences], source: &SequenceSource) -> Option<Diagnostic> {
    let lineages = &source.lineages;
    let known = (rows.iter()).filter(|row| row.count > 0.0 && !lineages.is_unknown(&row.lineage));
    let known = Vec::from_iter(known.map(|row| (lineages.group_of(&row.lineage), row)));
    let groups = lineages.groups();
    let absent = (1..groups.len()).filter(|&group| known.iter().all(|row| row.0 != group));
    let absent = Vec::from_iter(absent.map(|group| groups[group].as_str()));
    if absent.is_empty() {
        return None;
    }
    // The commonest unlisted lineage of the last four weeks with sequences, if the unlisted are many.
    let unlisted = |until: Date| {
        let dates = known.iter().map(|(_, row)| row.date);
        let last = dates.filter(|&date| date <= until).max()?;
        let recent =
            (known.iter()).filter(|(_, row)| (0..28).contains(&days_between(row.date, last)));
        let all: f64 = recent.clone().map(|(_, row)| row.count).sum();
        let unlisted = recent.filter(|row| row.0 == 0).map(|row| row.1);
        let share = unlisted.clone().map(|row| row.count).sum::<f64>() / all;
        let commonest = unlisted.max_by(|a, b| a.count.total_cmp(&b.count))?;
        (share >= DISPLACED_SHARE).then_some((commonest, share))
    };
    let (commonest, share) = unlisted(source.timeline.last()).and(unlisted(Date::MAX))?;
    Some(
        Diagnostic::caution(
            Kind::Doubted,
            format!(
                "no sequence belongs to {}, while unlisted lineages, chiefly {}, are {:.0}% \
         of the source's latest",
                absent.join(" or "),
                commonest.lineage,
                100.0 * share
            ),
        )
        .with_hint("if it has other names for them, add those under `variants.groups`"),
    )
}

/// A warning for each rule of exclusion that is due and finds nothing.
pub(super) fn idle_rules(rows: &[Sequences], source: &SequenceSource) -> Vec<Diagnostic> {
    let idle = source.rules.exclude.iter().filter_map(|rule| {
        let due = rule
            .weeks
            .iter()
            .find(|week| week.0 <= source.timeline.last())?;
        let is_hit = |row| rule.weeks.iter().any(|week| is_excluded(row, rule, week.0));
        (!rows.iter().any(is_hit)).then(|| {
            format!(
                "a rule of exclusion finds no row of {} in its weeks from {}",
                rule.lineage.as_deref().unwrap_or("any lineage"),
                due.0
            )
        })
    });
    idle.map(|text| Diagnostic::doubt(text).with_hint("check the country's `variants.exclude`"))
        .collect()
}
