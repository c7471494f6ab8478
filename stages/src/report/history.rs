//! The page of `flow history`.

use flow_workflow::{Context, Failure};

use super::data::OUTCOMES;
use super::percent;
use crate::project::history::{CAVEAT, Course, Revisions};
use flow_report::chart::{Figure, Key, Layout, Plot, Series, Stroke, colour, day_number};
use flow_report::page::{Block, Page};

/// Each of the `warnings` is a country, a date, a subject and a text.
pub fn publish(
    context: &mut Context,
    courses: &[Course],
    synthetic: bool,
    alerts: Vec<String>,
    warnings: Vec<Vec<String>>,
) -> Result<(), Failure> {
    let mut page = Page::new("Remaining burden over time", CAVEAT.into(), synthetic);
    page.alerts.extend(alerts);
    let burdens = OUTCOMES.map(|outcome| {
        let panel = |course: &Course| {
            let points = course
                .dates
                .iter()
                .map(|at| (day_number(at.date), at.burden[outcome.per_100k]));
            Plot::over_time(&course.country, "per 100,000").with([Series::band(
                outcome.title,
                colour::BLUE,
                points,
            )])
        };
        Figure::new(
            &format!("history-{}", outcome.name),
            &format!("Remaining {} as of each date", outcome.name),
            Layout::Small,
            courses.iter().map(panel),
        )
        .caption("Medians with 95% intervals.")
    });
    page.figures("burden", "Remaining burden", burdens);

    let panel = |course: &Course| {
        let [then, later] = [false, true].map(|later| {
            course.dates.iter().map(move |at| {
                (
                    day_number(at.date),
                    if later { at.later[0] } else { at.then[0] },
                )
            })
        });
        Plot::over_time(&course.country, "infections so far").with([
            Series::band("Estimated then", colour::BLUE, then),
            Series::band("Estimated later", colour::VERMILION, later).stroke(Stroke::Dashed),
        ])
    };
    let figure = Figure::new(
        "history-revisions",
        "Infections up to each date, as estimated then and later",
        Layout::Small,
        courses.iter().map(panel),
    )
    .keys([
        Key::new("As of that date", colour::BLUE, Stroke::Solid),
        Key::new("As of the last date", colour::VERMILION, Stroke::Dashed),
    ])
    .caption("Medians with 95% intervals.");
    let rows = Revisions::of(courses).into_iter().map(|row| {
        vec![
            row.country,
            row.measure.replace('_', " "),
            row.dates.to_string(),
            percent(row.median_revision),
            percent(row.inside),
        ]
    });
    let header = [
        "Country",
        "Estimate",
        "Dates",
        "Median size of the revision",
        "Later median inside the earlier interval",
    ];
    let blocks = page.figure(figure).into_iter().chain([Block::table(
        "How far each date's estimate was revised",
        &header,
        2,
        rows,
    )]);
    page.section("revisions", "Revisions", blocks.collect::<Vec<_>>());
    if !warnings.is_empty() {
        let header = ["Country", "As of", "About", "Warning"];
        let caption = "A jump between two dates may come from the data, and not from the epidemic";
        let table = Block::table(caption, &header, header.len(), warnings);
        page.section("warnings", "Warnings", vec![table]);
    }
    super::publish(page, context, "history.html")
}
