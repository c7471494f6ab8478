//! What readers give: tidy rows, whatever the publisher's layout.
//!
//! Rows are sorted, and repeats over regions or sexes are added up, so that the order of a
//! file's rows changes no byte here.

use std::fmt;

use flow_models::age::{AgeBand, OLDEST};
use flow_models::calendar::Timeline;
use flow_models::interval::Interval;
use jiff::civil::Date;
use serde::{Deserialize, Serialize};

/// A country's name as the manifest spells it.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(transparent)]
pub struct Country(pub String);

impl fmt::Display for Country {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.0)
    }
}

/// An age band as a source file spells it: both ends are included, and no `last` means "and older".
///
/// The released records and their stored form hold this type. It also keeps ages over 100 apart, so
/// that a reader can check a file's bands for gaps and overlaps. For any other use, convert it with
/// [`AgeBand::from`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Ages {
    pub first: u8,
    pub last: Option<u8>,
}

impl Ages {
    pub const ALL: Self = Self {
        first: 0,
        last: None,
    };
}

impl From<Ages> for AgeBand {
    fn from(ages: Ages) -> Self {
        Self::new(ages.first, ages.last.unwrap_or(OLDEST))
    }
}

impl fmt::Display for Ages {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.last {
            Some(last) if last == self.first => write!(f, "{last}"),
            Some(last) => write!(f, "{}-{last}", self.first),
            None => write!(f, "{}+", self.first),
        }
    }
}

/// A day, a week or a month, both ends included.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Period {
    pub first: Date,
    pub last: Date,
}

impl From<Period> for Timeline {
    fn from(period: Period) -> Self {
        Self::between(period.first, period.last)
    }
}

/// One country's part of a source.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Records {
    /// An all-age series has the one band [`Ages::ALL`].
    Deaths(Vec<CumulativeDeaths>),
    Doses(Vec<Doses>),
    Sequences(Vec<Sequences>),
    Population(Vec<People>),
    CareHomes(CareHomeDeaths),
    /// These risks per infection belong to no country.
    Rates(Vec<Rate>),
    Cases(Vec<Cases>),
    Serology(Vec<Serosurvey>),
    /// This and the next two belong to no country.
    Outcomes(Vec<Outcomes>),
    Patients(Vec<Patients>),
    PublishedRisks(Vec<PublishedRisk>),
    /// These are admissions, deaths or cases, as the source's `holds` says.
    Counts(Counts),
    Vaccinations(Vaccinations),
    Surveys(Vec<Survey>),
}

/// Deaths up to the end of `date`. A band whose value is missing on a date has no row.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct CumulativeDeaths {
    pub date: Date,
    pub ages: Ages,
    pub deaths: f64,
}

/// Doses given within `period`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Doses {
    pub period: Period,
    /// `None` for a row that counts everyone, such as ECDC's `ALL`.
    pub ages: Option<Ages>,
    /// The publisher's code in capitals, such as `COM`; `None` where it is unknown.
    pub product: Option<String>,
    pub first: f64,
    pub second: f64,
}

/// What the values of a table are measured in.
///
/// A reader does not know the population, so it leaves a rate as it is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Per {
    /// The values count people or doses.
    #[default]
    Count,
    Percent,
    Fraction,
    #[serde(rename = "per-100000")]
    HundredThousand,
    #[serde(rename = "per-million")]
    Million,
    /// The values are in a unit of their own, and say only how much one period has against another.
    Unitless,
}

impl Per {
    /// Turns `value` into a count, given the `population` of the age band that it is about.
    pub fn count(self, value: f64, population: f64) -> f64 {
        match self {
            Self::Count | Self::Unitless => value,
            Self::Fraction => value * population,
            Self::Percent => value * population / 100.0,
            Self::HundredThousand => value * population / 1e5,
            Self::Million => value * population / 1e6,
        }
    }
}

/// New admissions, deaths or cases over time.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Counts {
    pub unit: Per,
    /// These are in order and never overlap. A period that is not here is missing, and not zero.
    pub rows: Vec<Count>,
}

impl Counts {
    pub fn new(unit: Per, rows: Vec<Count>) -> Self {
        Self { unit, rows }
    }
}

/// What was counted within one period. A negative value is the publisher's correction.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Count {
    pub period: Period,
    /// This is the file's own total, or else the sum of its bands and of those of unknown age. It
    /// is `None` where there is no total and the bands are rates or one of them is missing.
    pub all_ages: Option<f64>,
    /// These bands are in order and never overlap. They are part of `all_ages`.
    pub by_age: Vec<BandCount>,
    /// These too are part of `all_ages`.
    pub unknown_age: f64,
}

impl Count {
    /// Returns a count that is not split by age.
    pub fn of_all_ages(period: Period, value: f64) -> Self {
        Self {
            period,
            all_ages: Some(value),
            by_age: Vec::new(),
            unknown_age: 0.0,
        }
    }
}

/// One age band's part of a [`Count`].
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct BandCount {
    pub ages: Ages,
    pub value: f64,
}

impl BandCount {
    pub fn new(ages: Ages, value: f64) -> Self {
        Self { ages, value }
    }
}

/// Doses of every kind, boosters included. [`Doses`] holds first and second doses alone.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Vaccinations {
    /// Under any unit but [`Per::Count`], a row holds the amount by which its band's coverage rose.
    pub unit: Per,
    /// These are in order of time. A kind of dose that the file does not report has no rows.
    pub rows: Vec<Vaccination>,
}

impl Vaccinations {
    pub fn new(unit: Per, rows: Vec<Vaccination>) -> Self {
        Self { unit, rows }
    }
}

/// Doses of one kind given within `period`. A negative value is the publisher's correction.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Vaccination {
    pub period: Period,
    pub recipients: Recipients,
    pub dose: DoseKind,
    /// The publisher's code in capitals, such as `COM`; `None` where it is unknown.
    pub product: Option<String>,
    pub value: f64,
    /// This marks the first value of a running total, which also holds all doses before `period`.
    pub includes_earlier: bool,
}

impl Vaccination {
    /// Returns doses of an unknown product, all given within `period`.
    pub fn new(period: Period, recipients: Recipients, dose: DoseKind, value: f64) -> Self {
        Self {
            period,
            recipients,
            dose,
            product: None,
            value,
            includes_earlier: false,
        }
    }
}

/// Who was given the doses of a row.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Recipients {
    /// The row is a total, which includes any other rows of its period and kind of dose.
    Everyone,
    /// The bands of one period and kind of dose never overlap.
    Aged(Ages),
    OfUnknownAge,
}

/// A dose's place in a person's course.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(rename_all = "kebab-case")]
pub enum DoseKind {
    First,
    Second,
    /// The first booster goes to people who have had two doses.
    Booster,
    /// Every booster after the first is of this kind, as are the doses of a seasonal campaign.
    LaterBooster,
}

/// One estimate from a survey of infections or antibodies.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Survey {
    /// This is when the samples were taken, or for [`Measured::InfectedInPeriod`] when the
    /// infections happened.
    pub period: Period,
    pub ages: Ages,
    pub measured: Measured,
    /// This is a fraction of the people of these ages.
    pub share: f64,
    /// These are the lower and the upper bound of the 95% interval, as fractions.
    pub interval: Option<[f64; 2]>,
    pub sample_size: Option<u32>,
    pub study: Option<String>,
}

impl Survey {
    /// Returns an estimate that has no interval, sample size or study's name.
    pub fn new(period: Period, ages: Ages, measured: Measured, share: f64) -> Self {
        Self {
            period,
            ages,
            measured,
            share,
            interval: None,
            sample_size: None,
            study: None,
        }
    }
}

/// What a survey's share is a share of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(rename_all = "kebab-case")]
pub enum Measured {
    EverInfected,
    InfectedInPeriod,
    /// Antibodies to nucleocapsid come from infection alone, and wane.
    Nucleocapsid,
    /// Antibodies to spike come from vaccination too.
    Spike,
}

/// Sequences of one lineage in the week that ends on `date`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Sequences {
    pub date: Date,
    /// This names the database, such as `GISAID` or `TESSy`, where one file holds several.
    pub database: Option<String>,
    pub lineage: String,
    pub count: f64,
}

/// The population of one age band, counted in people and not in thousands.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct People {
    pub ages: Ages,
    pub count: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct CareHomeDeaths {
    pub total: f64,
    /// This counts the deaths of residents, wherever they died.
    pub residents: Option<f64>,
    pub in_homes: Option<f64>,
}

/// A risk per infection with its 95% interval, as fractions. It converts to an [`Interval`].
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Rate {
    pub ages: Ages,
    pub value: f64,
    pub lower: f64,
    pub upper: f64,
}

impl From<Rate> for Interval {
    fn from(rate: Rate) -> Self {
        Self {
            median: rate.value,
            lower: rate.lower,
            upper: rate.upper,
        }
    }
}

/// Cases reported within `period`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Cases {
    pub period: Period,
    pub ages: Ages,
    pub count: f64,
}

/// The share of people with antibodies, as a fraction.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Serosurvey {
    pub period: Period,
    pub ages: Ages,
    /// False for a survey of one region.
    pub national: bool,
    pub study: String,
    pub prevalence: f64,
    /// These are the lower and the upper bound, where the survey gives both.
    pub interval: Option<(f64, f64)>,
}

/// One age band of an antibody survey, with the outcomes counted there by the survey's end.
#[derive(Clone, Debug, PartialEq, PartialOrd, Serialize, Deserialize)]
pub struct Outcomes {
    pub location: String,
    /// This is the middle of the age band, in years.
    pub age: f64,
    pub population: u64,
    pub prevalence: Share,
    /// Sensitivity and specificity, where the prevalence is a raw rate of positive tests.
    pub test: Option<(f64, f64)>,
    pub severe: Option<u64>,
    pub critical: Option<u64>,
    pub deaths: Option<u64>,
}

/// Deaths among one study's patients of one age band.
#[derive(Clone, Debug, PartialEq, PartialOrd, Serialize, Deserialize)]
pub struct Patients {
    /// This is true for patients in intensive care, and false for patients anywhere in hospital.
    pub intensive_care: bool,
    pub study: String,
    pub location: String,
    /// This is the middle of the age band, in years.
    pub age: f64,
    pub patients: u64,
    pub deaths: u64,
}

/// One study's infection fatality risk for one age band.
#[derive(Clone, Debug, PartialEq, PartialOrd, Serialize, Deserialize)]
pub struct PublishedRisk {
    pub study: String,
    /// This is the middle of the age band, in years.
    pub age: f64,
    pub risk: Share,
}

/// A published fraction with its 95% interval.
///
/// The released records hold this type. For any other use, convert it with [`Interval::from`].
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd, Serialize, Deserialize)]
pub struct Share {
    pub value: f64,
    pub lower: f64,
    pub upper: f64,
}

impl From<Share> for Interval {
    fn from(share: Share) -> Self {
        Self {
            median: share.value,
            lower: share.lower,
            upper: share.upper,
        }
    }
}
