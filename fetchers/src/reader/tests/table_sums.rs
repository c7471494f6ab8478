//! Nothing is counted twice, and each hint that spells out a setting leads to the right total.

use flow_models::calendar::{Date, add_days};
use jiff::civil::date;

use super::table::read;
use super::{assert_noted, lines, records};
use crate::decode::NamedFile;
use crate::fixtures::{assert_refused, file, zip};
use crate::reader::{CountsRequest, CountsTable, Layout, Reading, read_counts};
use crate::records::Records;

const DAILY: &str =
    "holds = 'admissions'; date_column = 'day'; value_column = 'n'; cumulative = false";
const DAYS: i32 = 30;

fn on(day: i32) -> Date {
    add_days(date(2025, 1, 4), day)
}

/// A count from 20 to 80 that follows no other part's.
fn count(part: i32, day: i32) -> i32 {
    20 + (day * day * (3 + part) + 17 * part * (day + part)) % 61
}

fn parts(range: std::ops::Range<i32>, day: i32) -> i32 {
    range.map(|part| count(part, day)).sum()
}

fn all_of(range: std::ops::Range<i32>) -> f64 {
    (0..DAYS)
        .map(|day| f64::from(parts(range.clone(), day)))
        .sum()
}

/// Four areas, and the `more` rows of each day.
fn areas(more: impl Fn(i32) -> Vec<(&'static str, i32)>) -> String {
    let mut rows = "day,area,n".to_owned();
    for day in 0..DAYS {
        let own = (0..)
            .zip(["a", "b", "c", "d"])
            .map(|(part, name)| (name, count(part, day)));
        rows.extend(
            own.chain(more(day))
                .map(|(name, n)| format!(" {},{name},{n}", on(day))),
        );
    }
    rows
}

fn total(reading: &Reading) -> f64 {
    match records(reading, "Arland") {
        Records::Counts(counts) => counts.rows.iter().filter_map(|row| row.all_ages).sum(),
        Records::Deaths(rows) => rows[rows.len() - 1].deaths,
        Records::Sequences(rows) => rows.iter().map(|row| row.count).sum(),
        other => panic!("{other:?}"),
    }
}

/// Applies the settings of each refusal's first offer, as they are printed, until the file is read.
#[track_caller]
fn follow_hints(settings: &str, rows: &str) -> Reading {
    let mut settings = Vec::from_iter(settings.split("; ").map(str::to_owned));
    for _ in 0..6 {
        let error = match read(&settings.join("; "), rows) {
            Ok(reading) => return reading,
            Err(error) => error,
        };
        let offer = error
            .hint()
            .split(", or ")
            .find(|offer| offer.contains(" = "));
        let offer = offer.unwrap_or_else(|| panic!("{error}: {}", error.hint()));
        for setting in offer.split('`').filter(|text| text.contains(" = ")) {
            settings.retain(|old| old.split(" = ").next() != setting.split(" = ").next());
            settings.push(setting.to_owned());
        }
    }
    panic!("the hints lead in a circle: {settings:?}");
}

#[test]
fn totals_of_any_name_are_refused_and_the_hints_end_at_the_right_sum() {
    let national = |day| ("ZZ", parts(0..4, day));
    let regions = |day| vec![("N", parts(0..2, day)), ("S", parts(2..4, day))];
    let tables = [
        areas(|_| Vec::new()),
        areas(|day| vec![national(day)]),
        areas(regions),
        areas(|day| [regions(day), vec![national(day)]].concat()),
    ];
    for holds in ["admissions", "deaths"] {
        for rows in &tables {
            let reading = follow_hints(&DAILY.replace("admissions", holds), rows);
            assert_eq!(total(&reading), all_of(0..4));
            assert!(reading.notes.iter().all(|note| !note.warning));
        }
    }
    let lineages =
        "holds = 'sequences'; date_column = 'day'; value_column = 'n'; lineage_column = 'area'";
    assert_eq!(total(&follow_hints(lineages, &tables[1])), all_of(0..4));
    let unnamed = read(&format!("{DAILY}; sum_over = '*'"), &tables[1]);
    assert_refused(unnamed, &["count twice"]);
}

#[test]
fn a_total_is_found_in_each_of_two_columns_and_among_value_columns() {
    let (mut long, mut wide) = ("day,area,sex,n".to_owned(), "day,f,m,x".to_owned());
    for day in 0..DAYS {
        for (area, f, m) in [("a", 0..1, 2..3), ("b", 1..2, 3..4), ("US", 0..2, 2..4)] {
            let (f, m) = (parts(f, day), parts(m, day));
            long.extend(
                [("f", f), ("m", m), ("AllSex", f + m)]
                    .map(|(sex, n)| format!(" {},{area},{sex},{n}", on(day))),
            );
        }
        wide += &format!(
            " {},{},{},{}",
            on(day),
            count(0, day),
            count(1, day),
            parts(0..2, day)
        );
    }
    assert_eq!(total(&follow_hints(DAILY, &long)), all_of(0..4));
    let columns = DAILY.replace("column = 'n'", "columns = ['f', 'm', 'x']");
    assert_refused(read(&columns, &wide), &["column \"x\"", "count twice"]);
}

/// Counts that are unrelated for any number of parts.
fn scattered(part: i32, day: i32) -> i32 {
    let mixed = ((part * 1000 + day + 1) as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    20 + ((mixed ^ (mixed >> 29)).wrapping_mul(0xbf58_476d_1ce4_e5b9) >> 58) as i32
}

#[test]
fn subtotals_are_found_among_more_labels_than_periods_and_despite_revisions() {
    // In the second table the districts of a region do not stand together.
    let together: fn(i32) -> i32 = |district| district / 40;
    for (districts, region_of) in [(400, together), (12, |district| district % 3)] {
        let (mut rows, mut right) = ("day,area,n".to_owned(), 0);
        for day in 0..DAYS {
            let mut regions = [i32::from(day % 4 == 0) + 30 * i32::from(day == 9); 2];
            for district in 0..districts {
                let n = scattered(district, day);
                rows += &format!(" {},d{district},{n}", on(day));
                right += n;
                if let Some(region) = regions.get_mut(region_of(district) as usize) {
                    *region += n;
                }
            }
            rows += &format!(" {0},N,{1} {0},S,{2}", on(day), regions[0], regions[1]);
        }
        assert_eq!(total(&follow_hints(DAILY, &rows)), f64::from(right));
    }
}

#[test]
fn a_subtotal_that_cannot_be_proved_is_warned_of_until_the_parts_are_vouched_for() {
    let is_doubted = |reading: &Reading| reading.notes.iter().any(|note| note.warning);
    for (districts, days) in [(6, 1), (6, 8), (40, 30), (400, 30), (400, 500)] {
        let (mut rows, mut region) = ("day,area,n".to_owned(), String::new());
        for day in 0..days {
            let line = |it| format!(" {},d{it},{}", on(day), scattered(it, day));
            rows.extend((0..districts).map(line));
            let sum: i32 = (0..districts).step_by(3).map(|it| scattered(it, day)).sum();
            region += &format!(" {},N,{sum}", on(day));
        }
        let with = |more: &str, rows: &str| {
            read(&format!("{DAILY}; sum_over = ['area']; {more}"), rows).unwrap()
        };
        assert!(days < 8 || !is_doubted(&with("", &rows)), "{districts}");
        rows += &region;
        assert_noted(
            &with("", &rows),
            r#"too many, to rule out that a label such as "N""#,
        );
        assert!(is_doubted(&with("", &rows)));
        assert!(!is_doubted(&with("keep.area = ['*']", &rows)));
    }
}

#[test]
fn running_totals_that_stay_close_by_chance_are_parts_but_a_subtotal_is_not() {
    let settings = format!("{}; sum_over = ['area']", DAILY.replace("false", "true"));
    let table = |step: fn(i32) -> i32| {
        let (mut rows, mut sums) = ("day,area,n".to_owned(), [90_000; 5]);
        sums[4] = 180_000;
        for day in 0..DAYS {
            let steps = [0, 1, 2, 3].map(|part| scattered(part, day));
            let steps = steps.into_iter().chain([step(day)]);
            for (area, (sum, step)) in sums.iter_mut().zip(steps).enumerate() {
                *sum += step
                    * if area == 2 || area == 3 {
                        9 * area as i32
                    } else {
                        1
                    };
                rows += &format!(" {},d{area},{sum}", on(day));
            }
        }
        rows
    };
    let part: fn(i32) -> i32 = |day| scattered(7, day) + scattered(8, day);
    let steps = |day| {
        [1, 1, 18, 27]
            .iter()
            .zip(0..)
            .map(|(n, it)| n * scattered(it, day))
            .sum::<i32>()
    };
    let right: i32 = (1..DAYS).map(|day| steps(day) + part(day)).sum();
    assert_eq!(
        total(&read(&settings, &table(part)).unwrap()),
        f64::from(right)
    );
    let region = table(|day| scattered(0, day) + scattered(1, day) + i32::from(day % 3 == 0));
    assert_refused(read(&settings, &region), &["\"d4\" look like a total"]);
}

#[test]
fn a_total_that_covers_few_periods_is_left_out_and_not_read_alone() {
    let rows = areas(|day| Vec::from_iter((day >= 20).then(|| ("ZZ", parts(0..4, day)))));
    assert_eq!(total(&follow_hints(DAILY, &rows)), all_of(0..4));
}

#[test]
fn numbered_releases_are_warned_of_however_they_are_added_up() {
    let mut rows = "day,run,n".to_owned();
    for run in 1..4 {
        rows.extend((0..DAYS).map(|day| format!(" {},{run},{}", on(day), count(0, day))));
    }
    for column in ["run", "*"] {
        let reading = read(&format!("{DAILY}; sum_over = ['{column}']"), &rows).unwrap();
        assert_noted(&reading, r#"choose the latest under `keep."run"`"#);
    }
}

#[test]
fn new_reports_that_are_taken_for_releases_are_warned_of() {
    let mut rows = "day,as_of,n".to_owned();
    for report in 0..DAYS {
        let new = |day| [60, 30, 10].get((report - day) as usize).unwrap_or(&0);
        rows.extend((0..=report).map(|day| format!(" {},{},{}", on(day), on(report), new(day))));
    }
    assert_noted(&read(DAILY, &rows).unwrap(), "holds only new reports");
    let added = format!("{DAILY}; release_column = ''; absent = 'zero'; sum_over = ['as_of']");
    assert_eq!(total(&read(&added, &rows).unwrap()), 2950.0);
}

#[test]
fn subtotals_are_found_among_lineages_columns_and_unnamed_or_crossed_parts() {
    let rows = areas(|day| vec![("N", parts(0..2, day))]);
    let lineages =
        "holds = 'sequences'; date_column = 'day'; value_column = 'n'; lineage_column = 'area'";
    assert_eq!(total(&follow_hints(lineages, &rows)), all_of(0..4));
    assert_refused(
        read(&format!("{DAILY}; sum_over = '*'"), &rows),
        &["count twice"],
    );
    let (mut wide, mut crossed) = ("day,a,b,c,ab".to_owned(), "day,area,sex,n".to_owned());
    for day in 0..DAYS {
        let ([a, b, c], day) = ([0, 1, 2].map(|part| scattered(part, day)), on(day));
        wide += &format!(" {day},{a},{b},{c},{}", a + b);
        crossed += &format!(
            " {day},N,f,{a} {day},N,m,{b} {day},N,x,{} {day},S,x,{c}",
            a + b
        );
    }
    let columns = DAILY.replace("column = 'n'", "columns = ['a', 'b', 'c', 'ab']");
    assert_refused(read(&columns, &wide), &["column \"ab\"", "count twice"]);
    let both = format!("{DAILY}; sum_over = ['area', 'sex']");
    assert_refused(read(&both, &crossed), &["line 4", "count twice"]);
}

#[test]
fn figures_that_were_shared_out_in_fixed_proportions_are_no_subtotals() {
    let row = |day, share| format!(" {},r{share},{}", on(day), share * count(0, day));
    let rows = (0..DAYS).flat_map(|day| (1..=6).map(move |share| row(day, share)));
    let reading = follow_hints(DAILY, &format!("day,area,n{}", String::from_iter(rows)));
    assert_eq!(total(&reading), 21.0 * all_of(0..1));
}

#[test]
fn a_large_part_is_added_and_a_likely_total_is_warned_of() {
    let summed = format!("{DAILY}; sum_over = 'area'");
    let capital = read(&summed, &areas(|day| vec![("e", parts(4..8, day))])).unwrap();
    assert_eq!(total(&capital), all_of(0..8));
    assert!(capital.notes.iter().all(|note| !note.warning));
    let with_unlisted = areas(|day| vec![("ZZ", parts(0..4, day) + 8)]);
    assert_noted(
        &read(&summed, &with_unlisted).unwrap(),
        "warning: the rows of \"ZZ\"",
    );
    let far_above = areas(|day| vec![("ZZ", parts(0..4, day) * 6 / 5)]);
    assert_noted(
        &read(&summed, &far_above).unwrap(),
        "warning: the rows of \"ZZ\"",
    );
    let twice = read(&summed, &areas(|day| vec![("alias", count(0, day))])).unwrap();
    assert_noted(&twice, "match other rows");
    let listed = format!("{summed}; keep.area = ['a', 'b', 'c', 'd', 'e']");
    let half = read(&listed, &areas(|day| vec![("e", parts(0..4, day))])).unwrap();
    assert_eq!(total(&half), 2.0 * all_of(0..4));
}

#[test]
fn a_copy_among_daily_files_is_refused() {
    let day = |day| format!("day,id\n{0},x{day}\n{0},y{day}\n{0},z{day}\n", on(day));
    let settings = "reader = 'table'\nholds = 'admissions'\ncountry = 'Arland'\ndate_column = 'day'\ncount_rows = true\nmembers = '*'";
    let mut files = Vec::from_iter((0..DAYS).map(|number| (format!("{number}.csv"), day(number))));
    let read = |files: &[(String, String)]| {
        super::read(
            settings,
            zip(&Vec::from_iter(
                files.iter().map(|(name, text)| (&**name, text.as_bytes())),
            )),
        )
    };
    assert_eq!(total(&read(&files).unwrap()), 90.0);
    files.push(("7 (1).csv".to_owned(), day(7)));
    assert_refused(read(&files), &["7 (1).csv", "7.csv", "count twice"]);
}

/// Three releases, of which each has a day more and revises the counts upwards by 1.
fn releases(heading: &str) -> String {
    let row = |release: i32, day| {
        format!(
            " {},{},{}",
            on(day),
            on(40 + release),
            count(0, day) + release - 2
        )
    };
    let rows = (0..3).flat_map(|release| (0..DAYS - 2 + release).map(move |day| row(release, day)));
    format!("day,{heading},n{}", String::from_iter(rows))
}

#[test]
fn the_latest_release_is_read_unless_another_is_asked_for() {
    let known = releases("as_of");
    assert_eq!(total(&read(DAILY, &known).unwrap()), all_of(0..1));
    for settings in [DAILY.to_owned(), format!("{DAILY}; sum_over = ['stand']")] {
        assert_eq!(
            total(&follow_hints(&settings, &releases("stand"))),
            all_of(0..1)
        );
    }
    let asking = |day| read(&format!("{DAILY}; release = '{}'", on(day)), &known);
    let earlier = all_of(0..1) - f64::from(count(0, DAYS - 1) + DAYS - 1);
    assert_eq!(total(&asking(41).unwrap()), earlier);
    assert_refused(asking(39), &["no release as early"]);
}

#[test]
fn releases_that_are_named_by_week_or_number_or_not_at_all_are_not_added_up() {
    let named = |heading, name: &str| {
        (0..3).fold(releases(heading), |rows, it| {
            rows.replace(
                &format!(",{},", on(40 + it)),
                &format!(",{name}{},", it + 7),
            )
        })
    };
    for rows in [named("issue", "20250"), named("stand", "2025-W0")] {
        assert_eq!(total(&follow_hints(DAILY, &rows)), all_of(0..1));
    }
    let anything = format!("{DAILY}; sum_over = '*'");
    assert_eq!(
        total(&follow_hints(&anything, &releases("stand"))),
        all_of(0..1)
    );
    for settings in [DAILY.to_owned(), format!("{DAILY}; sum_over = 'version'")] {
        assert_refused(
            read(&settings, &named("version", "v")),
            &["choose the latest"],
        );
    }
}

#[test]
fn a_release_that_renames_its_regions_replaces_the_one_before() {
    let mut rows = "day,as_of,area,n".to_owned();
    for (release, names) in [(40, ["a", "b"]), (47, ["north", "south"])] {
        for (day, part) in (0..DAYS).flat_map(|day| [(day, 0), (day, 1)]) {
            rows += &format!(
                " {},{},{},{}",
                on(day),
                on(release),
                names[part as usize],
                count(part, day)
            );
        }
    }
    assert_eq!(total(&follow_hints(DAILY, &rows)), all_of(0..2));
}

#[test]
fn a_release_of_changes_keeps_the_earlier_rows_and_a_whole_one_withdraws_them() {
    let first =
        "day,as_of,n 2025-01-01,2025-02-01,1 2025-01-02,2025-02-01,2 2025-01-03,2025-02-01,4";
    let changed = format!("{first} 2025-01-03,2025-02-08,8");
    assert_eq!(total(&read(DAILY, &changed).unwrap()), 11.0);
    let whole = read(DAILY, &format!("{changed} 2025-01-02,2025-02-08,2")).unwrap();
    assert_eq!(total(&whole), 10.0);
    assert_noted(
        &whole,
        "warning: values between 2025-01-01 and 2025-01-01 left out",
    );
}

#[test]
fn every_release_comes_by_place_with_its_total_marked_and_owes_nothing_to_later_ones() {
    let table = |releases: i32| -> CountsTable {
        let mut text = "as_of,location,date,value\n".to_owned();
        for (release, week) in (0..releases).flat_map(|it| (0..8 + it).map(move |week| (it, week)))
        {
            for (place, range) in [("01", 0..1), ("02", 1..2), ("US", 0..2)] {
                let value = parts(range, week + release);
                text += &format!(
                    "{},{place},{},{value}\n",
                    on(60 + 7 * release),
                    on(7 * week)
                );
            }
        }
        let request = CountsRequest {
            every_release: true,
            expects_weeks: true,
            ..CountsRequest::default()
        };
        let file = file(text);
        read_counts(
            &[NamedFile::new(file.path(), "in.csv")],
            "in.csv",
            &Layout::default(),
            &request,
        )
        .unwrap()
    };
    let all = table(3).releases;
    assert_eq!(all[..2], table(2).releases);
    assert_eq!(all[2].date, Some(on(74)));
    assert_eq!(
        Vec::from_iter(all[2].places.iter().map(|it| it.is_total)),
        [false, false, true]
    );
    let last = all[2].places[1].counts.as_ref().unwrap()[9];
    assert_eq!(
        (last.period.first, last.period.last, last.count),
        (on(57), on(63), count(1, 11).into())
    );
}

#[test]
fn weeks_from_sunday_to_saturday_have_a_53rd_in_2025() {
    let numbered = DAILY.replace(
        "date_column = 'day'",
        "year_column = 'y'; week_column = 'w'",
    );
    let expected = ["2025-12-28..2026-01-03 4", "2026-01-04..2026-01-10 5"];
    for (settings, rows) in [
        (&*numbered, "y,w,n 2025,53,4 2026,1,5"),
        (DAILY, "day,n 2025-W53,4 2026-W01,5"),
    ] {
        assert_eq!(lines(&follow_hints(settings, rows), "Arland"), expected);
    }
    let rows = "y,w,n 2026,1,5";
    assert_noted(
        &read(&numbered, rows).unwrap(),
        "warning: the weeks are taken for ISO weeks",
    );
    assert_eq!(
        read(&format!("{numbered}; weeks = 'iso'"), rows)
            .unwrap()
            .notes,
        []
    );
    let saturdays = "day,n 2026-01-03,4 2026-01-10,5 2026-01-17,6";
    let by_week = format!("{DAILY}; period = 'week'");
    assert_noted(
        &read(&by_week, saturdays).unwrap(),
        "warning: the weeks are taken for ISO weeks",
    );
    let headed = read(
        &numbered.replace("'w'", "'MMWR_week'"),
        "y,MMWR_week,n 2026,1,5",
    );
    assert_eq!(lines(&headed.unwrap(), "Arland"), expected[1..]);
}

#[test]
fn fortnights_with_a_short_last_period_lead_to_no_circle() {
    let rows =
        "day,of,n 2021-09-06,Delta,1 2021-09-20,Delta,2 2021-10-04,Delta,4 2021-10-13,Delta,8";
    let sequences =
        "holds = 'sequences'; date_column = 'day'; value_column = 'n'; lineage_column = 'of'";
    for settings in [sequences, DAILY, &DAILY.replace("admissions", "deaths")] {
        assert_refused(read(settings, rows), &["set `period` to \"week-ending\""]);
        let weekly = format!("{settings}; period = 'week-ending'");
        assert_eq!(total(&follow_hints(&weekly, rows)), 15.0);
    }
}
