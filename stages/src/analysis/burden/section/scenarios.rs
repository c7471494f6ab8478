//! The scenarios beside the main analysis.

use std::collections::BTreeMap;

use flow_models::burden::Measure;
use flow_report::chart::{Figure, Key, Layout, Row, Stroke, colour, interval};
use flow_report::page::Block;

use super::results::{Results, ranked};
use crate::analysis::burden::outcomes::{OUTCOMES, Outcome};
use crate::analysis::common::drawing::labelled;
use crate::analysis::common::report::{Chapter, Place, Report};

const CHAPTER: Chapter = Chapter {
    place: Place::Answer,
    id: "scenarios",
    title: "Scenarios",
};

/// There must be at least one country.
pub fn add(report: &mut Report, changes: &BTreeMap<String, String>, countries: &[Results<'_>]) {
    let items = changes
        .iter()
        .map(|(name, changes)| format!("{name}: {changes}"))
        .collect();
    report.add(CHAPTER, Block::List { items });

    let order = ranked(countries, Measure::HospitalisationsPer100k);
    let names = Vec::from_iter(order[0].cases.iter().map(|(name, _)| *name));
    let panels = OUTCOMES.map(|outcome| outcome.panel(order.iter().map(|it| row(it, outcome))));
    let figure = Figure::new("scenarios", "Remaining burden by scenario", Layout::Large, panels)
        .keys(names.iter().enumerate().map(|(index, name)| Key::new(name, colour::category(index), Stroke::Dots)))
        .caption("Medians with 95% intervals. Scenarios share their random numbers, so they differ by their settings alone.");
    report.add_figure(CHAPTER, figure);

    let header = [&["Country"], &names[..]].concat();
    for outcome in OUTCOMES {
        let rows = order.iter().map(|it| {
            let burdens = it
                .cases
                .iter()
                .map(|(_, burden)| burden.all_ages[outcome.per_100k]);
            labelled(it.name(), burdens.map(interval))
        });
        let caption = format!("{} per 100,000", outcome.title);
        report.add(CHAPTER, Block::table(caption, &header, 1, rows));
    }
}

fn row(results: &Results<'_>, outcome: Outcome) -> Row {
    let cases = results.cases.iter().enumerate();
    let estimates = cases.map(|(index, (name, burden))| {
        (
            *name,
            colour::category(index),
            burden.all_ages[outcome.per_100k],
        )
    });
    Row::estimates(results.name(), estimates)
}
