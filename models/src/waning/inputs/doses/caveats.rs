//! What is missing from a country's doses, and what had to be assumed about them.

use super::cells::Cells;
use super::give::Given;
use super::merge::Merged;
use super::reports::{Place, Rules};
use crate::age::{AgeGroup, ByGroup};
use crate::audit::Audit;
use crate::audit::waning_limits::{DAYS_UNTIL_BOOSTERS, MANY_AGELESS, NOTABLE_DOSES, NOTABLE_LIFT};
use crate::calendar::{Timeline, add_days, days_between};
use crate::caveat::CaveatKind;
use crate::repair::RepairKind;
use crate::series::runs_where;

/// Reports that end this many days before the last date, or pause for twice as long, get a caveat.
pub(super) const LONG_SILENCE: usize = 60;

const UNDERSTATED: &str = "so protection is understated.";

pub(super) fn note_silences(
    merged: &[Merged; 4],
    rules: &Rules,
    timeline: Timeline,
    audit: &mut Audit,
) {
    let mut missing = rules.missing_campaigns.clone();
    missing.retain(|&(_, from)| from <= timeline.last());
    if !missing.is_empty() {
        let names = Vec::from_iter(missing.iter().map(|(name, _)| name.as_str()));
        let names = match names.split_last() {
            Some((last, rest @ [_, ..])) => format!("{} and {last}", rest.join(", ")),
            _ => names.concat(),
        };
        let text = format!("The dose data lack the boosters of {names}, {UNDERSTATED}");
        audit.caveat(CaveatKind::MissingCampaign, text);
    }
    let is_reported = |it: &Merged, day: usize| it.covered.iter().any(|cell| cell[day]);
    let silences = runs_where(timeline, |day| {
        !merged.iter().any(|it| is_reported(it, day))
    });
    let began = silences
        .first()
        .filter(|run| run.first() == timeline.first());
    for silence in silences.iter().skip(began.iter().len()) {
        let (first, last) = (add_days(silence.first(), -1), silence.last());
        let is_named = missing
            .iter()
            .any(|&(_, from)| from <= last && days_between(from, first) < LONG_SILENCE as i32);
        if last == timeline.last() && silence.days() >= LONG_SILENCE {
            let text = format!(
                "The dose data end on {first}; if doses were given since, protection is understated."
            );
            audit.caveat(CaveatKind::DosesEnd, text);
        } else if silence.days() >= 2 * LONG_SILENCE && !is_named {
            let text = format!(
                "No doses are reported between {first} and {last}; if any were given, protection is understated."
            );
            audit.caveat(CaveatKind::MissingCampaign, text);
        }
    }
    let began = began.map_or(timeline.first(), |run| run.last());
    let boosters = &merged[Place::Booster as usize];
    if days_between(began, timeline.last()) > DAYS_UNTIL_BOOSTERS
        && !(0..timeline.days()).any(|day| is_reported(boosters, day))
    {
        let text = format!("No source reports first boosters, {UNDERSTATED}");
        audit.caveat(CaveatKind::MissingCampaign, text);
    }
}

pub(super) fn note_ageless(
    place: Place,
    given: &Given,
    cells: &Cells,
    timeline: Timeline,
    audit: &mut Audit,
) {
    let all: f64 = given.by_cell.iter().flatten().sum();
    let [shared_out, oldest_first] = [
        (&given.shared_out, "shared out like those with ages"),
        (&given.oldest_first, "given to the oldest first"),
    ]
    .map(|(by_cell, how)| {
        let doses: f64 = by_cell.iter().sum();
        if doses >= 1.0 {
            let detail = format!("{place} without ages are {how}");
            audit.repair(RepairKind::AgesImputed, timeline, Some(doses), detail);
        }
        doses
    });
    audit.unknown_ages(&place.to_string(), shared_out, all);

    let of_oldest = |by_cell: &[f64]| {
        let cells = cells.bands.iter().zip(by_cell);
        let oldest = cells.filter(|(band, _)| AgeGroup::of(band.first()) == AgeGroup::From80);
        oldest.map(|(_, amount)| amount).sum::<f64>()
    };
    let lift = of_oldest(&given.oldest_first) / of_oldest(&cells.people);
    let percent = 100.0 * oldest_first / all;
    if oldest_first > MANY_AGELESS * all
        && oldest_first > NOTABLE_DOSES * cells.people.iter().sum::<f64>()
    {
        let text = format!(
            "{percent:.0}% of {place} have no ages and are given to the oldest first, which \
             overstates their protection."
        );
        audit.caveat(CaveatKind::DosesWithoutAges, text);
        if place == Place::First {
            audit.cautions.push(format!(
                "{percent:.0}% of first doses have no ages, so next to none of the oldest are left \
                 unvaccinated and the burden is understated; add a source of doses by age"
            ));
        }
    } else if lift > NOTABLE_LIFT {
        let text = format!(
            "Some {place} have no ages and are given to the oldest first: {:.0} for every 100 people \
             aged 80 or over. That may overstate their protection.",
            100.0 * lift
        );
        audit.caveat(CaveatKind::DosesWithoutAges, text);
    }
}

pub(super) fn note_surplus(
    place: Place,
    given: &Given,
    cells: &Cells,
    timeline: Timeline,
    audit: &mut Audit,
) {
    let (mut surplus, mut people) = (ByGroup([0.0; 6]), ByGroup([0.0; 6]));
    for (cell, band) in cells.bands.iter().enumerate() {
        surplus[AgeGroup::of(band.first())] += given.surplus[cell];
        people[AgeGroup::of(band.first())] += cells.people[cell];
    }
    let fate = match place {
        Place::First => "exceed the population, and the excess is not counted",
        Place::Second => "exceed the first doses, and the excess is not counted",
        Place::Booster => "exceed the first doses, and the excess counts as later boosters",
        Place::LaterBooster => "exceed the people who are due one, and the excess is not counted",
    };
    let mut notable = Vec::new();
    for (group, &doses) in surplus.iter().filter(|&(_, &doses)| doses >= 1.0) {
        let detail = format!("{place} at ages {group} {fate}");
        audit.repair(RepairKind::Corrected, timeline, Some(doses), detail);
        notable.extend((doses > NOTABLE_DOSES * people[group]).then(|| group.to_string()));
    }
    if !notable.is_empty() {
        let ages = notable.join(", ");
        audit
            .warnings
            .push(format!("{place} at ages {ages} {fate}"));
    }
}
