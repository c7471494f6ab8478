//! The nodes of `burden` for the method `waning`.

use std::collections::BTreeMap;

use flow_models::burden::Scenario;
use flow_models::error::ModelError;
use flow_models::waning::Campaign;

use super::results::Shown;
use super::section::BurdenSection;
use super::step::{Expose, RemainingPorts};
use super::tables::Campaigns;
use crate::analysis::burden::node_of;
use crate::analysis::burden::tables::{BASELINE, Burdens, Scenarios};
use crate::analysis::common::grade::Grades;
use crate::analysis::common::report::Section;
use crate::analysis::common::settings;
use crate::analysis::common::stage::{Stage, grading};
use crate::analysis::common::tables::Spec;
use crate::analysis::common::wiring::{ByCountry, Draft, Wiring, map_countries};
use crate::analysis::{clean, deconvolve, protection, read, simulate, variants};
use crate::error::Result;

impl settings::Section for Campaign {
    fn check(&self) -> Result<(), ModelError> {
        self.validate()
    }
}

pub struct Wired {
    pub countries: ByCountry<RemainingPorts>,
    has_campaign: bool,
    shown: ByCountry<Shown>,
    /// What each scenario changes, in words.
    scenarios: BTreeMap<String, String>,
}

// The list of stages passes each earlier stage by itself, and the grade draws on all of them.
#[allow(clippy::too_many_arguments)]
pub fn wire(
    wiring: &mut Wiring<'_>,
    campaign: &Campaign,
    scenario: &Scenario,
    read: &read::Wired,
    clean: &clean::waning::Wired,
    deconvolve: &deconvolve::waning::Wired,
    variants: &variants::waning::Wired,
    protection: &protection::waning::Wired,
    simulate: &simulate::waning::Wired,
) -> Result<Wired> {
    let countries = wiring.each_country(|wiring, country| {
        let step = Expose {
            burden: scenario.clone(),
            campaign: *campaign,
            states: simulate.countries[country].last_day.clone(),
            standing: simulate.countries[country].standing.clone(),
            grading: grading(
                country,
                &[clean, deconvolve, variants, protection, simulate],
            )
            .with(read.warnings(country)),
        };
        wiring.add(Draft::new(node_of(country), step).of(country))
    });
    let has_campaign = campaign.uptake > 0.0;
    let shown = wiring.each_country(|_, country| {
        let ports = &countries[country];
        let campaign = has_campaign.then(|| (BASELINE.to_owned(), ports.averted.clone()));
        Shown {
            standing: ports.standing.clone(),
            grade: ports.grade.clone(),
            daily: simulate.countries[country].daily.clone(),
            burdens: Scenarios {
                baseline: ports.burden.clone(),
                scenarios: BTreeMap::new(),
            },
            campaigns: Campaigns(campaign.into_iter().collect()),
        }
    });
    Ok(Wired {
        countries,
        has_campaign,
        shown,
        scenarios: BTreeMap::new(),
    })
}

impl Wired {
    /// Sets a scenario's results beside this case's, in the tables and the report.
    pub fn compare_with(&mut self, name: &str, changes: String, scenario: &Self) {
        self.scenarios.insert(name.to_owned(), changes);
        for (country, shown) in &mut self.shown {
            let ports = &scenario.countries[country];
            (shown.burdens.scenarios).insert(name.to_owned(), ports.burden.clone());
            if scenario.has_campaign {
                shown
                    .campaigns
                    .0
                    .insert(name.to_owned(), ports.averted.clone());
            }
        }
    }
}

impl Stage for Wired {
    fn tables(&self) -> Vec<Spec> {
        let mut scenarios = map_countries(&self.shown, |it| it.burdens.clone());
        scenarios.retain(|_, it| !it.scenarios.is_empty());
        let mut campaigns = map_countries(&self.shown, |it| it.campaigns.clone());
        campaigns.retain(|_, it| !it.0.is_empty());
        vec![
            Spec::by_country(map_countries(&self.countries, |it| {
                Burdens(it.burden.clone())
            })),
            Spec::by_country(map_countries(&self.countries, |it| {
                Grades(it.grade.clone())
            })),
            Spec::by_country(scenarios),
            Spec::by_country(campaigns),
        ]
    }

    fn section(&self) -> Option<Box<dyn Section>> {
        Some(Box::new(BurdenSection {
            scenarios: self.scenarios.clone(),
            burdens: self.shown.clone(),
        }))
    }
}
