//! The paper's equations as printed: one draw, eight compartments.

use crate::delay::{Delay, Gamma};
use crate::immunity::{Parameters, State};
use crate::protection;

#[derive(Clone, Copy)]
pub struct Day {
    pub state: State,
    pub infections: f64,
    pub cumulative: f64,
    /// So far.
    pub lost: f64,
}

/// `fatal` is each day's infections that end in death, over the IFR of the unvaccinated.
pub fn solve(
    population: f64,
    fatal: &[f64],
    protection: &[protection::Day],
    y: f64,
    parameters: &Parameters,
) -> Vec<Day> {
    let (mut s, mut v, mut coverage, mut lost) = (population, 0.0, 0.0, 0.0);
    let (mut to_e, mut to_l, mut uninfected) = (vec![], vec![], vec![]);
    for (fatal, today) in fatal.iter().zip(protection) {
        let (e, c) = (today.effectiveness, today.coverage);
        let in_vaccinated = (1.0 - e.infection) * c / (1.0 - e.infection * c);
        let infections =
            fatal / (1.0 - in_vaccinated + in_vaccinated * (1.0 - e.disease) * (1.0 - e.death));
        let (q, r) = (
            (1.0 - e.infection) * (1.0 - e.disease),
            (1.0 - e.infection) * e.disease,
        );
        let at_risk = s + (q + r) * v;
        let force = if at_risk > 0.0 {
            infections / at_risk
        } else {
            0.0
        };
        let se = force.min(1.0) * s;
        let [ve, vl] = [q, r].map(|rate| rate * v * force.min(1.0 / (q + r)));
        let doses = (c - coverage) * population;
        let sv = match doses > 0.0 {
            true => (s / ((1.0 - coverage) * population) * doses).min(s - se),
            false => 0.0,
        };
        (s, v) = (s - se - sv, v + sv - ve - vl);
        coverage = c.max(coverage);
        lost += infections - se - ve - vl;
        to_e.push(se + ve);
        to_l.push(vl);
        uninfected.push((s, v, lost));
    }

    let leave = |stay: Gamma, entries: &[f64]| {
        Delay::discretise("stay", stay, parameters.longest_stay.into())
            .unwrap()
            .apply(entries)
    };
    let (from_e, from_l) = (
        leave(parameters.latent, &to_e),
        leave(parameters.protected_latent, &to_l),
    );
    let to_p: Vec<f64> = from_e.iter().map(|n| y * n).collect();
    let to_s: Vec<f64> = from_e
        .iter()
        .zip(&from_l)
        .map(|(e, l)| (1.0 - y) * e + l)
        .collect();
    let from_p = leave(parameters.preclinical, &to_p);
    let (from_c, from_s) = (
        leave(parameters.clinical, &from_p),
        leave(parameters.subclinical, &to_s),
    );
    let compartments = [
        (&to_e, &from_e),
        (&to_l, &from_l),
        (&to_p, &from_p),
        (&from_p, &from_c),
        (&to_s, &from_s),
    ];

    let day = |(t, (susceptible, vaccinated, lost)): (usize, _)| {
        let so_far = |flow: &[f64]| flow[..=t].iter().sum::<f64>();
        let infected = compartments
            .iter()
            .map(|(into, out)| so_far(into) - so_far(out))
            .sum();
        let recovered = so_far(&from_c) + so_far(&from_s);
        Day {
            state: State {
                susceptible,
                vaccinated,
                infected,
                recovered,
            },
            infections: to_e[t] + to_l[t],
            cumulative: so_far(&to_e) + so_far(&to_l),
            lost,
        }
    };
    uninfected.into_iter().enumerate().map(day).collect()
}
