//! What-ifs that change the last day only.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::age::AgeGroup;
use crate::error::{ModelError, require, require_fraction, require_positive, require_ranges};

/// What-if changes to the burden.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
pub struct Scenario {
    /// The share of protection against infection that is lost (*ε*), by the vaccinated and the
    /// recovered alike. Protection against what follows an infection stays.
    pub immune_escape: f64,
    /// This factor multiplies both the hospitalisations and the deaths.
    pub severity: f64,
    /// For each age group, spelled `0-39` … `80+`, this fraction more is protected by two doses, as
    /// far as there are unvaccinated people left. An example is `{ "60-69" = 0.05 }`.
    pub extra_coverage: BTreeMap<String, f64>,
}

impl Default for Scenario {
    /// The main analysis of Chapman et al. 2022.
    fn default() -> Self {
        Self {
            immune_escape: 0.0,
            severity: 1.0,
            extra_coverage: BTreeMap::new(),
        }
    }
}

impl Scenario {
    pub fn validate(&self) -> Result<(), ModelError> {
        require_fraction("immune_escape", self.immune_escape)?;
        require_positive("severity", self.severity)?;
        // A larger factor could make the burden overflow to infinity.
        require_ranges([("severity", self.severity, 0.0, 1e6)])?;
        let groups = AgeGroup::ALL.map(|group| group.to_string());
        let known = format!("keyed by the age groups {}", groups.join(", "));
        for (ages, &extra) in &self.extra_coverage {
            require(groups.contains(ages), "extra_coverage", ages, &known)?;
            require_fraction(&format!("extra_coverage.{ages}"), extra)?;
        }
        Ok(())
    }

    pub(crate) fn extra_coverage_of(&self, group: AgeGroup) -> f64 {
        self.extra_coverage
            .get(&group.to_string())
            .copied()
            .unwrap_or(0.0)
    }
}
