//! Which scenarios of the agent-based model are run.

use std::collections::BTreeMap;

use flow_models::calendar::Date;
use flow_models::error::{ModelError, require};
use flow_models::strategies::{Parameters, Priority, Scenario, Strategy, Vaccine, variations};
use serde::{Deserialize, Serialize};

/// The population that the paper describes.
pub const EUROPE: &str = "Europe";

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Settings {
    /// [`EUROPE`], or countries of the snapshot.
    pub populations: Vec<String>,
    /// The day whose estimated state a country starts from; the analysis's last if left out.
    pub start: Option<Date>,
    pub compare: Vec<Grid>,
    /// Whether to vary each parameter in turn, over `sweep_levels` values.
    pub sweep: bool,
    pub sweep_levels: u16,
    pub sweep_strategy: Strategy,
    pub sweep_vaccine: String,
    pub vaccines: BTreeMap<String, Vaccine>,
    pub model: Parameters,
}

/// Every combination of these.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Grid {
    pub strategies: Vec<Strategy>,
    pub vaccines: Vec<String>,
    /// Days between the doses; each vaccine's own if left out.
    #[serde(default)]
    pub intervals: Vec<u16>,
}

/// What a scenario's rows are called.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Label {
    pub population: String,
    pub strategy: Strategy,
    /// With the interval; `None` without vaccination.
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

impl Default for Settings {
    fn default() -> Self {
        let best = Strategy::Queue {
            homes_first: true,
            priority: Priority::Vulnerable,
        };
        let vaccines = [
            ("astrazeneca", Vaccine::ASTRAZENECA),
            ("moderna", Vaccine::MODERNA),
            ("pfizer", Vaccine::PFIZER),
        ];
        let names: Vec<String> = vaccines.map(|(name, _)| name.to_owned()).into();
        let with_best = |intervals| Grid {
            strategies: vec![best],
            vaccines: names.clone(),
            intervals,
        };
        Self {
            populations: vec![EUROPE.into()],
            start: None,
            compare: vec![
                Grid {
                    strategies: Strategy::all().collect(),
                    vaccines: names[..1].into(),
                    intervals: Vec::new(),
                },
                with_best(Vec::new()),
                with_best(vec![84]),
            ],
            sweep: false,
            sweep_levels: 5,
            sweep_strategy: best,
            sweep_vaccine: names[0].clone(),
            vaccines: vaccines
                .map(|(name, vaccine)| (name.to_owned(), vaccine))
                .into(),
            model: Parameters::default(),
        }
    }
}

impl Settings {
    pub fn validate(&self) -> Result<(), ModelError> {
        self.model
            .validate()
            .map_err(|error| error.within("model"))?;
        for (name, vaccine) in &self.vaccines {
            require(
                !name.is_empty() && !name.contains(['/', '@']),
                "vaccines",
                name,
                "a name without `/` or `@`",
            )?;
            vaccine.validate(&format!("vaccines.{name}"))?;
        }
        let known = format!(
            "one of {}",
            Vec::from_iter(self.vaccines.keys().cloned()).join(", ")
        );
        require(
            self.vaccines.contains_key(&self.sweep_vaccine),
            "sweep_vaccine",
            &self.sweep_vaccine,
            &known,
        )?;
        require(
            (2..=1000).contains(&self.sweep_levels),
            "sweep_levels",
            self.sweep_levels,
            "from 2 to 1000",
        )?;
        require(
            !self.populations.is_empty(),
            "populations",
            &self.populations,
            "a list of at least one",
        )?;
        require(
            !self.compare.is_empty(),
            "compare",
            &self.compare,
            "a list of at least one",
        )?;
        for (index, grid) in self.compare.iter().enumerate() {
            let key = |name| format!("compare.{index}.{name}");
            require(
                !grid.strategies.is_empty(),
                &key("strategies"),
                &grid.strategies,
                "a list of at least one",
            )?;
            let sound = !grid.vaccines.is_empty()
                && grid
                    .vaccines
                    .iter()
                    .all(|name| self.vaccines.contains_key(name));
            require(
                sound,
                &key("vaccines"),
                &grid.vaccines,
                &format!("a list with each {known}"),
            )?;
            require(
                !grid.intervals.contains(&0),
                &key("intervals"),
                &grid.intervals,
                "1 or more",
            )?;
        }
        Ok(())
    }

    /// Each scenario once, the sweep's last.
    pub fn scenarios(&self, population: &str) -> Vec<(Label, Parameters, Scenario)> {
        let one = |strategy, name: &String, interval| {
            let vaccine = Vaccine {
                interval,
                ..self.vaccines[name]
            };
            let named = (strategy != Strategy::None).then(|| (name.clone(), interval));
            // Without vaccination any vaccine will do, and a fixed one keeps the key.
            let scenario = Scenario {
                strategy,
                vaccine: if named.is_some() {
                    vaccine
                } else {
                    Vaccine::PFIZER
                },
            };
            (
                Label {
                    population: population.to_owned(),
                    strategy,
                    vaccine: named,
                    varied: None,
                },
                self.model.clone(),
                scenario,
            )
        };
        let mut all = Vec::new();
        for grid in &self.compare {
            for (&strategy, name) in grid
                .strategies
                .iter()
                .flat_map(|strategy| grid.vaccines.iter().map(move |name| (strategy, name)))
            {
                let own = grid
                    .intervals
                    .is_empty()
                    .then_some(self.vaccines[name].interval);
                all.extend(
                    grid.intervals
                        .iter()
                        .copied()
                        .chain(own)
                        .map(|interval| one(strategy, name, interval)),
                );
            }
        }
        if self.sweep {
            let base = one(
                self.sweep_strategy,
                &self.sweep_vaccine,
                self.vaccines[&self.sweep_vaccine].interval,
            );
            all.push(base.clone());
            // A country's start is estimated, so the two parameters that set one do nothing there.
            let varied = variations(&self.model, base.2, self.sweep_levels).into_iter();
            let varied = varied.filter(|variation| {
                population == EUROPE || !variation.parameter.starts_with("initial_")
            });
            all.extend(varied.map(|v| {
                (
                    Label {
                        varied: Some((v.parameter, v.value)),
                        ..base.0.clone()
                    },
                    v.parameters,
                    v.scenario,
                )
            }));
        }
        let mut seen = std::collections::HashSet::new();
        all.retain(|(label, ..)| seen.insert(label.id()));
        all
    }
}
