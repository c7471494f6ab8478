//! How often the 95% intervals hold the truth of made-up countries, from their noisy counts.

use std::ops::RangeInclusive;

use super::made_up::Counted;
use super::*;
use crate::burden::{Measure, Scenario};
use crate::interval::Interval;

const MEASURES: [&str; 6] = [
    "daily infections",
    "cumulative infections",
    "ever infected",
    "protection against infection",
    "hospitalisations",
    "deaths",
];

type Signals = fn(u64) -> Vec<Counted>;

/// The countries take turns to have admissions, deaths, or admissions with a hole.
fn counts(number: u64) -> Vec<Counted> {
    let deaths = Counted::new(SignalKind::Deaths, 0..0);
    match number % 3 {
        0 => vec![Counted::new(SignalKind::Admissions, 0..0)],
        1 => vec![deaths],
        _ => vec![Counted::new(SignalKind::Admissions, 120..135), deaths],
    }
}

/// Admissions end in mid-2022, and wastewater or an index goes on.
fn carried_on(number: u64) -> Vec<Counted> {
    let later = [SignalKind::Wastewater, SignalKind::AdmissionIndex][number as usize / 2 % 2];
    vec![
        Counted::new(SignalKind::Admissions, 130..usize::MAX),
        Counted::new(later, 0..60),
    ]
}

/// Returns the share of each of [`MEASURES`] that one country's intervals hold. Every other country
/// has surveys.
fn held_in(number: u64, signals: Signals, weeks: usize, draws: usize) -> [f64; 6] {
    let mut world = World::generate(number, 0, weeks);
    if number.is_multiple_of(2) {
        world.surveys.clear();
    }
    let found = world
        .prepare(&signals(number), draws, number)
        .unwrap()
        .simulate(&Settings::default())
        .unwrap();
    let burden = expose(&found.last_day, &Scenario::default(), &Campaign::default())
        .unwrap()
        .burden;

    let holds =
        |found: Interval, truth: f64| f64::from(found.lower <= truth && truth <= found.upper);
    let (days, infections) = (world.timeline.days(), world.total(|day| day.infections));
    let daily = |quantity, truth: &dyn Fn(usize) -> f64| {
        let held = (60..days).map(|day| holds(found.daily.all_ages.on(quantity, day), truth(day)));
        held.sum::<f64>() / (days - 60) as f64
    };
    [
        daily(Quantity::Infections, &|day| infections[day]),
        daily(Quantity::CumulativeInfections, &|day| {
            infections[..=day].iter().sum()
        }),
        daily(Quantity::EverInfected, &|day| {
            world.mean(day, |day| day.ever_infected)
        }),
        daily(Quantity::AgainstInfection, &|day| {
            world.mean(day, |day| day.against_infection)
        }),
        holds(
            burden.all_ages[Measure::Hospitalisations],
            world.total(|day| day.admissions_if_exposed)[days - 1],
        ),
        holds(
            burden.all_ages[Measure::Deaths],
            world.total(|day| day.deaths_if_exposed)[days - 1],
        ),
    ]
}

fn assert_calibrated(
    countries: u64,
    signals: Signals,
    weeks: usize,
    draws: usize,
    allowed: RangeInclusive<f64>,
) {
    let held: Vec<_> = (0..countries)
        .map(|number| held_in(number, signals, weeks, draws))
        .collect();
    let coverage =
        |measure: usize| held.iter().map(|held| held[measure]).sum::<f64>() / countries as f64;
    let coverages: Vec<_> = MEASURES.into_iter().zip((0..).map(coverage)).collect();
    println!("{coverages:.3?}");
    assert!(coverages.iter().all(|(_, share)| allowed.contains(share)));
}

#[test]
fn intervals_hold_the_truth_of_three_years() {
    // A share of so few countries has a standard error of two points.
    assert_calibrated(120, counts, 156, 120, 0.88..=0.99);
}

#[test]
#[ignore = "takes about two minutes"]
fn intervals_hold_the_truth_at_full_size() {
    assert_calibrated(300, counts, 345, 1000, 0.90..=0.98);
}

#[test]
#[ignore = "takes about a minute"]
fn intervals_hold_the_truth_of_countries_that_end_on_a_signal_without_a_unit() {
    assert_calibrated(200, carried_on, 260, 400, 0.88..=0.99);
}
