use super::DoseKind::{Booster, FirstA, FirstB, LaterBooster, SecondA, SecondB};
use super::*;
use crate::age::AgeGroup::From80;
use crate::calendar::{Date, add_days};

const DAYS: usize = 600;

/// Each entry is a kind of dose, its day, and the share of the oldest group who get it.
fn vaccinated(given: &[(DoseKind, usize, f64)], omicron: f64) -> Vaccination {
    let first = Date::constant(2021, 1, 1);
    let timeline = Timeline::new(first, add_days(first, DAYS as i32 - 1)).unwrap();
    let mut doses = DailyDoses::none(timeline);
    for &(kind, day, share) in given {
        doses.per_person[From80][kind][day] = share;
    }
    vaccinate(&doses, &[omicron; DAYS], &VaccineSettings::default()).unwrap()
}

/// Asserts the last day's risks, given each cohort's kind of dose, day of effect and share.
fn assert_cohorts(found: &Vaccination, cohorts: &[(DoseKind, usize, f64)]) {
    let coverage: f64 = cohorts.iter().map(|cohort| cohort.2).sum();
    let mut expected = ByOutcome::all(1.0 - coverage);
    for &(kind, day, share) in cohorts {
        let days = (DAYS - 1 - day) as f64;
        let risk = VaccineSettings::default().remaining_risk(kind, days, found.omicron[0]);
        expected = expected.plus(share, risk);
    }
    let last = &found.last_day[From80];
    let from_cohorts = ByOutcome::all(1.0 - last.coverage()).plus(coverage, last.remaining());
    for found in [found.remaining[From80][DAYS - 1], from_cohorts] {
        let gap = found.zip(expected, |a, b| (a - b).abs());
        assert!(gap.infection + gap.admission + gap.death < 1e-12, "{gap:?}");
    }
}

#[test]
fn a_booster_against_omicron_gives_hogans_table_2() {
    let published = [(30, 57, 91), (90, 33, 79), (180, 19, 64), (365, 13, 53)];
    let found = vaccinated(
        &[(FirstB, 0, 1.0), (SecondB, 30, 1.0), (Booster, 200, 1.0)],
        1.0,
    );
    for (days, mild, admission) in published {
        let risk = found.remaining[From80][207 + days];
        assert!(
            (100.0 * (1.0 - risk.infection) - f64::from(mild)).abs() <= 1.0,
            "{days}"
        );
        assert!(
            (100.0 * (1.0 - risk.admission) - f64::from(admission)).abs() <= 1.0,
            "{days}"
        );
    }
}

#[test]
fn a_first_dose_does_nothing_for_three_weeks() {
    let daily = &vaccinated(&[(FirstA, 10, 0.5)], 0.0).remaining[From80];
    assert_eq!(daily[30], ByOutcome::all(1.0));
    // The titre is 0.104, and logistic(3.18 × log10(0.104 ÷ 0.0909)) is 0.5463.
    assert!((daily[31].infection - (1.0 - 0.5 * 0.5463)).abs() < 1e-4);
}

#[test]
fn each_dose_goes_to_those_who_have_waited_longest() {
    let given = [
        (FirstA, 0, 0.3),
        (FirstB, 10, 0.2),
        (FirstB, 50, 0.3),
        (SecondB, 80, 0.4),
        (SecondA, 100, 0.3),
        (Booster, 300, 0.5),
        (LaterBooster, 500, 0.2),
    ];
    let left = [
        (FirstB, 71, 0.1),
        (SecondA, 114, 0.2),
        (Booster, 307, 0.3),
        (Booster, 507, 0.2),
    ];
    assert_cohorts(&vaccinated(&given, 0.3), &left);
}

#[test]
fn a_campaign_larger_than_the_boosted_reaches_the_other_vaccinated_and_no_further() {
    let given = [
        (FirstA, 0, 0.8),
        (SecondB, 50, 0.6),
        (Booster, 200, 0.1),
        (LaterBooster, 400, 0.9),
    ];
    let found = vaccinated(&given, 1.0);
    assert_cohorts(&found, &[(Booster, 407, 0.8)]);
    assert!((found.surplus[From80] - 0.1).abs() < 1e-12);
}

#[test]
fn first_doses_stop_at_the_whole_group() {
    let found = vaccinated(&[(FirstA, 0, 0.7), (FirstB, 5, 0.5)], 0.0);
    assert_cohorts(&found, &[(FirstA, 21, 0.7), (FirstB, 26, 0.3)]);
}
