//! One age group's way from deconvolved deaths to states.

use pulp::Simd;

use super::equations::{BLOCK, Cohort, Forcing};
use super::inputs::{Incidence, Inputs};
use super::results::{Draw, State};
use super::rows::Row;
use super::snapshot::{Quantity, Snapshot};
use crate::age::AgeGroup;
use crate::calendar::{Date, add_days};
use crate::cap::Cap;
use crate::deaths::Setting;
use crate::error::ModelError;
use crate::interval::Interval;

pub struct Group<'a> {
    pub age: AgeGroup,
    inputs: Inputs<'a>,
    cohort: Cohort,
    /// 1 ÷ IFR in the community and in care homes.
    infections_per_death: [Row; 2],
    /// The latest day's infections in care homes, at *IFR_u*.
    in_care_homes: Row,
    /// For each draw, this share of the last day's infections was in care homes.
    care_home_share: Vec<f64>,
    /// This is the highest coverage so far, since a downward correction unvaccinates nobody.
    coverage: f64,
    first_capped: Option<Date>,
}

impl<'a> Group<'a> {
    pub fn new(age: AgeGroup, inputs: Inputs<'a>) -> Result<Self, ModelError> {
        let draws = inputs.draws();
        let inverse = |risks: &[f64], factor: f64| {
            Row::of(
                draws,
                risks
                    .iter()
                    .map(|risk| (1.0 / (factor * risk)).min(f64::MAX)),
            )
        };
        Ok(Self {
            age,
            inputs,
            cohort: Cohort::new(
                inputs.population[age],
                inputs.parameters.course(age)?,
                draws,
            ),
            infections_per_death: [
                inverse(&inputs.fatality.community[age], 1.0),
                inverse(
                    &inputs.fatality.care_home[age],
                    inputs.parameters.care_home_frailty,
                ),
            ],
            in_care_homes: Row::new(draws),
            care_home_share: Vec::new(),
            coverage: 0.0,
            first_capped: None,
        })
    }

    /// Fills `block` with the days from `first_day` on, as far as the timeline goes.
    #[inline(always)]
    pub fn advance<S: Simd>(
        &mut self,
        simd: S,
        first_day: usize,
        incidence: &mut Incidence<'_>,
        block: &mut [Snapshot; BLOCK],
    ) -> Result<(), ModelError> {
        let protection = &self.inputs.protection[self.age];
        for ((day, today), snapshot) in (first_day..).zip(&protection[first_day..]).zip(&mut *block)
        {
            self.infer(day, incidence, &mut snapshot[Quantity::Infections])?;
            if day + 1 == protection.len() {
                let shares = self
                    .in_care_homes
                    .iter()
                    .zip(&snapshot[Quantity::Infections])
                    .map(share);
                self.care_home_share = shares.collect();
            }
            let capped = self
                .cohort
                .step(simd, day, Forcing::new(self.coverage, today), snapshot);
            self.coverage = self.coverage.max(today.coverage);
            if capped && self.first_capped.is_none() {
                self.first_capped = Some(self.date(day));
            }
        }
        self.cohort.recover(simd, first_day, block);
        Ok(())
    }

    /// The day's infections in both settings, were nobody vaccinated.
    #[inline(always)]
    fn infer(
        &mut self,
        day: usize,
        incidence: &mut Incidence<'_>,
        out: &mut [f64],
    ) -> Result<(), ModelError> {
        let draws = self.inputs.draws();
        let out = &mut out[..draws];
        for &setting in Setting::of(self.age) {
            let (row, factors) = match setting {
                Setting::Community => (&mut *out, &self.infections_per_death[0]),
                Setting::CareHome => (
                    &mut self.in_care_homes[..draws],
                    &self.infections_per_death[1],
                ),
            };
            incidence(self.age, setting, day, row);
            let mut sound = true;
            for (value, factor) in row.iter_mut().zip(&**factors) {
                sound &= *value >= 0.0;
                *value *= factor;
            }
            if !sound {
                let (age, date) = (self.age, self.date(day));
                return Err(ModelError::Data(format!(
                    "the deconvolved {setting} deaths at ages {age} are negative or not a number on {date}"
                )));
            }
        }
        if self.age.has_care_homes() {
            for (sum, more) in out.iter_mut().zip(&*self.in_care_homes) {
                *sum += more;
            }
        }
        Ok(())
    }

    fn date(&self, day: usize) -> Date {
        add_days(self.inputs.timeline.first(), day as i32)
    }

    /// `last` is the snapshot of the last day.
    pub fn draws(&self, last: &Snapshot) -> Vec<Draw> {
        let ever_vaccinated = self.coverage * self.inputs.population[self.age];
        let draw = |(i, &infection_fatality_risk): (usize, &f64)| Draw {
            state: State {
                susceptible: last[Quantity::Susceptible][i],
                vaccinated: last[Quantity::Vaccinated][i],
                infected: last[Quantity::Infected][i],
                recovered: last[Quantity::Recovered][i],
            },
            cumulative_infections: last[Quantity::Cumulative][i],
            vaccinated_and_ever_infected: (ever_vaccinated - last[Quantity::Vaccinated][i])
                .clamp(0.0, last[Quantity::Cumulative][i]),
            care_home_share: self.care_home_share[i],
            infection_fatality_risk,
        };
        self.inputs.fatality.community[self.age]
            .iter()
            .enumerate()
            .map(draw)
            .collect()
    }

    pub fn cap(&self) -> Option<Cap> {
        let mut lost: Vec<f64> = self
            .cohort
            .lost
            .iter()
            .copied()
            .filter(|&lost| lost > 0.0)
            .collect();
        Some(Cap {
            group: self.age,
            first_date: self.first_capped?,
            share_of_draws: lost.len() as f64 / self.inputs.draws() as f64,
            lost: Interval::of(&mut lost),
        })
    }
}

/// `min` also turns ∞ ÷ ∞ into 1.
fn share((&part, &whole): (&f64, &f64)) -> f64 {
    if part > 0.0 {
        (part / whole).min(1.0)
    } else {
        0.0
    }
}
