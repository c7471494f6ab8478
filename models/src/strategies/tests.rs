use super::population::Class;
use super::*;
use crate::age::{ByGroup, ByYear};

fn scenario(strategy: &str, vaccine: Vaccine, interval: u16) -> Scenario {
    Scenario {
        strategy: strategy.to_owned().try_into().unwrap(),
        vaccine: Vaccine {
            interval,
            ..vaccine
        },
    }
}

fn europe(parameters: &Parameters, scenario: Scenario) -> Outcome {
    simulate(parameters, &Population::europe(), &scenario, [1; 32]).unwrap()
}

fn means(strategy: &str, vaccine: Vaccine, interval: u16) -> [f64; 4] {
    europe(
        &Parameters::default(),
        scenario(strategy, vaccine, interval),
    )
    .totals()
    .map(|total| total.mean)
}

fn small() -> Parameters {
    Parameters {
        agents: 5000,
        repetitions: 4,
        ..Parameters::default()
    }
}

/// Immune, symptomatic, in hospital and dead, in percent, after one dose and after two.
#[test]
fn vaccines_change_the_risks_as_in_the_paper_s_table_3() {
    let cases = [
        (
            Class(29),
            Vaccine::MODERNA,
            [[66.2, 14.1, 0.85, 0.39], [78.8, 3.5, 0.21, 0.09]],
        ),
        (
            Class(20),
            Vaccine::ASTRAZENECA,
            [[49.4, 18.4, 0.34, 0.03], [52.0, 16.5, 0.23, 0.02]],
        ),
    ];
    for (class, vaccine, expected) in cases {
        for (effect, expected) in [vaccine.first_dose, 1.0].into_iter().zip(expected) {
            let risks = class.risks(&Parameters::default()).after(&vaccine, effect);
            let found = [
                1.0 - risks.asymptomatic - risks.symptomatic,
                risks.symptomatic,
                risks.hospital,
                risks.death,
            ];
            // Half the last printed digit, but for one death risk that the table cuts short.
            let within = [0.05, 0.05, 0.005, 0.006];
            assert!(
                (0..4).all(|i| (100.0 * found[i] - expected[i]).abs() <= within[i]),
                "{found:?}"
            );
        }
    }
}

/// Means and SDs of 40 runs of an independent implementation. With `--nocapture` it prints ours.
#[test]
fn the_second_implementation_and_the_abstract_s_orderings_are_matched() {
    let (az, pfizer, homes) = (Vaccine::ASTRAZENECA, Vaccine::PFIZER, "homes+vulnerable");
    let table = [
        (
            "none",
            az,
            28,
            [(31_926.0, 415.0), (813.0, 22.0), (394.0, 15.0), (98.5, 0.6)],
        ),
        (
            "random",
            az,
            28,
            [(33_992.0, 365.0), (829.0, 21.0), (399.0, 21.0), (91.8, 0.8)],
        ),
        (
            "age",
            az,
            28,
            [(37_368.0, 394.0), (588.0, 20.0), (187.0, 12.0), (88.0, 0.5)],
        ),
        (
            "contagious",
            az,
            28,
            [(33_670.0, 390.0), (819.0, 23.0), (397.0, 16.0), (87.9, 0.6)],
        ),
        (
            homes,
            az,
            28,
            [(37_493.0, 417.0), (586.0, 20.0), (187.0, 13.0), (88.2, 0.6)],
        ),
        (
            homes,
            az,
            84,
            [(38_639.0, 319.0), (561.0, 20.0), (177.0, 12.0), (84.7, 0.6)],
        ),
        (
            homes,
            pfizer,
            21,
            [(36_814.0, 332.0), (599.0, 16.0), (186.0, 16.0), (87.9, 0.6)],
        ),
        (
            homes,
            pfizer,
            84,
            [(36_168.0, 303.0), (643.0, 15.0), (232.0, 15.0), (87.8, 0.6)],
        ),
    ];
    let mut worst = 0f64;
    let [
        _,
        _,
        _,
        contagious,
        vulnerable,
        az_late,
        pfizer_soon,
        pfizer_late,
    ] = table.map(|(strategy, vaccine, interval, expected)| {
        let found = means(strategy, vaccine, interval);
        let apart: [f64; 4] = std::array::from_fn(|i| (found[i] - expected[i].0) / expected[i].1);
        println!("{strategy} {interval}: {found:.1?}, in SDs {apart:.1?}");
        worst = apart.into_iter().map(f64::abs).fold(worst, f64::max);
        found
    });
    assert!(worst < 3.0);
    assert!(
        vulnerable[0] > contagious[0]
            && vulnerable[1] < contagious[1]
            && vulnerable[2] < contagious[2]
    );
    let [moderna_soon, moderna_late] =
        [28, 84].map(|interval| means(homes, Vaccine::MODERNA, interval));
    println!("Moderna: {moderna_soon:.1?} {moderna_late:.1?}");
    for (soon, late) in [(vulnerable, az_late), (moderna_soon, moderna_late)] {
        assert!(late[1] < soon[1] && late[3] < soon[3]);
    }
    assert!(pfizer_late[1] > pfizer_soon[1]);
}

#[test]
fn a_vaccine_that_does_nothing_gives_the_very_same_epidemic() {
    let useless = Vaccine {
        asymptomatic: 0.0,
        symptomatic: 0.0,
        severe: 0.0,
        ..Vaccine::PFIZER
    };
    let none = europe(&small(), scenario("none", useless, 21));
    assert!(none.totals()[0].mean > 1000.0);
    assert_eq!(
        europe(&small(), scenario("homes+contagious", useless, 21)),
        none
    );
}

#[test]
fn the_real_gap_grows_to_twice_the_interval_unless_it_is_exact() {
    let given = |exact_interval| {
        let parameters = Parameters {
            exact_interval,
            ..Parameters::default()
        };
        rollout::schedule(&parameters, &scenario("age", Vaccine::PFIZER, 20), 100_000)
    };
    assert_eq!(
        [19, 20, 59].map(|day| given(false)[day]),
        [[4000, 0], [4100, 100], [8000, 4000]]
    );
    assert_eq!(
        [19, 20, 39, 40].map(|day| given(true)[day]),
        [[4000, 0], [4000, 200], [4000, 4000], [4200, 4000]]
    );
}

#[test]
fn nobody_is_infected_twice_anywhere_in_the_sweep() {
    let all = variations(
        &Parameters {
            repetitions: 1,
            most_restriction: 0.0,
            ..small()
        },
        scenario("homes+age", Vaccine::MODERNA, 28),
        2,
    );
    assert_eq!(all.len(), 48);
    for variation in all {
        let [infections, admissions, deaths, _] =
            europe(&variation.parameters, variation.scenario).repetitions[0];
        assert!(
            infections + variation.parameters.initial_recovered <= 1e5
                && admissions.max(deaths) <= infections + 5000.0,
            "{variation:?}"
        );
    }
}

#[test]
fn a_country_that_starts_immune_has_no_epidemic() {
    let infections = |recovered| {
        let start = ByGroup(
            [Start {
                infected: 0.01,
                recovered,
                vaccinated: 0.0,
                coverage: 0.0,
            }; 6],
        );
        let country = Population::country(&ByYear::from_fn(|_| 1.0), start);
        simulate(
            &small(),
            &country,
            &scenario("none", Vaccine::PFIZER, 21),
            [2; 32],
        )
        .unwrap()
        .totals()[0]
            .mean
    };
    assert_eq!(infections(0.99), 0.0);
    assert!(infections(0.0) > 5000.0);
}
