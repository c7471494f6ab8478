//! The section `strategies` of the configuration.

use std::collections::BTreeMap;

use flow_models::calendar::Date;
use flow_models::error::{ModelError, require};
use flow_models::strategies::{Parameters, Priority, Strategy, Vaccine};
use serde::{Deserialize, Serialize};

use crate::analysis::common::settings::Section;

/// The population that the paper describes.
pub const EUROPE: &str = "Europe";

/// The companion model that compares strategies of vaccination.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct Settings {
    /// The populations that are simulated. Each is `Europe` or a country of the snapshot.
    pub populations: Vec<String>,
    /// The day whose estimated state a country starts from; the analysis's last if left out.
    pub start: Option<Date>,
    /// The strategies and vaccines to compare. Each entry stands for all its combinations.
    pub compare: Vec<Grid>,
    /// Whether to vary each parameter in turn, over `sweep_levels` values.
    pub sweep: bool,
    /// How many values each parameter takes in a sweep.
    pub sweep_levels: u16,
    /// The strategy that a sweep uses.
    pub sweep_strategy: Strategy,
    /// The vaccine that a sweep uses.
    pub sweep_vaccine: String,
    /// The vaccines, by the names that `compare` and `sweep_vaccine` use.
    pub vaccines: BTreeMap<String, Vaccine>,
    /// The simulated epidemic.
    pub model: Parameters,
}

/// Stands for every combination of its strategies, vaccines and intervals.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct Grid {
    /// Each is `none`, or who goes first: `random`, `age`, `contagious` or `vulnerable`. With
    /// `homes+` in front, care homes go before them.
    pub strategies: Vec<Strategy>,
    /// Names from `strategies.vaccines`.
    pub vaccines: Vec<String>,
    /// Days between the doses; each vaccine's own if left out.
    #[serde(default)]
    pub intervals: Vec<u16>,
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

impl Section for Settings {
    fn check(&self) -> Result<(), ModelError> {
        self.validate()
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
}
