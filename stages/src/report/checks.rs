//! The estimates beside other evidence: the published results, serosurveys and reported cases.

use std::collections::BTreeMap;

use flow_models::age::AgeBand;
use flow_models::checks::{CaseSeries, Week, infected_or_vaccinated};
use flow_models::interval::Interval;

use super::Params;
use super::data::{Data, OUTCOMES, Outcome, ranked};
use crate::checks::Survey;
use flow_report::chart::{
    Axis, Dot, Figure, Key, Layout, Plot, Row, Series, Stroke, colour, day_number, interval, number,
};
use flow_report::page::{Block, Page};

/// A study with so many rounds at the same ages is drawn as a curve of its own.
const ROUNDS: usize = 10;

pub fn add(page: &mut Page, params: &Params, countries: &[Data]) {
    let blocks = [
        published(page, params, countries),
        serology(page, countries),
        cases(page, countries),
    ];
    page.section("checks", "Checks", blocks.concat());
}

fn published(page: &mut Page, params: &Params, countries: &[Data]) -> Vec<Block> {
    let theirs = |country: &Data, outcome: Outcome| {
        let (_, measures) = params
            .published
            .iter()
            .find(|(name, _)| name.0 == country.name)?;
        measures
            .get(outcome.per_100k.name())
            .map(|&[median, lower, upper]| Interval {
                median,
                lower,
                upper,
            })
    };
    let mut known = ranked(countries, OUTCOMES[0].per_100k);
    known.retain(|country| {
        OUTCOMES
            .iter()
            .all(|&outcome| theirs(country, outcome).is_some())
    });
    if known.is_empty() {
        return Vec::new();
    }
    let pair = |country: &Data, outcome: Outcome| {
        (
            country.all()[outcome.per_100k],
            theirs(country, outcome).unwrap_or_default(),
        )
    };
    let panel = |outcome: Outcome| {
        let row = |country: &&Data| {
            let (ours, theirs) = pair(country, outcome);
            Row::estimates(
                &country.name,
                [
                    ("this run", colour::BLUE, ours),
                    ("published", colour::ORANGE, theirs),
                ],
            )
        };
        Plot::rows(
            outcome.title,
            Axis::linear("per 100,000 people"),
            known.iter().map(row),
        )
    };
    let figure = Figure::new(
        "published",
        "This run beside the published estimates",
        Layout::Large,
        OUTCOMES.map(panel),
    )
    .keys([
        Key::new("This run", colour::BLUE, Stroke::Dots),
        Key::new("Published, as rounded there", colour::ORANGE, Stroke::Dots),
    ])
    .caption("Medians with 95% intervals. The inputs need not be the authors' own.");
    let row = |country: &&Data| {
        let cells = OUTCOMES
            .map(|outcome| pair(country, outcome))
            .map(|(ours, theirs)| {
                [
                    interval(ours),
                    interval(theirs),
                    format!("{:+.0}%", 100.0 * (ours.median / theirs.median - 1.0)),
                ]
            });
        [vec![country.name.clone()], cells.concat()].concat()
    };
    let header = [
        "Country",
        "Hospitalisations",
        "Published",
        "Difference",
        "Deaths",
        "Published",
        "Difference",
    ];
    page.figure(figure)
        .into_iter()
        .chain([
            Block::table("Per 100,000 people", &header, 1, known.iter().map(row))
                .folded("As a table"),
        ])
        .collect()
}

fn serology(page: &mut Page, countries: &[Data]) -> Vec<Block> {
    let (mut repeated, mut single) = (Vec::new(), Vec::new());
    for country in countries {
        let mut studies = BTreeMap::<(AgeBand, &str), Vec<&Survey>>::new();
        for survey in &country.checks.surveys {
            studies
                .entry((survey.ages, &survey.study))
                .or_default()
                .push(survey);
        }
        let plot = |title: &str, ages: AgeBand| {
            let modelled = country.weekly(|day| {
                infected_or_vaccinated(&country.states, &country.people, ages, day).scaled(100.0)
            });
            Plot::new(
                title,
                Axis::dates(),
                Axis::linear("% of people").including(100.0),
            )
            .with([Series::band(
                "Infected or vaccinated",
                colour::BLUE,
                modelled,
            )])
        };
        let mut dots = Vec::new();
        for ((ages, study), rounds) in studies {
            let point = |survey: &Survey| (day_number(survey.date), survey.observed.scaled(100.0));
            if rounds.len() >= ROUNDS {
                let observed = Series::band(
                    "Antibodies",
                    colour::VERMILION,
                    rounds.into_iter().map(point),
                )
                .stroke(Stroke::Dashed);
                repeated
                    .push(plot(&format!("{}, ages {ages}", country.name), ages).with([observed]));
                continue;
            }
            dots.extend(rounds.into_iter().map(|survey| {
                let ((x, y), colour) = (
                    point(survey),
                    if survey.national {
                        colour::VERMILION
                    } else {
                        colour::GREY
                    },
                );
                Dot {
                    name: format!("{study}, ages {ages}"),
                    named: false,
                    colour,
                    x,
                    y,
                }
            }));
        }
        single.extend((!dots.is_empty()).then(|| plot(&country.name, AgeBand::ALL).dots(dots)));
    }
    let modelled = || Key::new("Infected or vaccinated", colour::BLUE, Stroke::Solid);
    let figures = [
        Figure::new("s3-antibodies", "Infected or vaccinated, against antibodies by age", Layout::Small, repeated)
            .keys([modelled(), Key::new("With antibodies", colour::VERMILION, Stroke::Dashed)])
            .caption("Figure S3. With 95% intervals. A survey's ages take the values of the model's groups that they lie in."),
        Figure::new("serosurveys", "Infected or vaccinated, against serosurveys", Layout::Small, single)
            .keys([modelled(), Key::new("National survey", colour::VERMILION, Stroke::Dots), Key::new("Regional survey", colour::GREY, Stroke::Dots)])
            .caption("The curve is for all ages and the whole country; a survey may be for fewer, and its test may not see a vaccine's antibodies."),
    ];
    let errors = countries
        .iter()
        .filter(|country| !country.checks.surveys.is_empty())
        .map(|country| {
            let (surveys, mean, absolute) = country.checks.survey_error();
            vec![
                country.name.clone(),
                surveys.to_string(),
                format!("{:+.1}", 100.0 * mean),
                format!("{:.1}", 100.0 * absolute),
            ]
        });
    let table = Block::table(
        "Model less survey at the survey's ages, in percentage points",
        &["Country", "Surveys", "Mean", "Mean absolute"],
        1,
        errors,
    );
    figures
        .into_iter()
        .filter_map(|figure| page.figure(figure))
        .chain([table])
        .collect()
}

fn cases(page: &mut Page, countries: &[Data]) -> Vec<Block> {
    let all = || {
        countries.iter().flat_map(|country| {
            country
                .checks
                .cases
                .iter()
                .map(move |series| (&country.name, series))
        })
    };
    let panel = |(name, series): (&String, &CaseSeries)| {
        let line = |name, colour, value: fn(&Week) -> f64| {
            Series::line(
                name,
                colour,
                series
                    .weeks
                    .iter()
                    .map(|week| (day_number(week.sunday), value(week))),
            )
        };
        Plot::over_time(&format!("{name}, ages {}", series.ages), "a week").with([
            line("Inferred", colour::BLUE, |week| week.inferred),
            line("Reported", colour::VERMILION, |week| week.reported).stroke(Stroke::Dashed),
        ])
    };
    let figure = Figure::new("s8-cases", "Inferred infections against reported cases", Layout::Small, all().map(panel))
        .keys([Key::new("Inferred, at the onset of symptoms", colour::BLUE, Stroke::Solid), Key::new("Reported", colour::VERMILION, Stroke::Dashed)])
        .caption("Figure S8. Median infections, delayed by the incubation period. Most infections go unreported, so the shapes should agree and the levels need not.");
    let rows = all().map(|(name, series)| {
        vec![
            name.clone(),
            series.ages.to_string(),
            series.weeks.len().to_string(),
            number(series.correlation()),
            number(series.ascertainment()),
        ]
    });
    let table = Block::table(
        "Weekly cases against inferred infections",
        &[
            "Country",
            "Ages",
            "Weeks",
            "Correlation",
            "Cases per infection",
        ],
        2,
        rows,
    );
    page.figure(figure)
        .into_iter()
        .flat_map(|figure| [figure, table.clone().folded("Correlations, as a table")])
        .collect()
}
