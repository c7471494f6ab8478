//! Where the remaining burden lies: the paper's Figures S4 to S6.

use flow_models::age::{AgeBand, OLDEST};
use flow_models::burden::Measure;
use flow_report::chart::{Axis, Dot, Figure, Layout, Plot, Row, colour};

use super::results::{Results, STATES, ranked, state_keys};
use crate::analysis::burden::outcomes::{OUTCOMES, Outcome};
use crate::analysis::common::drawing::{age_areas, age_colour};
use crate::analysis::common::report::{Chapter, Place, Report};

const CHAPTER: Chapter = Chapter {
    place: Place::OverTime,
    id: "burden",
    title: "Where the burden lies",
};

pub fn add(report: &mut Report, countries: &[Results<'_>]) {
    let panels = OUTCOMES.map(|outcome| by_age(countries, outcome));
    let figure = Figure::new("s4a-burden-by-age", "Remaining burden by age group", Layout::Large, panels)
        .keys(age_areas())
        .caption("Figure S4A. The groups' medians, stacked; their sum is close to the median of the total, but need not equal it.");
    report.add_figure(CHAPTER, figure);

    let panels = against(countries, "% with at least one dose", |it| {
        it.all()[Measure::Coverage].median
    });
    let title = "Remaining burden against vaccine coverage";
    let figure = Figure::new("s4b-burden-against-coverage", title, Layout::Large, panels);
    report.add_figure(
        CHAPTER,
        figure.caption("Figure S4B. Medians with 95% intervals."),
    );

    let panels = against(countries, "% aged 60 or over", |it| {
        it.people.sum(AgeBand::new(60, OLDEST)) / it.population()
    });
    let title = "Remaining burden against the share of older people";
    let figure = Figure::new("s5-burden-against-age", title, Layout::Large, panels);
    report.add_figure(
        CHAPTER,
        figure.caption("Figure S5. Medians with 95% intervals."),
    );

    for outcome in OUTCOMES {
        let id = format!("s6-{}-by-age-and-state", outcome.name);
        let title = format!("Remaining {} by age and immune state", outcome.name);
        let panels = countries
            .iter()
            .map(|it| by_age_and_state(it, it.name(), outcome));
        let figure = Figure::new(&id, &title, Layout::Small, panels)
            .keys(state_keys())
            .caption("Figure S6. Medians; each panel has its own scale.");
        report.add_figure(CHAPTER, figure);
    }
}

pub fn add_country(report: &mut Report, results: &Results<'_>) {
    let panels = OUTCOMES.map(|outcome| by_age_and_state(results, outcome.title, outcome));
    let title = "remaining burden by age and immune state";
    let figure = report.country_figure(results.country, "burden", title, Layout::Large, panels);
    report.add_country_figure(
        results.country,
        figure.keys(state_keys()).caption("Medians."),
    );
}

/// A bar for each country, stacked by age group.
fn by_age(countries: &[Results<'_>], outcome: Outcome) -> Plot {
    let rows = ranked(countries, outcome.per_100k).into_iter().map(|it| {
        let bars = it.burden.groups.iter().map(|(group, measures)| {
            let per_100k = 1e5 * measures[outcome.total].median / it.population();
            (group.to_string(), age_colour(group), per_100k)
        });
        Row {
            name: it.name().to_owned(),
            bars: bars.collect(),
            ..Row::default()
        }
    });
    Plot::rows(outcome.title, Axis::linear("per 100,000 of all ages"), rows)
}

/// Each burden against a share of the population, with a dot for each country.
fn against(countries: &[Results<'_>], label: &str, share: fn(&Results<'_>) -> f64) -> [Plot; 2] {
    OUTCOMES.map(|outcome| {
        let dots = countries.iter().map(|it| Dot {
            name: it.name().to_owned(),
            named: true,
            colour: colour::BLUE,
            x: 100.0 * share(it),
            y: it.all()[outcome.per_100k],
        });
        Plot::new(outcome.title, Axis::fitted(label), Axis::log("per 100,000")).dots(dots)
    })
}

/// A bar for each age group of one country, stacked by immune state.
fn by_age_and_state(results: &Results<'_>, title: &str, outcome: Outcome) -> Plot {
    let rows = results.burden.groups.iter().map(|(group, measures)| {
        let bars = STATES.iter().zip(outcome.by_state).map(|(state, measure)| {
            let per_100k = 1e5 * measures[measure].median / results.population();
            (state.name.to_owned(), state.colour, per_100k)
        });
        Row {
            name: group.to_string(),
            bars: bars.collect(),
            ..Row::default()
        }
    });
    Plot::rows(
        title,
        Axis::linear(&format!("{} per 100,000 of all ages", outcome.name)),
        rows,
    )
}
