//! Made-up input tables, drawn from known curves.

use rand::RngExt;
use rand_distr::{Binomial, Distribution, StandardNormal};

use super::correction::Corrections;
use super::posterior::Curve;
use super::rows::{LiteratureRow, MortalityRow, Outcome, SerologyRow, Ward};
use crate::random::{Seed, Stream, stream};

const AGES: [f64; 9] = [4.5, 14.5, 24.5, 34.5, 44.5, 54.5, 64.5, 74.5, 85.0];
const SURVEYS: usize = 10;
const STUDIES: usize = 8;

/// The curve around which the made-up locations vary.
pub fn true_risk(outcome: Outcome) -> Curve {
    let (intercept, slope) = match outcome {
        Outcome::Severe => (-7.0, 0.068),
        Outcome::Critical => (-9.2, 0.085),
        Outcome::Fatal => (-12.0, 0.112),
    };
    Curve { intercept, slope }
}

/// The curve around which the made-up studies of patients vary.
pub fn true_mortality(ward: Ward) -> Curve {
    let (intercept, slope) = match ward {
        Ward::Hospital => (-5.2, 0.054),
        Ward::Icu => (-3.2, 0.042),
    };
    Curve { intercept, slope }
}

/// Everything the model reads.
#[derive(Clone, Debug, PartialEq)]
pub struct MadeUp {
    pub serology: Vec<SerologyRow>,
    pub mortality: Vec<MortalityRow>,
    pub literature: Vec<LiteratureRow>,
    /// The locations whose counts leave out deaths outside a ward.
    pub corrections: Corrections,
}

impl MadeUp {
    pub fn new(seed: Seed) -> Self {
        let random = &mut stream(seed);
        let corrections = Corrections {
            out_of_hospital: vec![label("Survey", 0)],
            out_of_icu: vec![label("Survey", 0), label("Survey", 1)],
            repeated_deaths: Vec::new(),
        };
        let mut serology = Vec::new();
        for index in 0..SURVEYS {
            serology.extend(survey(&label("Survey", index), &corrections, random));
        }
        let mut mortality = Vec::new();
        for ward in Ward::ALL {
            for index in 0..STUDIES {
                mortality.extend(cohort(ward, index, random));
            }
        }
        let literature = (0..2).flat_map(|index| review(index, random)).collect();
        Self {
            serology,
            mortality,
            literature,
            corrections,
        }
    }
}

fn survey(location: &str, corrections: &Corrections, random: &mut Stream) -> [SerologyRow; 9] {
    let departure = Departure::new(random);
    let attack_rate = random.random_range(0.03..0.15);
    let residents = random.random_range(100_000.0..900_000.0);
    let tested = random.random_range(600..3000);
    AGES.map(|age| {
        let population = (residents * (1.0 - age / 120.0)) as u64;
        let prevalence = attack_rate * random.random_range(0.7..1.3);
        // Each outcome is drawn from those who had the one before.
        let (mut count, mut above) = ((population as f64 * prevalence) as u64, 1.0);
        let [severe, critical, deaths] = Outcome::ALL.map(|outcome| {
            let risk = departure.risk(true_risk(outcome), age);
            count = binomial(count, risk / above, random);
            above = risk;
            count
        });
        let reported = |count: u64, ward: Ward, admissions_only: &[String]| {
            if !admissions_only.iter().any(|name| name == location) {
                return count;
            }
            let survival = 1.0 - true_mortality(ward).risk(age);
            count.min(((count - deaths) as f64 / survival).round() as u64)
        };
        let positive = binomial(tested, prevalence, random).max(1) as f64 / tested as f64;
        let margin = 1.96 * (positive * (1.0 - positive) / tested as f64).sqrt();
        SerologyRow {
            location: location.to_owned(),
            age,
            population,
            prevalence: positive,
            prevalence_lower: (positive - margin).max(0.0),
            prevalence_upper: positive + margin,
            sensitivity: None,
            specificity: None,
            severe: Some(reported(
                severe,
                Ward::Hospital,
                &corrections.out_of_hospital,
            )),
            critical: Some(reported(critical, Ward::Icu, &corrections.out_of_icu)),
            deaths: Some(deaths),
        }
    })
}

fn cohort(ward: Ward, index: usize, random: &mut Stream) -> [MortalityRow; 9] {
    let departure = Departure::new(random);
    let size = random.random_range(2.0..30.0);
    AGES.map(|age| {
        let patients = (size * (5.0 + age)) as u64;
        MortalityRow {
            ward,
            study: label("Cohort", index),
            location: label("Region", index),
            age,
            patients,
            deaths: binomial(patients, departure.risk(true_mortality(ward), age), random),
        }
    })
}

fn review(index: usize, random: &mut Stream) -> [LiteratureRow; 9] {
    AGES.map(|age| {
        let risk = true_risk(Outcome::Fatal).risk(age) * random.random_range(0.85..1.15);
        LiteratureRow {
            study: label("Review", index),
            age,
            risk,
            lower: 0.8 * risk,
            upper: 1.2 * risk,
        }
    })
}

/// How one place differs from the true curves: in log odds at age 50, and in slope.
struct Departure(f64, f64);

impl Departure {
    fn new(random: &mut Stream) -> Self {
        let [level, slope]: [f64; 2] = std::array::from_fn(|_| random.sample(StandardNormal));
        Self(0.4 * level, 0.008 * slope)
    }

    fn risk(&self, curve: Curve, age: f64) -> f64 {
        let intercept = curve.intercept + self.0 - 50.0 * self.1;
        Curve {
            intercept,
            slope: curve.slope + self.1,
        }
        .risk(age)
    }
}

fn binomial(size: u64, risk: f64, random: &mut Stream) -> u64 {
    Binomial::new(size, risk)
        .expect("the true curves do not cross")
        .sample(random)
}

fn label(kind: &str, index: usize) -> String {
    format!("{kind} {}", char::from(b'A' + index as u8))
}
