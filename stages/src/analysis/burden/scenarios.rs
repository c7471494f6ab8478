//! The scenarios beside the main analysis.

use std::collections::BTreeMap;

use flow_models::burden::Burden;
use flow_report::chart::{Figure, Key, Layout, Row, Stroke, colour, interval};
use flow_report::page::Block;

use super::outcomes::{OUTCOMES, Outcome};
use crate::analysis::common::drawing::labelled;
use crate::analysis::common::report::{Chapter, Place, Report};

const CHAPTER: Chapter = Chapter {
    place: Place::Answer,
    id: "scenarios",
    title: "Scenarios",
};

/// One country's burden in the baseline and then in each scenario, by name.
pub struct Cases<'a> {
    pub country: &'a str,
    pub burdens: &'a [(&'a str, Burden)],
}

/// Shows the countries in the order given. There must be at least one.
pub fn add(report: &mut Report, changes: &BTreeMap<String, String>, countries: &[Cases<'_>]) {
    let items = changes
        .iter()
        .map(|(name, changes)| format!("{name}: {changes}"))
        .collect();
    report.add(CHAPTER, Block::List { items });

    let names = Vec::from_iter(countries[0].burdens.iter().map(|(name, _)| *name));
    let panels = OUTCOMES.map(|outcome| {
        outcome.panel(
            countries
                .iter()
                .map(|it| row(&report.label(it.country), it, outcome)),
        )
    });
    let figure = Figure::new("scenarios", "Remaining burden by scenario", Layout::Large, panels)
        .keys(names.iter().enumerate().map(|(index, name)| Key::new(name, colour::category(index), Stroke::Dots)))
        .caption("Medians with 95% intervals. Scenarios share their random numbers, so they differ by their settings alone.");
    report.add_figure(CHAPTER, figure);

    let header = [&["Country"], &names[..]].concat();
    for outcome in OUTCOMES {
        let rows = countries.iter().map(|it| {
            let burdens = it
                .burdens
                .iter()
                .map(|(_, burden)| burden.all_ages[outcome.per_100k]);
            labelled(report.label(it.country), burdens.map(interval))
        });
        let caption = format!("{} per 100,000", outcome.title);
        let table = Block::table(caption, &header, 1, rows);
        report.add(CHAPTER, table);
    }
}

fn row(label: &str, country: &Cases<'_>, outcome: Outcome) -> Row {
    let cases = country.burdens.iter().enumerate();
    let estimates = cases.map(|(index, (name, burden))| {
        (
            *name,
            colour::category(index),
            burden.all_ages[outcome.per_100k],
        )
    });
    Row::estimates(label, estimates)
}
