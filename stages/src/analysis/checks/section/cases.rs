//! The inferred infections against reported cases.

use flow_models::checks::CaseSeries;
use flow_report::chart::{Figure, Key, Layout, Plot, Stroke, Trace, colour, day_number, number};
use flow_report::page::Block;

use super::results::{CHAPTER, Results};
use crate::analysis::common::report::Report;

pub fn add(report: &mut Report, countries: &[Results<'_>]) {
    let (mut panels, mut rows) = (Vec::new(), Vec::new());
    for results in countries {
        for series in &results.checks.cases {
            panels.push(panel(results.name, series));
            rows.push(row(results.name, series));
        }
    }
    if panels.is_empty() {
        return;
    }
    let figure = Figure::new("s8-cases", "Inferred infections against reported cases", Layout::Small, panels)
        .keys([Key::new("Inferred, at the onset of symptoms", colour::BLUE, Stroke::Solid), Key::new("Reported", colour::VERMILION, Stroke::Dashed)])
        .caption("Figure S8. Median infections, delayed by the incubation period. Most infections go unreported, so the shapes should agree and the levels need not.");
    report.add_figure(CHAPTER, figure);
    let header = [
        "Country",
        "Ages",
        "Weeks",
        "Correlation",
        "Cases per infection",
    ];
    let table = Block::table("Weekly cases against inferred infections", &header, 2, rows);
    report.add(CHAPTER, table.folded("Correlations, as a table"));
}

fn panel(country: &str, series: &CaseSeries) -> Plot {
    let inferred = series
        .weeks
        .iter()
        .map(|week| (day_number(week.sunday), week.inferred));
    let reported = series
        .weeks
        .iter()
        .map(|week| (day_number(week.sunday), week.reported));
    Plot::over_time(&format!("{country}, ages {}", series.ages), "a week").with([
        Trace::line("Inferred", colour::BLUE, inferred),
        Trace::line("Reported", colour::VERMILION, reported).stroke(Stroke::Dashed),
    ])
}

fn row(country: &str, series: &CaseSeries) -> Vec<String> {
    vec![
        country.to_owned(),
        series.ages.to_string(),
        series.weeks.len().to_string(),
        number(series.correlation()),
        number(series.ascertainment()),
    ]
}
