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

fn second(row: Given) -> Given {
    Given {
        dose: Dose::Second,
        ..row
    }
}

fn run_with(rows: &[Given], supplement: &Supplement, members: &[Member]) -> Cleaned {
    let timeline = Timeline::new(MONDAY, add_days(MONDAY, 69)).unwrap();
    let peculiarities = Peculiarities {
        types_from_all_ages: true,
        ..Default::default()
    };
    let pool = Pool::new(members, timeline.last());
    clean_with(
        rows,
        supplement,
        &peculiarities,
        &population(),
        &pool,
        timeline,
    )
    .unwrap()
}

fn donor(oldest: f64, sixties: f64) -> Member {
    let children = Some(AgeBand::new(0, 17));
    Member {
        rows: vec![
            row(0, OLDEST, Some(A), oldest),
            row(0, SIXTIES, Some(A), sixties),
            row(0, children, Some(A), 500.0),
        ],
        donor: Some(population()),
    }
}

#[test]
fn adults_doses_go_to_adults_and_children_keep_their_own() {
    let rows = [
        row(1, Some(AgeBand::new(18, 100)), Some(B), 1000.0),
        row(0, Some(AgeBand::new(0, 17)), Some(B), 400.0),
    ];
    let mut donors = [donor(200.0, 800.0), donor(600.0, 400.0)];
    // In the week of the adults' doses, the donors vaccinate children alone.
    donors[0]
        .rows
        .push(row(1, Some(AgeBand::new(0, 17)), Some(A), 5.0));
    let Cleaned { doses, errors, .. } = run_with(&rows, &Supplement::default(), &donors);
    assert_given(&doses, AgeGroup::Under40, B, 69, 0.1);
    assert_given(&doses, AgeGroup::Sixties, B, 69, 0.6);
    // Each donor has 40% more or fewer of its sixties vaccinated than the other's ages give it.
    assert_eq!(errors.0.len(), 2);
    for (error, expected) in errors.0.iter().zip([0.4, -0.4]) {
        assert!((error[AgeGroup::Sixties] - expected).abs() < 1e-12);
    }
}

#[test]
fn borrowed_coverage_follows_the_prediction_interval_of_the_donors_errors() {
    // These four errors have a root mean square of 0.02 × √2.5 at the two oldest ages.
    let of = |error: f64| ByGroup([0.0, 0.0, 0.0, 0.0, -error, error]);
    let errors = BorrowingErrors([-0.04, -0.02, 0.02, 0.04].map(of).into());
    let draws = errors.draw(
        ByGroup([0.6; 6]),
        40_000,
        &mut crate::random::stream([7; 32]),
    );
    // Student's t with four degrees of freedom has its 97.5% quantile at 2.776.
    let half_width = 2.776 * 0.02 * 2.5f64.sqrt();
    let oldest = crate::interval::Interval::of(&mut draws[AgeGroup::From80].clone());
    assert!(
        (oldest.upper - 0.6 - half_width).abs() < 0.004,
        "{oldest:?}"
    );
    assert!(
        (0.6 - oldest.lower - half_width).abs() < 0.004,
        "{oldest:?}"
    );
    let total = draws[AgeGroup::From80][0] + draws[AgeGroup::Seventies][0];
    assert!((total - 1.2).abs() < 1e-12);
}

#[test]
fn doses_of_unknown_age_take_the_ages_of_their_own_week() {
    let rows = [
        row(0, OLDEST, Some(B), 100.0),
        row(1, SIXTIES, Some(B), 300.0),
    ];
    let supplement = Supplement {
        unknown_age: vec![row(0, None, Some(B), 110.0), row(1, None, Some(A), 50.0)],
        ..Default::default()
    };
    let doses = run_with(&rows, &supplement, &[]).doses;
    assert_given(&doses, AgeGroup::From80, B, 69, 0.1);
    assert_given(&doses, AgeGroup::Sixties, A, 69, 0.05);
    assert_eq!(doses.repairs[0].amount, Some(160.0));
}

#[test]
fn rows_by_age_are_brought_to_the_all_age_rows() {
    // Half of the 8,900 people from age 12 have a dose. The bands lack the 300 of ages 12 to 17 and
    // 150 others, and count 400 single-dose courses among their second doses.
    let (younger, older) = (Some(AgeBand::new(18, 59)), Some(AgeBand::new(60, 100)));
    let rows = [
        row(0, None, Some(B), 4450.0),
        row(0, younger, None, 2000.0),
        row(0, older, None, 2000.0),
        second(row(0, None, Some(B), 4450.0)),
        second(row(0, younger, None, 2275.0)),
        second(row(0, older, None, 2275.0)),
    ];
    let doses = run_with(&rows, &Supplement::default(), &[]).doses;
    let young = (300.0 + 2075.0 * 22.0 / 42.0) / 4000.0;
    for (group, expected) in [
        (AgeGroup::Under40, young),
        (AgeGroup::From80, 2075.0 / 4100.0),
    ] {
        assert_given(&doses, group, B, 69, expected);
        assert!((doses.given[group].b2[69] - expected).abs() < 1e-12);
    }
}

#[test]
fn a_repair_names_the_evidence_that_really_typed_the_doses() {
    let rows = [row(0, SIXTIES, None, 100.0)];
    let pooled = run_with(&rows, &Supplement::default(), &[donor(1.0, 1.0)]).doses;
    assert_given(&pooled, AgeGroup::Sixties, A, 69, 0.1);
    assert!(pooled.repairs[0].detail.contains("pooled countries"));

    let supplement = Supplement {
        products: vec![row(0, None, Some(A), 1.0), row(0, None, Some(B), 3.0)],
        ..Default::default()
    };
    let own = run_with(&rows, &supplement, &[donor(1.0, 1.0)]).doses;
    assert_given(&own, AgeGroup::Sixties, B, 69, 0.075);
    assert!(own.repairs[0].detail.contains("inputs.dose_products"));
}
