//! Guesses where a table keeps its dates, and what span each of them stands for.

use std::collections::{BTreeMap, BTreeSet};

use flow_fetchers::decode::dates::days_between;
use flow_fetchers::reader::is_release_heading;
use jiff::civil::{Date, Weekday};

use super::entry::Entry;
use super::sample::{Looks, Sample, Sampled};
use super::words;

pub fn guess_columns(sample: &Sample, entry: &mut Entry) {
    if entry.has_any(&["date_column", "year_column"]) {
        return;
    }
    let about = |words| {
        sample
            .columns
            .iter()
            .find(|it| it.is_about(words) && it.looks != Looks::Empty)
    };
    // A column with one date throughout, such as the day of publication, comes last.
    let mut dated = Vec::from_iter(
        [Looks::Dates, Looks::Weeks, Looks::Months]
            .into_iter()
            .flat_map(|looks| sample.that_look(looks)),
    );
    if !dated.iter().all(|column| is_release_heading(&column.name)) || about(words::YEAR).is_some()
    {
        dated.retain(|column| !is_release_heading(&column.name));
    }
    dated.sort_by_key(|column| column.texts().count() < 2);
    // A week's number is surer than a date beside it, unless the dates are finer than weeks.
    let finest = dated.iter().map(|column| column.texts().count()).max();
    dated.sort_by_key(|it| it.looks != Looks::Weeks || Some(it.texts().count()) != finest);
    match (
        &dated[..],
        about(words::YEAR),
        about(words::WEEK),
        about(words::MONTH),
    ) {
        ([only], ..) => entry.set("date_column", &*only.name),
        ([first, other, ..], ..) => {
            let doubt = format!("{:?} holds dates too", other.name);
            entry.suppose("date_column", &*first.name, doubt);
        }
        (_, Some(year), Some(week), _) => {
            entry.set("year_column", &*year.name);
            entry.set("week_column", &*week.name);
        }
        (_, Some(year), _, Some(month)) => {
            entry.set("year_column", &*year.name);
            entry.set("month_column", &*month.name);
        }
        _ => {}
    }
}

/// Names the column of releases that the reader would find, so that the entry shows it.
pub fn guess_release(sample: &Sample, entry: &mut Entry) {
    let is_free = |it: &&Sampled| !entry.uses(&it.name) && !entry.has_any(&["count_rows"]);
    let free = sample.that_look(Looks::Dates).filter(is_free);
    if let Some(column) = free.into_iter().find(|it| is_release_heading(&it.name)) {
        entry.suppose(
            "release_column",
            &*column.name,
            "only the latest release is read",
        );
    }
}

pub fn guess_period(sample: &Sample, entry: &mut Entry) {
    let Some(column) = entry
        .text("date_column")
        .and_then(|name| sample.named(name))
    else {
        return;
    };
    let is_total = entry.get("cumulative").and_then(toml::Value::as_bool) == Some(true);
    match column.looks {
        _ if entry.has_any(&["end_date_column", "rolling_days"]) => {}
        Looks::Weeks => entry.set("period", "week"),
        Looks::Months => entry.set("period", "month"),
        _ if is_total || entry.has_any(&["count_rows"]) => {}
        _ => {
            let days = BTreeSet::from_iter(column.days().into_iter().flatten());
            suppose_period(&Vec::from_iter(days), column.is_about(words::START), entry);
        }
    }
}

/// Sets `period` if the sorted `days` are whole weeks or months apart.
pub fn suppose_period(days: &[Date], are_starts: bool, entry: &mut Entry) {
    let gaps = Vec::from_iter(days.windows(2).map(|pair| days_between(pair[0], pair[1])));
    let Some(&least) = gaps.iter().min() else {
        return;
    };
    if gaps.iter().all(|&gap| gap >= 28)
        && days
            .iter()
            .all(|day| day.day() == 1 || *day == day.last_of_month())
    {
        entry.suppose(
            "period",
            "month",
            "each date is taken for the month in which it lies",
        );
    } else if least > 7 && gaps.len() > 1 {
        suppose_long_period(&gaps, entry);
    } else if gaps.iter().all(|gap| gap % 7 == 0) {
        let (period, end) = match are_starts || days[0].weekday() == Weekday::Monday {
            true => ("week-starting", "first"),
            false => ("week-ending", "last"),
        };
        entry.suppose(
            "period",
            period,
            format!("each date is taken for the {end} day of a week"),
        );
    } else if 2 * gaps.iter().filter(|&gap| gap % 7 == 0).count() > gaps.len() {
        let doubt = "the dates are not all whole weeks apart, and each row is placed in the week of its date";
        entry.suppose("period", "week", doubt);
    }
}

/// No `period` is longer than a week and shorter than a month. Counts can be read as sums over so
/// many days, and anything else is placed in the week of its date.
fn suppose_long_period(gaps: &[i32], entry: &mut Entry) {
    let days = gaps[0];
    let are_counts = matches!(
        entry.text("holds"),
        Some("admissions" | "death-counts" | "case-counts")
    );
    if are_counts && gaps.iter().all(|&gap| gap == days) && !entry.has_any(&["period"]) {
        let doubt = format!("each value is taken for the sum over the {days} days up to its date");
        return entry.suppose("rolling_days", days, doubt);
    }
    let doubt = "the dates are over a week apart, and each row is placed in the week of its date";
    entry.suppose("period", "week", doubt);
}

/// The sum of the `values` on each date, in the order of time, over the rows in `rows`.
pub fn sums_by_date(
    sample: &Sample,
    entry: &Entry,
    values: &[&Sampled],
    rows: &[usize],
) -> Vec<f64> {
    let column = |key| entry.text(key).and_then(|name| sample.named(name));
    let dated = column("date_column").map(|column| (column, column.days()));
    let parts = Vec::from_iter(
        ["year_column", "month_column", "week_column"]
            .into_iter()
            .filter_map(column),
    );
    let mut sums = BTreeMap::new();
    for &row in rows {
        let day = dated
            .as_ref()
            .and_then(|(column, days)| days[column.cells[row]]);
        let numbers = Vec::from_iter(
            parts
                .iter()
                .map(|part| part.at(row).number.map(|it| it as i64)),
        );
        for value in values.iter().filter_map(|column| column.at(row).number) {
            *sums.entry((day, numbers.clone())).or_insert(0.0) += value;
        }
    }
    sums.into_values().collect()
}
