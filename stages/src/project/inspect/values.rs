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
    let numbers = Vec::from_iter(
        (sample.that_look(Looks::Numbers).filter(is_free))
            .filter(|it| !it.is_code() || holds_in(&it.name).is_some()),
    );
    if entry.has_any(&VALUE_KEYS) {
        let named = sample
            .that_look(Looks::Numbers)
            .filter(|it| !is_free(it) && !it.is_code());
        let columns = Vec::from_iter(named);
        suppose_holds(sample, &columns, name, entry);
        return if columns.is_empty() { numbers } else { columns };
    }
    let wanted = wanted(entry, name);
    let columns = (by_date(&numbers, entry))
        .or_else(|| by_age(sample, wanted, entry))
        .or_else(|| by_dose(sample, &numbers, entry))
        .unwrap_or_else(|| one_column(sample, &numbers, wanted, entry));
    suppose_holds(sample, &columns, name, entry);
    let names = || columns.iter().map(|column| column.name.as_str());
    let clues = names().chain(single_labels(sample)).chain([name]);
    let telling = clues
        .into_iter()
        .find(|it| words::has_other_causes(it) || mentions(it, words::COVID));
    if let Some(clue) = telling.filter(|clue| words::has_other_causes(clue)) {
        entry.doubt(format!("{clue:?} {}", words::OTHER_CAUSES_DOUBT));
    }
    columns
}

/// What the user or the file's name says that the table holds.
fn wanted(entry: &Entry, name: &str) -> Option<&'static str> {
    holds_in(entry.text("holds").unwrap_or(name))
}

/// The rank of a heading that says nothing of what it counts.
const OTHER: usize = 4;

/// Orders headings and labels by how likely they are to name the values, the likeliest first.
pub fn likeliness(name: &str, wanted: Option<&str>) -> impl Ord + use<> {
    (
        words::has_other_causes(name),
        rank(name, wanted),
        mentions(name, words::RATE),
        !mentions(name, words::COVID),
        mentions(name, words::SEX),
    )
}

fn rank(heading: &str, wanted: Option<&str>) -> usize {
    match holds_in(heading) {
        Some(holds) if Some(holds) == wanted => 0,
        None if mentions(heading, words::COVID) => 0,
        Some("deaths") => 1,
        _ if mentions(heading, words::COUNT) => 2,
        Some("population") => 5,
        Some(_) => 3,
        None => OTHER,
    }
}

/// The labels that stand in every row, and so may say what the whole table is about.
fn single_labels(sample: &Sample) -> impl Iterator<Item = &str> {
    let columns = sample.that_look(Looks::Text);
    (columns.filter(|it| it.texts().count() == 1)).flat_map(Sampled::texts)
}

fn suppose_holds(sample: &Sample, values: &[&Sampled], name: &str, entry: &mut Entry) {
    let lineage = sample
        .that_look(Looks::Text)
        .find(|it| it.is_about(words::LINEAGE));
    let holds = if entry.has_any(&["first_dose_column", "dose_column"]) {
        Some("doses")
    } else if lineage.is_some() && !entry.has_any(&["holds"]) {
        Some("sequences")
    } else {
        let clues = (values.iter().map(|column| column.name.as_str())).chain([name]);
        clues.chain(single_labels(sample)).find_map(holds_in)
    };
    let names_doses = entry.has_any(&["first_dose_column", "dose_column", "dose_columns"]);
    match holds {
        Some("doses") if !names_doses && !entry.has_any(&["holds"]) => {
            suppose_one_dose(values, name, entry)
        }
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

/// Doses of the wrong kind give a wrong result, so a kind that the file does not name is left
/// for the user to set.
fn suppose_one_dose(values: &[&Sampled], file_name: &str, entry: &mut Entry) {
    entry.set("holds", "vaccinations");
    let mut clues = (values.iter().map(|column| column.name.as_str())).chain([file_name]);
    if let Some(dose) = clues.find_map(words::dose_number).map(words::dose_kind) {
        let doubt = r#"all the doses are taken to be of one kind, of "first", "second", "booster" and "later-booster""#;
        entry.suppose("dose", dose, doubt);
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
        .min_by_key(|it| (likeliness(it, wanted), it.len()))?
        .clone();
    let partner =
        other_sex(&best).and_then(|other| groups.keys().find(|it| it.eq_ignore_ascii_case(&other)));
    let patterns = Vec::from_iter([best].into_iter().chain(partner.cloned()));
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
    let strangers = Vec::from_iter(sample.columns.iter().filter(|it| is_stranger(it)));
    // A heading with a digit may be a band in an unknown spelling, whose counts must not be lost.
    let may_be_band = |it: &&Sampled| {
        let is_of_other_group =
            age_pattern(&it.name).is_some_and(|pattern| groups.contains_key(&pattern));
        it.name.contains(|c: char| c.is_ascii_digit()) && !is_of_other_group
    };
    if let Some(stranger) = strangers
        .first()
        .filter(|_| !strangers.iter().any(may_be_band))
    {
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
    sample: &'a Sample,
    numbers: &[&'a Sampled],
    entry: &mut Entry,
) -> Option<Vec<&'a Sampled>> {
    // Of several columns for one dose, the best is a count, and is of the same sort as the first.
    let mut by_number = BTreeMap::<usize, Vec<&Sampled>>::new();
    for &column in numbers {
        if let Some(number) = words::dose_number(&column.name) {
            by_number.entry(number).or_default().push(column);
        }
    }
    let sort_of = |it: &Sampled| [words::RATE, words::RUNNING].map(|words| it.is_about(words));
    let first = (by_number.get(&1).into_iter().flatten()).min_by_key(|it| it.is_about(words::RATE));
    let best = |number: usize| {
        let alike = (by_number.get(&number)?.iter())
            .filter(|it| Some(sort_of(it)) == first.map(|it| sort_of(it)));
        alike.min_by_key(|it| !it.is_about(words::BOOSTER)).copied()
    };
    if let (Some(first), Some(second)) = (best(1), best(2)) {
        entry.set("first_dose_column", &*first.name);
        entry.set("second_dose_column", &*second.name);
        let mut boosters = BTreeMap::<&str, Vec<&str>>::new();
        for (&number, _) in by_number.range(3..) {
            if let Some(column) = best(number) {
                (boosters.entry(words::dose_kind(number)).or_default()).push(&column.name);
            }
        }
        if !boosters.is_empty() && entry.text("holds") != Some("doses") {
            entry.set("holds", "vaccinations");
            entry.suppose(
                "dose_columns",
                boosters,
                "the headings suggest these boosters",
            );
        }
        return Some(vec![first, second]);
    }
    let dose =
        (sample.columns.iter()).find(|it| it.is_about(words::DOSE) && it.texts().count() <= 12)?;
    entry.set("dose_column", &*dose.name);
    let others = Vec::from_iter(numbers.iter().copied().filter(|it| it.name != dose.name));
    Some(one_column(sample, &others, Some("doses"), entry))
}

/// Chooses the likeliest column of counts, or those of the two sexes if it is one of them.
fn one_column<'a>(
    sample: &'a Sample,
    numbers: &[&'a Sampled],
    wanted: Option<&str>,
    entry: &mut Entry,
) -> Vec<&'a Sampled> {
    let mut ranked = numbers.to_vec();
    if ranked.is_empty() {
        // A column of counts that is empty or spoilt must not make the table pass for a line list.
        let is_spoilt = |it: &&Sampled| {
            let has_numbers = it.labels.iter().any(|label| label.number.is_some());
            (it.looks == Looks::Empty || (it.looks == Looks::Text && has_numbers))
                && rank(&it.name, wanted) < OTHER
        };
        ranked.extend(sample.columns.iter().filter(is_spoilt));
    }
    ranked.sort_by_key(|column| likeliness(&column.name, wanted));
    let partner = ranked
        .first()
        .and_then(|first| sample.named(&other_sex(&first.name)?));
    match (&ranked[..], partner) {
        ([], _) => entry.suppose(
            "count_rows",
            true,
            "there is no column of counts, so each row counts once",
        ),
        ([first, ..], Some(partner)) => {
            entry.set("value_columns", vec![&*first.name, &*partner.name]);
            return vec![first, partner];
        }
        ([only], _) => entry.set("value_column", &*only.name),
        ([first, second, ..], _) => {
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

/// If a word of the heading names a sex, gives the heading with the other sex in its place.
fn other_sex(heading: &str) -> Option<String> {
    const PAIRS: [[&str; 2]; 4] = [
        ["f", "m"],
        ["female", "male"],
        ["females", "males"],
        ["women", "men"],
    ];
    words::words_of(heading)
        .into_iter()
        .find_map(|(start, word)| {
            let mut pairs = PAIRS
                .iter()
                .flat_map(|&[one, other]| [(one, other), (other, one)]);
            let (_, other) = pairs.find(|(own, _)| own.eq_ignore_ascii_case(word))?;
            Some([&heading[..start], other, &heading[start + word.len()..]].concat())
        })
}
