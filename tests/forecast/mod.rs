//! `flow forecast` on made-up releases, whose newest weeks are short of their final counts.

mod hubs;
mod hubverse;
mod inputs;
mod trend;

use std::fmt::Write;

use flow_models::calendar::{Date, add_days};
use flow_models::forecast::made_up::{Epidemic, week_end};

use crate::support::{Outcome, Project, Row, find, rows};

const PLACES: [&str; 3] = ["CZ", "Greece", "PT"];
const FIRST_RELEASE: usize = 40;
const NEWEST: usize = 59;

fn epidemic() -> Epidemic {
    Epidemic::new(PLACES.len(), NEWEST + 1)
}

/// The day of the release whose newest week is `week`.
fn released(week: usize) -> Date {
    add_days(week_end(week), 5)
}

/// One row of a file of releases.
struct Count {
    as_of: Date,
    place: usize,
    date: Date,
    value: f64,
}

impl Count {
    fn line(&self) -> String {
        let place = PLACES[self.place];
        format!("{},{place},{},{}", self.as_of, self.date, self.value)
    }
}

const HEADER: &str = "as_of,location,date,value";

/// A project whose `in.csv` has the `header`, and the text that `lines` gives for each count.
fn with_file(header: &str, lines: impl Fn(&Count) -> Option<String>) -> Project {
    let (epidemic, mut text) = (epidemic(), format!("{header}\n"));
    for newest in FIRST_RELEASE..=NEWEST {
        for place in 0..PLACES.len() {
            for (week, value) in epidemic.reported(place, newest).enumerate() {
                let count = Count {
                    as_of: released(newest),
                    place,
                    date: week_end(week),
                    value,
                };
                if let Some(lines) = lines(&count) {
                    writeln!(text, "{lines}").unwrap();
                }
            }
        }
    }
    let project = Project::empty();
    project.write("in.csv", text);
    project
}

fn with_releases() -> Project {
    with_file(HEADER, |count| Some(count.line()))
}

fn forecast(project: &Project, flags: &str) -> Outcome {
    project.flow(&format!("forecast in.csv {flags}"))
}

#[track_caller]
fn table(project: &Project, flags: &str) -> Vec<Row> {
    rows(&forecast(project, flags).exits(0).stdout)
}

#[test]
fn the_last_weeks_are_corrected_and_the_next_four_forecast() {
    let outcome = forecast(&with_releases(), "").exits(0);
    assert_eq!(outcome.stderr, "");
    let rows = rows(&outcome.stdout);
    assert_eq!(rows.len(), PLACES.len() * 8);
    for (place, counts) in PLACES.into_iter().zip(epidemic().counts) {
        let newest = find(&rows, &[("location", place), ("horizon", "0")]);
        assert_eq!(newest.number("reported"), (0.6 * counts[NEWEST]).round());
        assert!((newest.number("median") / counts[NEWEST] - 1.0).abs() < 0.05);

        let last = find(&rows, &[("location", place), ("horizon", "4")]);
        assert_eq!(last.text("date"), week_end(NEWEST + 4).to_string());
        let bands = ["lower", "lower_50", "median", "upper_50", "upper"].map(|it| last.number(it));
        assert!(bands.is_sorted() && bands[0] < bands[4]);
        // The made-up wave is on its way down.
        assert!(last.number("chance_of_rise") < 0.5);
    }
}

#[test]
fn each_release_is_forecast_from_what_was_known_then() {
    let flags = "--quantiles --weeks 7";
    let project = with_releases();
    let every = forecast(&project, &format!("{flags} --every-release")).exits(0);
    assert!(
        every
            .stdout
            .starts_with("as_of,location,date,quantile,value\n")
    );
    let every = rows(&every.stdout);
    let per_release = PLACES.len() * 7 * 23;
    assert_eq!(every.len(), 20 * per_release);
    let as_of = table(&project, &format!("{flags} --as-of {}", week_end(51)));
    assert_eq!(as_of, every[10 * per_release..11 * per_release]);

    let changed = with_file(HEADER, |count| {
        let value = count.value
            * if count.as_of == released(51) {
                3.0
            } else {
                1.0
            };
        Some(Count { value, ..*count }.line())
    });
    let changed = table(&changed, &format!("{flags} --every-release"));
    let (before, after) = every.split_at(11 * per_release);
    assert_eq!(&changed[..before.len()], before);
    assert_ne!(changed.last(), after.last());
}

#[test]
fn a_bad_cell_in_the_last_release_leaves_the_earlier_ones_whole() {
    let flags = "--every-release --weeks 1";
    let spoilt = with_file(HEADER, |count| {
        let is_bad =
            count.as_of == released(NEWEST) && count.place == 1 && count.date == week_end(50);
        Some(count.line() + if is_bad { "x" } else { "" })
    });
    let outcome = forecast(&spoilt, flags).says(&["Greece", "line"]);
    let mut expected = table(&with_releases(), flags);
    let last = released(NEWEST).to_string();
    let is_early = |row: &Row| row.text("as_of") != last;
    let mut found = rows(&outcome.stdout);
    // One of the 3 places in one of the 20 releases is lost.
    assert_eq!(found.len(), expected.len() / 60 * 59);
    found.retain(is_early);
    expected.retain(is_early);
    assert_eq!(found, expected);
}

#[test]
fn scores_are_those_of_the_printed_quantiles_against_the_final_counts() {
    let project = with_releases();
    let scores = table(&project, "--score --weeks 2");
    assert_eq!(scores.len(), 2);
    assert_eq!(scores[0].number("forecasts"), 15.0 * PLACES.len() as f64);
    assert!(scores[0].number("relative_wis") < 0.7);

    let (quantiles, epidemic) = (
        table(&project, "--every-release --quantiles --weeks 1"),
        epidemic(),
    );
    let (mut loss, mut held) = (0.0, 0.0);
    for (task, rows) in quantiles.chunks(23).take(45).enumerate() {
        let truth = epidemic.counts[task % 3][FIRST_RELEASE + task / 3 + 1];
        for row in rows {
            let (level, miss) = (row.number("quantile"), truth - row.number("value"));
            loss += f64::max(level * miss, (level - 1.0) * miss);
        }
        held += f64::from((rows[6].number("value")..=rows[16].number("value")).contains(&truth));
    }
    assert!((scores[0].number("wis") / (2.0 * loss / 23.0 / 45.0) - 1.0).abs() < 1e-3);
    assert!((scores[0].number("coverage_50") - held / 45.0).abs() < 1e-3);
}

#[test]
fn the_plot_has_a_panel_for_each_place() {
    let project = with_releases();
    forecast(&project, "--plot figures/next.svg").exits(0);
    let svg = project.read("figures/next.svg");
    assert!(
        PLACES
            .iter()
            .all(|place| svg.contains(&format!(">{place}<")))
    );
    assert_eq!(svg.matches(r#"class="band""#).count(), 3 * PLACES.len());
}

#[test]
fn the_plot_cuts_off_a_silent_place_s_band_and_corrects_no_collapsed_week() {
    let plot = |lines: fn(&Count) -> Option<String>| {
        let project = with_file(HEADER, lines);
        forecast(&project, "--plot next.svg").exits(0);
        project.read("next.svg")
    };
    let whole = plot(|count| Some(count.line()));
    assert!(!whole.contains("band reaches") && !whole.contains("doubted"));

    let silent = plot(|count| (count.place > 0 || count.date < week_end(36)).then(|| count.line()));
    assert_eq!(silent.matches("band reaches").count(), 1);

    let collapsed = plot(|count| {
        let is_empty = count.place == 0 && count.date == week_end(NEWEST);
        let value = if is_empty { 0.0 } else { count.value };
        Some(Count { value, ..*count }.line())
    });
    assert!(collapsed.contains("Reported, but doubted"));
    let corrected_weeks = |svg: &str| {
        let (_, line) = svg
            .split_once(r##"class="line" stroke="#d55e00" d=""##)
            .unwrap();
        line.split('"').next().unwrap().split(' ').count() / 2
    };
    assert_eq!([&whole, &collapsed].map(|svg| corrected_weeks(svg)), [4, 3]);
}

#[test]
fn wrong_flags_are_refused_with_the_next_step() {
    let project = with_releases();
    let refused = |flags, status, words| forecast(&project, flags).exits(status).says(words);
    refused("--weeks 8", 2, &["--weeks", "from 1 to 7"]);
    refused("--plot next.png", 2, &[".svg"]);
    refused(
        "--as-of 2020-01-01",
        1,
        &["no release as early", "2023-10-20"],
    );
    refused(
        "--score --as-of 2023-11-01",
        1,
        &["in.csv", "can be scored yet"],
    );
}
