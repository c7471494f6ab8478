//! One value a week for a country, from the samples of plants that come and go.
//!
//! Plants differ in their usual level by orders of magnitude, so a plain mean would follow which of
//! them report. The log of a sample is taken as its plant's level plus its week's.

use std::collections::{BTreeMap, BTreeSet};

use flow_models::calendar::days_between;
use flow_models::diagnostic::Kind;

use crate::decode::{ReadError, Table, dates};
use crate::reader::ledger::{Ledger, Place};
use crate::records::{Count, Period};

/// The levels have settled once none moves by more than this, on the log scale.
const SETTLED: f64 = 1e-9;
const MOST_ROUNDS: usize = 2000;

/// A week with under this share of the usual plants says little about the whole country.
const FEW_PLANTS: f64 = 0.25;

pub struct Sample {
    pub plant: usize,
    pub period: Period,
    pub log: f64,
    pub weight: f64,
}

/// The samples that make one value, with the days from the first of them to the last.
struct Week<'a> {
    period: Period,
    samples: Vec<&'a Sample>,
}

/// Returns the weeks in order.
pub fn combine(
    samples: &[Sample],
    table: &Table,
    place: Place,
    ledger: &mut Ledger,
) -> Result<Vec<Count>, ReadError> {
    let weeks = weeks(samples);
    if let Some(date) = break_in_plants(&weeks) {
        let problem = format!(
            "no plant has samples both before {date} and from then on, so the two stretches cannot be compared"
        );
        let hint =
            "give a plant one name throughout, or choose the plants of one stretch with `keep`";
        return Err(ledger.error(table, place, problem, hint));
    }
    warn_of_thin_weeks(&weeks, place, ledger);
    let value = |(week, log): (&Week<'_>, f64)| Count::of_all_ages(week.period, log.exp());
    Ok(weeks.iter().zip(weekly_levels(&weeks)).map(value).collect())
}

/// Samples of less than a week go with their calendar week, and longer ones with any that they overlap.
fn weeks(samples: &[Sample]) -> Vec<Week<'_>> {
    let mut in_order = Vec::from_iter(samples);
    // The order of a file's rows must not change the order of a sum.
    in_order.sort_by_key(|it| (it.period, it.plant, it.log.to_bits(), it.weight.to_bits()));
    let mut weeks: Vec<Week<'_>> = Vec::new();
    for sample in in_order {
        let Period { first, last } = sample.period;
        let belongs = |week: &Week<'_>| {
            let is_short = days_between(first, last) < 6;
            first <= week.period.last
                || (is_short && last <= dates::week_of(week.period.first).last)
        };
        match weeks.last_mut().filter(|week| belongs(week)) {
            Some(week) => {
                week.period.last = week.period.last.max(last);
                week.samples.push(sample);
            }
            None => weeks.push(Week {
                period: sample.period,
                samples: vec![sample],
            }),
        }
    }
    weeks
}

/// Finds the first week that no plant links to those before it.
fn break_in_plants(weeks: &[Week<'_>]) -> Option<jiff::civil::Date> {
    let mut last_weeks = BTreeMap::new();
    for (index, week) in weeks.iter().enumerate() {
        last_weeks.extend(week.samples.iter().map(|it| (it.plant, index)));
    }
    let mut reach = 0;
    for (index, week) in weeks.iter().enumerate() {
        if reach < index {
            return Some(week.period.first);
        }
        reach = week
            .samples
            .iter()
            .fold(reach, |reach, it| reach.max(last_weeks[&it.plant]));
    }
    None
}

fn warn_of_thin_weeks(weeks: &[Week<'_>], place: Place, ledger: &mut Ledger) {
    let plants =
        |week: &Week<'_>| BTreeSet::from_iter(week.samples.iter().map(|it| it.plant)).len();
    let mut sorted = Vec::from_iter(weeks.iter().map(plants));
    sorted.sort_unstable();
    let usual = sorted.get(sorted.len() / 2).copied().unwrap_or_default();
    let is_thin = |week: &&Week<'_>| (plants(week) as f64) < FEW_PLANTS * usual as f64;
    let thin = Vec::from_iter(weeks.iter().filter(is_thin));
    if let Some(last) = thin.last() {
        let text = format!(
            "{} weeks, the last of them up to {}, have under a quarter of the usual {usual} plants; \
             if plants that found nothing are left out, those weeks are too high",
            thin.len(),
            last.period.last
        );
        ledger.warn(place, Kind::Doubted, text);
    }
}

/// Fits the weeks' and the plants' levels in turn, by weighted least squares.
fn weekly_levels(weeks: &[Week<'_>]) -> Vec<f64> {
    let samples = || weeks.iter().flat_map(|week| &week.samples);
    let mut of_plants = vec![0.0; samples().map(|it| it.plant + 1).max().unwrap_or(0)];
    let mut of_weeks = Vec::new();
    for _ in 0..MOST_ROUNDS {
        let mut means = vec![Mean::default(); of_plants.len()];
        of_weeks.clear();
        for week in weeks {
            let mut mean = Mean::default();
            (week.samples.iter()).for_each(|it| mean.add(it.log - of_plants[it.plant], it.weight));
            (week.samples.iter())
                .for_each(|it| means[it.plant].add(it.log - mean.value(), it.weight));
            of_weeks.push(mean.value());
        }
        let levels = Vec::from_iter(means.iter().map(Mean::value));
        let is_settled = (levels.iter().zip(&of_plants)).all(|(a, b)| (a - b).abs() < SETTLED);
        of_plants = levels;
        if is_settled {
            break;
        }
    }
    of_weeks
}

#[derive(Clone, Default)]
struct Mean {
    sum: f64,
    weight: f64,
}

impl Mean {
    fn add(&mut self, value: f64, weight: f64) {
        self.sum += value * weight;
        self.weight += weight;
    }

    fn value(&self) -> f64 {
        self.sum / self.weight.max(f64::MIN_POSITIVE)
    }
}
