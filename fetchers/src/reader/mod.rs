//! One reader per publisher, and a general one that a manifest configures.

mod bands;
mod care_homes;
mod codes;
mod coverage;
mod delay;
mod ecdc_doses;
mod gisaid;
mod ined;
mod input;
mod ledger;
mod patterns;
mod presets;
mod rates;
mod reading;
mod released;
mod reported;
mod running_deaths;
mod serology;
mod severity;
mod span;
mod sum;
mod table;
#[cfg(test)]
mod tests;

use std::path::Path;

use serde::{Deserialize, Serialize};

pub use crate::decode::ReadError;
use crate::decode::{Decoding, NamedFile};
pub use delay::{Delay, read_delay};
pub use ined::Ined;
use input::Input;
pub use rates::Rates;
pub use reading::{Kind, Note, Reading, Wanted};
pub use released::{
    DailyCounts, Group, NotedCounts as Series, SeriesFile, SeriesLayout, read_daily_counts,
    read_series,
};
pub use running_deaths::RunningDeaths;
pub use table::{
    Blank, CountsRequest, CountsTable, DoseMeaning, Holds, Layout, PeriodCount, PlaceCounts,
    Release, Spacing, is_release_heading, read_counts, says_not_detected, speaks_of_wastewater,
};

/// A source's layout and the settings to read it with.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(tag = "reader", rename_all = "kebab-case")]
pub enum Reader {
    Coverage(Plain),
    Ined(Ined),
    WhoDaily(Plain),
    WhoMonthly(Plain),
    Covidregionaldata(Plain),
    Ltccovid(Plain),
    EcdcDoses(Plain),
    UkDoses(Plain),
    RkiDoses(OneCountry),
    EcdcVariants(Plain),
    CogUk(OneCountry),
    Gisaid(Plain),
    Wpp(Wpp),
    NhsPopulation(Plain),
    Rates(Rates),
    EcdcCases(Plain),
    UkCases(Plain),
    OnsAntibodies(OneCountry),
    Serotracker(Plain),
    Table(Box<Layout>),
    SeveritySerology(Plain),
    SeverityMortality(Plain),
    SeverityLiterature(Plain),
}

/// Settings of a reader that has none of its own.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct Plain {
    #[serde(flatten)]
    pub decoding: Decoding,
}

/// Settings for a file that does not say which country it is about.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct OneCountry {
    /// The country of a file that has no `country_column`.
    pub country: String,
    #[serde(flatten)]
    pub decoding: Decoding,
}

/// Settings of the `wpp` reader.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct Wpp {
    /// The year whose population the reader `wpp` takes.
    pub year: u16,
    #[serde(flatten)]
    pub decoding: Decoding,
}

impl Reader {
    /// Returns the kind of data that the file holds.
    pub fn kind(&self) -> Kind {
        match self {
            Self::Coverage(_)
            | Self::Ined(_)
            | Self::WhoDaily(_)
            | Self::WhoMonthly(_)
            | Self::Covidregionaldata(_) => Kind::Deaths,
            Self::Ltccovid(_) => Kind::CareHomes,
            Self::EcdcDoses(_) | Self::UkDoses(_) | Self::RkiDoses(_) => Kind::Doses,
            Self::EcdcVariants(_) | Self::CogUk(_) | Self::Gisaid(_) => Kind::Sequences,
            Self::Wpp(_) | Self::NhsPopulation(_) => Kind::Population,
            Self::Rates(_) => Kind::Rates,
            Self::EcdcCases(_) | Self::UkCases(_) => Kind::Cases,
            Self::OnsAntibodies(_) | Self::Serotracker(_) => Kind::Serology,
            Self::Table(layout) => layout.holds.into(),
            Self::SeveritySerology(_) => Kind::Outcomes,
            Self::SeverityMortality(_) => Kind::Patients,
            Self::SeverityLiterature(_) => Kind::PublishedRisks,
        }
    }

    /// Whether the file holds new deaths, which the reader adds up from its first date.
    pub fn adds_up_deaths(&self) -> bool {
        match self {
            Self::Table(layout) => layout.holds == Holds::Deaths && layout.cumulative != Some(true),
            other => matches!(other, Self::WhoMonthly(_)),
        }
    }

    /// The settings for [`read_counts`], if this is the `table` reader.
    pub fn layout(&self) -> Option<&Layout> {
        match self {
            Self::Table(layout) => Some(layout),
            _ => None,
        }
    }

    /// Reads the file at `path`, which messages call `label`.
    pub fn read(&self, path: &Path, label: &str, wanted: &Wanted) -> Result<Reading, ReadError> {
        self.read_files(&[NamedFile::new(path, label)], label, wanted)
    }

    /// Reads several files as one table, which messages call `label`.
    pub fn read_files(
        &self,
        files: &[NamedFile],
        label: &str,
        wanted: &Wanted,
    ) -> Result<Reading, ReadError> {
        let input = |decoding| Input {
            files,
            label,
            decoding,
            wanted,
        };
        match self {
            Self::Coverage(own) => coverage::read(input(&own.decoding)),
            Self::Ined(own) => ined::read(input(&own.decoding), own),
            Self::WhoDaily(own) => presets::who_daily(input(&own.decoding)),
            Self::WhoMonthly(own) => presets::who_monthly(input(&own.decoding)),
            Self::Covidregionaldata(own) => presets::covidregionaldata(input(&own.decoding)),
            Self::Ltccovid(own) => care_homes::read(input(&own.decoding)),
            Self::EcdcDoses(own) => ecdc_doses::read(input(&own.decoding)),
            Self::UkDoses(own) => presets::uk_doses(input(&own.decoding)),
            Self::RkiDoses(own) => presets::rki_doses(input(&own.decoding), &own.country),
            Self::EcdcVariants(own) => presets::ecdc_variants(input(&own.decoding)),
            Self::CogUk(own) => presets::cog_uk(input(&own.decoding), &own.country),
            Self::Gisaid(own) => gisaid::read(input(&own.decoding)),
            Self::Wpp(own) => presets::wpp(input(&own.decoding), own.year),
            Self::NhsPopulation(own) => presets::nhs_population(input(&own.decoding)),
            Self::Rates(own) => rates::read(input(&own.decoding), own),
            Self::EcdcCases(own) => presets::ecdc_cases(input(&own.decoding)),
            Self::UkCases(own) => presets::uk_cases(input(&own.decoding)),
            Self::OnsAntibodies(own) => serology::read_ons(input(&own.decoding), &own.country),
            Self::Serotracker(own) => serology::read_serotracker(input(&own.decoding)),
            Self::Table(own) => table::read(input(&own.decoding), own, table::Numbers::Any),
            Self::SeveritySerology(own) => severity::read_serology(input(&own.decoding)),
            Self::SeverityMortality(own) => severity::read_mortality(input(&own.decoding)),
            Self::SeverityLiterature(own) => severity::read_literature(input(&own.decoding)),
        }
    }
}
