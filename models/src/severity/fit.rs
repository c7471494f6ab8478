//! The five fits: checks the rows, samples, and returns to the scale of years.

use std::collections::BTreeMap;

use super::density::{Density, Point, Slopes};
use super::diagnostics::{Convergence, Diagnostics};
use super::likelihood::AtRisk;
use super::posterior::{Curve, Posterior, Sample};
use super::prevalence::Shapes;
use super::rows::{MortalityRow, Outcome, SerologyRow, Ward, check_age};
use super::sampler::sample;
use super::settings::Settings;
use crate::error::ModelError;
use crate::random::Seed;

/// The risk of death by age among the patients of `ward`. Rows of the other ward play no part.
pub fn fit_mortality(
    rows: &[MortalityRow],
    ward: Ward,
    settings: &Settings,
    seed: Seed,
) -> Result<Posterior, ModelError> {
    settings.validate()?;
    let mut table = Table::default();
    for row in rows.iter().filter(|row| row.ward == ward) {
        check_age(row.age).map_err(|problem| row.refuse(problem))?;
        if row.deaths > row.patients {
            return Err(row.refuse(format!(
                "{} deaths among {} patients",
                row.deaths, row.patients
            )));
        }
        table.ages.push(row.age);
        table.add(
            row.group(),
            row.age,
            row.deaths,
            AtRisk::Patients(row.patients as f64),
        );
    }
    table.fit(
        &format!("{ward} mortality"),
        Slopes::NonNegative,
        settings,
        seed,
    )
}

/// The risk of `outcome` by age among the infected, from the rows that count it.
///
/// `rows` is the whole table from [`correct`](super::correct): every row helps to standardise age.
pub fn fit_outcome(
    rows: &[SerologyRow],
    outcome: Outcome,
    settings: &Settings,
    seed: Seed,
) -> Result<Posterior, ModelError> {
    settings.validate()?;
    let mut table = Table::default();
    for row in rows {
        check_age(row.age).map_err(|problem| row.refuse(problem))?;
        table.ages.push(row.age);
        let Some(events) = row.count(outcome) else {
            continue;
        };
        if events >= row.population {
            return Err(row.refuse(format!(
                "{events} {outcome} infections need a population above {}",
                row.population
            )));
        }
        let prior = Shapes::of_prevalence(row, settings.interval_sds)
            .map_err(|problem| row.refuse(problem))?;
        let population = row.population as f64;
        table.add(
            &row.location,
            row.age,
            events,
            AtRisk::Infected { population, prior },
        );
    }
    table.fit(
        &format!("{outcome} infection"),
        Slopes::Free,
        settings,
        seed,
    )
}

/// The rows of one fit, with ages still in years.
#[derive(Default)]
struct Table<'a> {
    ages: Vec<f64>,
    groups: BTreeMap<&'a str, Vec<Point>>,
}

impl<'a> Table<'a> {
    fn add(&mut self, group: &'a str, age: f64, events: u64, at_risk: AtRisk) {
        let point = Point {
            age,
            events: events as f64,
            at_risk,
        };
        self.groups.entry(group).or_default().push(point);
    }

    fn fit(
        mut self,
        name: &str,
        slopes: Slopes,
        settings: &Settings,
        seed: Seed,
    ) -> Result<Posterior, ModelError> {
        let mut groups: Vec<Vec<Point>> = self.groups.into_values().collect();
        let fitted = || groups.iter().flatten();
        if fitted().all(|point| point.age == groups[0][0].age) {
            return Err(ModelError::Data(format!(
                "{name}: a slope needs counts at two or more ages; add rows that have them"
            )));
        }
        if fitted().all(|point| point.events == 0.0) {
            return Err(ModelError::Data(format!(
                "{name}: every count is 0, which gives no curve; add rows in which it occurred"
            )));
        }
        let (points, group_count) = (fitted().count(), groups.len());

        // Sorted, so that the order of the rows does not change the sample.
        self.ages.sort_by(f64::total_cmp);
        let count = self.ages.len() as f64;
        let centre = self.ages.iter().sum::<f64>() / count;
        let squares: f64 = self
            .ages
            .iter()
            .map(|age| (age - centre) * (age - centre))
            .sum();
        let scale = (squares / (count - 1.0)).sqrt();
        for group in &mut groups {
            group.sort_by(|a, b| a.age.total_cmp(&b.age).then(a.events.total_cmp(&b.events)));
            group
                .iter_mut()
                .for_each(|point| point.age = (point.age - centre) / scale);
        }

        let (acceptance_key, acceptance) = match slopes {
            Slopes::Free => ("target_acceptance", settings.target_acceptance),
            Slopes::NonNegative => (
                "mortality_target_acceptance",
                settings.mortality_target_acceptance,
            ),
        };
        let density = Density::new(groups, slopes, settings);
        let trace = sample(&density, settings, acceptance, seed).map_err(|problem| {
            ModelError::Data(format!(
                "{name}: the sampler stopped ({problem}); check the counts and the priors"
            ))
        })?;
        let samples = (0..settings.chains * settings.draws)
            .map(|draw| {
                let [intercept, slope, intercept_sd, slope_sd] =
                    std::array::from_fn(|k| trace.parameters[k][draw]);
                let curve = Curve {
                    intercept: intercept - slope * centre / scale,
                    slope: slope / scale,
                };
                Sample {
                    curve,
                    intercept_sd,
                    slope_sd: slope_sd / scale,
                }
            })
            .collect();
        let diagnostics = Diagnostics {
            convergence: Convergence::worst(&trace.parameters, settings.chains),
            divergences: trace.divergences,
        };
        let warnings = diagnostics.warnings(name, acceptance_key, settings);
        Ok(Posterior {
            samples,
            points,
            groups: group_count,
            diagnostics,
            warnings,
        })
    }
}
