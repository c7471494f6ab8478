//! The agent-based model's section of the report.

use std::collections::BTreeMap;

use flow_models::interval::Interval;
use flow_models::strategies::Outcome;
use flow_report::chart::{Axis, Figure, Key, Layout, Plot, Row, Stroke, Trace, colour, interval};
use flow_report::page::Block;
use flow_workflow::{Context, Failure};
use serde::Serialize;

use super::scenarios::Label;
use super::tables::{Labelled, missing};
use crate::analysis::common::drawing::labelled;
use crate::analysis::common::report::{Chapter, Place, Report, Section};

pub(super) const CHAPTER: Chapter = Chapter {
    place: Place::Companions,
    id: "strategies",
    title: "Vaccination strategies",
};

const LEAD: &str = "The agent-based model of Català et al. (2021), with its parameters of early 2021. Restrictions tighten by themselves to keep hospitals under a limit, so protecting the vulnerable buys fewer restrictions and, with them, more infections.";
const CAPTION: &str = "Means, with the range of the middle 95% of the repetitions.";

/// More curves than this cannot be told apart.
const MOST_CURVES: usize = 5;

/// A curve has no more points than this, so that the page stays small.
const MOST_POINTS: usize = 61;

/// One of the model's measures, as a panel shows it.
#[derive(Clone, Copy)]
struct Measure {
    /// Its place in the model's list of totals, or of daily measures.
    index: usize,
    title: &'static str,
    unit: &'static str,
}

const fn measure(index: usize, title: &'static str, unit: &'static str) -> Measure {
    Measure { index, title, unit }
}

const DEATHS: Measure = measure(2, "Deaths", "per 100,000");

const TOTALS: [Measure; 4] = [
    measure(0, "Infections", "per 100,000"),
    measure(1, "Hospitalisations", "per 100,000"),
    DEATHS,
    measure(3, "Restrictions", "days at full strength"),
];

const DAILY: [Measure; 4] = [
    measure(0, "Infections", "a day per 100,000"),
    measure(2, "In hospital", "per 100,000"),
    measure(3, "Deaths so far", "per 100,000"),
    measure(4, "Restrictions", "share of contacts prevented"),
];

#[derive(Serialize)]
pub struct StrategySection {
    pub strategies: Vec<Labelled>,
}

struct Finished<'a> {
    label: &'a Label,
    outcome: Outcome,
}

impl Section for StrategySection {
    fn missing(&self, context: &Context) -> Vec<String> {
        missing(&self.strategies, context)
    }

    fn write(&self, context: &Context, report: &mut Report) -> Result<(), Failure> {
        let mut populations = BTreeMap::<&str, Vec<Finished<'_>>>::new();
        for Labelled { label, outcome } in &self.strategies {
            let finished = context
                .get_if_ready(outcome)?
                .map(|outcome| Finished { label, outcome });
            populations
                .entry(&label.population)
                .or_default()
                .extend(finished);
        }
        if !populations.is_empty() {
            report.add(CHAPTER, Block::text(LEAD));
        }
        for ((population, scenarios), number) in populations.into_iter().zip(1..) {
            add_population(report, population, number, scenarios);
        }
        Ok(())
    }
}

/// The figures' files are named by `number`, since a population's name is the user's text.
fn add_population(
    report: &mut Report,
    population: &str,
    number: usize,
    scenarios: Vec<Finished<'_>>,
) {
    let (swept, compared): (Vec<_>, Vec<_>) = scenarios
        .into_iter()
        .partition(|it| it.label.varied.is_some());
    let figure = |id: &str, title: &str, layout, panels: Vec<Plot>| {
        let id = format!("strategies-{number}-{id}");
        Figure::new(&id, &format!("{population}: {title}"), layout, panels).caption(CAPTION)
    };
    let panels = TOTALS.map(|measure| totals_panel(&compared, measure));
    report.add_figure(
        CHAPTER,
        figure(
            "totals",
            "vaccination strategies compared",
            Layout::Large,
            panels.into(),
        ),
    );

    let drawn = &compared[..compared.len().min(MOST_CURVES)];
    let panels = DAILY.map(|measure| daily_panel(drawn, measure));
    let keys = (drawn.iter().enumerate())
        .map(|(index, it)| Key::new(&it.name(), colour::category(index), Stroke::Solid));
    let course = figure(
        "daily",
        "the course of the epidemic",
        Layout::Large,
        panels.into(),
    )
    .keys(keys)
    .caption(format!(
        "{CAPTION} strategies_daily.csv has every scenario."
    ));
    report.add_figure(CHAPTER, course);

    let panels = swept
        .chunk_by(|a, b| a.parameter() == b.parameter())
        .map(sweep_panel);
    report.add_figure(
        CHAPTER,
        figure(
            "sweep",
            "one parameter at a time",
            Layout::Small,
            panels.collect(),
        ),
    );

    let header = [
        "Strategy, vaccine, interval",
        "Infections",
        "Hospitalisations",
        "Deaths",
        "Days of restrictions",
    ];
    let rows = (compared.iter())
        .map(|it| labelled(it.name(), TOTALS.map(|measure| interval(it.total(measure)))));
    let table = Block::table(format!("{population}, per 100,000"), &header, 1, rows);
    report.add(CHAPTER, table.folded("As a table"));
}

fn totals_panel(scenarios: &[Finished<'_>], measure: Measure) -> Plot {
    let rows = (scenarios.iter()).map(|it| {
        Row::estimates(
            &it.name(),
            [(measure.title, colour::BLUE, it.total(measure))],
        )
    });
    Plot::rows(measure.title, Axis::fitted(measure.unit), rows)
}

fn daily_panel(scenarios: &[Finished<'_>], measure: Measure) -> Plot {
    let curves = scenarios.iter().enumerate().map(|(index, it)| {
        let daily = &it.outcome.daily;
        let days = daily
            .iter()
            .zip(1..)
            .step_by(daily.len().div_ceil(MOST_POINTS));
        let points = days.map(|(summaries, day)| (f64::from(day), summaries[measure.index].into()));
        Trace::band(&it.name(), colour::category(index), points)
    });
    Plot::new(
        measure.title,
        Axis::linear("day"),
        Axis::linear(measure.unit),
    )
    .with(curves)
}

/// The deaths at each level of one parameter.
fn sweep_panel(levels: &[Finished<'_>]) -> Plot {
    let points = (levels.iter())
        .filter_map(|it| it.label.varied.map(|(_, value)| (value, it.total(DEATHS))));
    Plot::new(
        levels[0].parameter(),
        Axis::fitted("value"),
        Axis::linear("deaths per 100,000"),
    )
    .with([Trace::band(DEATHS.title, colour::BLUE, points)])
}

impl Finished<'_> {
    fn name(&self) -> String {
        match &self.label.vaccine {
            Some((vaccine, days)) => format!("{}, {vaccine}, {days} d", self.label.strategy),
            None => self.label.strategy.to_string(),
        }
    }

    /// The name of the parameter that the sweep has changed.
    fn parameter(&self) -> &'static str {
        self.label.varied.map_or("", |(name, _)| name)
    }

    fn total(&self, measure: Measure) -> Interval {
        self.outcome.totals()[measure.index].into()
    }
}
