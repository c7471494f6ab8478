//! The paper's equations for one population at one time.

use serde::{Deserialize, Serialize};

/// One population at one time.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Case {
    /// The share of the infected who keep natural immunity (equation S3).
    pub immune_after_infection: f64,
    /// This is the protection of a past infection against severe disease.
    pub natural_efficacy: f64,
    pub vaccine_efficacies: Vec<f64>,
    pub ages: Vec<Ages>,
}

/// One age group, without its care-home residents.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Ages {
    pub people: f64,
    /// This share of the group has ever been infected.
    pub infected: f64,
    /// This share of the group has had any vaccine.
    pub coverage: f64,
    /// Each vaccine has its share of the vaccinated here.
    pub mix: Vec<f64>,
    /// The risks of hospital, intensive care and death, if infected and unprotected.
    pub risks: [f64; 3],
}

/// People, all of which add up over ages.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Tally {
    pub people: f64,
    /// These people have no protection (𝕊).
    pub susceptible: f64,
    /// These people are protected by a vaccine alone (ℚ).
    pub vaccinated: f64,
    /// These people are protected by a past infection alone (ℝ).
    pub recovered: f64,
    /// These people are protected by both a vaccine and a past infection.
    pub hybrid: f64,
    /// This many unprotected people would have as many severe cases as the whole group (*W*).
    pub unprotected_equivalent: f64,
    pub hospitalisations: f64,
    pub icu_admissions: f64,
    pub deaths: f64,
}

impl Case {
    /// Equations S3 to S10 for each age group. Infection and vaccination are taken as independent.
    pub fn tallies(&self) -> Vec<Tally> {
        let tally = |ages: &Ages| {
            let natural = self.immune_after_infection * ages.infected;
            let (unvaccinated, vaccinated) = (
                ages.people * (1.0 - ages.coverage),
                ages.people * ages.coverage,
            );
            let left = |floor: f64| -> f64 {
                let vaccines = ages.mix.iter().zip(&self.vaccine_efficacies);
                vaccines
                    .map(|(share, efficacy)| share * (1.0 - efficacy.max(floor)))
                    .sum()
            };
            let (susceptible, recovered) = (unvaccinated * (1.0 - natural), unvaccinated * natural);
            let (vaccinated, hybrid) = (vaccinated * (1.0 - natural), vaccinated * natural);
            let unprotected = susceptible
                + recovered * (1.0 - self.natural_efficacy)
                + vaccinated * left(0.0)
                + hybrid * left(self.natural_efficacy);
            let [hospitalisations, icu_admissions, deaths] =
                ages.risks.map(|risk| risk * unprotected);
            Tally {
                people: ages.people,
                susceptible,
                vaccinated,
                recovered,
                hybrid,
                unprotected_equivalent: unprotected,
                hospitalisations,
                icu_admissions,
                deaths,
            }
        };
        self.ages.iter().map(tally).collect()
    }
}

impl Tally {
    pub fn sum(tallies: &[Self]) -> Self {
        let sum = |part: fn(&Self) -> f64| tallies.iter().map(part).sum();
        Self {
            people: sum(|t| t.people),
            susceptible: sum(|t| t.susceptible),
            vaccinated: sum(|t| t.vaccinated),
            recovered: sum(|t| t.recovered),
            hybrid: sum(|t| t.hybrid),
            unprotected_equivalent: sum(|t| t.unprotected_equivalent),
            hospitalisations: sum(|t| t.hospitalisations),
            icu_admissions: sum(|t| t.icu_admissions),
            deaths: sum(|t| t.deaths),
        }
    }

    /// Returns each measure by name. The shares (equations S11 and S12) are of `all` ages.
    pub fn measures(&self, all: &Self) -> [(&'static str, f64); 15] {
        let part = |count: f64, whole: f64| if whole > 0.0 { count / whole } else { 0.0 };
        [
            ("population", self.people),
            ("coverage", part(self.vaccinated + self.hybrid, self.people)),
            ("susceptible", self.susceptible),
            ("vaccinated", self.vaccinated),
            ("recovered", self.recovered),
            ("hybrid", self.hybrid),
            ("unprotected_equivalent", self.unprotected_equivalent),
            ("hospitalisations", self.hospitalisations),
            ("icu_admissions", self.icu_admissions),
            ("deaths", self.deaths),
            (
                "hospitalisations_per_100k",
                1e5 * part(self.hospitalisations, self.people),
            ),
            (
                "icu_admissions_per_100k",
                1e5 * part(self.icu_admissions, self.people),
            ),
            ("deaths_per_100k", 1e5 * part(self.deaths, self.people)),
            (
                "icu_admissions_share",
                part(self.icu_admissions, all.icu_admissions),
            ),
            ("deaths_share", part(self.deaths, all.deaths)),
        ]
    }
}

/// Equations S1 and S2: moves an age group's infected share from one date to another, on which
/// the whole population's was `then` and is `now`.
pub fn move_infected(share: f64, then: f64, now: f64) -> f64 {
    let since = if then < 1.0 {
        (now - then) / (1.0 - then)
    } else {
        0.0
    };
    (share + since * (1.0 - share)).clamp(0.0, 1.0)
}
