//! The ICU model's section of the report, with its calculator.

use flow_models::icu::{Estimate, Parameters};
use flow_report::chart::{Axis, Figure, Key, Layout, Plot, Row, Stroke, colour};
use flow_report::page::Block;
use flow_workflow::{Context, Failure};
use serde::Serialize;
use serde_json::json;

use super::tables::{Admissions, Named};
use crate::analysis::common::report::{Chapter, Place, Report, Section};
use crate::analysis::common::tables::WholeTable;

const CHAPTER: Chapter = Chapter {
    place: Place::Companions,
    id: "icu",
    title: "Intensive care",
};

const LEAD: &str = "The model of Priesemann et al. (2021): how many of a week's infections need intensive care, given who is immunised.";

#[derive(Serialize)]
pub struct IcuSection {
    pub icu: Parameters,
    pub admissions: Admissions,
}

impl Section for IcuSection {
    fn missing(&self, context: &Context) -> Vec<String> {
        self.admissions.missing(context)
    }

    fn write(&self, context: &Context, report: &mut Report) -> Result<(), Failure> {
        let mut populations = self.admissions.read(context)?;
        populations.sort_by_key(|(population, _)| &population.name);
        let calculator = self.calculator(&populations);

        populations.sort_by(|(_, a), (_, b)| b.measures[0].median.total_cmp(&a.measures[0].median));
        let panels = [
            panel(
                report,
                &populations,
                0,
                "Admissions at an incidence of 100",
                "per 100,000 a week",
            ),
            panel(
                report,
                &populations,
                1,
                "Incidence that reaches capacity",
                "infections per 100,000 a week",
            ),
        ];
        let figure = Figure::new("icu", "Weekly admissions to intensive care", Layout::Large, panels)
            .keys([Key::new("From the estimated immunity", colour::BLUE, Stroke::Dots), Key::new("The paper's cases", colour::ORANGE, Stroke::Dots)])
            .caption(format!("Medians with 95% intervals, at the same incidence for all ages. Capacity is {} admissions per 100,000 a week.", self.icu.capacity));
        report.add(CHAPTER, Block::text(LEAD));
        report.add_figure(CHAPTER, figure);
        report.add(CHAPTER, calculator);
        report.page.add_script(include_str!("calculator.js"));
        Ok(())
    }
}

impl IcuSection {
    fn calculator(&self, populations: &[(&Named, Estimate)]) -> Block {
        let cases = populations.iter().map(|(population, estimate)| {
            json!([population.name, { "parameters": self.icu, "population": estimate.population }])
        });
        Block::Calculator {
            name: "icu",
            title: "Try another incidence or immunisation".into(),
            cases: json!(Vec::from_iter(cases)).to_string(),
        }
    }
}

/// `measure` is a place in the model's list of measures.
fn panel(
    report: &Report,
    populations: &[(&Named, Estimate)],
    measure: usize,
    title: &str,
    unit: &str,
) -> Plot {
    let rows = populations.iter().map(|(population, estimate)| {
        let colour = if population.is_papers {
            colour::ORANGE
        } else {
            colour::BLUE
        };
        Row::estimates(
            &report.label(&population.name),
            [(unit, colour, estimate.measures[measure])],
        )
    });
    Plot::rows(title, Axis::linear(unit), rows)
}
