//! The demo's tables. A weekly row is dated by its Sunday.

use flow_models::age::{AgeBand, AgeGroup};
use flow_models::calendar::{Date, add_days};
use flow_models::waning::made_up::{FIRST_DAY, SURVEY_SIZE, TrueDay};
use flow_models::waning::{DoseKind, SignalKind};

use super::country::{Country, Habits};
use crate::project::demo::lines::Lines;
use crate::project::demo::tables::risks;

/// Each country sequences this many samples a week.
const SEQUENCES: f64 = 2000.0;

/// Sequences are published for these weeks, around Omicron's arrival.
const SEQUENCED_WEEKS: std::ops::Range<usize> = 92..114;

/// Returns each file's name and content. The last two are no inputs: they hold the answers.
pub fn all(countries: &[Country]) -> Vec<(&'static str, Vec<u8>)> {
    let table = |header: &str, rows: fn(&Country, &mut Lines)| {
        let mut lines = Lines::new(header);
        countries
            .iter()
            .for_each(|country| rows(country, &mut lines));
        lines
    };
    let weekly = "country,week_ending,count";
    let mut files = vec![
        (
            "admissions.csv",
            table(weekly, |country, lines| {
                counts(country, SignalKind::Admissions, lines)
            }),
        ),
        (
            "deaths.csv",
            table(weekly, |country, lines| {
                counts(country, SignalKind::Deaths, lines)
            }),
        ),
        ("cases.csv", table(weekly, cases)),
        (
            "doses.csv",
            table(
                "country,week_ending,ages,product,first,second,booster,later_booster",
                doses,
            ),
        ),
        (
            "sequences.csv",
            table("country,week_ending,lineage,count", sequences),
        ),
        (
            "surveys.csv",
            table("country,study,date,percent,tested", surveys),
        ),
        ("population.csv", table("country,age,count", population)),
        ("truth.csv", table("country,age_group,measure,value", truth)),
        (
            "true-infections.csv",
            table("country,date,infections", true_infections),
        ),
    ];
    if let Some(country) = countries.first() {
        files.push(("ifr.csv", risks(&country.world.risks.fatality)));
        files.push(("ihr.csv", risks(&country.world.risks.hospitalisation)));
    }
    files
        .into_iter()
        .map(|(name, lines)| (name, lines.0.into_bytes()))
        .collect()
}

fn sunday(week: usize) -> Date {
    add_days(FIRST_DAY, 7 * week as i32 + 6)
}

fn weeks(country: &Country) -> std::ops::Range<usize> {
    0..country.world.timeline.days() / 7
}

fn week_total(daily: &[f64], week: usize) -> f64 {
    daily[7 * week..][..7].iter().sum()
}

fn counts(country: &Country, kind: SignalKind, lines: &mut Lines) {
    for week in weeks(country) {
        if let Some(count) = country.count(kind, week) {
            lines.push(format_args!("{},{},{count}", country.name, sunday(week)));
        }
    }
}

fn cases(country: &Country, lines: &mut Lines) {
    for week in weeks(country) {
        let count = week_total(&country.world.cases.daily, week);
        lines.push(format_args!("{},{},{count}", country.name, sunday(week)));
    }
}

/// Boosters are all of the mRNA vaccine. Weeks without doses are left out, but for the last.
fn doses(country: &Country, lines: &mut Lines) {
    for week in weeks(country) {
        for (group, per_person) in country.world.doses.per_person.iter() {
            let people = country.world.people.sum(group.band());
            let given = |kind| (people * week_total(&per_person[kind], week)).round();
            let vector = [given(DoseKind::FirstA), given(DoseKind::SecondA), 0.0, 0.0];
            let mrna = [
                DoseKind::FirstB,
                DoseKind::SecondB,
                DoseKind::Booster,
                DoseKind::LaterBooster,
            ];
            for (product, doses) in [("AZ", vector), ("COM", mrna.map(given))] {
                let [first, second, booster, later] = doses;
                if doses != [0.0; 4] || week + 1 == weeks(country).end {
                    lines.push(format_args!(
                        "{},{},{group},{product},{first},{second},{booster},{later}",
                        country.name,
                        sunday(week)
                    ));
                }
            }
        }
    }
}

/// A world that ends before Omicron has its last weeks sequenced instead.
fn sequences(country: &Country, lines: &mut Lines) {
    let last = weeks(country).end;
    for week in SEQUENCED_WEEKS.start.min(last.saturating_sub(4))..SEQUENCED_WEEKS.end.min(last) {
        let omicron =
            (SEQUENCES * week_total(&country.world.vaccination.omicron, week) / 7.0).round();
        for (lineage, count) in [("B.1.617.2", SEQUENCES - omicron), ("BA.1", omicron)] {
            lines.push(format_args!(
                "{},{},{lineage},{count}",
                country.name,
                sunday(week)
            ));
        }
    }
}

fn surveys(country: &Country, lines: &mut Lines) {
    if country.habits == Habits::DeathsOnly {
        return;
    }
    for survey in &country.world.surveys {
        let (date, percent) = (survey.measure.last_day(), 100.0 * survey.share);
        lines.push(format_args!(
            "{},{},{date},{percent:.2},{SURVEY_SIZE}",
            country.name, survey.label
        ));
    }
}

fn population(country: &Country, lines: &mut Lines) {
    for age in AgeBand::ALL.years() {
        let people = country.world.people[age];
        let open = if age == AgeBand::ALL.last() { "+" } else { "" };
        lines.push(format_args!("{},{age}{open},{people}", country.name));
    }
}

/// Writes what held on the country's own last day.
fn truth(country: &Country, lines: &mut Lines) {
    let world = &country.world;
    let singly = AgeGroup::ALL.map(|group| (group.to_string(), vec![group]));
    for (ages, groups) in singly
        .into_iter()
        .chain([("all".to_owned(), AgeGroup::ALL.to_vec())])
    {
        let people = |group: &AgeGroup| world.people.sum(group.band());
        let last = |group: &AgeGroup| &world.truth[*group][world.timeline.days() - 1];
        let everyone: f64 = groups.iter().map(people).sum();
        let sum = |count: fn(&TrueDay) -> f64| groups.iter().map(last).map(count).sum::<f64>();
        let mean = |share: fn(&TrueDay) -> f64| {
            groups
                .iter()
                .map(|group| people(group) * share(last(group)))
                .sum::<f64>()
                / everyone
        };
        let days = groups.iter().flat_map(|&group| &world.truth[group]);
        for (measure, value) in [
            ("population", everyone),
            (
                "cumulative_infections",
                days.map(|day| day.infections).sum(),
            ),
            ("ever_infected", mean(|day| day.ever_infected)),
            ("against_infection", mean(|day| day.against_infection)),
            (
                "against_hospitalisation",
                mean(|day| day.against_hospitalisation),
            ),
            ("against_death", mean(|day| day.against_death)),
            ("hospitalisations", sum(|day| day.admissions_if_exposed)),
            ("deaths", sum(|day| day.deaths_if_exposed)),
        ] {
            lines.push(format_args!("{},{ages},{measure},{value:.4}", country.name));
        }
    }
}

fn true_infections(country: &Country, lines: &mut Lines) {
    let infections = country.world.total(|day| day.infections);
    for (date, infections) in country.world.timeline.dates().zip(infections) {
        lines.push(format_args!("{},{date},{infections:.1}", country.name));
    }
}
