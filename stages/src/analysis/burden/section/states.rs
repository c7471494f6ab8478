//! One country's immune states, over time and on the last day.

use flow_models::age::AgeGroup;
use flow_models::burden::{Measure, Measures};
use flow_models::immunity::Day;
use flow_models::interval::Interval;
use flow_report::chart::{Axis, Layout, Plot, Row, Trace};

use super::results::{Results, STATES, State, state_keys};
use crate::analysis::common::drawing::weekly;
use crate::analysis::common::report::Report;

pub fn add(report: &mut Report, results: &Results<'_>) {
    let [susceptible, vaccinated, recovered] = STATES;
    let over_time = Plot::new(
        "All ages",
        Axis::dates(),
        Axis::linear("% of people").including(100.0),
    )
    .with([
        curve(results, susceptible, |day| day.susceptible),
        curve(results, vaccinated, |day| day.vaccinated),
        curve(results, recovered, |day| day.recovered),
    ]);
    let rows = results
        .burden
        .groups
        .iter()
        .map(|(group, measures)| last_day(group, measures));
    let by_age = Plot::rows(
        "By age, on the last day",
        Axis::linear("% of the age group"),
        rows,
    );
    let figure = report
        .country_figure(results.country, "states", "immune states", Layout::Large, [over_time, by_age])
        .keys(state_keys())
        .caption("Medians with 95% intervals. Those infected on the day are in none of the three states.");
    report.add_country_figure(results.country, figure);
}

fn curve(results: &Results<'_>, state: State, people: fn(&Day) -> Interval) -> Trace {
    let points = weekly(results.states.timeline, |day| {
        people(&results.states.all_ages[day]).scaled(100.0 / results.population())
    });
    Trace::band(state.name, state.colour, points)
}

fn last_day(group: AgeGroup, measures: &Measures) -> Row {
    let percent =
        |state: State| 100.0 * measures[state.people].median / measures[Measure::Population].median;
    // Medians need not add up, and an axis to 120% would only puzzle.
    let excess = (STATES.map(percent).iter().sum::<f64>() / 100.0).max(1.0);
    Row {
        name: group.to_string(),
        bars: STATES
            .map(|state| (state.name.to_owned(), state.colour, percent(state) / excess))
            .into(),
        ..Row::default()
    }
}
