//! Daily coverage and vaccine effectiveness, averaged over vaccine types, doses and variants.

mod effectiveness;
#[cfg(test)]
mod tests;

use serde::{Deserialize, Serialize};

use crate::age::{AgeGroup, ByGroup};
use crate::error::ModelError;
use crate::vaccine::ByDose;

pub use effectiveness::{Conditional, Effectiveness, Overall, before_delta, delta};

/// One age group on one day.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Day {
    /// The share of the group whose first dose has taken effect (*c*).
    pub coverage: f64,
    /// This is the mean effectiveness over the vaccinated, or 0 while there are none.
    pub effectiveness: Conditional,
}

impl Day {
    /// The mean IFR of the day's infections over that of the unvaccinated (equations 2 and 3).
    pub fn fatality_multiplier(&self) -> f64 {
        let e = self.effectiveness;
        let (unvaccinated, vaccinated) = (1.0 - self.coverage, (1.0 - e.infection) * self.coverage);
        (unvaccinated + vaccinated * (1.0 - e.disease) * (1.0 - e.death))
            / (unvaccinated + vaccinated)
    }
}

/// All that the remaining burden needs to know of protection.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct LastDay {
    pub groups: ByGroup<Day>,
    /// A past infection protects like the mean of two doses of type A and two of type B (*e′*).
    pub recovered: Conditional,
    /// This is the protection of two doses. The types are mixed like the group's second doses so
    /// far, or evenly if there are none.
    pub two_doses: ByGroup<Conditional>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Protection {
    pub daily: ByGroup<Vec<Day>>,
    pub last_day: LastDay,
}

/// `doses` are cumulative per person by the day they take effect, and `shares[day][k]` belongs
/// to the variant group that `effectiveness[k]` describes.
pub fn over_time(
    doses: &ByGroup<ByDose<Vec<f64>>>,
    shares: &[Vec<f64>],
    effectiveness: &[Effectiveness],
) -> Result<Protection, ModelError> {
    effectiveness.iter().try_for_each(Effectiveness::validate)?;
    check_doses(doses, shares.len())?;
    let circulating = (shares
        .iter()
        .map(|shares| against_mix(shares, effectiveness)))
    .collect::<Result<Vec<_>, _>>()?;
    let Some(now) = circulating.last() else {
        return Err(ModelError::Data("the variant shares cover no days".into()));
    };
    let doses_on = |group: AgeGroup, day: usize| {
        ByDose::from_fn(|vaccine, dose| doses[group][(vaccine, dose)][day])
    };
    let daily: ByGroup<Vec<Day>> = ByGroup::from_fn(|group| {
        let on = |(day, against)| one_day(doses_on(group, day), against);
        circulating.iter().enumerate().map(on).collect()
    });
    let last = shares.len() - 1;
    let two_doses = |a, b| Conditional::mean([(a, now.a2), (b, now.b2)]);
    let recovered = two_doses(1.0, 1.0).unwrap_or_default();
    let last_day = LastDay {
        groups: ByGroup::from_fn(|group| daily[group][last]),
        recovered,
        two_doses: ByGroup::from_fn(|group| {
            let given = doses_on(group, last);
            two_doses(given.a2, given.b2).unwrap_or(recovered)
        }),
    };
    Ok(Protection { daily, last_day })
}

fn check_doses(doses: &ByGroup<ByDose<Vec<f64>>>, days: usize) -> Result<(), ModelError> {
    for (group, doses) in doses.iter() {
        for ((vaccine, dose), series) in doses.iter() {
            if series.len() != days || !series.iter().all(|n| *n >= 0.0 && n.is_finite()) {
                return Err(ModelError::Data(format!(
                    "dose {dose} of type {vaccine} at ages {group} needs a number of 0 or more for each of {days} days"
                )));
            }
        }
    }
    Ok(())
}

/// Each dose's effectiveness against one day's mix of variants.
fn against_mix(
    shares: &[f64],
    tables: &[Effectiveness],
) -> Result<ByDose<Conditional>, ModelError> {
    let whole = (shares.iter().sum::<f64>() - 1.0).abs() < 1e-6;
    if shares.len() != tables.len() || !whole || shares.iter().any(|&share| share < 0.0) {
        return Err(ModelError::Data(format!(
            "the variant shares {shares:?} must sum to 1 over the {} groups with an effectiveness",
            tables.len()
        )));
    }
    Ok(ByDose::from_fn(|vaccine, dose| {
        let against = tables
            .iter()
            .map(|table| table[(vaccine, dose)].conditional());
        Conditional::mean(shares.iter().copied().zip(against)).unwrap_or_default()
    }))
}

fn one_day(doses: ByDose<f64>, against: &ByDose<Conditional>) -> Day {
    let by_latest_dose = [
        ((doses.a1 - doses.a2).max(0.0), against.a1),
        (doses.a2, against.a2),
        ((doses.b1 - doses.b2).max(0.0), against.b1),
        (doses.b2, against.b2),
    ];
    Day {
        coverage: (doses.a1 + doses.b1).min(1.0),
        effectiveness: Conditional::mean(by_latest_dose).unwrap_or_default(),
    }
}
