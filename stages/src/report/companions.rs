//! The sections of the ICU and wave models, each with its calculator.

use flow_models::icu::Estimate;
use flow_models::interval::Interval;
use flow_workflow::{Context, Failure};
use serde_json::json;

use super::Params;
use super::data::{Data, OUTCOMES, Outcome, ranked};
use flow_report::chart::{Axis, Figure, Key, Layout, Plot, Row, Stroke, colour, interval};
use flow_report::page::{Block, Page};

pub fn add(
    page: &mut Page,
    params: &Params,
    context: &Context,
    countries: &[Data],
) -> Result<(), Failure> {
    icu(page, params, context)?;
    wave(page, countries);
    Ok(())
}

fn icu(page: &mut Page, params: &Params, context: &Context) -> Result<(), Failure> {
    let Some(parameters) = &params.icu else {
        return Ok(());
    };
    let mut populations = Vec::new();
    for input in context
        .input_names()
        .filter(|&input| context.is_ready(input))
    {
        if let Some(name) = input.strip_prefix("/icu/") {
            populations.push((name, context.read::<Estimate>(input)?));
        }
    }
    let cases: Vec<_> = populations.iter().map(|(name, estimate)| json!([name, { "parameters": parameters, "population": estimate.population }])).collect();
    populations.sort_by(|a, b| b.1.measures[0].median.total_cmp(&a.1.measures[0].median));
    let titles = [
        ("Admissions at an incidence of 100", "per 100,000 a week"),
        (
            "Incidence that reaches capacity",
            "infections per 100,000 a week",
        ),
    ];
    let panels = titles
        .into_iter()
        .enumerate()
        .map(|(measure, (title, unit))| {
            let row = |(name, estimate): &(&str, Estimate)| {
                let is_paper = crate::icu::PAPER.iter().any(|(paper, _)| paper == name);
                Row::estimates(
                    name,
                    [(
                        unit,
                        if is_paper {
                            colour::ORANGE
                        } else {
                            colour::BLUE
                        },
                        estimate.measures[measure],
                    )],
                )
            };
            Plot::rows(title, Axis::linear(unit), populations.iter().map(row))
        });
    let figure = Figure::new("icu", "Weekly admissions to intensive care", Layout::Large, panels)
        .keys([Key::new("From the estimated immunity", colour::BLUE, Stroke::Dots), Key::new("The paper's cases", colour::ORANGE, Stroke::Dots)])
        .caption(format!("Medians with 95% intervals, at the same incidence for all ages. Capacity is {} admissions per 100,000 a week.", parameters.capacity));
    page.add_script(include_str!("icu.js"));
    let calculator = Block::Calculator {
        name: "icu",
        title: "Try another incidence or immunisation".into(),
        cases: json!(cases).to_string(),
    };
    let lead = "The model of Priesemann et al. (2021): how many of a week's infections need intensive care, given who is immunised.";
    let blocks = page
        .figure(figure)
        .into_iter()
        .chain([calculator])
        .collect();
    page.section_with_lead("icu", "Intensive care", lead, blocks);
    Ok(())
}

fn wave(page: &mut Page, countries: &[Data]) {
    let all_ages = |country: &Data, name: &str| -> Option<Interval> {
        let measures = country.wave.as_ref()?.measures.last()?;
        measures
            .iter()
            .find(|(known, _)| known == name)
            .map(|&(_, value)| value)
    };
    let cases: Vec<_> = countries
        .iter()
        .filter_map(|country| Some(json!([country.name, country.wave.as_ref()?.case])))
        .collect();
    if cases.is_empty() {
        return;
    }
    let order = ranked(countries, OUTCOMES[0].per_100k);
    let panel = |outcome: Outcome| {
        let row = |country: &&Data| {
            let second = all_ages(country, outcome.per_100k.name())?;
            Some(Row::estimates(
                &country.name,
                [
                    (
                        "main analysis",
                        colour::BLUE,
                        country.all()[outcome.per_100k],
                    ),
                    ("wave model", colour::ORANGE, second),
                ],
            ))
        };
        Plot::rows(
            outcome.title,
            Axis::linear("per 100,000 people"),
            order.iter().filter_map(row),
        )
    };
    let figure = Figure::new("wave", "A second opinion on the remaining burden", Layout::Large, OUTCOMES.map(panel))
        .keys([Key::new("Main analysis", colour::BLUE, Stroke::Dots), Key::new("Wave model", colour::ORANGE, Stroke::Dots)])
        .caption("Medians with 95% intervals. The wave model leaves care homes out, and its risks are fixed, so its intervals reflect past infections alone.");
    let measures = [
        "unprotected_equivalent",
        "hospitalisations_per_100k",
        "icu_admissions_per_100k",
        "deaths_per_100k",
    ];
    let row = |country: &&Data| {
        [country.name.clone()]
            .into_iter()
            .chain(measures.map(|name| all_ages(country, name).map(interval).unwrap_or_default()))
            .collect()
    };
    let header = [
        "Country",
        "Unprotected equivalent",
        "Hospitalisations per 100,000",
        "Intensive care per 100,000",
        "Deaths per 100,000",
    ];
    let table = Block::table(
        "If everyone outside care homes were infected",
        &header,
        1,
        order.iter().map(row),
    )
    .folded("As a table");
    page.add_script(include_str!("wave.js"));
    let calculator = Block::Calculator {
        name: "wave",
        title: "What if coverage were different?".into(),
        cases: json!(cases).to_string(),
    };
    let lead = "The model of Boennec et al. (2021), from this run's infections and coverage. It counts each protected person as a fraction of an unprotected one.";
    let blocks = page
        .figure(figure)
        .into_iter()
        .chain([table, calculator])
        .collect();
    page.section_with_lead("wave", "Potential of a wave", lead, blocks);
}
