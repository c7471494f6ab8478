//! One country's results, and the ways in which several sections draw them.

use flow_models::age::{AgeGroup, ByGroup, ByYear};
use flow_models::burden::{Burden, Measure, Measures};
use flow_models::calendar::{Timeline, add_days};
use flow_models::deaths::{Deaths, Setting};
use flow_models::immunity::Daily;
use flow_models::interval::Interval;
use flow_models::repair::Repair;
use flow_models::{protection, wave};
use flow_workflow::Failure;

use crate::checks::Checks;
use crate::deconvolve::Fit;
use crate::variants::Variants;
use crate::view::View;
use flow_report::chart::{Axis, Colour, Key, Plot, Row, Series, Stroke, colour, day_number};

/// What the report takes of each country. One that ends in a space stands for all that begin so.
pub const PARTS: [&str; 13] = [
    "population",
    "deaths",
    "fit ",
    "variants",
    "protection",
    "ifr",
    "states",
    "burden",
    "checks",
    "wave",
    "scenario ",
    "repairs of ",
    "warnings of ",
];

pub struct Data {
    pub name: String,
    pub people: ByYear,
    pub deaths: Deaths,
    /// The deaths that the fits imply, in both settings together.
    pub expected: ByGroup<Vec<f64>>,
    pub variants: Variants,
    pub protection: ByGroup<Vec<protection::Day>>,
    pub ifr: ByGroup<Interval>,
    pub states: Daily,
    pub burden: Burden,
    pub checks: Checks,
    pub wave: Option<wave::Estimate>,
    pub scenarios: Vec<(String, Burden)>,
    pub repairs: Vec<Repair>,
    /// Each with what it is about.
    pub warnings: Vec<(String, String)>,
}

/// One of the two burdens.
#[derive(Clone, Copy)]
pub struct Outcome {
    pub name: &'static str,
    pub title: &'static str,
    pub total: Measure,
    pub per_100k: Measure,
    pub by_state: [Measure; 3],
}

pub const OUTCOMES: [Outcome; 2] = [
    Outcome {
        name: "hospitalisations",
        title: "Hospitalisations",
        total: Measure::Hospitalisations,
        per_100k: Measure::HospitalisationsPer100k,
        by_state: [
            Measure::HospitalisationsSusceptible,
            Measure::HospitalisationsVaccinated,
            Measure::HospitalisationsRecovered,
        ],
    },
    Outcome {
        name: "deaths",
        title: "Deaths",
        total: Measure::Deaths,
        per_100k: Measure::DeathsPer100k,
        by_state: [
            Measure::DeathsSusceptible,
            Measure::DeathsVaccinated,
            Measure::DeathsRecovered,
        ],
    },
];

pub const STATES: [(&str, Colour); 3] = [
    ("Unvaccinated and never infected", colour::VERMILION),
    ("Vaccinated and never infected", colour::BLUE),
    ("Previously infected", colour::GREEN),
];

pub fn age_keys(stroke: Option<Stroke>) -> [Key; 6] {
    AgeGroup::ALL.map(|group| {
        let (name, colour) = (group.to_string(), colour::AGES[group as usize]);
        stroke.map_or_else(
            || Key::area(&name, colour),
            |stroke| Key::new(&name, colour, stroke),
        )
    })
}

/// A series for each age group.
pub fn by_age(points: impl Fn(AgeGroup) -> Vec<(f64, Interval)>) -> [Series; 6] {
    AgeGroup::ALL.map(|group| {
        Series::band(
            &group.to_string(),
            colour::AGES[group as usize],
            points(group),
        )
    })
}

/// The countries with the highest `measure` first.
pub fn ranked(countries: &[Data], measure: Measure) -> Vec<&Data> {
    let mut ranked: Vec<_> = countries.iter().collect();
    ranked.sort_by(|a, b| b.all()[measure].median.total_cmp(&a.all()[measure].median));
    ranked
}

/// Days a week apart that end on the last; further apart if there would be over 120.
fn sampled(timeline: Timeline) -> impl Iterator<Item = (usize, f64)> {
    let step = 7 * timeline.days().div_ceil(7 * 120);
    let days = ((timeline.days() - 1) % step..timeline.days()).step_by(step);
    days.map(move |day| (day, day_number(add_days(timeline.first(), day as i32))))
}

impl Data {
    pub fn read(view: View<'_>) -> Result<Self, Failure> {
        let deaths: Deaths = view.read("deaths")?;
        let mut expected = ByGroup::from_fn(|_| vec![0.0; deaths.timeline.days()]);
        for (group, setting) in Setting::series() {
            let fit: Fit = view.read(&format!("fit {group}/{setting}"))?;
            expected[group]
                .iter_mut()
                .zip(fit.expected)
                .for_each(|(sum, part)| *sum += f64::from(part));
        }
        let warnings = view.read_all::<Vec<String>>("warnings of ")?.into_iter();
        Ok(Self {
            name: view.name.to_owned(),
            people: view.read("population")?,
            deaths,
            expected,
            variants: view.read("variants")?,
            protection: view.read("protection")?,
            ifr: view.read("ifr")?,
            states: view.read("states")?,
            burden: view.read("burden")?,
            checks: view.read("checks")?,
            wave: view.read_all("wave")?.pop().map(|(_, wave)| wave),
            scenarios: view
                .read_all("scenario ")?
                .into_iter()
                .map(|(name, burden)| (name.to_owned(), burden))
                .collect(),
            repairs: view
                .read_all::<Vec<Repair>>("repairs of ")?
                .into_iter()
                .flat_map(|(_, repairs)| repairs)
                .collect(),
            warnings: warnings
                .flat_map(|(about, texts)| {
                    texts.into_iter().map(move |text| (about.to_owned(), text))
                })
                .collect(),
        })
    }

    pub fn all(&self) -> &Measures {
        &self.burden.all_ages
    }

    pub fn population(&self) -> f64 {
        self.all()[Measure::Population].median
    }

    /// A daily value once a week.
    pub fn weekly(&self, value: impl Fn(usize) -> Interval) -> Vec<(f64, Interval)> {
        sampled(self.deaths.timeline)
            .map(|(day, x)| (x, value(day)))
            .collect()
    }

    /// The mean of the seven days up to each of those.
    pub fn weekly_mean(&self, value: impl Fn(usize) -> f64) -> Vec<(f64, Interval)> {
        self.weekly(|day| {
            Interval::exact(
                (day.saturating_sub(6)..=day).map(&value).sum::<f64>() / (day.min(6) + 1) as f64,
            )
        })
    }

    pub fn deaths_on(&self, group: AgeGroup, day: usize) -> f64 {
        Setting::of(group)
            .iter()
            .map(|&setting| f64::from(self.deaths.daily(group, setting)[day]))
            .sum()
    }

    /// Per 100,000 of all ages, stacked by immune state.
    pub fn burden_by_age(&self, title: &str, outcome: Outcome) -> Plot {
        let row = |(group, measures): (AgeGroup, &Measures)| {
            let bar = |(&(name, colour), measure): (&(&str, Colour), Measure)| {
                (
                    name.to_owned(),
                    colour,
                    1e5 * measures[measure].median / self.population(),
                )
            };
            Row {
                name: group.to_string(),
                bars: STATES.iter().zip(outcome.by_state).map(bar).collect(),
                ..Row::default()
            }
        };
        Plot::rows(
            title,
            Axis::linear(&format!("{} per 100,000 of all ages", outcome.name)),
            self.burden.groups.iter().map(row),
        )
    }

    pub fn variant_plot(&self, title: &str) -> Plot {
        let Variants {
            groups,
            counts,
            fit,
        } = &self.variants;
        let series = groups.iter().enumerate().flat_map(|(index, name)| {
            let sequenced = counts.iter().map(|(date, counts)| {
                (
                    day_number(*date),
                    100.0 * counts[index] / counts.iter().sum::<f64>(),
                )
            });
            let mut fitted = self.weekly(|day| Interval::exact(100.0 * fit.shares[day][index]));
            fitted.retain(|&(x, _)| x > day_number(fit.observed.first()) - 14.0);
            [
                Series::line(
                    &format!("{name}, sequenced"),
                    colour::category(index),
                    sequenced,
                )
                .stroke(Stroke::Dots),
                Series::band(name, colour::category(index), fitted),
            ]
        });
        Plot::over_time(title, "% of infections").with(series)
    }

    pub fn variant_keys(&self) -> Vec<Key> {
        let groups = self
            .variants
            .groups
            .iter()
            .enumerate()
            .map(|(index, name)| Key::new(name, colour::category(index), Stroke::Solid));
        groups
            .chain([Key::new(
                "Share of the week's sequences",
                colour::GREY,
                Stroke::Dots,
            )])
            .collect()
    }
}
