use jiff::civil::date;
use proptest::prelude::*;

use super::*;
use crate::age::{AgeBand, AgeGroup, ByYear};
use crate::calendar::{Date, Timeline, add_days};
use crate::repair::RepairKind;

const NO_HOMES: CareHomes = CareHomes {
    residents: 0.0,
    unreported: 0.0,
};

fn day(number: i32) -> Date {
    add_days(date(2020, 1, 1), number)
}

/// Reports with deaths under 40 and at 80 and over only.
fn reports(points: &[(i32, f64, f64)]) -> Vec<Report> {
    let bands = |&(number, young, old): &(i32, f64, f64)| {
        [(0, 39, young), (40, 59, 0.0), (60, 79, 0.0), (80, 100, old)].map(
            |(first, last, deaths)| Report {
                date: day(number),
                band: AgeBand::new(first, last),
                deaths,
            },
        )
    };
    points.iter().flat_map(bands).collect()
}

fn run(
    last: i32,
    sources: &[Vec<Report>],
    all_ages: &[(i32, f64)],
    care_homes: CareHomes,
) -> Result<Deaths, ModelError> {
    let all_ages: Vec<_> = all_ages
        .iter()
        .map(|&(number, sum)| (day(number), sum))
        .collect();
    clean(&Inputs {
        timeline: Timeline::new(day(0), day(last)).unwrap(),
        sources,
        all_ages: &all_ages,
        weights: &ByYear::from_fn(|age| f64::from(age) + 1.0),
        care_homes,
        longest_interpolation: 3,
    })
}

fn oldest(deaths: &Deaths) -> &[u32] {
    deaths.daily(AgeGroup::From80, Setting::Community)
}

fn dates_of(deaths: &Deaths, kind: RepairKind) -> Vec<Date> {
    deaths
        .repairs
        .iter()
        .filter(|r| r.kind == kind)
        .map(|r| r.first)
        .collect()
}

#[test]
fn short_gaps_are_straight_and_long_ones_follow_all_ages() {
    let source = reports(&[(1, 0.0, 4.0), (4, 0.0, 10.0), (8, 0.0, 30.0)]);
    let all_ages = [
        (0, 10.0),
        (1, 40.0),
        (4, 100.0),
        (7, 100.0),
        (8, 200.0),
        (9, 300.0),
        (10, 900.0),
    ];
    let deaths = run(9, &[source], &all_ages, NO_HOMES).unwrap();
    assert_eq!(oldest(&deaths), [1, 3, 2, 2, 2, 0, 0, 0, 20, 15]);
    assert_eq!(deaths.total(|origin| origin == Origin::Interpolated), 6);
    assert_eq!(deaths.total(|origin| origin == Origin::Filled), 24);
    assert_eq!(deaths.total(|origin| origin == Origin::Extended), 15);
}

#[test]
fn a_spike_and_an_incomplete_date_are_dropped_and_recorded() {
    let mut source = reports(&[
        (0, 0.0, 1.0),
        (1, 0.0, 900.0),
        (2, 0.0, 3.0),
        (3, 0.0, 4.0),
        (4, 0.0, 5.0),
    ]);
    source.retain(|report| report.date != day(3) || report.band.first() != 40);
    let deaths = run(4, &[source], &[], NO_HOMES).unwrap();
    assert_eq!(oldest(&deaths), [1; 5]);
    assert_eq!(dates_of(&deaths, RepairKind::FallingTotal), [day(1)]);
    assert_eq!(dates_of(&deaths, RepairKind::IncompleteBands), [day(3)]);
}

#[test]
fn a_later_source_adds_only_dates_outside_the_first() {
    let first = reports(&[(1, 0.0, 2.0), (3, 0.0, 6.0)]);
    let second = reports(&[(0, 0.0, 1.0), (2, 0.0, 5.0), (4, 0.0, 9.0)]);
    assert_eq!(
        oldest(&run(4, &[first, second], &[], NO_HOMES).unwrap()),
        [1, 1, 2, 2, 3]
    );
}

#[test]
fn a_fraction_of_a_death_a_day_is_not_rounded_away() {
    let points: Vec<_> = (0..10).map(|n| (n, 0.4 * f64::from(n + 1), 0.0)).collect();
    assert_eq!(
        run(9, &[reports(&points)], &[], NO_HOMES)
            .unwrap()
            .total(|_| true),
        4
    );
}

#[test]
fn a_hospital_series_is_scaled_up_before_the_split() {
    let homes = CareHomes {
        residents: 0.4,
        unreported: 0.2,
    };
    let deaths = run(0, &[reports(&[(0, 200.0, 600.0)])], &[], homes).unwrap();
    assert_eq!(deaths.total(|_| true), 1000);
    assert_eq!(deaths.daily(AgeGroup::From80, Setting::CareHome), [400]);
    assert_eq!(oldest(&deaths), [400]);
}

#[test]
fn days_after_all_data_are_never_read_as_days_without_deaths() {
    let source = [reports(&[(0, 0.0, 5.0), (3, 0.0, 20.0)])];
    let deaths = run(5, &source, &[], NO_HOMES).unwrap();
    assert_eq!(oldest(&deaths), [5; 6]);
    assert!(deaths.warnings[0].contains("known only to 2020-01-04"));
    let error = run(7, &source, &[], NO_HOMES).unwrap_err();
    assert!(
        error
            .to_string()
            .contains("4 days before the analysis date")
    );
}

#[test]
fn a_straddling_band_is_split_by_weight() {
    let weights = ByYear::from_fn(|age| if age < 40 { 1.0 } else { 3.0 });
    let report = Report {
        date: day(0),
        band: AgeBand::new(35, 44),
        deaths: 100.0,
    };
    let point = regroup::regroup(day(0), &[report], &weights);
    assert_eq!(point.deaths.0, [25.0, 75.0, 0.0, 0.0, 0.0, 0.0]);
}

#[test]
fn isotonic_regression_pools_violators() {
    assert_eq!(
        monotone::isotonic(&[1.0, 5.0, 3.0, 1.0, 6.0]),
        [1.0, 3.0, 3.0, 3.0, 6.0]
    );
}

proptest! {
    #[test]
    fn regrouping_conserves_deaths(
        bands in prop::collection::btree_map(1u8..=100, 0.0..1e5, 0..20),
        weights in prop::collection::vec(prop_oneof![Just(0.0), 0.0..1e6], 101),
    ) {
        let mut first = 0;
        let reports: Vec<_> = bands.into_iter().chain([(101, 7.0)]).map(|(next, deaths)| {
            let band = AgeBand::new(std::mem::replace(&mut first, next), next - 1);
            Report { date: day(0), band, deaths }
        }).collect();
        let point = regroup::regroup(day(0), &reports, &ByYear::from_fn(|age| weights[usize::from(age)]));
        let total: f64 = reports.iter().map(|report| report.deaths).sum();
        prop_assert!((point.total() - total).abs() <= 1e-9 * total);
        prop_assert!(point.deaths.0.iter().all(|&deaths| deaths >= 0.0));
    }

    #[test]
    fn cleaning_keeps_the_last_total_of_a_rising_series(
        steps in prop::collection::vec((1..9, 0u8..50, 0u8..50), 1..30),
        residents in 0.0..1.0,
    ) {
        let mut at = (-1, 0.0, 0.0);
        let points: Vec<_> = steps.iter().map(|&(days, young, old)| {
            at = (at.0 + days, at.1 + f64::from(young), at.2 + f64::from(old));
            at
        }).collect();
        let homes = CareHomes { residents, unreported: 0.0 };
        let deaths = run(at.0, &[reports(&points)], &[(0, 0.0), (300, 50.0)], homes).unwrap();
        prop_assert_eq!(oldest(&deaths).len(), at.0 as usize + 1);
        prop_assert!((deaths.total(|_| true) as f64 - at.1 - at.2).abs() <= 1.0);
    }

    #[test]
    fn no_longer_subsequence_never_falls(values in prop::collection::vec(0u8..6, 0..10)) {
        let values: Vec<f64> = values.into_iter().map(f64::from).collect();
        let pick = |keep: &dyn Fn(usize) -> bool| -> Vec<f64> {
            (0..values.len()).filter(|&i| keep(i)).map(|i| values[i]).collect()
        };
        let keep = monotone::longest_rise(&values);
        let kept = pick(&|i| keep[i]);
        let subsets = (0..1u32 << values.len()).map(|mask| pick(&|i| mask >> i & 1 == 1));
        let longest = subsets.filter(|subset| subset.is_sorted()).map(|subset| subset.len()).max();
        prop_assert!(kept.is_sorted());
        prop_assert_eq!(Some(kept.len()), longest);
    }
}
