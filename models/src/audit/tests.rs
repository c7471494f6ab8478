use jiff::civil::date;

use super::{Audit, Reported};
use crate::age::{AgeBand, ByGroup, ByYear};
use crate::calendar::{Date, Timeline, add_days};
use crate::cap::Cap;
use crate::interval::Interval;
use crate::vaccine::ByDose;

const MONDAY: Date = date(2021, 1, 4);
const YOUNGER: AgeBand = AgeBand::new(18, 69);
const OLDER: AgeBand = AgeBand::new(70, 100);

/// The numbers of warnings and of cautions.
fn found(check: impl FnOnce(&mut Audit)) -> [usize; 2] {
    let mut audit = Audit::default();
    check(&mut audit);
    [audit.warnings.len(), audit.cautions.len()]
}

const SOUND: [usize; 2] = [0, 0];
const WARNING: [usize; 2] = [1, 0];
const CAUTION: [usize; 2] = [0, 1];

/// Forty weeks of doses in two bands, without the rows that are lost.
fn roll_out(is_lost: impl Fn(i32, AgeBand) -> bool) -> Vec<Reported> {
    let all = (0..40).flat_map(|week| [YOUNGER, OLDER].map(|band| (week, band)));
    let rows = all
        .filter(|&(week, band)| !is_lost(week, band))
        .map(|(week, band)| {
            let days = [0, 6].map(|day| add_days(MONDAY, 7 * week + day));
            Reported::new(days, band, [50.0, 40.0])
        });
    rows.collect()
}

#[test]
fn only_a_full_year_from_2023_can_have_too_few_infections() {
    let each_year = |last: Date, a_year: f64| {
        let timeline = Timeline::new(date(2020, 1, 1), last).unwrap();
        let daily = vec![a_year / 365.0; timeline.days()];
        found(|it| it.infections_each_year(timeline, &daily, 1000.0))
    };
    assert_eq!(each_year(date(2025, 6, 1), 51.0), SOUND);
    assert_eq!(each_year(date(2023, 12, 30), 1.0), SOUND);
    assert_eq!(each_year(date(2023, 12, 31), 49.0), CAUTION);
}

#[test]
fn a_level_must_be_possible_and_near_its_prior() {
    let possible = [0.5, 0.2, 0.05].map(|share| found(|it| it.possible_draws(share)));
    assert_eq!(possible, [SOUND, WARNING, CAUTION]);
    let shifted = [2.0, 3.0, -3.0].map(|shift| found(|it| it.level_within_prior(shift, MONDAY)));
    assert_eq!(shifted, [SOUND, CAUTION, CAUTION]);
    let day = Timeline::new(MONDAY, MONDAY).unwrap();
    let early = [0.6, 0.7, 0.95].map(|share| found(|it| it.infected_before_omicron(day, &[share])));
    assert_eq!(early, [SOUND, WARNING, CAUTION]);
}

#[test]
fn doses_must_span_the_roll_out() {
    let span = |is_lost: fn(i32) -> bool| {
        let rows = roll_out(|week, _| is_lost(week));
        found(|it| it.span_of_doses(&rows, Some(MONDAY), add_days(MONDAY, 279)))
    };
    assert_eq!(span(|week| week >= 38), SOUND);
    assert_eq!(span(|week| week >= 36), WARNING);
    assert_eq!(span(|week| week >= 30), CAUTION);
    assert_eq!(span(|week| week < 10), CAUTION);
    assert_eq!(span(|week| (10..14).contains(&week)), WARNING);
    assert_eq!(span(|week| (10..20).contains(&week)), CAUTION);
}

#[test]
fn each_age_s_doses_must_last_unless_everyone_has_had_one() {
    let span = |is_lost: fn(i32, AgeBand) -> bool, people: f64| {
        found(|it| it.span_of_each_age(&roll_out(is_lost), &ByYear::from_fn(|_| people)))
    };
    assert_eq!(
        span(|week, band| band == YOUNGER && week < 20, 100.0),
        SOUND
    );
    assert_eq!(
        span(|week, band| band == OLDER && week < 20, 100.0),
        CAUTION
    );
    assert_eq!(
        span(|week, band| band == OLDER && week >= 20, 100.0),
        CAUTION
    );
    assert_eq!(span(|week, band| band == OLDER && week >= 20, 35.0), SOUND);
}

#[test]
fn new_counts_and_running_totals_are_told_apart() {
    let wave = [
        1.0, 3.0, 8.0, 20.0, 30.0, 25.0, 16.0, 9.0, 5.0, 3.0, 2.0, 1.0,
    ];
    let differences = Vec::from_iter(wave.windows(2).map(|pair| pair[1] - pair[0]));
    let totals = Vec::from_iter((1..=12).map(|end| wave[..end].iter().sum::<f64>()));
    let check = |counts: &[f64]| {
        found(|it| {
            it.new_counts("doses", counts);
            it.not_running_totals("doses", counts);
        })
    };
    assert_eq!([check(&wave), check(&wave[..5]), check(&[])], [SOUND; 3]);
    assert_eq!([check(&differences), check(&totals)], [CAUTION; 2]);
}

#[test]
fn doses_must_fit_the_people_and_one_another() {
    let check = |first: f64, second: f64| {
        let doses = ByGroup::from_fn(|_| ByDose {
            a1: vec![0.0; 200],
            a2: vec![0.0; 200],
            b1: vec![first; 200],
            b2: vec![second; 200],
        });
        found(|it| {
            it.first_doses_per_person(&doses);
            it.second_doses(&doses, true);
            it.against_the_donors(first, 0.7);
        })
    };
    assert_eq!(check(0.8, 0.7), SOUND);
    assert_eq!([check(1.04, 0.9), check(0.7, 0.73)], [WARNING; 2]);
    assert_eq!(
        [check(2.0, 1.9), check(0.8, 0.0), check(0.0008, 0.0007)],
        [CAUTION; 3]
    );
}

#[test]
fn deaths_must_fit_the_people() {
    assert_eq!(found(|it| it.deaths_per_person(26e3, 11.6e6)), SOUND);
    assert_eq!(found(|it| it.deaths_per_person(26e3, 11.6e3)), CAUTION);
}

#[test]
fn running_out_of_people_in_most_draws_or_at_once_is_a_caution() {
    let check = |share_of_draws, day| {
        let cap = Cap {
            group: crate::age::AgeGroup::Under40,
            share_of_draws,
            first_date: add_days(MONDAY, day),
            lost: Interval::of(&mut [1.0]),
        };
        found(|it| it.people_to_infect(&[cap], MONDAY))
    };
    assert_eq!([check(0.3, 300), check(0.01, 10)], [WARNING; 2]);
    assert_eq!([check(0.85, 300), check(0.03, 10)], [CAUTION; 2]);
    assert_eq!(found(|it| it.people_to_infect(&[], MONDAY)), SOUND);
}

#[test]
fn rows_of_zeros_end_a_turn_unless_they_leave_an_age_far_behind() {
    let zeros_from = |week: i32| {
        let mut rows = roll_out(|_, _| false);
        let is_over =
            |row: &&mut Reported| row.band == OLDER && row.first_day >= add_days(MONDAY, 7 * week);
        for row in rows.iter_mut().filter(is_over) {
            (row.first_doses, row.second_doses) = (0.0, 0.0);
        }
        found(|it| it.span_of_each_age(&rows, &ByYear::from_fn(|_| 100.0)))
    };
    assert_eq!([zeros_from(24), zeros_from(8)], [SOUND, CAUTION]);
}
