//! The nodes of `burden`.

use std::collections::BTreeMap;

use flow_fetchers::records::Country;
use flow_models::burden::{Burden, Scenario};
use flow_models::calendar::Date;
use flow_models::error::ModelError;
use flow_workflow::NodeRun;
use flow_workflow::step::Port;

use super::section::{BurdenSection, Shown};
use super::step::Expose;
use super::tables::{Burdens, Scenarios};
use crate::analysis::common::grade::Grades;
use crate::analysis::common::report::Section;
use crate::analysis::common::settings;
use crate::analysis::common::stage::{Stage, grading};
use crate::analysis::common::tables::Spec;
use crate::analysis::common::wiring::{ByCountry, Draft, Wiring, map_countries};
use crate::analysis::{clean, deconvolve, protection, rates, read, simulate, variants};
use crate::error::Result;

impl settings::Section for Scenario {
    fn check(&self) -> Result<(), ModelError> {
        self.validate()
    }
}

pub const STAGE: &str = "burden";

/// The name of the node that gives a country's result, under either method.
pub fn node_of(country: &Country) -> String {
    format!("{STAGE}/{country}")
}

/// The country whose result a recorded node gives, followed by `@SCENARIO` if it is a scenario's.
pub fn subject_of(node: &NodeRun) -> Option<&str> {
    let (_, subject) = node.id.as_str().split_once('/')?;
    (node.stage == STAGE).then_some(subject)
}

pub struct Wired {
    pub countries: ByCountry<Port<Burden>>,
    last_day: Date,
    shown: ByCountry<Shown>,
    /// What each scenario changes, in words.
    scenarios: BTreeMap<String, String>,
}

// The list of stages passes each earlier stage by itself, and the grade draws on all of them.
#[allow(clippy::too_many_arguments)]
pub fn wire(
    wiring: &mut Wiring<'_>,
    settings: &Scenario,
    read: &read::Wired,
    clean: &clean::Wired,
    deconvolve: &deconvolve::Wired,
    variants: &variants::Wired,
    protection: &protection::Wired,
    rates: &rates::Wired,
    simulate: &simulate::Wired,
) -> Result<Wired> {
    let remaining = wiring.each_country(|wiring, country| {
        let step = Expose {
            burden: settings.clone(),
            states: simulate.countries[country].last_day.clone(),
            protection: protection.countries[country].last_day.clone(),
            borrowing: clean.doses[country].errors.clone(),
            ihr: rates.countries[country].hospitalisation.clone(),
            grading: grading(
                country,
                &[clean, deconvolve, variants, protection, simulate],
            )
            .with(read.warnings(country)),
        };
        wiring.add(Draft::new(node_of(country), step).of(country).seeded())
    });
    let countries = map_countries(&remaining, |it| it.burden.clone());
    let shown = wiring.each_country(|_, country| Shown {
        population: clean.population[country].clone(),
        states: simulate.countries[country].daily.clone(),
        grade: remaining[country].grade.clone(),
        burdens: Scenarios {
            baseline: countries[country].clone(),
            scenarios: BTreeMap::new(),
        },
    });
    Ok(Wired {
        countries,
        last_day: wiring.timeline.last(),
        shown,
        scenarios: BTreeMap::new(),
    })
}

impl Wired {
    /// Sets a scenario's results beside this case's, in the tables and the report.
    pub fn compare_with(&mut self, name: &str, changes: String, scenario: &Self) {
        self.scenarios.insert(name.to_owned(), changes);
        for (country, shown) in &mut self.shown {
            let burden = scenario.countries[country].clone();
            shown.burdens.scenarios.insert(name.to_owned(), burden);
        }
    }
}

impl Stage for Wired {
    fn tables(&self) -> Vec<Spec> {
        let burdens = map_countries(&self.countries, |burden| Burdens(burden.clone()));
        let mut scenarios = map_countries(&self.shown, |it| it.burdens.clone());
        scenarios.retain(|_, it| !it.scenarios.is_empty());
        let grades = map_countries(&self.shown, |it| Grades(it.grade.clone()));
        vec![
            Spec::by_country(burdens),
            Spec::by_country(grades),
            Spec::by_country(scenarios),
        ]
    }

    fn section(&self) -> Option<Box<dyn Section>> {
        Some(Box::new(BurdenSection {
            last_day: self.last_day,
            scenarios: self.scenarios.clone(),
            burdens: self.shown.clone(),
        }))
    }
}
