//! The share infected or vaccinated, against the share with antibodies.

use std::collections::BTreeMap;

use flow_models::age::AgeBand;
use flow_models::checks::infected_or_vaccinated;
use flow_report::chart::{Axis, Dot, Figure, Key, Layout, Plot, Stroke, Trace, colour, day_number};
use flow_report::page::Block;

use super::results::{CHAPTER, Results};
use crate::analysis::checks::step::Survey;
use crate::analysis::common::drawing::weekly;
use crate::analysis::common::report::Report;

/// A study with so many rounds at the same ages is drawn as a curve of its own.
const ROUNDS: usize = 10;

const MODELLED: &str = "Infected or vaccinated";

pub fn add(report: &mut Report, countries: &[Results<'_>]) {
    let (mut repeated, mut single) = (Vec::new(), Vec::new());
    for results in countries {
        let mut studies = BTreeMap::<(AgeBand, &str), Vec<&Survey>>::new();
        for survey in &results.checks.surveys {
            studies
                .entry((survey.ages, &survey.study))
                .or_default()
                .push(survey);
        }
        let mut dots = Vec::new();
        for ((ages, _), rounds) in studies {
            if rounds.len() >= ROUNDS {
                let title = format!("{}, ages {ages}", results.name);
                repeated.push(modelled(results, &title, ages).with([curve(&rounds)]));
            } else {
                dots.extend(rounds.into_iter().map(dot));
            }
        }
        if !dots.is_empty() {
            single.push(modelled(results, results.name, AgeBand::ALL).dots(dots));
        }
    }
    let model = Key::new(MODELLED, colour::BLUE, Stroke::Solid);
    let figure = Figure::new("s3-antibodies", "Infected or vaccinated, against antibodies by age", Layout::Small, repeated)
        .keys([model.clone(), Key::new("With antibodies", colour::VERMILION, Stroke::Dashed)])
        .caption("Figure S3. With 95% intervals. A survey's ages take the values of the model's groups that they lie in.");
    report.add_figure(CHAPTER, figure);
    let figure = Figure::new("serosurveys", "Infected or vaccinated, against serosurveys", Layout::Small, single)
        .keys([model, Key::new("National survey", colour::VERMILION, Stroke::Dots), Key::new("Regional survey", colour::GREY, Stroke::Dots)])
        .caption("The curve is for all ages and the whole country; a survey may be for fewer, and its test may not see a vaccine's antibodies.");
    report.add_figure(CHAPTER, figure);

    let rows = Vec::from_iter(countries.iter().filter_map(error_row));
    if !rows.is_empty() {
        let caption = "Model less survey at the survey's ages, in percentage points";
        let header = ["Country", "Surveys", "Mean", "Mean absolute"];
        report.add(CHAPTER, Block::table(caption, &header, 1, rows));
    }
}

fn modelled(results: &Results<'_>, title: &str, ages: AgeBand) -> Plot {
    let points = weekly(results.states.timeline, |day| {
        infected_or_vaccinated(&results.states, &results.people, ages, day).scaled(100.0)
    });
    Plot::new(
        title,
        Axis::dates(),
        Axis::linear("% of people").including(100.0),
    )
    .with([Trace::band(MODELLED, colour::BLUE, points)])
}

fn curve(rounds: &[&Survey]) -> Trace {
    let points = rounds
        .iter()
        .map(|survey| (day_number(survey.date), survey.observed.scaled(100.0)));
    Trace::band("Antibodies", colour::VERMILION, points).stroke(Stroke::Dashed)
}

fn dot(survey: &Survey) -> Dot {
    Dot {
        name: format!("{}, ages {}", survey.study, survey.ages),
        named: false,
        colour: if survey.national {
            colour::VERMILION
        } else {
            colour::GREY
        },
        x: day_number(survey.date),
        y: survey.observed.scaled(100.0),
    }
}

fn error_row(results: &Results<'_>) -> Option<Vec<String>> {
    let error = results.checks.survey_error()?;
    Some(vec![
        results.name.to_owned(),
        error.surveys.to_string(),
        format!("{:+.1}", 100.0 * error.mean),
        format!("{:.1}", 100.0 * error.mean_absolute),
    ])
}
