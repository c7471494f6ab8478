//! Where the remaining burden lies: the paper's Figures S4 to S6.

use flow_models::age::{AgeBand, OLDEST};
use flow_models::burden::Measure;

use super::data::{Data, OUTCOMES, Outcome, STATES, age_keys, ranked};
use flow_report::chart::{Axis, Dot, Figure, Key, Layout, Plot, Row, colour};
use flow_report::page::Page;

pub fn add(page: &mut Page, countries: &[Data]) {
    let by_age = |outcome: Outcome| {
        let row = |country: &Data| {
            let groups = country.burden.groups.iter();
            let bars = groups.map(|(group, measures)| {
                (
                    group.to_string(),
                    colour::AGES[group as usize],
                    1e5 * measures[outcome.total].median / country.population(),
                )
            });
            Row {
                name: country.name.clone(),
                bars: bars.collect(),
                ..Row::default()
            }
        };
        Plot::rows(
            outcome.title,
            Axis::linear("per 100,000 of all ages"),
            ranked(countries, outcome.per_100k).into_iter().map(row),
        )
    };
    let against = |label: &str, share: fn(&Data) -> f64| {
        OUTCOMES.map(|outcome| {
            let dot = |country: &Data| Dot {
                name: country.name.clone(),
                named: true,
                colour: colour::BLUE,
                x: 100.0 * share(country),
                y: country.all()[outcome.per_100k],
            };
            Plot::new(outcome.title, Axis::fitted(label), Axis::log("per 100,000"))
                .dots(countries.iter().map(dot))
        })
    };
    let by_state = |outcome: Outcome| {
        let panels = countries
            .iter()
            .map(|country| country.burden_by_age(&country.name, outcome));
        Figure::new(
            &format!("s6-{}-by-age-and-state", outcome.name),
            &format!("Remaining {} by age and immune state", outcome.name),
            Layout::Small,
            panels,
        )
        .keys(STATES.map(|(name, colour)| Key::area(name, colour)))
        .caption("Figure S6. Medians; each panel has its own scale.")
    };
    let coverage = against("% with at least one dose", |country| {
        country.all()[Measure::Coverage].median
    });
    let age = against("% aged 60 or over", |country| {
        country.people.sum(AgeBand::new(60, OLDEST)) / country.population()
    });
    let figures = [
        Figure::new("s4a-burden-by-age", "Remaining burden by age group", Layout::Large, OUTCOMES.map(by_age))
            .keys(age_keys(None))
            .caption("Figure S4A. The groups' medians, stacked; their sum is close to the median of the total, but need not equal it."),
        Figure::new("s4b-burden-against-coverage", "Remaining burden against vaccine coverage", Layout::Large, coverage).caption("Figure S4B. Medians with 95% intervals."),
        Figure::new("s5-burden-against-age", "Remaining burden against the share of older people", Layout::Large, age).caption("Figure S5. Medians with 95% intervals."),
    ];
    page.figures(
        "burden",
        "Where it lies",
        figures.into_iter().chain(OUTCOMES.map(by_state)),
    );
}
