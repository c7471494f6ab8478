//! The three input tables. Rates are fractions, and an age is the middle of a row's band.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::error::ModelError;

/// What an infection can lead to. Each outcome includes the ones after it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Outcome {
    /// Admission to hospital, or death outside it (the paper's ISR).
    Severe,
    /// Admission to intensive care, or death outside it (ICR).
    Critical,
    /// The infection ends in death, whose risk is the IFR.
    Fatal,
}

impl Outcome {
    pub const ALL: [Self; 3] = [Self::Severe, Self::Critical, Self::Fatal];
}

impl fmt::Display for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Severe => "severe",
            Self::Critical => "critical",
            Self::Fatal => "fatal",
        })
    }
}

/// Where patients were treated.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Ward {
    Hospital,
    Icu,
}

impl Ward {
    pub const ALL: [Self; 2] = [Self::Hospital, Self::Icu];

    /// The outcome that admission here counts as.
    pub fn outcome(self) -> Outcome {
        match self {
            Self::Hospital => Outcome::Severe,
            Self::Icu => Outcome::Critical,
        }
    }
}

impl fmt::Display for Ward {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Hospital => "hospital",
            Self::Icu => "icu",
        })
    }
}

/// One age band of one survey, with the outcomes counted there by the survey's end.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct SerologyRow {
    pub location: String,
    pub age: f64,
    pub population: u64,
    pub prevalence: f64,
    pub prevalence_lower: f64,
    pub prevalence_upper: f64,
    /// Given, with `specificity`, only if the prevalence is a raw rate of positive tests.
    pub sensitivity: Option<f64>,
    pub specificity: Option<f64>,
    pub severe: Option<u64>,
    pub critical: Option<u64>,
    pub deaths: Option<u64>,
}

impl SerologyRow {
    /// How many had the outcome, if that was reported.
    pub fn count(&self, outcome: Outcome) -> Option<u64> {
        match outcome {
            Outcome::Severe => self.severe,
            Outcome::Critical => self.critical,
            Outcome::Fatal => self.deaths,
        }
    }

    pub(super) fn refuse(&self, problem: impl fmt::Display) -> ModelError {
        refuse("serology", &self.location, self.age, problem)
    }
}

/// Deaths among the patients of one age band in one study.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct MortalityRow {
    pub ward: Ward,
    pub study: String,
    pub location: String,
    pub age: f64,
    pub patients: u64,
    pub deaths: u64,
}

impl MortalityRow {
    /// Rows of one group share an intercept and a slope.
    pub(super) fn group(&self) -> &str {
        match self.ward {
            Ward::Hospital => &self.location,
            Ward::Icu => &self.study,
        }
    }

    pub(super) fn refuse(&self, problem: impl fmt::Display) -> ModelError {
        refuse(
            &format!("{} mortality", self.ward),
            self.group(),
            self.age,
            problem,
        )
    }
}

/// A published infection fatality risk for one age band.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct LiteratureRow {
    pub study: String,
    pub age: f64,
    pub risk: f64,
    pub lower: f64,
    pub upper: f64,
}

impl LiteratureRow {
    pub(super) fn refuse(&self, problem: impl fmt::Display) -> ModelError {
        refuse("literature", &self.study, self.age, problem)
    }
}

pub(super) fn check_age(age: f64) -> Result<(), &'static str> {
    match (0.0..=120.0).contains(&age) {
        true => Ok(()),
        false => Err("the age is not from 0 to 120"),
    }
}

fn refuse(table: &str, group: &str, age: f64, problem: impl fmt::Display) -> ModelError {
    ModelError::Data(format!(
        "{table} row for {group:?} at age {age}: {problem}; correct the row or remove it"
    ))
}
