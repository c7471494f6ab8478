//! Who is vaccinated first, with what, and how far apart.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::error::{ModelError, require, require_fraction};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Priority {
    Random,
    /// The oldest are vaccinated first.
    Age,
    /// Those who would infect the most people are vaccinated first.
    Contagious,
    /// Those most likely to need hospital first.
    Vulnerable,
}

/// Written as `none`, or a priority with or without `homes+` in front.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(try_from = "String", into = "String")]
pub enum Strategy {
    None,
    Queue {
        /// Residents and workers go before everyone else.
        homes_first: bool,
        priority: Priority,
    },
}

impl Strategy {
    /// Lists all nine strategies.
    pub fn all() -> impl Iterator<Item = Self> {
        let priorities = [
            Priority::Random,
            Priority::Age,
            Priority::Contagious,
            Priority::Vulnerable,
        ];
        let queues = [false, true].map(|homes_first| {
            priorities.map(|priority| Self::Queue {
                homes_first,
                priority,
            })
        });
        [Self::None].into_iter().chain(queues.into_iter().flatten())
    }
}

impl fmt::Display for Strategy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::None => f.write_str("none"),
            Self::Queue {
                homes_first,
                priority,
            } => {
                write!(
                    f,
                    "{}{}",
                    if *homes_first { "homes+" } else { "" },
                    format!("{priority:?}").to_lowercase()
                )
            }
        }
    }
}

impl From<Strategy> for String {
    fn from(strategy: Strategy) -> Self {
        strategy.to_string()
    }
}

impl TryFrom<String> for Strategy {
    type Error = String;

    fn try_from(name: String) -> Result<Self, String> {
        Self::all()
            .find(|strategy| strategy.to_string() == name)
            .ok_or_else(|| {
                let known: Vec<_> = Self::all()
                    .map(|strategy| format!("`{strategy}`"))
                    .collect();
                format!(
                    "unknown variant `{name}`, expected one of {}",
                    known.join(", ")
                )
            })
    }
}

/// The share of each kind of infection that two doses prevent.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct Vaccine {
    /// One dose's effect as a share of two doses' (*D₁,eff*).
    pub first_dose: f64,
    /// The share of infections without symptoms that two doses prevent.
    pub asymptomatic: f64,
    /// The share of infections with symptoms that two doses prevent.
    pub symptomatic: f64,
    /// The share of severe infections that two doses prevent.
    pub severe: f64,
    /// The licence puts this many days between the two doses.
    pub interval: u16,
}

impl Vaccine {
    pub const PFIZER: Self = Self {
        first_dose: 0.55,
        asymptomatic: 0.41,
        symptomatic: 0.95,
        severe: 0.95,
        interval: 21,
    };
    pub const MODERNA: Self = Self {
        first_dose: 0.84,
        interval: 28,
        ..Self::PFIZER
    };
    pub const ASTRAZENECA: Self = Self {
        first_dose: 0.95,
        asymptomatic: 0.30,
        symptomatic: 0.70,
        severe: 0.90,
        interval: 28,
    };

    /// `name` is the key that it stands under.
    pub fn validate(&self, name: &str) -> Result<(), ModelError> {
        let shares = [
            ("first_dose", self.first_dose),
            ("asymptomatic", self.asymptomatic),
            ("symptomatic", self.symptomatic),
            ("severe", self.severe),
        ];
        shares
            .into_iter()
            .try_for_each(|(key, share)| require_fraction(&format!("{name}.{key}"), share))?;
        require(
            self.interval > 0,
            &format!("{name}.interval"),
            self.interval,
            "1 or more",
        )
    }
}

/// The doses are `vaccine.interval` days apart.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Scenario {
    pub strategy: Strategy,
    pub vaccine: Vaccine,
}

impl Scenario {
    pub(super) fn validate(&self) -> Result<(), ModelError> {
        self.vaccine.validate("vaccine")
    }
}
