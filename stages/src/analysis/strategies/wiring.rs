//! The nodes of `strategies`.

use super::scenarios::Trial;
use super::section::StrategySection;
use super::settings::{EUROPE, Settings};
use super::step::{CountryStart, RunScenario};
use super::tables::{Course, Labelled, Sweep, Totals};
use crate::analysis::common::report::Section;
use crate::analysis::common::stage::Stage;
use crate::analysis::common::tables::Spec;
use crate::analysis::common::wiring::{Draft, Wiring, country_in_setting};
use crate::analysis::{clean, protection, simulate};
use crate::error::{Error, Result};

/// A guess at how many agents are followed through one repetition in a second.
const AGENTS_A_SECOND: f64 = 1e7;

pub struct Wired {
    scenarios: Vec<Labelled>,
}

pub fn wire(
    wiring: &mut Wiring<'_>,
    settings: &Settings,
    clean: &clean::Wired,
    protection: &protection::Wired,
    simulate: &simulate::Wired,
) -> Result<Wired> {
    let mut scenarios = Vec::<Labelled>::new();
    for name in &settings.populations {
        let (population, start) = if name.eq_ignore_ascii_case(EUROPE) {
            (EUROPE.to_owned(), None)
        } else {
            let country = country_in_setting(wiring.manifest, name, "strategies.populations")?;
            // `--country` leaves out the others here as everywhere.
            if !wiring.countries.contains(&country) {
                continue;
            }
            let start = CountryStart {
                start: settings.start.unwrap_or(wiring.timeline.last()),
                population: clean.population[&country].clone(),
                states: simulate.countries[&country].daily.clone(),
                protection: protection.countries[&country].daily.clone(),
            };
            (country.0, Some(start))
        };
        // The list may name one country by two of its aliases.
        if scenarios
            .iter()
            .all(|known| known.label.population != population)
        {
            let trials = settings.trials(&population).into_iter();
            scenarios.extend(trials.map(|trial| wire_trial(wiring, trial, start.clone())));
        }
    }
    Ok(Wired { scenarios })
}

fn wire_trial(wiring: &mut Wiring<'_>, trial: Trial, country: Option<CountryStart>) -> Labelled {
    let Trial {
        label,
        model,
        scenario,
    } = trial;
    let seconds = f64::from(model.agents) * f64::from(model.repetitions) / AGENTS_A_SECOND;
    // All of a population's scenarios have one stream, so that they meet the same luck.
    let stream = format!("strategies/{}", label.population);
    let draft = Draft::new(
        label.id(),
        RunScenario {
            model,
            scenario,
            country,
        },
    );
    let outcome = wiring.add(draft.seeded_as(stream).taking(seconds)).outcome;
    Labelled { label, outcome }
}

impl Stage for Wired {
    fn tables(&self) -> Vec<Spec> {
        let scenarios = self.scenarios.iter().cloned();
        let (swept, compared): (Vec<_>, Vec<_>) =
            scenarios.partition(|it| it.label.varied.is_some());
        let mut tables = Vec::new();
        if !compared.is_empty() {
            tables.extend([
                Spec::whole(Totals(compared.clone())),
                Spec::whole(Course(compared)),
            ]);
        }
        if !swept.is_empty() {
            tables.push(Spec::whole(Sweep(swept)));
        }
        tables
    }

    fn section(&self) -> Option<Box<dyn Section>> {
        let strategies = self.scenarios.clone();
        Some(Box::new(StrategySection { strategies }))
    }

    fn why_idle(&self) -> Option<Error> {
        self.scenarios.is_empty().then(|| {
            Error::usage("none of `strategies.populations` is in this run")
                .hint("add one of them with --country, or add Europe to that list")
        })
    }
}
