//! The wave model's section of the report, with its calculator.

use flow_models::burden::{Burden, Measure, Measures};
use flow_models::interval::Interval;
use flow_models::wave::Estimate;
use flow_report::chart::{Figure, Key, Layout, Row, Stroke, colour, interval};
use flow_report::page::Block;
use flow_workflow::step::Port;
use flow_workflow::{Context, Failure};
use serde::Serialize;
use serde_json::json;

use crate::analysis::burden::{OUTCOMES, Outcome};
use crate::analysis::common::drawing::labelled;
use crate::analysis::common::report::{Chapter, Place, Report, Section};
use crate::analysis::common::tables::failed;
use crate::analysis::common::wiring::ByCountry;

const CHAPTER: Chapter = Chapter {
    place: Place::Companions,
    id: "wave",
    title: "Potential of a wave",
};

const LEAD: &str = "The model of Boennec et al. (2021), from this run's infections and coverage. It counts each protected person as a fraction of an unprotected one.";

#[derive(Serialize)]
pub struct WaveSection {
    pub waves: ByCountry<Shown>,
}

#[derive(Clone, Serialize)]
pub struct Shown {
    pub wave: Port<Estimate>,
    pub burden: Port<Burden>,
}

struct Results<'a> {
    name: &'a str,
    /// The name with the country's last date, if it has one of its own.
    label: String,
    wave: Estimate,
    /// The main analysis's burden at all ages.
    burden: Measures,
}

impl Section for WaveSection {
    fn missing(&self, context: &Context) -> Vec<String> {
        failed(&self.waves, context)
    }

    fn write(&self, context: &Context, report: &mut Report) -> Result<(), Failure> {
        let mut countries = report.load(&self.waves, |country, shown| {
            Ok(Results {
                name: &country.0,
                label: report.label(&country.0),
                wave: context.get(&shown.wave)?,
                burden: context.get(&shown.burden)?.all_ages,
            })
        })?;
        if countries.is_empty() {
            return Ok(());
        }
        let cases = Vec::from_iter(countries.iter().map(|it| json!([it.name, it.wave.case])));
        countries.sort_by(|a, b| b.hospitalisations().total_cmp(&a.hospitalisations()));

        report.add(CHAPTER, Block::text(LEAD));
        let panels = OUTCOMES
            .map(|outcome| outcome.panel(countries.iter().filter_map(|it| it.row(outcome))));
        let figure = Figure::new("wave", "A second opinion on the remaining burden", Layout::Large, panels)
            .keys([Key::new("Main analysis", colour::BLUE, Stroke::Dots), Key::new("Wave model", colour::ORANGE, Stroke::Dots)])
            .caption("Medians with 95% intervals. The wave model leaves care homes out, and its risks are fixed, so its intervals reflect past infections alone.");
        report.add_figure(CHAPTER, figure);
        report.add(CHAPTER, table(&countries).folded("As a table"));
        let calculator = Block::Calculator {
            name: "wave",
            title: "What if coverage were different?".into(),
            cases: json!(cases).to_string(),
        };
        report.add(CHAPTER, calculator);
        report.page.add_script(include_str!("calculator.js"));
        Ok(())
    }
}

fn table(countries: &[Results<'_>]) -> Block {
    let header = [
        "Country",
        "Unprotected equivalent",
        "Hospitalisations per 100,000",
        "Intensive care per 100,000",
        "Deaths per 100,000",
    ];
    let measures = [
        "unprotected_equivalent",
        "hospitalisations_per_100k",
        "icu_admissions_per_100k",
        "deaths_per_100k",
    ];
    let rows = (countries.iter()).map(|it| {
        labelled(
            &it.label,
            measures.map(|name| it.all_ages(name).map(interval).unwrap_or_default()),
        )
    });
    Block::table(
        "If everyone outside care homes were infected",
        &header,
        1,
        rows,
    )
}

impl Results<'_> {
    fn hospitalisations(&self) -> f64 {
        self.burden[Measure::HospitalisationsPer100k].median
    }

    /// The wave model's measure of this name, at all ages.
    fn all_ages(&self, name: &str) -> Option<Interval> {
        let mut measures = self.wave.measures.last()?.iter();
        measures
            .find(|(known, _)| known == name)
            .map(|&(_, value)| value)
    }

    fn row(&self, outcome: Outcome) -> Option<Row> {
        let estimates = [
            ("main analysis", colour::BLUE, self.burden[outcome.per_100k]),
            (
                "wave model",
                colour::ORANGE,
                self.all_ages(outcome.per_100k.name())?,
            ),
        ];
        Some(Row::estimates(&self.label, estimates))
    }
}
