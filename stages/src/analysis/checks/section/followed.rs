//! The deaths that really followed, beside the estimate.

use flow_models::burden::Measure;
use flow_models::calendar::Date;
use flow_models::interval::Interval;
use flow_report::chart::{Axis, Figure, Key, Layout, Plot, Row, Stroke, colour, interval, number};
use flow_report::page::Block;

use super::results::Results;
use crate::analysis::common::drawing::long_date;
use crate::analysis::common::report::{ANSWER, Report};

/// One country's deaths per 100,000.
struct Compared<'a> {
    name: &'a str,
    estimate: Interval,
    reported: f64,
    until: Date,
}

pub fn add(report: &mut Report, countries: &[Results<'_>]) {
    let mut compared = Vec::from_iter(countries.iter().filter_map(Compared::of));
    let Some(until) = compared.iter().map(|it| it.until).max() else {
        return;
    };
    compared.sort_by(|a, b| b.estimate.median.total_cmp(&a.estimate.median));
    let passed = compared
        .iter()
        .filter(|it| it.reported > it.estimate.median)
        .count();
    let lead = format!(
        "By {}, the deaths reported after the last day had passed this estimate in {passed} of the {} countries whose data go on. The estimate leaves out new variants, waning and reinfection, which add deaths, and later vaccination, which averts them.",
        long_date(until),
        compared.len()
    );
    report.add(ANSWER, Block::text(lead));

    let panel = Plot::rows(
        "Deaths",
        Axis::linear("per 100,000 people"),
        compared.iter().map(Compared::row),
    );
    let figure = Figure::new("followed", "The estimate, and what followed", Layout::Large, [panel])
        .keys([
            Key::new("If everyone had been exposed", colour::BLUE, Stroke::Dots),
            Key::new("Reported afterwards", colour::VERMILION, Stroke::Dots),
        ])
        .caption("Medians with 95% intervals. The reported deaths are those of each country's all-age series.");
    report.add_figure(ANSWER, figure);
    let rows = (compared.iter()).map(|it| {
        vec![
            it.name.to_owned(),
            it.until.to_string(),
            interval(it.estimate),
            number(it.reported),
        ]
    });
    let header = [
        "Country",
        "Reported until",
        "Estimate",
        "Reported afterwards",
    ];
    report.add(
        ANSWER,
        Block::table("Deaths per 100,000", &header, 2, rows).folded("What followed, as a table"),
    );
}

impl<'a> Compared<'a> {
    fn of(results: &Results<'a>) -> Option<Self> {
        let followed = results.checks.followed?;
        Some(Self {
            name: results.name,
            estimate: results.burden[Measure::DeathsPer100k],
            reported: 1e5 * followed.deaths / results.burden[Measure::Population].median,
            until: followed.until,
        })
    }

    fn row(&self) -> Row {
        let reported = (
            "reported afterwards",
            colour::VERMILION,
            Interval::exact(self.reported),
        );
        Row::estimates(
            self.name,
            [("estimate", colour::BLUE, self.estimate), reported],
        )
    }
}
