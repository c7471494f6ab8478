//! Guesses which columns of a table hold its values, and what they count.

use std::collections::BTreeMap;

use flow_fetchers::decode::{Band, DateOrder, ages, dates, heading_key};
use flow_fetchers::records::Ages;

use super::entry::Entry;
use super::sample::{Looks, Sample, Sampled, is_day};
use super::time;
use super::words::{self, holds_in, mentions};

const VALUE_KEYS: [&str; 5] = [
    "value_column",
    "value_columns",
    "first_dose_column",
    "dose_columns",
    "count_rows",
];

/// Adds the settings that name the values, and returns their columns. `name` is the file's.
pub fn guess<'a>(sample: &'a Sample, name: &str, entry: &mut Entry) -> Vec<&'a Sampled> {
    let taken = Vec::from_iter(entry.columns().into_iter().map(heading_key));
    let is_free = |column: &&Sampled| !taken.contains(&heading_key(&column.name));
    let is_code = |column: &Sampled| {
        [words::CODE, words::YEAR, words::WEEK, words::MONTH]
            .iter()
            .any(|it| column.is_about(it))
    };
    let numbers = Vec::from_iter(
        (sample.that_look(Looks::Numbers).filter(is_free))
            .filter(|it| !is_code(it) || holds_in(&it.name).is_some()),
    );
    if entry.has_any(&VALUE_KEYS) {
        let named = sample
            .that_look(Looks::Numbers)
            .filter(|it| !is_free(it) && !is_code(it));
        let columns = Vec::from_iter(named);
        suppose_holds(sample, &columns, name, entry);
        return if columns.is_empty() { numbers } else { columns };
    }
    let wanted = wanted(entry, name);
    let columns = (by_date(&numbers, entry))
        .or_else(|| by_age(sample, wanted, entry))
        .or_else(|| by_dose(sample, &numbers, entry))
        .unwrap_or_else(|| one_column(&numbers, wanted, entry));
    suppose_holds(sample, &columns, name, entry);
    columns
}

/// What the user or the file's name says that the table holds.
fn wanted(entry: &Entry, name: &str) -> Option<&'static str> {
    holds_in(entry.text("holds").unwrap_or(name))
}

/// Orders headings by how likely they are to hold the values, the likeliest first.
fn rank(heading: &str, wanted: Option<&str>) -> usize {
    match holds_in(heading) {
        Some(holds) if Some(holds) == wanted => 0,
        Some("deaths") => 1,
        _ if mentions(heading, words::COUNT) => 2,
        Some("population") => 5,
        Some(_) => 3,
        None => 4,
    }
}

fn suppose_holds(sample: &Sample, values: &[&Sampled], name: &str, entry: &mut Entry) {
    let lineage = sample
        .that_look(Looks::Text)
        .find(|it| it.is_about(words::LINEAGE));
    let single_labels = sample
        .that_look(Looks::Text)
        .filter(|it| it.texts().count() == 1);
    let holds = if entry.has_any(&["first_dose_column", "dose_column"]) {
        Some("doses")
    } else if lineage.is_some() {
        Some("sequences")
    } else {
        let clues = (values.iter().map(|column| column.name.as_str())).chain([name]);
        clues
            .chain(single_labels.flat_map(Sampled::texts))
            .find_map(holds_in)
    };
    match holds {
        Some(holds) => entry.set("holds", holds),
        None => entry.suppose("holds", "deaths", "nothing in the file says what it counts"),
    }
    let product = sample
        .that_look(Looks::Text)
        .find(|it| it.is_about(words::PRODUCT));
    match (entry.text("holds"), lineage, product) {
        (Some("sequences"), Some(lineage), _) => entry.set("lineage_column", &*lineage.name),
        (Some("doses" | "vaccinations"), _, Some(product)) => {
            entry.set("product_column", &*product.name)
        }
        _ => {}
    }
}

fn by_date<'a>(numbers: &[&'a Sampled], entry: &mut Entry) -> Option<Vec<&'a Sampled>> {
    let dated = Vec::from_iter(
        numbers
            .iter()
            .copied()
            .filter(|it| is_day(&it.name) || dates::week(&it.name).is_some()),
    );
    if dated.len() < 2 || entry.has_any(&["date_column", "year_column"]) {
        return None;
    }
    entry.set("value_column", "{date}");
    let days: Option<Vec<_>> = dated
        .iter()
        .map(|it| dates::day(&it.name, DateOrder::DayFirst))
        .collect();
    let mut days = days.unwrap_or_default();
    days.sort();
    time::suppose_period(&days, false, entry);
    Some(dated)
}

/// Finds headings that differ only in an age band, as `deaths_0_9_f` and `deaths_80_plus_f` do.
fn by_age<'a>(
    sample: &'a Sample,
    wanted: Option<&str>,
    entry: &mut Entry,
) -> Option<Vec<&'a Sampled>> {
    if entry.has_any(&["age_column"]) {
        return None;
    }
    let mut groups = BTreeMap::<String, Vec<&Sampled>>::new();
    for column in sample.that_look(Looks::Numbers) {
        if let Some(pattern) = age_pattern(&column.name) {
            groups.entry(pattern).or_default().push(column);
        }
    }
    groups.retain(|_, columns| columns.len() > 1);
    let best = groups
        .keys()
        .min_by_key(|it| (rank(it, wanted), it.len()))?
        .clone();
    let other_sex = [("f", "m"), ("m", "f"), ("male", "female"), ("F", "M")]
        .into_iter()
        .find_map(|(own, other)| {
            let pattern = format!("{}{other}", best.strip_suffix(own)?);
            groups.contains_key(&pattern).then_some(pattern)
        });
    let patterns = Vec::from_iter([best].into_iter().chain(other_sex));
    match groups.keys().find(|pattern| !patterns.contains(pattern)) {
        Some(other) => entry.suppose(
            "value_columns",
            patterns.clone(),
            format!("{other:?} is by age too"),
        ),
        None => entry.set("value_columns", patterns.clone()),
    }
    let columns = Vec::from_iter(patterns.iter().flat_map(|it| groups[it].iter().copied()));
    let taken = Vec::from_iter(entry.columns().into_iter().map(str::to_owned));
    let is_stranger = |column: &Sampled| {
        let mut parts = patterns.iter().filter_map(|pattern| {
            let (before, after) = pattern.split_once("{age}")?;
            column.name.strip_prefix(before)?.strip_suffix(after)
        });
        !taken.contains(&column.name) && parts.any(|part| ages::parse(part).is_none())
    };
    if let Some(stranger) = sample.columns.iter().find(|it| is_stranger(it)) {
        let skip = toml::Table::from_iter([("*".to_owned(), "skip".into())]);
        entry.suppose(
            "bands",
            skip,
            format!(
                "columns such as {:?} are taken for no age band",
                stranger.name
            ),
        );
    }
    Some(columns)
}

/// The heading with `{age}` in the place of the longest part of it that is an age band.
fn age_pattern(heading: &str) -> Option<String> {
    let is_gap = |c: char| matches!(c, '_' | ' ' | '.' | '/');
    let gaps = || heading.match_indices(is_gap).map(|(at, _)| at);
    let mut spans = Vec::new();
    for start in [0].into_iter().chain(gaps().map(|at| at + 1)) {
        let ends = gaps().chain([heading.len()]).filter(|&end| end > start);
        spans.extend(ends.take(8).map(|end| start..end));
    }
    spans.retain(|span| {
        let part = &heading[span.clone()];
        !part.starts_with(is_gap)
            && !part.ends_with(is_gap)
            && matches!(ages::parse(part), Some(Band::Known(ages)) if ages != Ages::ALL)
    });
    let span = spans.into_iter().max_by_key(ExactSizeIterator::len)?;
    Some(format!(
        "{}{{age}}{}",
        &heading[..span.start],
        &heading[span.end..]
    ))
}

/// Finds a column for each dose, or else notes the column that says which dose a row counts.
fn by_dose<'a>(
    sample: &Sample,
    numbers: &[&'a Sampled],
    entry: &mut Entry,
) -> Option<Vec<&'a Sampled>> {
    let about = |words| numbers.iter().copied().find(|it| it.is_about(words));
    if let (Some(first), Some(second)) = (about(words::FIRST), about(words::SECOND)) {
        entry.set("first_dose_column", &*first.name);
        entry.set("second_dose_column", &*second.name);
        return Some(vec![first, second]);
    }
    let dose =
        (sample.columns.iter()).find(|it| it.is_about(words::DOSE) && it.texts().count() <= 12)?;
    entry.set("dose_column", &*dose.name);
    let others = Vec::from_iter(numbers.iter().copied().filter(|it| it.name != dose.name));
    Some(one_column(&others, Some("doses"), entry))
}

fn one_column<'a>(
    numbers: &[&'a Sampled],
    wanted: Option<&str>,
    entry: &mut Entry,
) -> Vec<&'a Sampled> {
    let mut ranked = numbers.to_vec();
    ranked.sort_by_key(|column| rank(&column.name, wanted));
    match ranked[..] {
        [] => entry.suppose(
            "count_rows",
            true,
            "there is no column of counts, so each row counts once",
        ),
        [only] => entry.set("value_column", &*only.name),
        [first, second, ..] => {
            entry.suppose(
                "value_column",
                &*first.name,
                format!("{:?} holds numbers too", second.name),
            );
        }
    }
    ranked.truncate(1);
    ranked
}
