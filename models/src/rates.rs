//! Risks of hospitalisation and death given infection, by age, and draws of them.

use rand::RngExt;
use rand::seq::IndexedRandom;
use serde::{Deserialize, Serialize};

use crate::age::{AgeBand, ByGroup, ByYear};
use crate::error::ModelError;
use crate::population::tiling_fault;
use crate::random::Stream;

/// Standard deviations from a normal's mean to the lower end of its 95% interval.
const LOWER_BOUND_DEVIATIONS: f64 = 1.96;

/// One risk for each age group and posterior draw.
pub type RiskDraws = ByGroup<Vec<f64>>;

/// A risk in the unvaccinated (*IFR_u* or *IHR_u*) as a fraction, by single year of age.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Rates {
    value: ByYear,
    lower: ByYear,
}

/// The normal that a group's risk is drawn from, before truncation.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Risk {
    pub mean: f64,
    pub sigma: f64,
}

impl Rates {
    /// Each band has its value and the lower bound of its 95% interval, as fractions.
    pub fn from_bands(bands: &[(AgeBand, f64, f64)]) -> Result<Self, ModelError> {
        if let Some(fault) = tiling_fault(bands.iter().map(|&(band, ..)| band)) {
            return Err(ModelError::Data(format!("in the table of risks, {fault}")));
        }
        let zeros = || ByYear::from_fn(|_| 0.0);
        let (mut values, mut lowers) = (zeros(), zeros());
        // Backwards, so that the first of several bands at the oldest age stands.
        for &(band, value, lower) in bands.iter().rev() {
            if !(0.0..=1.0).contains(&value) {
                return Err(ModelError::Data(format!(
                    "the risk at ages {band} is {value}, but must be from 0 to 1 (is it a percentage?)"
                )));
            }
            if !(0.0..=value).contains(&lower) {
                return Err(ModelError::Data(format!(
                    "the risk at ages {band} has the lower bound {lower}, which must be from 0 to the risk, {value}"
                )));
            }
            for age in band.years() {
                (values[age], lowers[age]) = (value, lower);
            }
        }
        Ok(Self {
            value: values,
            lower: lowers,
        })
    }

    pub fn by_year(&self) -> &ByYear {
        &self.value
    }

    /// Plain means over each group's single years.
    pub fn by_group(&self) -> ByGroup<Risk> {
        ByGroup::from_fn(|group| {
            let mean = self.value.mean(group.band());
            let sigma = (mean - self.lower.mean(group.band())) / LOWER_BOUND_DEVIATIONS;
            Risk { mean, sigma }
        })
    }

    /// Independent draws for each group, from its normal truncated to lie between 0 and 1.
    pub fn draw(&self, draws: usize, stream: &mut Stream) -> RiskDraws {
        let risks = self.by_group();
        ByGroup::from_fn(|group| (0..draws).map(|_| risks[group].draw(stream)).collect())
    }
}

impl Risk {
    /// The lower bound is not negative, so nearly half the tries succeed at worst.
    fn draw(self, stream: &mut Stream) -> f64 {
        if self.sigma <= 0.0 {
            return self.mean;
        }
        loop {
            // Box and Muller's transform, whose bytes do not depend on the platform's `ln`.
            let radius = (-2.0 * libm::log(1.0 - stream.random::<f64>())).sqrt();
            let angle = std::f64::consts::TAU * stream.random::<f64>();
            let risk = self.mean + self.sigma * radius * libm::cos(angle);
            if risk > 0.0 && risk <= 1.0 {
                return risk;
            }
        }
    }
}

/// Draws whole samples with replacement, so that a draw's age groups keep their correlation.
/// `None` if there are no samples.
pub fn resample(samples: &[ByGroup<f64>], draws: usize, stream: &mut Stream) -> Option<RiskDraws> {
    let picks = (0..draws).map(|_| samples.choose(stream));
    let picks: Vec<_> = picks.collect::<Option<_>>()?;
    Some(ByGroup::from_fn(|group| {
        picks.iter().map(|sample| sample[group]).collect()
    }))
}

/// Draws of the infection fatality risk in the unvaccinated.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct FatalityDraws {
    pub community: RiskDraws,
    /// Draws of their own from the same distribution, not yet multiplied by the frailty.
    pub care_home: RiskDraws,
}

impl FatalityDraws {
    pub fn new(rates: &Rates, draws: usize, stream: &mut Stream) -> Self {
        Self {
            community: rates.draw(draws, stream),
            care_home: rates.draw(draws, stream),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::age::AgeGroup::{Forties, From80, Under40};
    use crate::random::stream;

    fn rates(bands: &[(u8, u8, f64, f64)]) -> Result<Rates, ModelError> {
        let band = |&(first, last, value, lower)| (AgeBand::new(first, last), value, lower);
        Rates::from_bands(&bands.iter().map(band).collect::<Vec<_>>())
    }

    #[test]
    fn resampling_keeps_a_samples_ages_together() {
        let samples = [0.1, 0.2].map(|risk| ByGroup::from_fn(|_| risk));
        let draws = resample(&samples, 50, &mut stream([1; 32])).unwrap();
        assert_eq!(draws[Under40], draws[From80]);
        assert!(draws[Forties].contains(&0.1) && draws[Forties].contains(&0.2));
        assert_eq!(resample(&[], 1, &mut stream([1; 32])), None);
    }

    #[test]
    fn a_group_takes_the_plain_mean_of_its_years() {
        let rates = rates(&[(10, 100, 0.05, 0.03), (0, 9, 0.01, 0.01)]).unwrap();
        assert_eq!((rates.by_year()[9], rates.by_year()[10]), (0.01, 0.05));
        let young = rates.by_group()[Under40];
        assert!((young.mean - 0.04).abs() < 1e-15 && (young.sigma - 0.015 / 1.96).abs() < 1e-15);
    }

    #[test]
    fn faulty_tables_are_refused_by_age() {
        let message = |bands: &[_]| rates(bands).unwrap_err().to_string();
        assert!(message(&[(0, 79, 0.1, 0.1)]).contains("no band holds ages 80+"));
        assert!(message(&[(0, 60, 0.1, 0.1), (60, 100, 0.1, 0.1)]).contains("overlaps"));
        assert!(message(&[(0, 100, 8.3, 7.1)]).contains("percentage"));
        assert!(message(&[(0, 100, 0.1, 0.2)]).contains("lower bound 0.2"));
        assert!(message(&[(0, 100, f64::NAN, 0.0)]).contains("NaN"));
    }

    #[test]
    fn draws_follow_the_truncated_normal() {
        let bands = [
            (0, 39, 0.0196, 0.0),
            (40, 79, 0.02, 0.02),
            (80, 100, 0.1, 0.0804),
        ];
        let draws = rates(&bands).unwrap().draw(40_000, &mut stream([7; 32]));
        let mean = |values: &[f64]| values.iter().sum::<f64>() / values.len() as f64;
        // Cutting 1.96 σ below the mean raises it by σ φ(1.96) / Φ(1.96) = 0.05994 σ.
        assert!((mean(&draws[Under40]) - 0.020_199).abs() < 1.5e-4);
        assert!(draws[Under40].iter().all(|&risk| risk > 0.0));
        assert!(
            draws[Forties]
                .iter()
                .all(|risk| (risk - 0.02).abs() < 1e-15)
        );
        let squares: Vec<_> = draws[From80].iter().map(|x| (x - 0.1).powi(2)).collect();
        assert!((mean(&squares).sqrt() - 0.01).abs() < 1.5e-4);
    }

    #[test]
    fn care_homes_have_draws_of_their_own() {
        let rates = rates(&[(0, 100, 0.1, 0.05)]).unwrap();
        let draws = FatalityDraws::new(&rates, 3, &mut stream([1; 32]));
        assert_ne!(draws.community[From80], draws.care_home[From80]);
    }
}
