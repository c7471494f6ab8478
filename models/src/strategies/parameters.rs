//! The model's parameters. The defaults are those of the paper's Table 2.

use serde::{Deserialize, Serialize};

use super::scenario::Vaccine;
use crate::error::{ModelError, require, require_ranges};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
pub struct Parameters {
    /// How many people are simulated.
    pub agents: u32,
    /// How many days are simulated.
    pub days: u16,
    /// How many times each simulation is repeated.
    pub repetitions: u32,
    /// Infections a day per 100,000 before the start (*n₀*). A country brings its own.
    pub initial_incidence: f64,
    /// This many per 100,000 have recovered at the start (*Re₀*). A country brings its own value.
    pub initial_recovered: f64,
    /// The incubation lasts this many days on average (*t_inc*).
    pub incubation: f64,
    /// People are infectious for this many days on average (*t_con*).
    pub infectious: f64,
    /// Patients stay in hospital for this many days on average (*t_sev*).
    pub stay: f64,
    /// This is the basic reproduction number (*R₀*).
    pub reproduction_number: f64,
    /// This factor multiplies the risk of symptoms (*f_S*).
    pub symptom_factor: f64,
    /// This factor multiplies the risk of hospitalisation (*f_H*).
    pub hospital_factor: f64,
    /// This factor multiplies the risk of death (*f_D*).
    pub death_factor: f64,
    /// The chance that a worker's contacts of a day are inside the care home.
    pub worker_inside: f64,
    /// The chance that a resident's contacts of a day are inside the care home.
    pub resident_inside: f64,
    /// Multiplies the share that lives in care homes (*f_R*).
    pub resident_factor: f64,
    /// The workers of a care home for each of its residents.
    pub workers_per_resident: f64,
    /// Residents' risk of death over that of others their age (*f_NH*).
    pub resident_death_factor: f64,
    /// The care homes for each million people.
    pub homes_per_million: f64,
    /// Patients per million that the restrictions aim not to exceed (*H_lim*).
    pub hospital_limit: f64,
    /// The restrictions always prevent at least this share of contacts (*λ_min*).
    pub least_restriction: f64,
    /// The restrictions can prevent at most this share of contacts (*λ_max*).
    pub most_restriction: f64,
    /// Doses a day per person.
    pub dose_rate: f64,
    /// Days until the first dose takes effect.
    pub first_dose_lag: u16,
    /// Days until the second dose takes effect.
    pub second_dose_lag: u16,
    /// Second doses come exactly the interval later, and not at half the supply from then on.
    pub exact_interval: bool,
    /// Those of a country who are vaccinated before the start have two doses of this.
    pub earlier_vaccine: Vaccine,
}

impl Default for Parameters {
    fn default() -> Self {
        Self {
            agents: 100_000,
            days: 181,
            repetitions: 100,
            initial_incidence: 60.0,
            initial_recovered: 5400.0,
            incubation: 2.0,
            infectious: 6.0,
            stay: 9.0,
            reproduction_number: 3.0,
            symptom_factor: 1.0,
            hospital_factor: 1.0,
            death_factor: 1.0,
            worker_inside: 0.6,
            resident_inside: 0.8,
            resident_factor: 1.0,
            workers_per_resident: 0.2,
            resident_death_factor: 2.0,
            homes_per_million: 200.0,
            hospital_limit: 500.0,
            least_restriction: 0.0,
            most_restriction: 0.8,
            dose_rate: 0.002,
            first_dose_lag: 10,
            second_dose_lag: 1,
            exact_interval: false,
            earlier_vaccine: Vaccine::PFIZER,
        }
    }
}

impl Parameters {
    pub fn validate(&self) -> Result<(), ModelError> {
        let ranges = [
            ("agents", self.agents.into(), 100.0, 1e8),
            ("days", self.days.into(), 1.0, 3660.0),
            ("repetitions", self.repetitions.into(), 1.0, 1e4),
            ("initial_incidence", self.initial_incidence, 0.0, 1e5),
            ("initial_recovered", self.initial_recovered, 0.0, 1e5),
            ("incubation", self.incubation, 0.1, 100.0),
            ("infectious", self.infectious, 0.1, 100.0),
            ("stay", self.stay, 0.1, 100.0),
            ("reproduction_number", self.reproduction_number, 0.0, 50.0),
            ("symptom_factor", self.symptom_factor, 0.01, 100.0),
            ("hospital_factor", self.hospital_factor, 0.01, 100.0),
            ("death_factor", self.death_factor, 0.0, 100.0),
            ("worker_inside", self.worker_inside, 0.0, 1.0),
            ("resident_inside", self.resident_inside, 0.0, 1.0),
            ("resident_factor", self.resident_factor, 0.0, 5.0),
            ("workers_per_resident", self.workers_per_resident, 0.0, 5.0),
            (
                "resident_death_factor",
                self.resident_death_factor,
                0.01,
                100.0,
            ),
            ("homes_per_million", self.homes_per_million, 0.0, 1e4),
            ("hospital_limit", self.hospital_limit, 0.0, 1e6),
            ("most_restriction", self.most_restriction, 0.0, 1.0),
            (
                "least_restriction",
                self.least_restriction,
                0.0,
                self.most_restriction,
            ),
            ("dose_rate", self.dose_rate, 0.0, 1.0),
        ];
        require_ranges(ranges)?;
        let taken = self.initial_recovered
            + self.initial_incidence * (self.incubation + self.infectious + self.stay);
        require(
            taken <= 1e5,
            "initial_incidence",
            self.initial_incidence,
            "so low that the infected and recovered fit in the population",
        )?;
        self.earlier_vaccine.validate("earlier_vaccine")
    }
}
