//! Who the agents are: 19 bands of age and two sexes, with the risks of the paper's Table 1.

use serde::{Deserialize, Serialize};

use super::parameters::Parameters;
use super::scenario::Vaccine;
use crate::age::{AgeBand, AgeGroup, ByGroup, ByYear};

/// These shares of people live in a care home, for each five years of age to 90+.
pub const CARE_HOME_SHARE: [f64; 19] = [
    0.0001, 0.0003, 0.0012, 0.0019, 0.0011, 0.0011, 0.0013, 0.0016, 0.0020, 0.0024, 0.0032, 0.0039,
    0.0043, 0.0059, 0.0091, 0.0171, 0.0404, 0.0897, 0.1998,
];

/// In percent: Europe's men and women, symptoms, and men's and women's hospitalisation. Then
/// men's and women's deaths per 10,000 infected.
const TABLE: [[f64; 7]; 19] = [
    [2.68, 2.54, 20.0, 0.17, 0.10, 0.02, 0.01],
    [2.80, 2.65, 20.0, 0.08, 0.05, 0.01, 0.01],
    [2.77, 2.62, 20.0, 0.08, 0.05, 0.03, 0.02],
    [2.60, 2.47, 20.0, 0.48, 0.28, 0.10, 0.06],
    [2.67, 2.54, 25.0, 0.43, 0.26, 0.32, 0.19],
    [3.08, 2.95, 30.0, 0.53, 0.31, 0.64, 0.37],
    [3.55, 3.45, 35.0, 0.53, 0.31, 1.27, 0.75],
    [3.56, 3.52, 40.0, 0.68, 0.40, 4.89, 2.88],
    [3.48, 3.51, 45.0, 0.68, 0.40, 9.78, 5.76],
    [3.44, 3.51, 50.0, 2.34, 1.38, 15.68, 9.23],
    [3.37, 3.52, 55.0, 2.34, 1.38, 20.64, 12.14],
    [3.38, 3.67, 60.0, 2.85, 1.67, 52.10, 30.66],
    [3.04, 3.50, 70.0, 2.85, 1.67, 72.14, 42.45],
    [2.58, 3.18, 70.0, 7.19, 4.23, 233.18, 137.20],
    [2.05, 2.64, 70.0, 7.19, 4.23, 325.33, 191.43],
    [1.39, 1.98, 70.0, 15.39, 9.05, 660.44, 388.60],
    [1.05, 1.77, 70.0, 15.39, 9.05, 1125.40, 662.19],
    [0.54, 1.04, 70.0, 34.10, 20.06, 2102.80, 1237.29],
    [0.24, 0.65, 70.0, 34.10, 20.06, 4067.37, 2393.24],
];

/// These are the ages of the rows of [`TABLE`] and [`CARE_HOME_SHARE`].
pub(crate) const AGE_BANDS: [AgeBand; 19] = AgeBand::evenly(5);

/// Care homes draw their workers from these ages.
const WORKING_AGES: AgeBand = AgeBand::new(20, 59);

/// A band of age and a sex: twice the band's number, plus 1 for women.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Class(pub u8);

impl Class {
    pub fn all() -> impl Iterator<Item = Self> {
        (0..38).map(Self)
    }

    pub fn band(self) -> usize {
        usize::from(self.0 / 2)
    }

    pub fn ages(self) -> AgeBand {
        AGE_BANDS[self.band()]
    }

    /// The table's column for this sex, of the pair that starts at `column`.
    fn by_sex(self, column: usize) -> f64 {
        TABLE[self.band()][column + usize::from(self.0 % 2)]
    }

    pub fn group(self) -> AgeGroup {
        AgeGroup::of(self.ages().first())
    }

    pub fn is_of_working_age(self) -> bool {
        WORKING_AGES.overlap(self.ages()).is_some()
    }

    /// Returns the share of the class that lives in care homes (ρ).
    pub fn resident_share(self, parameters: &Parameters) -> f64 {
        CARE_HOME_SHARE[self.band()] * parameters.resident_factor
    }

    /// Returns the class's mean risks without a vaccine.
    pub fn risks(self, parameters: &Parameters) -> Risks {
        let symptomatic = (TABLE[self.band()][2] / 100.0 * parameters.symptom_factor).min(1.0);
        Risks {
            asymptomatic: 1.0 - symptomatic,
            symptomatic,
            hospital: self.by_sex(3) / 100.0 * parameters.hospital_factor,
            death: self.by_sex(5) / 1e4 * parameters.death_factor,
        }
    }

    /// Those outside care homes make up all the class's admissions, and residents die more often.
    pub fn risks_of(self, resident: bool, parameters: &Parameters) -> Risks {
        let (mean, share, factor) = (
            self.risks(parameters),
            self.resident_share(parameters),
            parameters.resident_death_factor,
        );
        let mut if_symptomatic = (mean.hospital / (mean.symptomatic * (1.0 - share))).min(1.0);
        let mut if_in_hospital = (mean.death
            / (mean.symptomatic * if_symptomatic * (1.0 - share + share * factor)))
            .min(1.0);
        if resident {
            // The residents' extra risk is split evenly between falling severely ill and then dying,
            // as far as the chance of dying stays at most 1.
            let deadlier = factor.sqrt().min(1.0 / if_in_hospital);
            if_in_hospital *= deadlier;
            if_symptomatic = (if_symptomatic * factor / deadlier).min(1.0);
        }
        let hospital = mean.symptomatic * if_symptomatic;
        Risks {
            hospital,
            death: hospital * if_in_hospital,
            ..mean
        }
    }
}

/// The chances for someone who is exposed. What the first two leave is immunity.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Risks {
    pub asymptomatic: f64,
    pub symptomatic: f64,
    pub hospital: f64,
    pub death: f64,
}

impl Risks {
    /// `effect` is 1 for two doses.
    pub fn after(self, vaccine: &Vaccine, effect: f64) -> Self {
        Self {
            asymptomatic: self.asymptomatic * (1.0 - effect * vaccine.asymptomatic),
            symptomatic: self.symptomatic * (1.0 - effect * vaccine.symptomatic),
            hospital: self.hospital * (1.0 - effect * vaccine.severe),
            death: self.death * (1.0 - effect * vaccine.severe),
        }
    }
}

/// An age group on the first day, in shares of it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Start {
    pub infected: f64,
    pub recovered: f64,
    /// This share is vaccinated and has never been infected.
    pub vaccinated: f64,
    /// This share of the whole group is vaccinated. The same share of the infected and recovered is
    /// not queued for a vaccine again.
    pub coverage: f64,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Population {
    /// Each class has its share of the population here, and the shares sum to 1.
    pub(super) shares: Vec<f64>,
    /// `None` for the start that the parameters set.
    pub(super) start: Option<ByGroup<Start>>,
}

impl Population {
    /// Returns Europe's population as the paper gives it.
    pub fn europe() -> Self {
        Self::new(Class::all().map(|class| class.by_sex(0)).collect(), None)
    }

    /// Each band divides between the sexes as Europe's does.
    pub fn country(people: &ByYear, start: ByGroup<Start>) -> Self {
        let of = |class: Class| {
            let [men, women, ..] = TABLE[class.band()];
            people.sum(class.ages()) * class.by_sex(0) / (men + women)
        };
        Self::new(Class::all().map(of).collect(), Some(start))
    }

    fn new(people: Vec<f64>, start: Option<ByGroup<Start>>) -> Self {
        let all: f64 = people.iter().sum();
        Self {
            shares: people.iter().map(|people| people / all).collect(),
            start,
        }
    }

    /// The deaths per infection that the agents get, over those that the parameters ask for.
    /// Only those in hospital die, so a high `death_factor` runs into a cap.
    pub fn deaths_reached(&self, parameters: &Parameters) -> f64 {
        let reached = self.mean(|class| {
            let share = class.resident_share(parameters);
            share * class.risks_of(true, parameters).death
                + (1.0 - share) * class.risks_of(false, parameters).death
        });
        reached / self.mean(|class| class.risks(parameters).death)
    }

    pub(super) fn mean(&self, value: impl Fn(Class) -> f64) -> f64 {
        Class::all()
            .zip(&self.shares)
            .map(|(class, share)| share * value(class))
            .sum()
    }
}
