//! The fit to values that are no counts, such as a load of virus in wastewater.

use super::dispersion::Noise;
use super::{Observation, Posterior, Settings, Warning, observation};
use crate::delay::Delay;
use crate::error::ModelError;
use crate::random::Seed;
use crate::simd::Cpu;

/// The values are fitted in a unit in which the largest is this, so that counting noise is nothing.
const HIGHEST: f64 = 1e9;

/// Estimates incidence as [`fit`](super::fit) does, from values in any unit whose error is a share
/// of the value. An observation's `total` is its value times its days, and must be above 0.
/// Incidence comes in the values' unit.
pub fn fit_relative(
    days: usize,
    observations: &[Observation],
    delay: &Delay,
    settings: &Settings,
    seed: Seed,
) -> Result<Posterior, ModelError> {
    let value = |it: &Observation| it.total / it.days as f64;
    if let Some(it) = (observations.iter()).find(|it| !(it.total > 0.0 && it.total.is_finite())) {
        return Err(ModelError::Data(format!(
            "the value that starts on day {} is {}, but must be above 0",
            it.first_day, it.total
        )));
    }
    let unit = observations.iter().map(value).fold(0.0, f64::max) / HIGHEST;
    let scaled = |it: &Observation| Observation {
        total: value(it) / unit,
        ..*it
    };
    let mut scaled = Vec::from_iter(observations.iter().map(scaled));
    observation::checked_in_order(days, &scaled)?;
    // A measurement is no more exact for standing for more days, so each is taken as of one day.
    for it in &mut scaled {
        (it.first_day, it.days) = (it.first_day + it.days / 2, 1);
    }
    let settings = Settings {
        weekday_effect: false,
        ..settings.clone()
    };
    let (cpu, noise) = (Cpu::detect(), Noise::Relative);
    let fit_to =
        |all: &[Observation]| super::fit_with(noise, cpu, days, all, delay, &settings, seed);
    let mut fit = fit_to(&scaled)?;
    if let Some((last, share)) = last_part(observations) {
        // The noise of a whole period is known only once the values have been fitted.
        scaled[last].doubt = (fit.dispersion().quadratic * (1.0 / share - 1.0)).sqrt();
        fit = fit_to(&scaled)?;
    }
    for coefficient in fit.mode.iter_mut().flat_map(|it| &mut it.coefficients) {
        *coefficient += libm::log(unit);
    }
    for (expected, it) in fit.expected.iter_mut().zip(observations) {
        *expected *= unit * it.days as f64;
    }
    // The other warnings are of backlogs and batches, which only counts have.
    (fit.warnings).retain(|it| matches!(it, Warning::Gap { .. } | Warning::NotConverged));
    Ok(fit)
}

/// The place of the last observation and its share of the usual days, if it is only part of a week.
/// It is then the mean of fewer samples, and would else sway the latest trend as a whole one does.
fn last_part(observations: &[Observation]) -> Option<(usize, f64)> {
    let last = (0..observations.len()).max_by_key(|&at| observations[at].first_day)?;
    let mut lengths = Vec::from_iter(observations.iter().map(|it| it.days));
    let usual = *lengths.select_nth_unstable(observations.len() / 2).1;
    let share = observations[last].days as f64 / usual as f64;
    (usual <= 7 && share < 0.75).then_some((last, share))
}

#[cfg(test)]
mod tests {
    use rand::RngExt;
    use rand_distr::StandardNormal;

    use super::*;
    use crate::random::stream;

    /// Two years of waves that span a factor of 400, measured weekly with an error of 20%.
    fn fitted(unit: f64) -> (Vec<f64>, Posterior) {
        let truth = Vec::from_iter((0..728).map(|day| (3.0 * (f64::from(day) / 40.0).sin()).exp()));
        let delay = super::super::gamma_time("delay", 8.0, 5.0).unwrap();
        let (shed, mut random) = (delay.apply(&truth), stream([1; 32]));
        let measure = |week: usize| {
            let error: f64 = random.sample(StandardNormal);
            let total: f64 = shed[7 * week..][..7].iter().sum();
            Observation::new(7 * week, 7, unit * total * (0.2 * error).exp())
        };
        let weeks = Vec::from_iter((6..104).map(measure));
        let fit = fit_relative(728, &weeks, &delay, &Settings::default(), [0; 32]);
        (truth, fit.unwrap())
    }

    #[test]
    fn the_error_is_the_same_share_in_troughs_as_at_peaks() {
        let (truth, fit) = fitted(1.0);
        assert!((fit.dispersion().quadratic.sqrt() - 0.2).abs() < 0.04);
        let bands = fit.intervals();
        let holds = |&day: &usize| (bands[day].lower..bands[day].upper).contains(&truth[day]);
        assert!((60..700).filter(holds).count() > 570);
        let [trough, peak] = [188, 314].map(|day| (bands[day].upper / bands[day].lower).ln());
        assert!((trough / peak - 1.0).abs() < 0.3, "{trough} {peak}");
    }

    #[test]
    fn one_last_day_sways_the_fit_less_than_a_whole_week_does() {
        let delay = super::super::gamma_time("delay", 8.0, 5.0).unwrap();
        let end = |days: usize| {
            let level = |week: usize| [1.0, 1.3, 0.8, 0.9, 1.1][week % 5];
            let mut all =
                Vec::from_iter((0..40).map(|it| Observation::new(7 * it, 7, 7.0 * level(it))));
            // Both are centred on the same day.
            all.push(Observation::new(283 - days / 2, days, 1.8 * days as f64));
            let fit = fit_relative(287, &all, &delay, &Settings::default(), [0; 32]);
            fit.unwrap().expected()[40] / days as f64
        };
        assert!(end(1) - 1.0 < 0.6 * (end(7) - 1.0), "{} {}", end(1), end(7));
    }

    #[test]
    fn the_unit_changes_nothing_but_the_unit() {
        let [small, large] = [1e-3, 1e15].map(|unit| fitted(unit).1.point());
        let ratios = large.iter().zip(small).map(|(large, small)| large / small);
        assert!(ratios.into_iter().all(|it| (it / 1e18 - 1.0).abs() < 1e-3));
    }
}
