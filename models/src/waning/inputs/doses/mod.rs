//! From the reports of several sources to daily doses per person, boosters included.

mod caveats;
mod cells;
mod checks;
mod give;
mod merge;
mod reports;
mod spread;
mod types;

use crate::age::{AgeGroup, ByGroup, ByYear};
use crate::audit::Audit;
use crate::audit::waning_limits::MANY_UNTYPED;
use crate::calendar::{Date, Timeline};
use crate::error::ModelError;
use crate::repair::RepairKind;
use crate::waning::{DailyDoses, DoseKind};

use cells::Cells;
use give::{Course, Given};
use merge::Merger;
#[doc(hidden)]
pub use reports::DoseSource as Source;
pub use reports::{DoseSource, Place, Recipients, Report, Rules};
use types::TypeA;

/// Vaccination has begun once this share of the people has had a dose.
const BEGUN: f64 = 0.001;

/// Joins the `sources` in their order, and gives every dose an age, a day and a type.
pub fn clean(
    sources: &[DoseSource],
    rules: &Rules,
    population: &ByYear,
    timeline: Timeline,
    audit: &mut Audit,
) -> Result<DailyDoses, ModelError> {
    let reports = sources.iter().flat_map(|source| &source.reports);
    let given = reports.clone().filter(|report| report.doses > 0.0);
    let earliest = given.map(|report| report.period.first()).min();
    if let Some(first) = earliest.filter(|&first| first < timeline.first()) {
        return Err(ModelError::Data(format!(
            "doses were given from {first}, before the analysis starts on {}",
            timeline.first()
        )));
    }
    for source in sources {
        checks::order(source, timeline.last(), audit);
    }
    let begun = reports.filter(|report| report.period.first() <= timeline.last());
    let cells = Cells::new(begun.filter_map(Report::band), population, &rules.uptake);
    let merged = Place::ALL.map(|place| {
        let merger = Merger {
            place,
            sources,
            cells: &cells,
            rules,
            timeline,
        };
        merger.merge(audit)
    });
    caveats::note_silences(&merged, rules, timeline, audit);
    let course = Course::new(&merged, &cells, timeline.days());
    let joined = checks::Joined {
        merged: &merged,
        course: &course,
        cells: &cells,
        population,
        timeline,
    };
    joined.audit(audit);
    let mut doses = DailyDoses::none(timeline);
    for (place, given) in Place::ALL.into_iter().zip(&course.given) {
        caveats::note_ageless(place, given, &cells, timeline, audit);
        caveats::note_surplus(place, given, &cells, timeline, audit);
        let by_group = by_group(given, &cells, timeline);
        let (type_a_kind, other_kind) = kinds(place);
        let type_a =
            type_a_kind.map(|_| types::type_a(place, sources, rules, population, timeline));
        if let Some(type_a) = &type_a {
            note_types(place, &by_group, type_a, timeline, audit);
        }
        for (group, daily) in by_group.iter() {
            let (people, entered) = (population.sum(group.band()), &mut doses.per_person[group]);
            for (day, given) in daily.iter().enumerate() {
                let share_a = type_a.as_ref().map_or(0.0, |it| it[group][day].share());
                entered[other_kind][day] = (1.0 - share_a) * given / people;
                if let Some(kind) = type_a_kind {
                    entered[kind][day] = share_a * given / people;
                }
            }
        }
    }
    Ok(doses)
}

/// Returns the kind of a dose of type A, where the type matters, and the kind of any other.
fn kinds(place: Place) -> (Option<DoseKind>, DoseKind) {
    match place {
        Place::First => (Some(DoseKind::FirstA), DoseKind::FirstB),
        Place::Second => (Some(DoseKind::SecondA), DoseKind::SecondB),
        Place::Booster => (None, DoseKind::Booster),
        Place::LaterBooster => (None, DoseKind::LaterBooster),
    }
}

fn by_group(given: &Given, cells: &Cells, timeline: Timeline) -> ByGroup<Vec<f64>> {
    let mut by_group = ByGroup::from_fn(|_| vec![0.0; timeline.days()]);
    for (band, daily) in cells.bands.iter().zip(&given.by_cell) {
        for (sum, doses) in by_group[AgeGroup::of(band.first())].iter_mut().zip(daily) {
            *sum += doses;
        }
    }
    by_group
}

fn note_types(
    place: Place,
    doses: &ByGroup<Vec<f64>>,
    type_a: &ByGroup<Vec<TypeA>>,
    timeline: Timeline,
    audit: &mut Audit,
) {
    let (mut reported, mut assumed, mut unknown) = (0.0, 0.0, 0.0);
    for (doses, known) in doses.0.iter().flatten().zip(type_a.0.iter().flatten()) {
        match known {
            TypeA::Reported(_) => reported += doses,
            TypeA::Assumed(_) => assumed += doses,
            TypeA::Unknown => unknown += doses,
        }
    }
    let fates = [
        (
            assumed,
            "have the manifest's types, or else the last that were reported",
        ),
        (unknown, "are taken as type B"),
    ];
    for (amount, fate) in fates.into_iter().filter(|&(amount, _)| amount >= 1.0) {
        let detail = format!("{place} of no named product {fate}");
        audit.repair(RepairKind::ProductsImputed, timeline, Some(amount), detail);
    }
    if place == Place::First && unknown > MANY_UNTYPED * (reported + assumed + unknown) {
        audit.warnings.push(
            "no source names the products of the first doses, so they are taken as type B; if \
             some were not, set the country's `doses.type_a_share`"
                .into(),
        );
    }
}

/// Returns the day by which one person in a thousand had been vaccinated.
pub fn vaccination_began(doses: &DailyDoses, population: &ByYear) -> Option<Date> {
    let people = population.group_sums();
    let everyone: f64 = people.0.iter().sum();
    let mut vaccinated = 0.0;
    for (day, date) in doses.timeline.dates().enumerate() {
        for (group, given) in doses.per_person.iter() {
            vaccinated +=
                people[group] * (given[DoseKind::FirstA][day] + given[DoseKind::FirstB][day]);
        }
        if vaccinated >= BEGUN * everyone {
            return Some(date);
        }
    }
    None
}
