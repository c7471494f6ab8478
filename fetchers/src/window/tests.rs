use jiff::ToSpan;

use super::*;
use crate::records::{Count, Counts, DoseKind, Per, Recipients, Vaccination, Vaccinations};

fn week(number: i32) -> Period {
    let first = jiff::civil::date(2024, 1, 1) + (7 * number).days();
    Period {
        first,
        last: first + 6.days(),
    }
}

fn counts(values: &[(i32, f64)]) -> Records {
    let row = |&(number, value): &(i32, f64)| Count::of_all_ages(week(number), value);
    Records::Counts(Counts::new(Per::Count, values.iter().map(row).collect()))
}

fn copy<const N: usize>(countries: [(&str, Records); N]) -> Reading {
    let by_country = countries.map(|(name, records)| (Country(name.into()), records));
    Reading {
        by_country: by_country.into(),
        ..Reading::default()
    }
}

#[test]
fn weeks_that_left_are_kept_revised_ones_replaced_and_withdrawn_ones_dropped() {
    let newest = copy([("A", counts(&[(2, 22.0), (3, 33.0)]))]);
    let earlier = vec![
        copy([("A", counts(&[(1, 11.0), (2, 20.0), (9, 90.0)]))]),
        copy([("A", counts(&[(1, 10.0)]))]),
        copy([("A", counts(&[(0, 5.0)])), ("B", counts(&[(0, 7.0)]))]),
    ];
    let joined = join(newest, earlier);
    let expected = copy([
        ("A", counts(&[(0, 5.0), (1, 11.0), (2, 22.0), (3, 33.0)])),
        ("B", counts(&[(0, 7.0)])),
    ]);
    assert_eq!(joined.reading.by_country, expected.by_country);
    assert_eq!(joined.is_used, [true, false, true]);
    assert!(joined.reading.notes.iter().all(|note| !note.warning));
}

#[test]
fn a_week_that_is_missing_inside_the_window_is_kept_with_a_warning() {
    let whole = || copy([("A", counts(&[(0, 1.0), (1, 2.0), (2, 3.0)]))]);
    let joined = join(copy([("A", counts(&[(0, 1.0), (2, 3.0)]))]), vec![whole()]);
    assert_eq!(joined.reading.by_country, whole().by_country);
    let note = &joined.reading.notes[0];
    assert!(note.warning && note.text.contains("from 2024-01-08 to 2024-01-14"));
}

#[test]
fn the_first_running_total_of_a_window_counts_no_dose_twice() {
    let doses = |first: i32, values: &[f64]| {
        let row = |(number, &value)| Vaccination {
            includes_earlier: number == first,
            ..Vaccination::new(week(number), Recipients::Everyone, DoseKind::Booster, value)
        };
        let rows = (first..).zip(values).map(row).collect();
        copy([(
            "A",
            Records::Vaccinations(Vaccinations::new(Per::Count, rows)),
        )])
    };
    let joined = join(
        doses(2, &[160.0, 5.0]),
        vec![doses(0, &[100.0, 40.0, 20.0])],
    );
    let whole = doses(0, &[100.0, 40.0, 20.0, 5.0]);
    assert_eq!(joined.reading.by_country, whole.by_country);
}
