//! `flow deconvolve --method spline` on a file with releases.

use super::*;

const SPLINE: &str = "deconvolve in.csv --method spline --delay-mean 11 --delay-sd 6 \
                      --set value_column=value --set period=week-ending --by location";

/// The last day's row for the largest place.
fn last_day(project: &Project, flags: &str) -> (Row, String) {
    let outcome = project.ok(&format!("{SPLINE} {flags}"));
    let day = week_end(NEWEST).to_string();
    let row = find(
        &rows(&outcome.stdout),
        &[("location", "PT"), ("date", &day)],
    )
    .clone();
    (row, outcome.stderr)
}

#[test]
fn the_trend_is_that_of_the_final_counts_and_not_of_those_reported_so_far() {
    let counts = epidemic().counts;
    let settled = with_file("location,date,value", |count| {
        let week = (0..=NEWEST).position(|week| week_end(week) == count.date)?;
        let line = format!(
            "{},{},{}",
            PLACES[count.place], count.date, counts[count.place][week]
        );
        (count.as_of == released(NEWEST)).then_some(line)
    });
    let (truth, project) = (
        last_day(&settled, "").0.number("incidence"),
        with_releases(),
    );
    let (corrected, notes) = last_day(&project, "");
    let (alone, _) = last_day(&project, &format!("--set keep.as_of={}", released(NEWEST)));
    assert!(
        (corrected.number("incidence") / truth - 1.0).abs() < 0.05,
        "{corrected:?}"
    );
    assert!(alone.number("incidence") < 0.7 * truth, "{alone:?}");
    assert_eq!(corrected.text("count"), alone.text("count"));
    assert!(notes.contains("late reports"), "{notes}");
}

#[test]
fn a_place_that_published_before_the_others_is_corrected_too() {
    let staggered = with_file(HEADER, |count| {
        let as_of = add_days(count.as_of, -(count.place as i32));
        Some(Count { as_of, ..*count }.line())
    });
    assert_eq!(last_day(&staggered, "").0, last_day(&with_releases(), "").0);
}
