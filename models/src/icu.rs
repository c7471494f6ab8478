//! Weekly admissions to intensive care at a given incidence (Priesemann et al. 2021).

use serde::{Deserialize, Serialize};

use crate::age::{AgeBand, AgeGroup, ByGroup, ByYear};
use crate::error::{ModelError, require, require_fraction, require_positive, require_ranges};
use crate::immunity::LastDay;
use crate::interval::Interval;
use crate::waning;

/// One value for each decade of age, from 0-9 to 80+.
pub type ByDecade = [f64; 9];

/// A smaller risk counts as none, because dividing the capacity by it could overflow.
const LEAST_RISK: f64 = 1e-100;

/// The companion model of intensive care. Lists go by decade of age, from 0-9 to 80+. The defaults
/// are its paper's, whose risks already hold a 40% uplift for Delta.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
pub struct Parameters {
    /// The risk of intensive care if infected and not immunised (*P_ICU*).
    pub risk: ByDecade,
    /// The immunised's chance of infection over that of others (*P_breakthrough*).
    pub breakthrough: f64,
    /// This is the protection against severe disease, including that against infection (*η*).
    pub effectiveness: f64,
    /// Weekly admissions per 100,000 that fill the wards.
    pub capacity: f64,
    /// Weekly infections per 100,000 of each age.
    pub incidence: ByDecade,
}

impl Default for Parameters {
    fn default() -> Self {
        Self {
            risk: [
                0.00014, 0.00028, 0.0007, 0.0028, 0.007, 0.014, 0.056, 0.084, 0.098,
            ],
            breakthrough: 0.25,
            effectiveness: 0.97,
            capacity: 5.0,
            incidence: [100.0; 9],
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Population {
    pub people: ByDecade,
    /// The share that is vaccinated or has been infected (*r*).
    pub immunised: ByDecade,
}

impl Population {
    /// Germany with the immunisation of the paper's Table 1.
    pub const PAPER_IMMUNISED: Self = Self {
        people: [
            7.8e6, 7.5e6, 9.6e6, 10.9e6, 10.1e6, 13.3e6, 10.7e6, 7.5e6, 5.9e6,
        ],
        immunised: [0.10, 0.10, 0.70, 0.70, 0.75, 0.80, 0.85, 0.90, 0.95],
    };

    /// Germany before the first wave.
    pub const PAPER_NAIVE: Self = Self {
        immunised: [0.0; 9],
        ..Self::PAPER_IMMUNISED
    };

    /// Counts everyone as immunised who is not susceptible in one posterior draw.
    fn of_draw(people: ByDecade, states: &LastDay, draw: usize) -> Self {
        let immunised = decades().map(|decade| {
            let group = AgeGroup::of(decade.first());
            let susceptible = states.draws[group][draw].state.susceptible;
            (1.0 - susceptible / states.population[group]).clamp(0.0, 1.0)
        });
        Self { people, immunised }
    }
}

/// The names of what [`Parameters::measures`] gives. Admissions are per 100,000 a week, at an
/// incidence of 100 at all ages or at the one set by age. The factor takes that one to capacity.
pub const MEASURES: [&str; 4] = [
    "admissions_at_100",
    "incidence_at_capacity",
    "admissions_at_set_incidence",
    "factor_to_capacity",
];

/// One population's results.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Estimate {
    /// The population has the median immunised share of each decade of age.
    pub population: Population,
    /// The values are in the order of [`MEASURES`].
    pub measures: [Interval; 4],
}

impl Parameters {
    pub fn validate(&self) -> Result<(), ModelError> {
        self.risk
            .iter()
            .try_for_each(|&risk| require_fraction("risk", risk))?;
        require(
            self.risk.iter().any(|&risk| risk > LEAST_RISK),
            "risk",
            self.risk,
            "above 0 at some age",
        )?;
        require(
            self.breakthrough > 0.0 && self.breakthrough <= 1.0,
            "breakthrough",
            self.breakthrough,
            "above 0 and at most 1",
        )?;
        require(
            (0.0..1.0).contains(&self.effectiveness),
            "effectiveness",
            self.effectiveness,
            "at least 0 and below 1",
        )?;
        // Otherwise an infection would be more dangerous to the immunised than to others.
        require(
            self.effectiveness + self.breakthrough >= 1.0 - 1e-12,
            "effectiveness",
            self.effectiveness,
            "at least 1 − `breakthrough`, since it includes the protection against infection",
        )?;
        require_positive("capacity", self.capacity)?;
        require_ranges([
            ("capacity", self.capacity, 1e-6, 1e5),
            ("breakthrough", self.breakthrough, 1e-6, 1.0),
        ])?;
        let possible = self
            .incidence
            .iter()
            .all(|incidence| (0.0..=1e5).contains(incidence));
        let some = self
            .incidence
            .iter()
            .zip(self.risk)
            .any(|(incidence, risk)| incidence * risk > LEAST_RISK);
        require(
            possible && some,
            "incidence",
            self.incidence,
            "from 0 to 100000, and above 0 at some age that has a risk",
        )
    }

    /// Returns the weekly admissions to intensive care per 100,000 people.
    pub fn admissions(&self, population: &Population, incidence: &ByDecade) -> f64 {
        let of_decade = |decade: usize| {
            let immunised = population.immunised[decade];
            // The immunised's share of the infections (*f*).
            let share =
                immunised * self.breakthrough / (immunised * self.breakthrough + 1.0 - immunised);
            let relative_risk =
                1.0 - share + share * (1.0 - self.effectiveness) / self.breakthrough;
            population.people[decade] * incidence[decade] * self.risk[decade] * relative_risk
        };
        (0..9).map(of_decade).sum::<f64>() / population.people.iter().sum::<f64>()
    }

    pub fn measures(&self, population: &Population) -> [f64; 4] {
        let [even, set] =
            [[100.0; 9], self.incidence].map(|incidence| self.admissions(population, &incidence));
        [even, 100.0 * self.capacity / even, set, self.capacity / set]
    }

    /// Returns the results for a population whose immunisation is known exactly.
    pub fn exact(&self, population: Population) -> Estimate {
        Estimate {
            population,
            measures: self.measures(&population).map(Interval::exact),
        }
    }

    /// Estimates a country's measures over its draws. All but the susceptible count as immunised,
    /// and
    /// the four decades under 40 share their group's value.
    pub fn estimate(&self, people: &ByYear, states: &LastDay) -> Estimate {
        let people = decades().map(|decade| people.sum(decade));
        let draws: Vec<_> = (0..states.draws[AgeGroup::Under40].len())
            .map(|draw| Population::of_draw(people, states, draw))
            .collect();
        let immunised = std::array::from_fn(|decade| {
            Interval::over(&draws, |draw| draw.immunised[decade]).median
        });
        Estimate {
            population: Population { people, immunised },
            measures: std::array::from_fn(|measure| {
                Interval::over(&draws, |draw| self.measures(draw)[measure])
            }),
        }
    }
}

impl Parameters {
    /// Estimates a country's measures from the last day of the method `waning`. Its immunity and
    /// variants set the risk of each infection, in place of `breakthrough` and `effectiveness`.
    ///
    /// The estimate's population has the immunised shares that give the median risks in the paper's
    /// equations, or 0 or 1 where no share can.
    pub fn estimate_with_waning(&self, last_day: &waning::LastDay) -> Estimate {
        let groups = decades().map(|decade| AgeGroup::of(decade.first()));
        let relative = ByGroup::from_fn(|group| last_day.admission_per_infection(group));
        let naive = Population {
            people: decades().map(|decade| last_day.people.sum(decade)),
            immunised: [0.0; 9],
        };
        let of_draw = |draw: usize| {
            let risk = std::array::from_fn(|i| self.risk[i] * relative[groups[i]][draw]);
            Self { risk, ..*self }.measures(&naive)
        };
        let draws: Vec<_> = (0..last_day.draws.len()).map(of_draw).collect();
        let median = |group| Interval::over(&relative[group], |&risk| risk).median;
        Estimate {
            population: Population {
                immunised: groups.map(|group| self.immunised_share_for(median(group))),
                ..naive
            },
            measures: std::array::from_fn(|measure| Interval::over(&draws, |draw| draw[measure])),
        }
    }

    /// Returns the immunised share at which an infection has this relative risk.
    fn immunised_share_for(&self, relative_risk: f64) -> f64 {
        let spared = 1.0 - (1.0 - self.effectiveness) / self.breakthrough;
        let of_infections = ((1.0 - relative_risk) / spared.max(LEAST_RISK)).clamp(0.0, 1.0);
        of_infections / (of_infections + self.breakthrough * (1.0 - of_infections))
    }
}

/// Returns the ages that the values of a [`ByDecade`] stand for.
fn decades() -> [AgeBand; 9] {
    AgeBand::evenly(10)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_paper_s_two_cases_give_the_check_values() {
        for (population, expected) in [
            (Population::PAPER_NAIVE, [2.526_689, 197.887]),
            (Population::PAPER_IMMUNISED, [1.045_311, 478.326]),
        ] {
            let found = Parameters::default().measures(&population);
            assert!(
                expected
                    .iter()
                    .zip(found)
                    .all(|(expected, found)| (found / expected - 1.0).abs() < 1e-5),
                "{found:?}"
            );
        }
    }

    #[test]
    fn an_incidence_among_the_oldest_alone_counts_only_them() {
        let mut incidence = [0.0; 9];
        incidence[8] = 1000.0;
        let found = Parameters::default().admissions(&Population::PAPER_NAIVE, &incidence);
        assert!((found - 5.9 / 83.3 * 98.0).abs() < 1e-12);
    }
}
