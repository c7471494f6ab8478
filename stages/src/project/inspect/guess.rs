//! Completes a user's settings from what a file's columns look like.

use flow_fetchers::countries::Identity;
use flow_models::series::Steps;

use super::entry::{Entry, SOME_COUNTRY};
use super::sample::{Looks, Sample, Sampled};
use super::{known, levels, population, splits, time, values, words};

/// What is known of a file beside its cells.
#[derive(Clone, Copy)]
pub struct Clues<'a> {
    pub file_name: &'a str,
    /// The country that the user has asked for, if it is only one.
    pub country: Option<&'a str>,
}

/// Completes the settings of a built-in reader, of which a few need a country or a year.
pub fn for_reader(reader: &str, clues: Clues<'_>, entry: &mut Entry) {
    entry.set("reader", reader);
    if let Some(usual) = known::usual_country(reader) {
        entry.set("country", clues.country.unwrap_or(usual));
    }
    match (reader, clues.country) {
        ("wpp", _) => entry.suppose("year", i64::from(population::YEAR), population::DOUBT),
        ("table", Some(country)) if !entry.has_any(&["country_column"]) => {
            entry.set("country", country)
        }
        _ => {}
    }
}

/// Completes the settings of the general reader.
pub fn for_table(sample: &Sample, clues: Clues<'_>, entry: &mut Entry) {
    entry.set("reader", "table");
    guess_country(sample, clues, entry);
    if let Some(holds) = levels::held(sample, clues.file_name, entry) {
        return levels::guess(sample, holds, entry);
    }
    let is_population = population::is_held(sample, clues.file_name, entry);
    match is_population {
        true => population::guess(sample, entry),
        false => time::guess_columns(sample, entry),
    }
    let has_lineages =
        !is_population && (sample.that_look(Looks::Text)).any(|it| it.is_about(words::LINEAGE));
    let named = |looks| sample.that_look(looks).find(|it| it.is_about(words::AGE));
    let ages = named(Looks::Ages)
        .or(sample.that_look(Looks::Ages).next())
        .or(named(Looks::Text));
    if let Some(column) = ages.filter(|_| !has_lineages && !entry.has_ages_in_headings()) {
        entry.set("age_column", &*column.name);
        if is_population {
            population::open_last_band(column, entry);
        }
    }
    let values = values::guess(sample, clues.file_name, entry);
    if is_population {
        population::guess_scale(&values, entry);
    }
    let rows = splits::guess(sample, &values, entry);
    guess_cumulative(sample, &values, &rows, entry);
    time::guess_period(sample, entry);
    time::guess_release(sample, entry);
}

fn guess_country(sample: &Sample, clues: Clues<'_>, entry: &mut Entry) {
    if entry.has_any(&["country", "country_column"]) {
        return;
    }
    let in_name = clues
        .file_name
        .split(|c: char| !c.is_alphabetic())
        .filter(|word| word.len() > 3);
    let in_name = in_name
        .into_iter()
        .find_map(|word| Identity::of(word).usual_name());
    match (
        sample.that_look(Looks::Countries).next(),
        clues.country,
        in_name,
    ) {
        (Some(column), ..) => entry.set("country_column", &*column.name),
        (_, Some(country), _) => entry.set("country", country),
        (.., Some(country)) => entry.suppose("country", country, "the file's name suggests it"),
        _ => entry.suppose(
            "country",
            SOME_COUNTRY,
            "the file names no country, so write it here or give --country",
        ),
    }
}

fn guess_cumulative(sample: &Sample, values: &[&Sampled], rows: &[usize], entry: &mut Entry) {
    if entry.has_any(&["count_rows", "rolling_days"])
        || matches!(
            entry.text("holds"),
            Some("population" | "sequences" | "surveys")
        )
    {
        return;
    }
    let sum = |column: &&Sampled| rows.iter().filter_map(|&row| column.at(row).number).sum();
    let sums: Vec<f64> = match entry.text("value_column") {
        Some("{date}") => values.iter().map(sum).collect(),
        _ => time::sums_by_date(sample, entry, values, rows),
    };
    if values.iter().any(|column| column.is_about(words::RUNNING)) {
        entry.suppose("cumulative", true, "the heading speaks of running totals");
    } else if Steps::between(&sums).look_running() {
        entry.suppose(
            "cumulative",
            true,
            "the values hardly ever fall, so they are taken for running totals",
        );
    } else {
        entry.suppose(
            "cumulative",
            false,
            "the values do not keep rising, so they are taken for new counts",
        );
    }
}
