//! The section of the severity model: its curves by age, the data, and the fits' diagnostics.

use flow_models::interval::Interval;
use flow_models::severity::{Estimate, Outcome, Posterior, SerologyRow, Ward, rogan_gladen};
use flow_workflow::{Context, Failure};

use super::Params;
use flow_report::chart::{
    Axis, Dot, Figure, Key, Layout, Plot, Series, Stroke, colour, interval, number,
};
use flow_report::page::{Block, Page};

/// Each is the input `/severity/NAME`.
pub const PARTS: [&str; 6] = [
    "severe",
    "critical",
    "fatal",
    "hospital",
    "icu",
    "corrected",
];

pub fn add(page: &mut Page, params: &Params, context: &Context) -> Result<(), Failure> {
    let input = |name: &str| format!("/severity/{name}");
    if !PARTS.iter().all(|name| context.is_ready(&input(name))) {
        return Ok(());
    }
    let rows: Vec<SerologyRow> = context.read(&input("corrected"))?;
    let (mut fits, mut panels) = (Vec::new(), Vec::new());
    for outcome in Outcome::ALL {
        let fit: Posterior = context.read(&input(&outcome.to_string()))?;
        panels.push(panel(outcome, &fit, &rows));
        fits.push((title(outcome), fit));
    }
    for (ward, title) in [
        (Ward::Hospital, "Death in hospital"),
        (Ward::Icu, "Death in intensive care"),
    ] {
        fits.push((title, context.read(&input(&ward.to_string()))?));
    }
    let figure = Figure::new("severity", "The risks of an infection, by age", Layout::Small, panels)
        .keys([Key::new("Average location", colour::BLUE, Stroke::Solid), Key::new("One survey", colour::GREY, Stroke::Dots)])
        .caption("Posterior means with 95% intervals. A survey's point is its corrected count over its estimated infections. Counts of zero are fitted, but cannot be drawn on this scale.");

    let by_age = (5..90).step_by(10).map(|age| {
        let risks = fits
            .iter()
            .map(|(_, fit)| interval(in_percent(fit.predict(f64::from(age)))));
        [age.to_string()].into_iter().chain(risks).collect()
    });
    let header: Vec<&str> = ["Age"]
        .into_iter()
        .chain(fits.iter().map(|(title, _)| *title))
        .collect();
    let by_age = Block::table(
        "In percent of the infected, and of patients",
        &header,
        1,
        by_age,
    )
    .folded("As a table");

    let warnings: Vec<String> = fits
        .iter()
        .flat_map(|(_, fit)| fit.warnings.clone())
        .collect();
    let used = match params.rates_from_severity {
        true => {
            "The main analysis draws its risks of hospitalisation and death from the severe and fatal curves."
        }
        false => "The main analysis does not use them; with rates.from = \"severity\" it does.",
    };
    let lead = format!(
        "The model of Herrera-Esposito and de los Campos: risks in the unvaccinated, from antibody surveys. {used}"
    );
    let blocks = page
        .figure(figure)
        .into_iter()
        .chain([by_age, diagnostics(&fits)]);
    let blocks = blocks.chain((!warnings.is_empty()).then_some(Block::List { items: warnings }));
    page.section_with_lead("severity", "Severity by age", &lead, blocks.collect());
    Ok(())
}

fn title(outcome: Outcome) -> &'static str {
    match outcome {
        Outcome::Severe => "Severe",
        Outcome::Critical => "Critical",
        Outcome::Fatal => "Fatal",
    }
}

/// The mean stands where a chart expects the median.
fn in_percent(Estimate { mean, lower, upper }: Estimate) -> Interval {
    Interval {
        median: mean,
        lower,
        upper,
    }
    .scaled(100.0)
}

fn panel(outcome: Outcome, fit: &Posterior, rows: &[SerologyRow]) -> Plot {
    let curve = (0..=95)
        .step_by(5)
        .map(f64::from)
        .map(|age| (age, in_percent(fit.predict(age))));
    let dot = |row: &SerologyRow| {
        let count = row.count(outcome).filter(|&count| count > 0)?;
        let prevalence = match row.sensitivity.zip(row.specificity) {
            Some((sensitivity, specificity)) => {
                rogan_gladen(row.prevalence, sensitivity, specificity).ok()?
            }
            None => row.prevalence,
        };
        // As in the fit, no fewer were infected than had the outcome.
        let risk = 100.0 * (count as f64 / (row.population as f64 * prevalence)).min(1.0);
        Some(Dot {
            name: row.location.clone(),
            named: false,
            colour: colour::GREY,
            x: row.age,
            y: Interval {
                median: risk,
                lower: risk,
                upper: risk,
            },
        })
    };
    Plot::new(
        title(outcome),
        Axis::linear("age"),
        Axis::log("% of infections"),
    )
    .with([Series::band("Average location", colour::BLUE, curve)])
    .dots(rows.iter().filter_map(dot))
}

fn diagnostics(fits: &[(&str, Posterior)]) -> Block {
    let row = |(title, fit): &(&str, Posterior)| {
        let (slope, convergence) = (fit.slope(), fit.diagnostics.convergence);
        vec![
            (*title).to_owned(),
            format!("{:.3} ({:.3}–{:.3})", slope.mean, slope.lower, slope.upper),
            fit.points.to_string(),
            format!("{:.3}", convergence.r_hat.min(999.0)),
            number(
                convergence
                    .bulk_effective_samples
                    .min(convergence.tail_effective_samples),
            ),
            fit.diagnostics.divergences.to_string(),
        ]
    };
    let header = [
        "Fit",
        "Log odds a year",
        "Points",
        "R-hat",
        "Effective samples",
        "Divergences",
    ];
    Block::table(
        "The fits, each by its worst parameter",
        &header,
        1,
        fits.iter().map(row),
    )
}
