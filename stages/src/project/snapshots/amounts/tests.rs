use flow_fetchers::records::{Ages, Count, Counts, DoseKind, Vaccination, Vaccinations};

use super::*;

fn week(number: i32) -> Period {
    let before = add_days(jiff::civil::date(2023, 12, 31), 7 * number);
    days_after(before, add_days(before, 7))
}

/// Weekly counts from the week `first` on.
fn counts(first: i32, values: &[f64]) -> Amounts {
    let row = |(number, &value)| Count::of_all_ages(week(number), value);
    let rows = (first..).zip(values).map(row).collect();
    Amounts::of(&Records::Counts(Counts::new(Per::Count, rows))).unwrap()
}

/// Running totals of deaths, a week apart.
fn deaths(totals: &[f64]) -> Amounts {
    let row = |(number, &deaths)| CumulativeDeaths {
        date: week(number).last,
        ages: Ages::ALL,
        deaths,
    };
    Amounts::of(&Records::Deaths((0..).zip(totals).map(row).collect())).unwrap()
}

fn verdict(new: &Amounts, last: &Amounts, earlier: &[Amounts], extent: Extent) -> String {
    let doubt = new.doubt(last, earlier, extent);
    doubt.map_or("fine".into(), |doubt| doubt.describe("A"))
}

#[test]
fn an_extra_digit_is_a_jump_on_an_old_date_and_on_a_new_one() {
    let last = deaths(&[100.0, 200.0, 300.0]);
    let judge = |totals| verdict(&deaths(totals), &last, &[], Extent::Whole);
    let jumped = "has jumped: A has 1000% of the last good copy's deaths aged 0+";
    assert_eq!(judge(&[100.0, 200.0, 3000.0]), jumped);
    assert_eq!(judge(&[100.0, 200.0, 300.0, 3000.0]), jumped);
    assert_eq!(judge(&[100.0, 200.0, 330.0, 600.0]), "fine");
    assert_eq!(judge(&[100.0, 200.0, 300.0, 500.0, 900.0, 1400.0]), "fine");
}

#[test]
fn an_extra_digit_in_a_quiet_week_is_a_jump_although_the_total_hardly_moves() {
    let quiet = [&[9000.0][..], &[40.0; 10]].concat();
    let judge = |next: &[f64]| {
        let new = counts(0, &[&quiet, next].concat());
        verdict(&new, &counts(0, &quiet), &[], Extent::Whole)
    };
    assert!(judge(&[400.0]).contains("from 2024-03-18 to 2024-03-24 are 10 times"));
    assert_eq!(judge(&[120.0, 400.0]), "fine");
}

#[test]
fn a_return_to_an_earlier_state_is_neither_a_fall_nor_a_jump() {
    let [low, high] = [100.0, 200.0].map(|step| deaths(&[step, 2.0 * step, 3.0 * step]));
    let low_and_later = deaths(&[100.0, 200.0, 300.0, 350.0]);
    for (new, last, earlier) in [
        (&low, &high, &low),
        (&high, &low, &high),
        (&low_and_later, &high, &low),
    ] {
        assert_ne!(verdict(new, last, &[], Extent::Whole), "fine");
        assert_eq!(
            verdict(new, last, std::slice::from_ref(earlier), Extent::Whole),
            "fine"
        );
    }
}

#[test]
fn a_short_earlier_state_excuses_nothing_on_later_dates() {
    let (earlier, last) = (
        [deaths(&[100.0, 200.0])],
        deaths(&[100.0, 200.0, 300.0, 400.0]),
    );
    for (total, expected) in [(4000.0, "jumped"), (200.0, "shrunk")] {
        let new = deaths(&[100.0, 200.0, 200.0, total]);
        assert!(verdict(&new, &last, &earlier, Extent::Whole).contains(expected));
    }
}

#[test]
fn a_slip_in_the_very_first_copy_can_be_corrected() {
    let [slip, right] = [3000.0, 300.0].map(|total| deaths(&[100.0, 200.0, total]));
    assert_eq!(verdict(&right, &slip, &[], Extent::Whole), "fine");
}

#[test]
fn a_window_that_has_moved_has_not_shrunk_but_one_that_has_lost_its_end_has() {
    let last = counts(0, &[900.0, 900.0, 100.0, 100.0, 100.0]);
    let window = Extent::Window(Some(week(2).first));
    let moved = counts(2, &[100.0, 100.0, 110.0, 120.0]);
    assert_eq!(verdict(&moved, &last, &[], window), "fine");
    assert!(verdict(&moved, &last, &[], Extent::Whole).contains("shrunk"));
    assert!(verdict(&counts(2, &[100.0]), &last, &[], window).contains("has 33%"));

    let gone = Amounts::default();
    assert!(verdict(&gone, &last, &[], window).contains("has 0%"));
    let passed = Extent::Window(Some(week(5).first));
    assert_eq!(verdict(&gone, &last, &[], passed), "fine");
}

#[test]
fn a_campaign_may_jump_in_its_first_weeks_only() {
    let doses = |values: &[f64]| {
        let dose = DoseKind::LaterBooster;
        let row =
            |(number, &value)| Vaccination::new(week(number), Recipients::Everyone, dose, value);
        let rows = (0..).zip(values).map(row).collect();
        Amounts::of(&Records::Vaccinations(Vaccinations::new(Per::Count, rows))).unwrap()
    };
    let judge = |new: &[f64], last: &[f64]| verdict(&doses(new), &doses(last), &[], Extent::Whole);
    assert_eq!(judge(&[5.0, 900.0, 9e3, 8e4, 1e5], &[5.0, 150.0]), "fine");
    assert!(judge(&[5.0], &[5.0, 900.0]).contains("shrunk"));
    assert!(judge(&[&[1e3; 10][..], &[1e5]].concat(), &[1e3; 10]).contains("jumped"));
}
