//! What the doses given so far protect against, day by day. It is the same in every draw.

mod cohorts;
mod settings;
#[cfg(test)]
mod tests;

use serde::{Deserialize, Serialize};

use super::doses::{ByKind, DailyDoses, DoseKind};
use crate::age::ByGroup;
use crate::calendar::Timeline;
use crate::error::ModelError;
use crate::simd::{Cpu, LANES, dot};
use cohorts::{Cohorts, Queue};
pub use settings::{ByOutcome, DoseLags, VaccineSettings};

/// On the last day, people whose doses lie within this many days are kept as one cohort.
const COHORT_DAYS: usize = 14;

/// A country's protection by vaccines.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Vaccination {
    pub timeline: Timeline,
    /// This is Omicron's share of each day's infections (*m*).
    pub omicron: Vec<f64>,
    /// This is each day's mean remaining risk (*v*), over the vaccinated and the unvaccinated.
    pub remaining: ByGroup<Vec<ByOutcome>>,
    pub last_day: ByGroup<Vaccinated>,
    /// These doses per person were left out, because nobody was left who could have had them.
    pub surplus: ByGroup<f64>,
}

/// One age group's vaccinated on the last day.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Vaccinated {
    /// Those who have waited longest since their last dose come first.
    pub(crate) cohorts: Vec<Cohort>,
    /// This risk is left after a scenario's two doses, of the types that the group has had.
    pub(crate) after_two_doses: ByOutcome,
    /// This risk is left after a scenario's booster.
    pub(crate) after_booster: ByOutcome,
}

/// A share of an age group, with its mean remaining risk.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Cohort {
    pub share: f64,
    pub remaining: ByOutcome,
}

impl Vaccinated {
    /// Returns the share of the group in whom any dose has taken effect.
    pub fn coverage(&self) -> f64 {
        let shares = self.cohorts.iter().map(|cohort| cohort.share);
        shares.fold(0.0, |sum, share| sum + share).min(1.0)
    }

    /// Returns the mean remaining risk of the vaccinated, or that of two doses if there are none.
    pub fn remaining(&self) -> ByOutcome {
        mean_of(&self.cohorts).map_or(self.after_two_doses, |all| all.remaining)
    }
}

/// Follows every dose from the day it takes effect. `omicron` has a share for each day of `doses`.
pub fn vaccinate(
    doses: &DailyDoses,
    omicron: &[f64],
    settings: &VaccineSettings,
) -> Result<Vaccination, ModelError> {
    settings.validate()?;
    check(doses, omicron)?;
    let curves = Curves::new(settings, omicron.len());
    let mut remaining = ByGroup::<Vec<ByOutcome>>::default();
    let mut surplus = ByGroup::<f64>::default();
    let last_day = ByGroup::from_fn(|group| {
        let given = &doses.per_person[group];
        let mut cohorts = Cohorts::new(omicron.len() + LANES);
        for (day, &share) in omicron.iter().enumerate() {
            for (kind, series) in given.iter() {
                if let Some(given_on) = day.checked_sub(settings.lags.of(kind)) {
                    surplus[group] += cohorts.give(kind, series[given_on], day);
                }
            }
            remaining[group].push(curves.mean_risk(&cohorts, day, share));
        }
        on_last_day(&cohorts, given, omicron, settings)
    });
    Ok(Vaccination {
        timeline: doses.timeline,
        omicron: omicron.to_vec(),
        remaining,
        last_day,
        surplus,
    })
}

fn check(doses: &DailyDoses, omicron: &[f64]) -> Result<(), ModelError> {
    let days = doses.timeline.days();
    if omicron.len() != days || !omicron.iter().all(|share| (0.0..=1.0).contains(share)) {
        return Err(ModelError::Data(format!(
            "Omicron needs a share from 0 to 1 for each of {days} days"
        )));
    }
    for (group, kinds) in doses.per_person.iter() {
        for (_, series) in kinds.iter() {
            if series.len() != days || !series.iter().all(|n| *n >= 0.0 && n.is_finite()) {
                return Err(ModelError::Data(format!(
                    "each kind of dose at ages {group} needs a number of 0 or more for each of {days} days"
                )));
            }
        }
    }
    Ok(())
}

/// The remaining risks after each kind of dose, against earlier variants and against Omicron.
struct Curves {
    cpu: Cpu,
    days: usize,
    variants: [ByKind<Curve>; 2],
}

/// The longest time since the dose comes first, so that a curve lines up with a [`Queue`].
#[derive(Default)]
struct Curve {
    infection: Vec<f64>,
    admission: Vec<f64>,
    death: Vec<f64>,
}

impl Curve {
    fn new(settings: &VaccineSettings, kind: DoseKind, omicron: f64, days: usize) -> Self {
        let waned = (0..days).rev();
        let risks = waned.map(|days| settings.remaining_risk(kind, days as f64, omicron));
        let mut curve = Self::default();
        for risk in risks.chain([ByOutcome::default(); LANES]) {
            curve.infection.push(risk.infection);
            curve.admission.push(risk.admission);
            curve.death.push(risk.death);
        }
        curve
    }
}

impl Curves {
    fn new(settings: &VaccineSettings, days: usize) -> Self {
        Self {
            cpu: Cpu::detect(),
            days,
            variants: [0.0, 1.0]
                .map(|omicron| ByKind::from_fn(|kind| Curve::new(settings, kind, omicron, days))),
        }
    }

    fn mean_risk(&self, cohorts: &Cohorts, day: usize, omicron: f64) -> ByOutcome {
        let mut risk = ByOutcome::all(cohorts.unvaccinated);
        for (curves, share) in self.variants.iter().zip([1.0 - omicron, omicron]) {
            for (kind, queue) in cohorts.queues.iter() {
                if share > 0.0 && !queue.occupied.is_empty() {
                    risk = risk.plus(share, self.weigh(queue, &curves[kind], day));
                }
            }
        }
        risk.map(|risk| risk.min(1.0))
    }

    /// Sums a queue's people, each weighted by the risk that is left to them on `day`.
    fn weigh(&self, queue: &Queue, curve: &Curve, day: usize) -> ByOutcome {
        let length = queue.occupied.len().next_multiple_of(LANES);
        let people = &queue.by_day[queue.occupied.start..][..length];
        let first = self.days - 1 - (day - queue.occupied.start);
        self.cpu.run(
            #[inline(always)]
            || ByOutcome {
                infection: dot(people, &curve.infection[first..]),
                admission: dot(people, &curve.admission[first..]),
                death: dot(people, &curve.death[first..]),
            },
        )
    }
}

fn on_last_day(
    cohorts: &Cohorts,
    given: &ByKind<Vec<f64>>,
    omicron: &[f64],
    settings: &VaccineSettings,
) -> Vaccinated {
    let today = omicron.len() - 1;
    let after = |kind, days: usize| settings.remaining_risk(kind, days as f64, omicron[today]);
    let mut by_wait = vec![Vec::new(); today / COHORT_DAYS + 1];
    for (kind, queue) in cohorts.queues.iter() {
        for day in queue
            .occupied
            .clone()
            .filter(|&day| queue.by_day[day] > 0.0)
        {
            by_wait[(today - day) / COHORT_DAYS].push(Cohort {
                share: queue.by_day[day],
                remaining: after(kind, today - day),
            });
        }
    }
    let fresh = usize::from(settings.scenario_dose_age);
    let second_doses = [DoseKind::SecondA, DoseKind::SecondB].map(|kind| Cohort {
        // The least weight mixes the types evenly in a group that has had neither.
        share: given[kind].iter().sum::<f64>().max(1e-100),
        remaining: after(kind, fresh),
    });
    Vaccinated {
        cohorts: by_wait
            .iter()
            .rev()
            .filter_map(|alike| mean_of(alike))
            .collect(),
        after_two_doses: mean_of(&second_doses).map_or(ByOutcome::all(1.0), |all| all.remaining),
        after_booster: after(DoseKind::Booster, fresh),
    }
}

/// Merges cohorts into one, unless they hold nobody.
fn mean_of(cohorts: &[Cohort]) -> Option<Cohort> {
    let share: f64 = cohorts.iter().map(|cohort| cohort.share).sum();
    let remaining = cohorts.iter().fold(ByOutcome::default(), |sum, cohort| {
        sum.plus(cohort.share / share, cohort.remaining)
    });
    (share > 0.0).then_some(Cohort { share, remaining })
}
