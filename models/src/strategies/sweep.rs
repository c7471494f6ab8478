//! The sensitivity analysis: one parameter at a time, over the ranges of the paper's Table 2.

use super::parameters::Parameters;
use super::scenario::{Scenario, Vaccine};

/// The model with one value changed.
#[derive(Clone, Debug, PartialEq)]
pub struct Variation {
    pub parameter: &'static str,
    pub value: f64,
    pub parameters: Parameters,
    pub scenario: Scenario,
}

type Set = fn(&mut Parameters, &mut Vaccine, f64);

/// Each parameter with its lowest and highest value.
const RANGES: [(&str, f64, f64, Set); 24] = [
    ("initial_incidence", 10.0, 500.0, |p, _, x| {
        p.initial_incidence = x
    }),
    ("initial_recovered", 1000.0, 20_000.0, |p, _, x| {
        p.initial_recovered = x
    }),
    ("incubation", 1.0, 6.0, |p, _, x| p.incubation = x),
    ("infectious", 2.0, 14.0, |p, _, x| p.infectious = x),
    ("stay", 5.0, 20.0, |p, _, x| p.stay = x),
    ("reproduction_number", 1.5, 5.0, |p, _, x| {
        p.reproduction_number = x
    }),
    ("death_factor", 0.5, 4.0, |p, _, x| p.death_factor = x),
    ("symptom_factor", 0.5, 4.0, |p, _, x| p.symptom_factor = x),
    ("hospital_factor", 0.5, 4.0, |p, _, x| p.hospital_factor = x),
    ("worker_inside", 0.5, 1.0, |p, _, x| p.worker_inside = x),
    ("resident_inside", 0.5, 1.0, |p, _, x| p.resident_inside = x),
    ("resident_factor", 0.5, 2.0, |p, _, x| p.resident_factor = x),
    ("workers_per_resident", 0.1, 0.3, |p, _, x| {
        p.workers_per_resident = x
    }),
    ("resident_death_factor", 0.5, 4.0, |p, _, x| {
        p.resident_death_factor = x
    }),
    ("homes_per_million", 100.0, 400.0, |p, _, x| {
        p.homes_per_million = x
    }),
    ("hospital_limit", 250.0, 1000.0, |p, _, x| {
        p.hospital_limit = x
    }),
    ("most_restriction", 0.6, 0.9, |p, _, x| {
        p.most_restriction = x
    }),
    ("dose_rate", 0.00025, 0.01, |p, _, x| p.dose_rate = x),
    ("vaccine.first_dose", 0.3, 1.0, |_, v, x| v.first_dose = x),
    ("vaccine.asymptomatic", 0.0, 0.95, |_, v, x| {
        v.asymptomatic = x
    }),
    ("vaccine.symptomatic", 0.55, 0.99, |_, v, x| {
        v.symptomatic = x
    }),
    ("vaccine.severe", 0.55, 0.99, |_, v, x| v.severe = x),
    ("first_dose_lag", 7.0, 21.0, |p, _, x| {
        p.first_dose_lag = x as u16
    }),
    ("vaccine.interval", 21.0, 84.0, |_, v, x| {
        v.interval = x as u16
    }),
];

/// Each parameter at up to `levels` evenly spaced values, its range's ends included.
/// Those counted in whole days come last, and are rounded.
pub fn variations(parameters: &Parameters, scenario: Scenario, levels: u16) -> Vec<Variation> {
    let mut all = Vec::new();
    for (index, (parameter, least, most, set)) in RANGES.into_iter().enumerate() {
        let grain = if index + 2 >= RANGES.len() { 1.0 } else { 1e9 };
        for level in 0..levels {
            let value = least + (most - least) * f64::from(level) / f64::from(levels.max(2) - 1);
            let mut variation = Variation {
                parameter,
                value: (value * grain).round() / grain,
                parameters: parameters.clone(),
                scenario,
            };
            set(
                &mut variation.parameters,
                &mut variation.scenario.vaccine,
                variation.value,
            );
            all.push(variation);
        }
    }
    all.dedup();
    all
}
