//! The agent-based model's section.

use std::collections::BTreeMap;

use flow_models::interval::Interval;
use flow_models::strategies::{Outcome, Summary};
use flow_workflow::{Context, Failure};

use super::Params;
use crate::strategies::Label;
use flow_report::chart::{Axis, Figure, Key, Layout, Plot, Row, Series, Stroke, colour, interval};
use flow_report::page::{Block, Page};

const TOTALS: [(&str, &str); 4] = [
    ("Infections", "per 100,000"),
    ("Hospitalisations", "per 100,000"),
    ("Deaths", "per 100,000"),
    ("Restrictions", "days at full strength"),
];

/// More curves than this cannot be told apart.
const CURVES: usize = 5;

fn spread(
    Summary {
        mean, lower, upper, ..
    }: Summary,
) -> Interval {
    Interval {
        median: mean,
        lower,
        upper,
    }
}

fn name(label: &Label) -> String {
    let vaccine = label
        .vaccine
        .iter()
        .map(|(name, days)| format!(", {name}, {days} d"));
    format!("{}{}", label.strategy, vaccine.collect::<String>())
}

pub fn add(page: &mut Page, params: &Params, context: &Context) -> Result<(), Failure> {
    let mut populations = BTreeMap::<&str, Vec<(&Label, Outcome)>>::new();
    for label in &params.strategies {
        let outcome = context.read_if_ready(&format!("/{}", label.id()))?;
        populations
            .entry(&label.population)
            .or_default()
            .extend(outcome.map(|outcome| (label, outcome)));
    }
    let mut blocks = Vec::new();
    for ((population, all), number) in populations.into_iter().zip(1..) {
        let (swept, compared): (Vec<_>, Vec<_>) =
            all.iter().partition(|(label, _)| label.varied.is_some());
        let figure = |id: &str, title: &str, layout, panels: Vec<Plot>| {
            Figure::new(
                &format!("strategies-{number}-{id}"),
                &format!("{population}: {title}"),
                layout,
                panels,
            )
        };
        let totals = TOTALS
            .into_iter()
            .enumerate()
            .map(|(measure, (title, unit))| {
                let row = |(label, outcome): &&(&Label, Outcome)| {
                    Row::estimates(
                        &name(label),
                        [(title, colour::BLUE, spread(outcome.totals()[measure]))],
                    )
                };
                Plot::rows(title, Axis::fitted(unit), compared.iter().map(row))
            });
        let drawn = &compared[..compared.len().min(CURVES)];
        let daily = [
            (0, "Infections", "a day per 100,000"),
            (2, "In hospital", "per 100,000"),
            (3, "Deaths so far", "per 100,000"),
            (4, "Restrictions", "share of contacts prevented"),
        ];
        let daily = daily.map(|(measure, title, unit)| {
            let curve = |(index, (label, outcome)): (usize, &&(&Label, Outcome))| {
                let days = outcome
                    .daily
                    .iter()
                    .zip(1..)
                    .step_by(outcome.daily.len().div_ceil(61));
                Series::band(
                    &name(label),
                    colour::category(index),
                    days.map(|(summaries, day)| (f64::from(day), spread(summaries[measure]))),
                )
            };
            Plot::new(title, Axis::linear("day"), Axis::linear(unit))
                .with(drawn.iter().enumerate().map(curve))
        });
        let sweep = swept
            .chunk_by(|a, b| a.0.varied.map(|(name, _)| name) == b.0.varied.map(|(name, _)| name))
            .map(|levels| {
                let points = levels.iter().filter_map(|(label, outcome)| {
                    Some((label.varied?.1, spread(outcome.totals()[2])))
                });
                let parameter = levels[0].0.varied.map_or("", |(name, _)| name);
                Plot::new(
                    parameter,
                    Axis::fitted("value"),
                    Axis::linear("deaths per 100,000"),
                )
                .with([Series::band("Deaths", colour::BLUE, points)])
            });
        let caption = "Means, with the range of the middle 95% of the repetitions.";
        let figures = [
            figure(
                "totals",
                "vaccination strategies compared",
                Layout::Large,
                totals.collect(),
            )
            .caption(caption),
            figure(
                "daily",
                "the course of the epidemic",
                Layout::Large,
                daily.into(),
            )
            .keys(drawn.iter().enumerate().map(|(index, (label, _))| {
                Key::new(&name(label), colour::category(index), Stroke::Solid)
            }))
            .caption(format!(
                "{caption} strategies_daily.csv has every scenario."
            )),
            figure(
                "sweep",
                "one parameter at a time",
                Layout::Small,
                sweep.collect(),
            )
            .caption(caption),
        ];
        blocks.extend(figures.into_iter().filter_map(|figure| page.figure(figure)));
        let rows = compared.iter().map(|(label, outcome)| {
            [name(label)]
                .into_iter()
                .chain(outcome.totals().map(spread).map(interval))
                .collect()
        });
        let header = [
            "Strategy, vaccine, interval",
            "Infections",
            "Hospitalisations",
            "Deaths",
            "Days of restrictions",
        ];
        blocks.push(
            Block::table(format!("{population}, per 100,000"), &header, 1, rows)
                .folded("As a table"),
        );
    }
    let lead = "The agent-based model of Català et al. (2021), with its parameters of early 2021. Restrictions tighten by themselves to keep hospitals under a limit, so protecting the vulnerable buys fewer restrictions and, with them, more infections.";
    page.section_with_lead("strategies", "Vaccination strategies", lead, blocks);
    Ok(())
}
