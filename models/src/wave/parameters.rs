//! The wave model's settings.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::age::AgeGroup;
use crate::calendar::Date;
use crate::error::{ModelError, require, require_fraction};

/// The companion model of a further wave.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
pub struct Parameters {
    /// The share of the infected who keep natural immunity.
    pub immune_after_infection: f64,
    /// This is the risk of hospitalisation if infected, for under 20, each decade to 70-79, and
    /// 80+.
    pub hospital_risk: [f64; 8],
    /// This is the risk of intensive care once in hospital, in the bands of `hospital_risk`.
    pub icu_risk: [f64; 8],
    /// This is the risk of death once in hospital, in the bands of `hospital_risk`.
    pub death_risk: [f64; 8],
    /// The share that lives in care homes, for each five years of age to 90+.
    pub care_home_share: [f64; 19],
    /// This is the protection of a past infection. By default it is the mean of two doses of either
    /// type.
    pub natural_efficacy: Option<f64>,
    /// If any vaccines are listed, they replace the main analysis's types and doses.
    pub vaccines: BTreeMap<String, Vaccine>,
    /// Vaccine coverage by age group, such as `{ "60-69" = 0.95 }`, to use in place of the reported
    /// one.
    pub coverage: BTreeMap<String, f64>,
    /// A country's table here replaces the main analysis's estimate of its past infections.
    pub past_infections: BTreeMap<String, PastInfections>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct Vaccine {
    /// This is the vaccine's protection against severe disease.
    pub efficacy: f64,
    /// This share of the vaccinated got this vaccine.
    pub share: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct PastInfections {
    /// The day of the estimate.
    pub date: Date,
    /// The share of each age group, from 0-39 to 80+, that had been infected by then.
    pub shares: [f64; 6],
}

impl Default for Parameters {
    /// The risks are from Salje et al. 2020, and the care homes from Català et al. 2021, Table 1.
    fn default() -> Self {
        Self {
            immune_after_infection: 0.84,
            hospital_risk: [0.001, 0.005, 0.011, 0.014, 0.029, 0.058, 0.093, 0.262],
            icu_risk: [0.222, 0.116, 0.159, 0.222, 0.276, 0.308, 0.249, 0.056],
            death_risk: [0.006, 0.011, 0.019, 0.033, 0.065, 0.126, 0.210, 0.316],
            care_home_share: crate::strategies::CARE_HOME_SHARE,
            natural_efficacy: None,
            vaccines: BTreeMap::new(),
            coverage: BTreeMap::new(),
            past_infections: BTreeMap::new(),
        }
    }
}

impl Parameters {
    pub fn validate(&self) -> Result<(), ModelError> {
        let fractions = |name: &str, values: &[f64]| {
            values
                .iter()
                .try_for_each(|&value| require_fraction(name, value))
        };
        fractions("immune_after_infection", &[self.immune_after_infection])?;
        fractions("hospital_risk", &self.hospital_risk)?;
        fractions("icu_risk", &self.icu_risk)?;
        fractions("death_risk", &self.death_risk)?;
        let some_outside = self
            .care_home_share
            .iter()
            .all(|share| (0.0..1.0).contains(share));
        require(
            some_outside,
            "care_home_share",
            self.care_home_share,
            "at least 0 and below 1",
        )?;
        fractions("natural_efficacy", self.natural_efficacy.as_slice())?;
        for (name, vaccine) in &self.vaccines {
            fractions(&format!("vaccines.{name}.efficacy"), &[vaccine.efficacy])?;
            fractions(&format!("vaccines.{name}.share"), &[vaccine.share])?;
        }
        let shares: Vec<f64> = self
            .vaccines
            .values()
            .map(|vaccine| vaccine.share)
            .collect();
        require(
            shares.is_empty() || (shares.iter().sum::<f64>() - 1.0).abs() < 1e-6,
            "vaccines",
            &shares,
            "shares that sum to 1",
        )?;
        let groups = AgeGroup::ALL.map(|group| group.to_string());
        for (ages, &coverage) in &self.coverage {
            require(
                groups.contains(ages),
                "coverage",
                ages,
                &format!("keyed by the age groups {}", groups.join(", ")),
            )?;
            fractions(&format!("coverage.{ages}"), &[coverage])?;
        }
        let mut tables = self.past_infections.iter();
        tables.try_for_each(|(country, table)| {
            fractions(&format!("past_infections.{country}.shares"), &table.shares)
        })
    }
}
