use jiff::civil::date;

use super::*;
use crate::age::{AgeBand, AgeGroup};
use crate::calendar::add_days;
use crate::vaccine::VaccineType;
use crate::vaccine::VaccineType::{A, B};

const MONDAY: Date = date(2021, 1, 4);
const SIXTIES: Option<AgeBand> = Some(AgeBand::new(60, 69));
const OLDEST: Option<AgeBand> = Some(AgeBand::new(80, 100));

fn row(week: i32, band: Option<AgeBand>, vaccine: Option<VaccineType>, count: f64) -> Given {
    let first_day = add_days(MONDAY, 7 * week);
    Given {
        first_day,
        last_day: add_days(first_day, 6),
        band,
        vaccine,
        dose: Dose::First,
        count,
    }
}

/// 100 people in each year of age.
fn population() -> ByYear {
    ByYear::from_fn(|_| 100.0)
}

fn run(
    rows: &[Given],
    peculiarities: &Peculiarities,
    members: &[Member],
) -> Result<Doses, ModelError> {
    let timeline = Timeline::new(MONDAY, add_days(MONDAY, 69)).unwrap();
    clean(
        rows,
        peculiarities,
        &population(),
        &Pool::new(members, timeline.last()),
        timeline,
    )
}

#[track_caller]
fn assert_given(doses: &Doses, group: AgeGroup, vaccine: VaccineType, day: usize, expected: f64) {
    let found = doses.given[group][(vaccine, Dose::First)][day];
    assert!(
        (found - expected).abs() < 1e-12,
        "{found} is not {expected}"
    );
}

#[test]
fn a_week_spreads_over_its_days_and_protects_after_the_lag() {
    let rows = [row(0, Some(AgeBand::new(25, 49)), Some(B), 700.0)];
    let doses = run(&rows, &Peculiarities::default(), &[]).unwrap();
    assert_given(&doses, AgeGroup::Forties, B, 0, 0.04);
    assert_given(&doses, AgeGroup::Under40, B, 69, 0.105);
    let effective = &doses.effective(Lags::default())[AgeGroup::Forties].b1;
    assert_eq!((effective[27], effective.len()), (0.0, 70));
    assert_eq!(effective[28], doses.given[AgeGroup::Forties].b1[0]);
}

#[test]
fn unknown_products_take_the_mean_share_of_the_nearest_week() {
    let member = |a, b| Member {
        rows: vec![
            row(1, SIXTIES, Some(A), a),
            row(1, SIXTIES, Some(B), b),
            row(8, SIXTIES, Some(A), 1.0),
        ],
        donor: None,
    };
    let rows = [row(2, Some(AgeBand::new(60, 64)), None, 100.0)];
    let doses = run(
        &rows,
        &Peculiarities::default(),
        &[member(0.0, 9e6), member(5.0, 5.0)],
    )
    .unwrap();
    assert_given(&doses, AgeGroup::Sixties, B, 69, 0.075);
    assert!(run(&rows, &Peculiarities::default(), &[]).is_err());
}

#[test]
fn all_age_doses_follow_the_donors_week_of_roll_out() {
    let donor = Member {
        rows: vec![row(0, OLDEST, Some(A), 5.0), row(1, SIXTIES, Some(A), 5.0)],
        donor: Some(population()),
    };
    let rows = [row(3, None, Some(B), 210.0), row(4, None, Some(B), 500.0)];
    let doses = run(&rows, &Peculiarities::default(), &[donor]).unwrap();
    assert_given(&doses, AgeGroup::From80, B, 69, 0.1);
    assert_given(&doses, AgeGroup::Sixties, B, 69, 0.5);
}

#[test]
fn a_backlog_goes_back_along_the_all_age_rows() {
    let rows = [
        row(0, None, Some(B), 30.0),
        row(1, None, Some(B), 10.0),
        row(1, SIXTIES, Some(B), 400.0),
    ];
    let backlog_until = Some(add_days(MONDAY, 13));
    let doses = run(
        &rows,
        &Peculiarities {
            backlog_until,
            ..Default::default()
        },
        &[],
    )
    .unwrap();
    assert_given(&doses, AgeGroup::Sixties, B, 6, 0.3);
    assert_given(&doses, AgeGroup::Sixties, B, 69, 0.4);
}

#[test]
fn broad_bands_split_by_uptake_and_take_the_country_s_own_types() {
    let rows = [
        row(0, None, Some(A), 1.0),
        row(0, Some(AgeBand::new(0, 59)), None, 400.0),
    ];
    let peculiarities = Peculiarities {
        types_from_all_ages: true,
        uptake: vec![(AgeBand::new(40, 49), 1.0), (AgeBand::new(50, 59), 3.0)],
        ..Default::default()
    };
    let doses = run(&rows, &peculiarities, &[]).unwrap();
    assert_given(&doses, AgeGroup::Under40, A, 69, 0.0);
    assert_given(&doses, AgeGroup::Fifties, A, 69, 0.3);
}

#[test]
fn a_negative_week_corrects_the_earlier_ones() {
    let rows = [
        row(0, SIXTIES, Some(B), 700.0),
        row(1, SIXTIES, Some(B), -200.0),
    ];
    let doses = run(&rows, &Peculiarities::default(), &[]).unwrap();
    assert!(doses.given[AgeGroup::Sixties].b1.is_sorted());
    assert_given(&doses, AgeGroup::Sixties, B, 69, 0.5);
}
