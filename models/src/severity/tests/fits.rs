use super::*;
use crate::age::AgeGroup;

fn brief() -> Settings {
    Settings {
        warmup: 60,
        draws: 40,
        ..Settings::default()
    }
}

fn made_up() -> MadeUp {
    MadeUp::new([7; 32])
}

/// A posterior whose samples are these curves.
fn posterior_of(curves: &[(f64, f64)]) -> Posterior {
    let mut posterior = fit_mortality(&made_up().mortality, Ward::Icu, &brief(), [1; 32]).unwrap();
    let sample = |&(intercept, slope)| Sample {
        curve: Curve { intercept, slope },
        intercept_sd: 1.0,
        slope_sd: 1.0,
    };
    posterior.samples = curves.iter().map(sample).collect();
    posterior
}

#[test]
fn known_curves_are_recovered() {
    let data = made_up();
    let (wards, rows, outcomes) = fit_all(&data.serology, &data.mortality, &data.corrections, 1);
    assert_ne!(rows, data.serology);
    let truths = Ward::ALL
        .map(true_mortality)
        .into_iter()
        .chain(Outcome::ALL.map(true_risk));
    for (fit, truth) in wards.iter().chain(&outcomes).zip(truths) {
        assert!(
            fit.diagnostics.convergence.r_hat < 1.02,
            "{:?}",
            fit.diagnostics
        );
        assert!(
            (fit.slope().mean - truth.slope).abs() < 0.009,
            "{truth:?} {:?}",
            fit.slope()
        );
        for age in [15.0, 50.0, 85.0] {
            let Estimate { lower, upper, .. } = fit.predict(age);
            assert!(
                (lower..upper).contains(&truth.risk(age)),
                "{truth:?} at {age}: {lower} {upper}"
            );
            assert!(upper < 5.0 * lower);
        }
    }
}

#[test]
fn the_seed_decides_the_sample_and_the_row_order_does_not() {
    let mut rows = made_up().serology;
    let fit = |rows: &[SerologyRow], seed| {
        fit_outcome(rows, Outcome::Fatal, &brief(), [seed; 32]).unwrap()
    };
    let first = fit(&rows, 1);
    rows.reverse();
    assert_eq!(first, fit(&rows, 1));
    assert_ne!(first.samples(), fit(&rows, 2).samples());
    assert_ne!(first.samples()[..40], first.samples()[40..80]);
    assert!(
        first
            .warnings
            .iter()
            .any(|w| w.starts_with("fatal infection: the bulk"))
    );
}

#[test]
fn mortality_never_falls_with_age() {
    let mut rows = made_up().mortality;
    rows.iter_mut().for_each(|row| row.age = 90.0 - row.age);
    let fit = fit_mortality(&rows, Ward::Hospital, &brief(), [1; 32]).unwrap();
    assert!(fit.samples().iter().all(|sample| sample.curve.slope >= 0.0));
}

#[test]
fn deaths_outside_are_added_where_listed_and_repeats_then_blanked() {
    let (half, fifth) = (
        posterior_of(&[(0.0, 0.0)]),
        posterior_of(&[(libm::log(0.25), 0.0)]),
    );
    let row = |location: &str, severe, critical, deaths| SerologyRow {
        location: location.to_owned(),
        severe,
        critical,
        deaths,
        ..made_up().serology[0].clone()
    };
    let names = vec!["A".to_owned()];
    let mut corrections = Corrections {
        out_of_hospital: names.clone(),
        out_of_icu: names.clone(),
        repeated_deaths: names,
    };
    let rows = [
        row("A", Some(101), Some(20), Some(30)),
        row("A", Some(100), None, Some(3)),
        row("A", None, None, Some(33)),
        row("B", Some(101), Some(20), Some(30)),
    ];
    let corrected = correct(&rows, &corrections, &fifth, &half).unwrap();
    assert_eq!(
        corrected[..2],
        [
            row("A", Some(111), Some(40), None),
            row("A", Some(100), None, None)
        ]
    );
    assert_eq!(corrected[2..], rows[2..]);

    let error = correct(&corrected, &corrections, &fifth, &half).unwrap_err();
    assert!(error.to_string().contains("without the deaths"));
    corrections.out_of_icu.push("C".to_owned());
    let error = correct(&rows, &corrections, &fifth, &half).unwrap_err();
    assert!(error.to_string().starts_with("`out_of_icu` is \"C\""));
}

#[test]
fn a_draw_of_group_risks_comes_from_one_sample() {
    let posterior = posterior_of(&[(-9.0, 0.1), (0.0, 0.0)]);
    let draws = posterior.group_draws(4);
    let risk = |age| posterior.samples()[0].curve.risk(f64::from(age));
    assert!((draws[0][AgeGroup::Forties] - (40..50).map(risk).sum::<f64>() / 10.0).abs() < 1e-12);
    assert_eq!(draws[0][AgeGroup::From80], risk(85));
    assert_eq!((draws.len(), draws[3].0), (4, [0.5; 6]));
}

#[test]
fn the_ratio_carries_the_fatality_risks_uncertainty_unless_told_not_to() {
    let half = posterior_of(&[(0.0, 0.0); 4000]);
    let rows = ["A", "B"].map(|study| LiteratureRow {
        study: study.to_owned(),
        age: 50.0,
        risk: 0.1,
        lower: 0.08,
        upper: 0.12,
    });
    let risks = ratio_of_ratios(&rows, &["B".to_owned()], &half, &brief(), [1; 32]).unwrap();
    let Estimate { mean, lower, upper } = risks[0].risk;
    assert!((mean - 0.2).abs() < 0.002 && (upper - lower - 0.0784).abs() < 0.005);
    assert_eq!((risks[1].risk.lower, risks[1].risk.upper), (0.2, 0.2));
}

#[test]
fn rogan_gladen_undoes_the_tests_errors() {
    let positive = 0.1 * 0.8 + 0.9 * 0.03;
    assert!((rogan_gladen(positive, 0.8, 0.97).unwrap() - 0.1).abs() < 1e-12);
    assert_eq!(rogan_gladen(0.01, 0.8, 0.97), Ok(0.0));
    assert!(rogan_gladen(0.1, 0.5, 0.5).is_err());

    let plain = made_up().serology[0].clone();
    let raw = SerologyRow {
        sensitivity: Some(0.5),
        specificity: Some(1.0),
        ..plain.clone()
    };
    let prevalence::Shapes(a, b) = prevalence::Shapes::of_prevalence(&raw, 4.0).unwrap();
    assert!((a / (a + b) - 2.0 * plain.prevalence).abs() < 1e-12);
}

#[test]
fn an_impossible_row_is_refused_by_place() {
    let faults: [fn(&mut SerologyRow); 7] = [
        |row| row.age = f64::NAN,
        |row| row.population = 0,
        |row| row.prevalence = f64::NAN,
        |row| row.prevalence_upper = 6.5,
        |row| row.sensitivity = Some(0.9),
        |row| (row.prevalence_lower, row.prevalence_upper) = (row.prevalence, row.prevalence),
        |row| (row.prevalence_lower, row.prevalence, row.prevalence_upper) = (0.0, 0.001, 0.9),
    ];
    for fault in faults {
        let mut rows = made_up().serology;
        fault(&mut rows[10]);
        let error = fit_outcome(&rows, Outcome::Fatal, &brief(), [1; 32]).unwrap_err();
        assert!(
            error
                .to_string()
                .starts_with("serology row for \"Survey B\" at age"),
            "{error}"
        );
    }
    let mut rows = made_up().mortality;
    rows[0].deaths = rows[0].patients + 1;
    for (rows, words) in [
        (&rows[..], "deaths among"),
        (&rows[1..2], "two or more ages"),
        (&[], "two or more ages"),
    ] {
        let error = fit_mortality(rows, Ward::Hospital, &brief(), [1; 32]).unwrap_err();
        assert!(error.to_string().contains(words), "{error}");
    }
}

#[test]
fn impossible_settings_are_refused_by_name() {
    for (name, settings) in [
        (
            "`chains`",
            Settings {
                chains: 1,
                ..brief()
            },
        ),
        (
            "`draws`",
            Settings {
                draws: usize::MAX,
                ..brief()
            },
        ),
        (
            "`target_acceptance`",
            Settings {
                target_acceptance: 1.0,
                ..brief()
            },
        ),
        (
            "`spread_prior_rate`",
            Settings {
                spread_prior_rate: f64::NAN,
                ..brief()
            },
        ),
        (
            "`max_r_hat`",
            Settings {
                max_r_hat: 0.9,
                ..brief()
            },
        ),
    ] {
        let error =
            fit_outcome(&made_up().serology, Outcome::Fatal, &settings, [1; 32]).unwrap_err();
        assert!(error.to_string().starts_with(name), "{error}");
    }
}
