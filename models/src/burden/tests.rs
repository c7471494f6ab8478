use serde::de::{IntoDeserializer, value};

use super::Measure::*;
use super::*;
use crate::age::AgeGroup::{Forties, From80};
use crate::immunity::{Draw, State};

/// Every group has 1,000 people, half of them vaccinated: 300 susceptible, 400 vaccinated and
/// never infected, 50 infected and 250 recovered. The IFR is 2%, and at 80+ a quarter of
/// infections are in care homes, where risks are 5 times as high: twice as high overall.
///
/// Against hospitalisation and death the vaccinated keep 0.2 and 0.1 of the risk, the recovered
/// 0.1 and 0.05, and those with two new doses 0.04 and 0.02.
fn last_day(draws: usize) -> (immunity::LastDay, protection::LastDay) {
    let draw = |group| Draw {
        state: State {
            susceptible: 300.0,
            vaccinated: 400.0,
            infected: 50.0,
            recovered: 250.0,
        },
        care_home_share: if group == From80 { 0.25 } else { 0.0 },
        infection_fatality_risk: 0.02,
        ..Draw::default()
    };
    let states = immunity::LastDay {
        population: ByGroup([1000.0; 6]),
        care_home_frailty: 5.0,
        draws: ByGroup::from_fn(|group| vec![draw(group); draws]),
    };
    let against = |infection| Conditional {
        infection,
        disease: 0.2,
        hospitalisation: 0.5,
        death: 0.75,
    };
    let protection = protection::LastDay {
        groups: ByGroup(
            [protection::Day {
                coverage: 0.5,
                effectiveness: against(0.5),
            }; 6],
        ),
        recovered: against(0.75),
        two_doses: ByGroup([against(0.9); 6]),
    };
    (states, protection)
}

fn burden(scenario: &Scenario, ihr: impl Fn(AgeGroup) -> Vec<f64>) -> Result<Burden, ModelError> {
    let ihr = ByGroup::from_fn(ihr);
    let (states, protection) = last_day(ihr[Forties].len());
    remaining(&states, &protection, &ihr, scenario)
}

#[test]
fn a_drawn_coverage_moves_the_never_infected_in_proportion() {
    let (states, protection) = last_day(1);
    let each = |value: f64| ByGroup::from_fn(|_| vec![value]);
    for (coverage, susceptible) in [(0.75, 150.0), (0.5, 300.0), (0.25, 500.0)] {
        let (ihr, drawn) = (each(0.1), each(coverage));
        let burden =
            remaining_with_coverage(&states, &protection, &ihr, &drawn, &Scenario::default());
        let found = burden.unwrap().groups[Forties];
        assert_eq!(found[Coverage].median, coverage);
        assert_eq!(found[Susceptible].median, susceptible);
        assert_eq!(found[Vaccinated].median, 700.0 - susceptible);
    }
}

/// One draw with an IHR of 10%.
fn under(scenario: Scenario) -> Burden {
    burden(&scenario, |_| vec![0.1]).unwrap()
}

fn extra(ages: &str, coverage: f64) -> Scenario {
    Scenario {
        extra_coverage: [(ages.to_owned(), coverage)].into(),
        ..Scenario::default()
    }
}

fn assert_medians(measures: &Measures, expected: &[(Measure, f64)]) {
    for &(measure, expected) in expected {
        let median = measures[measure].median;
        assert!(
            (median - expected).abs() < 1e-9,
            "{measure} is {median}, not {expected}"
        );
    }
}

#[test]
fn every_measure_matches_a_worked_case() {
    let burden = under(Scenario::default());
    let forties = [
        (Population, 1000.0),
        (Coverage, 0.5),
        (Susceptible, 300.0),
        (Vaccinated, 400.0),
        (Recovered, 250.0),
        (Hospitalisations, 40.5),
        (Deaths, 7.05),
        (HospitalisationsPer100k, 4050.0),
        (DeathsPer100k, 705.0),
        (HospitalisationsSusceptible, 30.0),
        (HospitalisationsVaccinated, 8.0),
        (HospitalisationsRecovered, 2.5),
        (DeathsSusceptible, 6.0),
        (DeathsVaccinated, 0.8),
        (DeathsRecovered, 0.25),
    ];
    assert_medians(&burden.groups[Forties], &forties);
    assert_medians(
        &burden.groups[From80],
        &[(Hospitalisations, 81.0), (Deaths, 14.1)],
    );
    let all_ages = [
        (Population, 6000.0),
        (Coverage, 0.5),
        (Hospitalisations, 283.5),
        (DeathsPer100k, 822.5),
    ];
    assert_medians(&burden.all_ages, &all_ages);
}

#[test]
fn full_escape_leaves_only_protection_after_infection_and_severity_scales() {
    let burden = under(Scenario {
        immune_escape: 1.0,
        severity: 0.5,
        ..Scenario::default()
    });
    let expected = [
        (HospitalisationsSusceptible, 15.0),
        (HospitalisationsVaccinated, 8.0),
        (HospitalisationsRecovered, 5.0),
        (Deaths, 4.3),
    ];
    assert_medians(&burden.groups[Forties], &expected);
}

#[test]
fn extra_coverage_moves_only_the_susceptible_among_the_unvaccinated() {
    // 100 of the 500 unvaccinated get doses, and 60 of those are susceptible.
    let burden = under(extra("40-49", 0.1));
    let expected = [
        (Coverage, 0.6),
        (Susceptible, 240.0),
        (Vaccinated, 460.0),
        (Recovered, 250.0),
        (HospitalisationsVaccinated, 8.24),
        (Deaths, 5.874),
    ];
    assert_medians(&burden.groups[Forties], &expected);
    assert_eq!(
        burden.groups[From80],
        under(Scenario::default()).groups[From80]
    );
}

#[test]
fn extra_coverage_stops_when_everyone_is_vaccinated() {
    let expected = [(Coverage, 1.0), (Susceptible, 0.0), (Vaccinated, 700.0)];
    assert_medians(&under(extra("80+", 0.9)).groups[From80], &expected);
}

#[test]
fn ages_are_summed_within_a_draw() {
    let ihr = |group| match group {
        AgeGroup::Under40 => vec![0.0, 0.1, 0.2],
        Forties => vec![0.2, 0.1, 0.0],
        _ => vec![0.0; 3],
    };
    let burden = burden(&Scenario::default(), ihr).unwrap();
    let width =
        |measures: &Measures| measures[Hospitalisations].upper - measures[Hospitalisations].lower;
    assert!((width(&burden.groups[Forties]) - 0.95 * 81.0).abs() < 1e-9);
    assert!(width(&burden.all_ages) < 1e-9);
}

#[test]
fn faulty_scenarios_and_draws_are_refused() {
    let message = |scenario: Scenario| burden(&scenario, |_| vec![0.1]).unwrap_err().to_string();
    assert!(message(extra("65+", 0.1)).contains("0-39, 40-49"));
    assert!(message(extra("80+", 10.0)).starts_with("`extra_coverage.80+`"));
    assert!(
        message(Scenario {
            immune_escape: 30.0,
            ..Scenario::default()
        })
        .starts_with("`immune_escape`")
    );
    assert!(burden(&Scenario::default(), |group| vec![0.1; 1 + group as usize]).is_err());
    assert!(burden(&Scenario::default(), |_| vec![]).is_err());
}

#[test]
fn a_measure_has_one_name_and_one_place() {
    for (place, measure) in Measure::ALL.into_iter().enumerate() {
        let parsed: Result<_, value::Error> =
            Measure::deserialize(measure.name().into_deserializer());
        assert_eq!((parsed, measure as usize), (Ok(measure), place));
    }
}
