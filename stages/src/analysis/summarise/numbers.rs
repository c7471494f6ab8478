//! The dashboard's countries in a table, with what their cards have no room for.

use flow_fetchers::records::Country;
use flow_models::interval::Interval;
use flow_report::chart::interval;
use flow_report::page::Block;

use crate::analysis::common::card::Summary;
use crate::analysis::common::report::{NUMBERS, Report};
use crate::analysis::common::standing::Direction;

const HEADER: [&str; 10] = [
    "Country",
    "Last date",
    "Signal",
    "Infections",
    "R",
    "Protected against infection, %",
    "Protected against hospitalisation, %",
    "Hospitalisations per 100,000",
    "Deaths per 100,000",
    "Grade",
];

/// One country of the dashboard.
pub struct Entry {
    pub country: Country,
    pub summary: Summary,
    /// Whether its data are as recent as a forecast needs them to be.
    pub is_current: bool,
}

pub fn add(report: &mut Report, current: &[Entry], ended: &[Entry]) {
    for (caption, entries) in [
        ("Current", current),
        ("Data ended: as things stood then", ended),
    ] {
        let anchors = Vec::from_iter(entries.iter().map(|it| report.anchor(&it.country)));
        let table = Block::table_with_numbers_in(caption, &HEADER, 4..9, entries.iter().map(row));
        report.add(NUMBERS, table.with_links(anchors));
    }
    let key = format!(
        "{} R is of that day too. Protection and burden are of the last date. Brackets hold 95% intervals.",
        Direction::KEY
    );
    report.add(NUMBERS, Block::text(key));
}

fn row(
    Entry {
        country, summary, ..
    }: &Entry,
) -> Vec<String> {
    let standing = &summary.standing;
    let reproduction = standing.trend.map(|it| fixed(it.reproduction_number, 2));
    vec![
        country.0.clone(),
        standing.last_date.to_string(),
        standing.signal.to_string(),
        standing.direction(),
        reproduction.unwrap_or_default(),
        fixed(summary.against_infection.scaled(100.0), 0),
        fixed(summary.against_hospitalisation.scaled(100.0), 0),
        interval(summary.hospitalisations_per_100k),
        interval(summary.deaths_per_100k),
        summary.grade.letter.to_string(),
    ]
}

fn fixed(value: Interval, places: usize) -> String {
    let Interval {
        median,
        lower,
        upper,
    } = value;
    format!("{median:.places$} ({lower:.places$}–{upper:.places$})")
}
