//! The page of `flow history`.

use std::collections::BTreeMap;

use flow_models::calendar::Date;
use flow_models::interval::Interval;
use flow_report::chart::{Figure, Key, Layout, Plot, Stroke, Trace, colour, day_number};
use flow_report::page::{Block, Page};
use flow_workflow::Notice;

use super::revisions::{AsOf, CAVEAT, Course, Revisions};
use crate::analysis::burden::OUTCOMES;
use crate::analysis::common::drawing::{Points, percent};

/// A warning of one country's analysis as of one date.
pub struct Warned {
    pub country: String,
    pub date: Date,
    pub topic: String,
    pub notice: Notice,
}

/// The page with its alerts.
pub fn begin(missing: &[String], warnings: &[Warned], synthetic: bool) -> Page {
    let mut page = Page::new("Remaining burden over time", CAVEAT.into(), synthetic);
    if !missing.is_empty() {
        (page.alerts).push(format!(
            "INCOMPLETE: this page lacks {}.",
            missing.join(", ")
        ));
    }
    let mut cautions = BTreeMap::<(&str, &str), Vec<&Warned>>::new();
    for warned in warnings.iter().filter(|warned| warned.notice.is_caution()) {
        cautions
            .entry((&warned.country, &warned.topic))
            .or_default()
            .push(warned);
    }
    for ((country, _), alike) in cautions {
        let mut dates = Vec::from_iter(alike.iter().map(|warned| warned.date.to_string()));
        dates.dedup();
        // The first date's caution stands for the later ones.
        (page.alerts).push(format!(
            "{country}, as of {}. {}",
            dates.join(", "),
            alike[0].notice
        ));
    }
    page
}

/// Says where each country's data end, if countries end on their own dates.
pub fn add_last_dates(page: &mut Page, courses: &[Course]) {
    let rows = Vec::from_iter(courses.iter().filter_map(|course| {
        let [first, last] =
            [course.dates.first()?, course.dates.last()?].map(|as_of| as_of.standing.as_ref());
        Some(vec![
            course.country.clone(),
            first?.to_string(),
            last?.to_string(),
            last?.caveats_in_brief(),
        ])
    }));
    if !rows.is_empty() {
        let header = ["Country", "In the first analysis", "In the last", "Caveats"];
        let caption =
            "Each analysis ends where the country's counts end, and is drawn at that date";
        page.section(
            "last-dates",
            "Last dates and signals",
            [Block::table(caption, &header, header.len(), rows)],
        );
    }
}

pub fn add_burdens(page: &mut Page, courses: &[Course]) {
    let figures = OUTCOMES.map(|outcome| {
        let panels = courses.iter().map(|course| {
            let burden = points(course, |as_of| as_of.burden[outcome.per_100k]);
            Plot::over_time(&course.country, "per 100,000").with([Trace::band(
                outcome.title,
                colour::BLUE,
                burden,
            )])
        });
        let id = format!("history-{}", outcome.name);
        let title = format!("Remaining {} as of each date", outcome.name);
        Figure::new(&id, &title, Layout::Small, panels).caption("Medians with 95% intervals.")
    });
    page.figures("burden", "Remaining burden", figures);
}

pub fn add_revisions(page: &mut Page, courses: &[Course], revisions: &[Revisions]) {
    let panels = courses.iter().map(|course| {
        Plot::over_time(&course.country, "infections so far").with([
            Trace::band(
                "Estimated then",
                colour::BLUE,
                points(course, |as_of| as_of.then[0]),
            ),
            Trace::band(
                "Estimated later",
                colour::VERMILION,
                points(course, |as_of| as_of.later[0]),
            )
            .stroke(Stroke::Dashed),
        ])
    });
    let title = "Infections up to each date, as estimated then and later";
    let figure = Figure::new("history-revisions", title, Layout::Small, panels)
        .keys([
            Key::new("As of that date", colour::BLUE, Stroke::Solid),
            Key::new("As of the last date", colour::VERMILION, Stroke::Dashed),
        ])
        .caption("Medians with 95% intervals.");
    let header = [
        "Country",
        "Estimate",
        "Dates",
        "Median size of the revision",
        "Later median inside the earlier interval",
    ];
    let rows = revisions.iter().map(|row| {
        vec![
            row.country.clone(),
            row.measure.replace('_', " "),
            row.dates.to_string(),
            percent(row.median_revision),
            percent(row.inside),
        ]
    });
    let table = Block::table("How far each date's estimate was revised", &header, 2, rows);
    let figure = page.figure(figure);
    page.section("revisions", "Revisions", figure.into_iter().chain([table]));
}

pub fn add_warnings(page: &mut Page, warnings: &[Warned]) {
    if warnings.is_empty() {
        return;
    }
    let rows = (warnings.iter()).map(|it| {
        vec![
            it.country.clone(),
            it.date.to_string(),
            it.topic.clone(),
            it.notice.to_string(),
        ]
    });
    let header = ["Country", "As of", "About", "Warning"];
    let caption = "A jump between two dates may come from the data, and not from the epidemic";
    page.section(
        "warnings",
        "Warnings",
        [Block::table(caption, &header, header.len(), rows)],
    );
}

fn points(course: &Course, value: impl Fn(&AsOf) -> Interval) -> Points {
    let mut points: Points = (course.dates.iter())
        .map(|as_of| (day_number(as_of.last_date()), value(as_of)))
        .collect();
    // A later analysis can find that a signal had collapsed, and so end before an earlier one.
    points.sort_by(|a, b| a.0.total_cmp(&b.0));
    points
}
