//! The section of the severity model: its curves by age, the data, and the fits' diagnostics.

use flow_models::interval::Interval;
use flow_models::severity::{Estimate, Outcome, Posterior, SerologyRow, Ward, rogan_gladen};
use flow_report::chart::{
    Axis, Dot, Figure, Key, Layout, Plot, Stroke, Trace, colour, interval, number,
};
use flow_report::page::Block;
use flow_workflow::step::Port;
use flow_workflow::{Context, Failure};
use serde::Serialize;

use super::fits::{ByOutcome, ByWard};
use crate::analysis::common::drawing::labelled;
use crate::analysis::common::report::{Chapter, Place, Report, Section};

pub const CHAPTER: Chapter = Chapter {
    place: Place::Companions,
    id: "severity",
    title: "Severity by age",
};

#[derive(Serialize)]
pub struct SeveritySection {
    pub outcomes: ByOutcome<Port<Posterior>>,
    pub wards: ByWard<Port<Posterior>>,
    pub corrected: Port<Vec<SerologyRow>>,
}

impl Section for SeveritySection {
    fn missing(&self, context: &Context) -> Vec<String> {
        Vec::from_iter((!context.has_all(self)).then(|| "severity".to_owned()))
    }

    fn write(&self, context: &Context, report: &mut Report) -> Result<(), Failure> {
        if !context.has_all(self) {
            return Ok(());
        }
        let rows = context.get(&self.corrected)?;
        let (mut fits, mut panels) = (Vec::new(), Vec::new());
        for (outcome, port) in self.outcomes.iter() {
            let fit = context.get(port)?;
            panels.push(panel(outcome, &fit, &rows));
            fits.push((title(outcome), fit));
        }
        for (ward, port) in self.wards.iter() {
            fits.push((ward_title(ward), context.get(port)?));
        }
        let lead = "The model of Herrera-Esposito and de los Campos: risks in the unvaccinated, from antibody surveys.";
        report.add(CHAPTER, Block::text(lead));
        let figure = Figure::new("severity", "The risks of an infection, by age", Layout::Small, panels)
            .keys([Key::new("Average location", colour::BLUE, Stroke::Solid), Key::new("One survey", colour::GREY, Stroke::Dots)])
            .caption("Posterior means with 95% intervals. A survey's point is its corrected count over its estimated infections. Counts of zero are fitted, but cannot be drawn on this scale.");
        report.add_figure(CHAPTER, figure);
        report.add(CHAPTER, by_age(&fits).folded("As a table"));
        report.add(CHAPTER, diagnostics(&fits));
        let items = fits.into_iter().flat_map(|(_, fit)| fit.warnings).collect();
        report.add(CHAPTER, Block::List { items });
        Ok(())
    }
}

fn by_age(fits: &[(&str, Posterior)]) -> Block {
    let rows = (5..90).step_by(10).map(|age| {
        let risks = fits
            .iter()
            .map(|(_, fit)| in_percent(fit.predict(f64::from(age))));
        labelled(age, risks.map(interval))
    });
    let titles = fits.iter().map(|(title, _)| *title);
    let header = Vec::from_iter(["Age"].into_iter().chain(titles));
    Block::table(
        "In percent of the infected, and of patients",
        &header,
        1,
        rows,
    )
}

fn ward_title(ward: Ward) -> &'static str {
    match ward {
        Ward::Hospital => "Death in hospital",
        Ward::Icu => "Death in intensive care",
    }
}

fn title(outcome: Outcome) -> &'static str {
    match outcome {
        Outcome::Severe => "Severe",
        Outcome::Critical => "Critical",
        Outcome::Fatal => "Fatal",
    }
}

fn in_percent(estimate: Estimate) -> Interval {
    Interval::from(estimate).scaled(100.0)
}

fn panel(outcome: Outcome, fit: &Posterior, rows: &[SerologyRow]) -> Plot {
    let curve = (0..=95)
        .step_by(5)
        .map(f64::from)
        .map(|age| (age, in_percent(fit.predict(age))));
    Plot::new(
        title(outcome),
        Axis::linear("age"),
        Axis::log("% of infections"),
    )
    .with([Trace::band("Average location", colour::BLUE, curve)])
    .dots(rows.iter().filter_map(|row| dot(outcome, row)))
}

/// One survey's count over its estimated infections, unless the count is 0 or unknown.
fn dot(outcome: Outcome, row: &SerologyRow) -> Option<Dot> {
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
        y: Interval::exact(risk),
    })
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
