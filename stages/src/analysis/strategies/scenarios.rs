//! The scenarios that the settings ask for.

use std::collections::HashSet;

use flow_models::strategies::{Parameters, Scenario, Strategy, Vaccine, variations};
use serde::Serialize;

use super::settings::{EUROPE, Grid, Settings};

/// What a scenario's rows are called.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Label {
    pub population: String,
    pub strategy: Strategy,
    /// The vaccine's name and the days between its doses, unless nobody is vaccinated.
    pub vaccine: Option<(String, u16)>,
    /// The parameter that the sweep has changed, with its value.
    pub varied: Option<(&'static str, f64)>,
}

impl Label {
    /// The name of the scenario's node.
    pub fn id(&self) -> String {
        let vaccine = self
            .vaccine
            .iter()
            .map(|(name, interval)| format!("/{name}/{interval}"));
        let varied = self
            .varied
            .iter()
            .map(|(name, value)| format!("/{name}={value}"));
        format!(
            "strategies/{}/{}{}",
            self.population,
            self.strategy,
            vaccine.chain(varied).collect::<String>()
        )
    }
}

/// One run of the model.
#[derive(Clone)]
pub struct Trial {
    pub label: Label,
    pub model: Parameters,
    pub scenario: Scenario,
}

impl Settings {
    /// Each scenario once, with those of the sweep last.
    pub(super) fn trials(&self, population: &str) -> Vec<Trial> {
        let grids = self.compare.iter();
        let mut trials = Vec::from_iter(grids.flat_map(|grid| self.grid_trials(population, grid)));
        if self.sweep {
            trials.extend(self.sweep_trials(population));
        }
        let mut seen = HashSet::new();
        trials.retain(|trial| seen.insert(trial.label.id()));
        trials
    }

    /// Each scenario's label, parameters and roll-out, as release 0.1.0 gives them.
    #[doc(hidden)]
    pub fn scenarios(&self, population: &str) -> Vec<(Label, Parameters, Scenario)> {
        let trials = self.trials(population).into_iter();
        trials
            .map(|trial| (trial.label, trial.model, trial.scenario))
            .collect()
    }

    fn grid_trials(&self, population: &str, grid: &Grid) -> Vec<Trial> {
        let mut trials = Vec::new();
        for &strategy in &grid.strategies {
            for vaccine in &grid.vaccines {
                let own = grid
                    .intervals
                    .is_empty()
                    .then_some(self.vaccines[vaccine].interval);
                for interval in grid.intervals.iter().copied().chain(own) {
                    trials.push(self.trial(population, strategy, vaccine, interval));
                }
            }
        }
        trials
    }

    /// The sweep's base, and then each of its variations.
    fn sweep_trials(&self, population: &str) -> Vec<Trial> {
        let interval = self.vaccines[&self.sweep_vaccine].interval;
        let base = self.trial(
            population,
            self.sweep_strategy,
            &self.sweep_vaccine,
            interval,
        );
        let varied = variations(&self.model, base.scenario, self.sweep_levels)
            .into_iter()
            // A country's start is estimated, so the two parameters that set one do nothing there.
            .filter(|it| population == EUROPE || !it.parameter.starts_with("initial_"))
            .map(|it| Trial {
                label: Label {
                    varied: Some((it.parameter, it.value)),
                    ..base.label.clone()
                },
                model: it.parameters,
                scenario: it.scenario,
            });
        [base.clone()].into_iter().chain(varied).collect()
    }

    fn trial(&self, population: &str, strategy: Strategy, name: &str, interval: u16) -> Trial {
        let vaccinates = strategy != Strategy::None;
        let vaccine = match vaccinates {
            true => Vaccine {
                interval,
                ..self.vaccines[name]
            },
            // Without vaccination any vaccine will do, and a fixed one keeps the key.
            false => Vaccine::PFIZER,
        };
        Trial {
            label: Label {
                population: population.to_owned(),
                strategy,
                vaccine: vaccinates.then(|| (name.to_owned(), interval)),
                varied: None,
            },
            model: self.model.clone(),
            scenario: Scenario { strategy, vaccine },
        }
    }
}
