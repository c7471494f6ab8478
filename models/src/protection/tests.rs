use super::*;
use crate::age::AgeGroup::Sixties;

/// One day with the same doses at every age.
fn with_doses([a1, a2, b1, b2]: [f64; 4], shares: &[f64]) -> Result<Protection, ModelError> {
    let [a1, a2, b1, b2] = [a1, a2, b1, b2].map(|doses| vec![doses]);
    let doses = ByDose { a1, a2, b1, b2 };
    let doses = ByGroup::from_fn(|_| doses.clone());
    over_time(&doses, &[shares.to_vec()], &[before_delta(), delta()])
}

fn assert_near(actual: f64, expected: f64) {
    assert!(
        (actual - expected).abs() < 1e-12,
        "{actual} is not {expected}"
    );
}

#[test]
fn the_default_tables_round_to_those_of_the_paper() {
    let percent = |table: Effectiveness| {
        [table.a1, table.a2, table.b1, table.b2].map(|overall| {
            let e = overall.conditional();
            [e.infection, e.disease, e.hospitalisation, e.death].map(|e| (100.0 * e).round() as u8)
        })
    };
    let early = [
        [70, 0, 50, 50],
        [75, 20, 50, 75],
        [70, 0, 50, 50],
        [85, 33, 50, 50],
    ];
    let late = [
        [43, 9, 67, 67],
        [63, 5, 86, 86],
        [62, 0, 79, 79],
        [80, 5, 84, 84],
    ];
    assert_eq!((percent(before_delta()), percent(delta())), (early, late));
}

#[test]
fn effectiveness_is_averaged_over_latest_doses_and_variants() {
    let last = with_doses([0.2, 0.1, 0.6, 0.3], &[0.25, 0.75])
        .unwrap()
        .last_day;
    let [a1, a2, b1, b2] = [0.4975, 0.66, 0.64, 0.8125];
    assert_near(last.groups[Sixties].coverage, 0.8);
    let vaccinated = last.groups[Sixties].effectiveness;
    assert_near(vaccinated.infection, (a1 + a2 + 3.0 * b1 + 3.0 * b2) / 8.0);
    assert_near(last.recovered.infection, (a2 + b2) / 2.0);
    assert_near(last.two_doses[Sixties].infection, (a2 + 3.0 * b2) / 4.0);
}

#[test]
fn the_multiplier_is_deaths_per_infection_in_an_exposed_population() {
    let day = with_doses([0.6, 0.6, 0.0, 0.0], &[1.0, 0.0]).unwrap().daily[Sixties][0];
    // Of 100 exposed, 40 + 60 × 0.25 are infected, with the deaths of 40 + 60 × 0.05.
    assert_near(day.fatality_multiplier(), 43.0 / 55.0);
}

#[test]
fn without_doses_nothing_changes() {
    let last = with_doses([0.0; 4], &[0.0, 1.0]).unwrap().last_day;
    assert_eq!(last.groups[Sixties], Day::default());
    assert_eq!(last.groups[Sixties].fatality_multiplier(), 1.0);
    assert_eq!(last.two_doses[Sixties], last.recovered);
}

#[test]
fn surplus_doses_leave_coverage_at_one_and_no_share_negative() {
    let day = with_doses([0.0, 0.0, 1.1, 1.2], &[0.0, 1.0]).unwrap().daily[Sixties][0];
    assert_eq!(day.coverage, 1.0);
    assert_near(day.effectiveness.infection, 0.8);
}

#[test]
fn impossible_effectiveness_is_refused_by_key() {
    let refusal = |change: fn(&mut Effectiveness)| {
        let mut table = delta();
        change(&mut table);
        table.validate().unwrap_err().to_string()
    };
    assert!(refusal(|table| table.b2.death = 1.0).starts_with("`b2.death` is 1.0"));
    assert!(refusal(|table| table.a1.disease = 0.4).contains("at least 0.43"));
    assert!(refusal(|table| table.a2.infection = f64::NAN).starts_with("`a2.infection`"));
}

#[test]
fn shares_and_doses_that_do_not_fit_are_refused() {
    assert!(with_doses([0.0; 4], &[1.0]).is_err());
    assert!(with_doses([0.0; 4], &[0.5, 0.4]).is_err());
    assert!(with_doses([f64::NAN, 0.0, 0.0, 0.0], &[0.5, 0.5]).is_err());
}
