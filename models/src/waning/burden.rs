//! The hospitalisations and deaths that would follow if everyone were exposed once on the last
//! day, and what a booster campaign would avert of them.

use serde::{Deserialize, Serialize};

use super::results::{Draw, LastDay};
use super::vaccines::{ByOutcome, Vaccinated};
use crate::age::{AgeBand, AgeGroup, ByGroup, OLDEST};
use crate::burden::{Burden, Scenario, Tally};
use crate::error::{ModelError, require, require_fraction, require_ranges};
use crate::interval::Interval;

/// A booster campaign just before the exposure. The default gives no dose.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Campaign {
    /// The youngest age that is boosted.
    pub from_age: u8,
    /// The oldest age that is boosted. 100 stands for everyone that old or older.
    pub to_age: u8,
    /// This share of the people of those ages is boosted, as far as they have had a dose before.
    /// Those who have waited longest come first.
    pub uptake: f64,
}

impl Default for Campaign {
    fn default() -> Self {
        Self {
            from_age: 60,
            to_age: OLDEST,
            uptake: 0.0,
        }
    }
}

impl Campaign {
    pub fn validate(&self) -> Result<(), ModelError> {
        require_fraction("uptake", self.uptake)?;
        require_ranges([("from_age", self.from_age, 0, OLDEST)])?;
        require(
            self.to_age >= self.from_age,
            "to_age",
            self.to_age,
            "at least `from_age`",
        )
    }
}

/// The burden under a scenario and a campaign.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Exposure {
    /// This is what is left after the campaign.
    pub burden: Burden,
    /// This is `None` if the campaign's uptake is 0.
    pub averted: Option<AvertedByAge>,
}

/// What a campaign averts, against the same scenario without it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct AvertedByAge {
    pub groups: ByGroup<Averted>,
    pub all_ages: Averted,
}

/// What a campaign averts at some ages. The differences are taken within each draw.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Averted {
    pub doses: f64,
    pub hospitalisations: Interval,
    pub deaths: Interval,
}

impl Averted {
    /// Returns each measure under the name that the tables use. Without doses there are no rates.
    pub fn measures(&self) -> Vec<(&'static str, Interval)> {
        let mut measures = vec![
            ("doses", Interval::exact(self.doses)),
            ("hospitalisations_averted", self.hospitalisations),
            ("deaths_averted", self.deaths),
        ];
        if self.doses > 0.0 {
            let rate = |averted: Interval| averted.scaled(1000.0 / self.doses);
            measures.extend([
                (
                    "hospitalisations_averted_per_1000_doses",
                    rate(self.hospitalisations),
                ),
                ("deaths_averted_per_1000_doses", rate(self.deaths)),
            ]);
        }
        measures
    }

    fn at(groups: &[AgeGroup], without: &Tallies, with: &Tallies) -> Self {
        let draws: Vec<usize> = (0..with.draws[AgeGroup::Under40].len()).collect();
        let averted = |outcome: fn(&Tally) -> [f64; 3]| {
            let total = |tallies: &Tallies, draw: usize| -> f64 {
                let parts = groups
                    .iter()
                    .flat_map(|&group| outcome(&tallies.draws[group][draw]));
                parts.sum()
            };
            Interval::over(&draws, |&draw| total(without, draw) - total(with, draw))
        };
        Self {
            doses: groups.iter().map(|&group| with.boosters[group]).sum(),
            hospitalisations: averted(|tally| tally.hospitalisations),
            deaths: averted(|tally| tally.deaths),
        }
    }
}

/// Exposes everyone once. The `vaccinated` of the result were never infected, and its `recovered`
/// are all who ever were.
pub fn expose(
    last_day: &LastDay,
    scenario: &Scenario,
    campaign: &Campaign,
) -> Result<Exposure, ModelError> {
    scenario.validate()?;
    campaign.validate()?;
    let with = Tallies::new(last_day, scenario, campaign);
    let averted = (campaign.uptake > 0.0).then(|| {
        let without = Tallies::new(last_day, scenario, &Campaign::default());
        AvertedByAge {
            groups: ByGroup::from_fn(|group| Averted::at(&[group], &without, &with)),
            all_ages: Averted::at(&AgeGroup::ALL, &without, &with),
        }
    });
    Ok(Exposure {
        burden: Burden::of(&with.draws),
        averted,
    })
}

struct Tallies {
    draws: ByGroup<Vec<Tally>>,
    /// The campaign gives this many doses.
    boosters: ByGroup<f64>,
}

impl Tallies {
    fn new(last_day: &LastDay, scenario: &Scenario, campaign: &Campaign) -> Self {
        let invited = AgeBand::new(campaign.from_age, campaign.to_age);
        let mut boosters = ByGroup::<f64>::default();
        let draws = ByGroup::from_fn(|group| {
            let population = last_day.people.sum(group.band());
            let ages = invited.overlap(group.band());
            let offer = Offer {
                invited: ages.map_or(0.0, |ages| last_day.people.sum(ages)) / population,
                uptake: campaign.uptake,
                extra_coverage: scenario.extra_coverage_of(group),
            };
            let vaccines =
                Vaccines::new(&last_day.vaccinated[group], offer, scenario.immune_escape);
            boosters[group] = vaccines.boosted * population;
            let tally = |draw| vaccines.tally(draw, group, population, scenario);
            last_day.draws.iter().map(tally).collect()
        });
        Self { draws, boosters }
    }
}

/// The doses that a scenario offers one age group, as shares.
#[derive(Clone, Copy)]
struct Offer {
    invited: f64,
    /// This is a share of the invited.
    uptake: f64,
    extra_coverage: f64,
}

/// One age group's vaccines under a scenario, as shares of the group.
struct Vaccines {
    coverage: f64,
    boosted: f64,
    /// This is the part of the group's remaining risk that falls on the vaccinated.
    risk: ByOutcome,
}

impl Vaccines {
    fn new(vaccinated: &Vaccinated, offer: Offer, escape: f64) -> Self {
        let extra = offer.extra_coverage.min(1.0 - vaccinated.coverage());
        let mut risk = escaped(vaccinated.after_two_doses, escape).map(|risk| extra * risk);
        let mut boosted = 0.0;
        let mut willing = offer.uptake;
        for cohort in &vaccinated.cohorts {
            let taking = willing.min(cohort.share);
            willing -= taking;
            let share = offer.invited * taking;
            boosted += share;
            let before = escaped(cohort.remaining, escape);
            // Someone who was boosted days ago loses nothing by another dose.
            let after = escaped(vaccinated.after_booster, escape).zip(before, f64::min);
            risk = risk.plus(cohort.share - share, before).plus(share, after);
        }
        Self {
            coverage: vaccinated.coverage() + extra,
            boosted,
            risk,
        }
    }

    fn tally(&self, draw: &Draw, group: AgeGroup, population: f64, scenario: &Scenario) -> Tally {
        let mut state = draw.groups[group];
        state.protected *= 1.0 - scenario.immune_escape;
        let unvaccinated = (1.0 - self.coverage).max(0.0);
        let everyone = self.risk.map(|risk| risk + unvaccinated);
        let by_state = [
            ByOutcome::all(state.never_infected * unvaccinated),
            self.risk.map(|risk| state.never_infected * risk),
            state.reinfection_risks(everyone, draw.reinfection_severity),
        ];
        let exposed = population * scenario.severity;
        let shares = [
            state.never_infected * unvaccinated,
            state.never_infected * self.coverage,
            1.0 - state.never_infected,
        ];
        Tally {
            population,
            covered: self.coverage * population,
            people: shares.map(|share| share * population),
            hospitalisations: by_state.map(|left| exposed * state.admission_risk * left.admission),
            deaths: by_state.map(|left| exposed * state.fatality_risk * left.death),
        }
    }
}

/// Takes away a share of the protection against infection, and keeps that against what follows.
fn escaped(remaining: ByOutcome, escape: f64) -> ByOutcome {
    let infection = remaining.infection + escape * (1.0 - remaining.infection);
    remaining.map(|risk| risk * (infection / remaining.infection))
}
