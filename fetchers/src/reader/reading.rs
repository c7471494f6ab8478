//! What a reader is asked for, and what it gives back.

use std::collections::BTreeMap;
use std::fmt;

use flow_models::diagnostic::Diagnostic;
use serde::{Deserialize, Serialize};

use crate::records::{Country, Records};

/// The countries whose rows are kept.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Wanted {
    /// Each country with any spellings beyond its ISO codes and common names.
    pub countries: BTreeMap<Country, Vec<String>>,
    /// If set, every other country that ISO lists is kept too, under its usual name.
    pub others: bool,
}

impl Wanted {
    /// Asks for countries by name alone, without any aliases.
    pub fn named<'a>(names: impl IntoIterator<Item = &'a str>) -> Self {
        names
            .into_iter()
            .map(|name| (Country(name.to_owned()), Vec::new()))
            .collect()
    }
}

impl FromIterator<(Country, Vec<String>)> for Wanted {
    fn from_iter<I: IntoIterator<Item = (Country, Vec<String>)>>(countries: I) -> Self {
        Self {
            countries: countries.into_iter().collect(),
            others: false,
        }
    }
}

/// The content of one file.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Reading {
    /// A wanted country with no usable row has no entry.
    pub by_country: BTreeMap<Country, Records>,
    /// What belongs to no country: a table of rates, or the mean care-home shares of all the
    /// file's rows, as deaths out of a total of 1.
    pub shared: Option<Records>,
    /// These are the sentences of `diagnostics`.
    pub notes: Vec<Note>,
    /// The deaths, doses or cases of unknown age, which `by_country` has no band for. They are
    /// records of the same kind, in the one band that stands for all ages, and may skip the
    /// dates on which there are none. A total of doses in `by_country` includes them.
    #[serde(default)]
    pub unknown_age: BTreeMap<Country, Records>,
    /// What was set aside or assumed. A country's depend on its own rows alone, and not on their order.
    #[serde(default)]
    pub diagnostics: Vec<Diagnostic>,
}

impl Reading {
    /// Adds diagnostics, and puts them all in order of place and sentence.
    pub(crate) fn record(&mut self, more: impl IntoIterator<Item = Diagnostic>) {
        self.diagnostics.extend(more);
        self.diagnostics.sort_by_cached_key(Note::of);
        self.diagnostics.dedup();
        self.notes = self.diagnostics.iter().map(Note::of).collect();
    }
}

/// A [`Diagnostic`] as it is shown.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Note {
    /// `None` for a note on the whole file.
    pub country: Option<Country>,
    pub text: String,
    /// Whether it may change how a result should be read.
    pub warning: bool,
    #[serde(skip)]
    amount: Option<i64>,
}

impl Note {
    fn of(diagnostic: &Diagnostic) -> Self {
        Self {
            country: diagnostic.place.clone().map(Country),
            text: diagnostic.to_string(),
            warning: diagnostic.warns(),
            amount: diagnostic.amount.map(|amount| amount.round() as i64),
        }
    }

    /// The deaths, doses or sequences that the note is about, if the reader added them up.
    pub fn amount(&self) -> Option<f64> {
        self.amount.map(|amount| amount as f64)
    }
}

/// Which variant of [`Records`] a reader gives.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Kind {
    Deaths,
    Doses,
    Sequences,
    Population,
    CareHomes,
    Rates,
    Cases,
    Serology,
    Outcomes,
    Patients,
    PublishedRisks,
    /// This and the next two give [`Records::Counts`].
    Admissions,
    DeathCounts,
    CaseCounts,
    Vaccinations,
    Surveys,
    /// This and the next give [`Records::Counts`] without a unit.
    AdmissionIndex,
    Wastewater,
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Deaths => "deaths",
            Self::Doses => "doses",
            Self::Sequences => "sequences",
            Self::Population => "population",
            Self::CareHomes => "care-home deaths",
            Self::Rates => "rates",
            Self::Cases => "cases",
            Self::Serology => "serology",
            Self::Outcomes => "outcomes among the infected",
            Self::Patients => "deaths among patients",
            Self::PublishedRisks => "published fatality risks",
            Self::Admissions => "admissions",
            Self::DeathCounts => "death counts",
            Self::CaseCounts => "case counts",
            Self::Vaccinations => "vaccinations",
            Self::Surveys => "surveys",
            Self::AdmissionIndex => "an index of admissions",
            Self::Wastewater => "wastewater",
        })
    }
}
