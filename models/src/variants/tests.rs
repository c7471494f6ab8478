use std::collections::BTreeMap;

use jiff::civil::date;
use proptest::prelude::*;

use super::*;
use crate::calendar::add_days;

fn day(index: i32) -> Date {
    add_days(date(2021, 1, 1), index)
}

fn fit_days(rows: &[(i32, Vec<f64>)]) -> Result<Fit, ModelError> {
    let rows: Vec<_> = rows.iter().map(|(at, n)| (day(*at), n.clone())).collect();
    fit(&rows, Timeline::new(day(0), day(199)).unwrap())
}

fn logistic(odds: f64) -> f64 {
    1.0 / (1.0 + (-odds).exp())
}

/// Weekly expected counts of two groups from day 20 to day 160.
fn weekly(odds: impl Fn(f64) -> f64) -> Vec<(i32, Vec<f64>)> {
    let row = |at: i32| {
        let share = logistic(odds(at.into()));
        (at, vec![1e4 * (1.0 - share), 1e4 * share])
    };
    (20..=160).step_by(7).map(row).collect()
}

#[test]
fn logistic_growth_is_recovered_held_before_and_continued_after() {
    let odds = |at: f64| (at - 120.0) / 25.0;
    let fit = fit_days(&weekly(odds)).unwrap();
    assert_eq!(fit.chosen, Model::Linear);
    assert!((fit.aic_spline.unwrap() - fit.aic_linear.unwrap() - 2.0).abs() < 1e-6);
    for (at, shares) in fit.shares.iter().enumerate() {
        assert!((shares[1] - logistic(odds(at.max(20) as f64))).abs() < 1e-8);
    }
    assert!(fit.converged && fit.undetermined_days == 0);
}

#[test]
fn a_group_that_rises_and_falls_needs_the_spline() {
    let fit = fit_days(&weekly(|at| 1.0 - ((at - 90.0) / 40.0).powi(2))).unwrap();
    assert_eq!(fit.chosen, Model::Spline);
    assert!(fit.shares[90][1] > 0.7 && fit.shares[20][1] < 0.2 && fit.shares[160][1] < 0.2);
}

#[test]
fn a_group_never_seen_has_no_share_and_costs_no_parameters() {
    let two = weekly(|at| (at - 90.0) / 20.0);
    let three: Vec<_> = (two.iter().map(|(at, n)| (*at, vec![0.0, n[0], n[1]]))).collect();
    let (two, three) = (fit_days(&two).unwrap(), fit_days(&three).unwrap());
    assert_eq!(two.aic_linear, three.aic_linear);
    assert_eq!(
        three.shares[77],
        [0.0, two.shares[77][0], two.shares[77][1]]
    );
}

#[test]
fn a_lone_group_has_everything() {
    let fit = fit_days(&[5, 9, 30].map(|at| (at, vec![0.0, 4.0]))).unwrap();
    assert!(fit.converged && fit.shares.iter().all(|shares| shares == &[0.0, 1.0]));
}

#[test]
fn one_date_gives_its_proportions_throughout() {
    let rows = [
        (50, vec![1.0, 1.0]),
        (50, vec![0.0, 2.0]),
        (60, vec![0.0; 2]),
    ];
    let fit = fit_days(&rows).unwrap();
    assert_eq!((fit.chosen, fit.aic_linear), (Model::Constant, None));
    assert!(fit.shares.iter().all(|day| (day[1] - 0.75).abs() < 1e-8));
}

#[test]
fn two_dates_are_met_exactly_by_a_line() {
    let fit = fit_days(&[(80, vec![2.0, 8.0]), (40, vec![9.0, 1.0])]).unwrap();
    assert_eq!((fit.chosen, fit.aic_spline), (Model::Linear, None));
    assert!((fit.shares[40][1] - 0.1).abs() < 1e-7 && (fit.shares[80][1] - 0.8).abs() < 1e-7);
}

#[test]
fn separated_groups_are_fitted_and_the_gap_is_flagged() {
    let row = |at: i32| {
        (
            at,
            vec![f64::from(at < 100) * 50.0, f64::from(at > 100) * 50.0],
        )
    };
    let fit = fit_days(&[10, 40, 70, 130, 160, 190].map(row)).unwrap();
    assert!(fit.converged && fit.shares[70][1] < 1e-6 && fit.shares[130][1] > 1.0 - 1e-6);
    assert!((1..60).contains(&fit.undetermined_days));
}

#[test]
fn sequences_after_the_last_day_are_not_seen() {
    let mut rows = weekly(|at| at / 100.0);
    let without = fit_days(&rows).unwrap();
    rows.push((200, vec![1e6, 0.0]));
    assert_eq!(fit_days(&rows).unwrap(), without);
}

#[test]
fn unusable_counts_are_refused_by_date() {
    let message = |rows: &[(i32, Vec<f64>)]| fit_days(rows).unwrap_err().to_string();
    assert_eq!(message(&[]), "there are no sequences up to 2021-07-19");
    assert!(message(&[(1, vec![1.0, -1.0])]).contains("2021-01-02"));
    assert!(message(&[(1, vec![1.0, 1.0]), (2, vec![1.0])]).contains("2021-01-03"));
}

proptest! {
    #[test]
    fn sparse_counts_converge_to_shares_that_sum_to_one(
        rows in prop::collection::vec(
            (0..200, prop::collection::vec(prop_oneof![3 => Just(0), 2 => 1..5, 1 => 1..50_000], 4)),
            1..12,
        ),
    ) {
        let mut rows: Vec<(i32, Vec<f64>)> =
            rows.into_iter().map(|(at, n)| (at, n.into_iter().map(f64::from).collect())).collect();
        rows[0].1[2] += 1.0;
        let fit = fit_days(&rows).unwrap();
        prop_assert!(fit.converged);
        for shares in &fit.shares {
            prop_assert!((shares.iter().sum::<f64>() - 1.0).abs() < 1e-12);
        }
    }
}

#[test]
#[ignore = "needs ../shared"]
fn shares_and_aics_agree_with_r_multinom() {
    type Line = (String, Date, [Option<f64>; 3], [f64; 3], [f64; 2]);
    let path = concat!(
        env!("CARGO_MANIFEST_DIR"),
        "/../../shared/reference/variants.csv"
    );
    let mut countries = BTreeMap::<String, Vec<Line>>::new();
    for line in csv::Reader::from_path(path).unwrap().deserialize::<Line>() {
        let line = line.unwrap();
        countries.entry(line.0.clone()).or_default().push(line);
    }
    assert!(countries.len() >= 19);
    let mut misses = Vec::new();
    for (country, lines) in countries {
        let timeline = Timeline::new(lines[0].1, lines[lines.len() - 1].1).unwrap();
        // R leaves a week with a blank count out of the likelihood, but only after placing the knots.
        let counts: Vec<_> = lines
            .iter()
            .map(|line| (line.1, line.2.map(Option::unwrap_or_default).to_vec()))
            .collect();
        let blank: Vec<_> = lines
            .iter()
            .filter(|line| line.2.contains(&None))
            .map(|line| line.1)
            .collect();
        let fit = fit_without(&counts, &blank, timeline).unwrap();
        let furthest = (lines.iter())
            .flat_map(|line| {
                fit.shares[timeline.index(line.1).unwrap()]
                    .iter()
                    .zip(line.3)
            })
            .fold(0.0, |most: f64, (ours, theirs)| {
                most.max((ours - theirs).abs())
            });
        let linear = fit.aic_linear.unwrap() - lines[0].4[0];
        let spline = fit.aic_spline.unwrap() - lines[0].4[1];
        let undetermined = fit.undetermined_days;
        println!(
            "{country}: shares {furthest:.1e}, AIC {linear:+.4} {spline:+.4}, {undetermined} days undetermined"
        );
        if !(fit.converged && furthest < 1e-3 && linear.abs() < 0.1 && spline.abs() < 0.1) {
            misses.push(country);
        }
    }
    assert_eq!(misses, [""; 0]);
}
