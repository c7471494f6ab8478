//! Drafts an entry for values that are no counts: wastewater, and indices of admissions.

use flow_fetchers::decode::names_a_total;
use flow_fetchers::reader::{is_release_heading, says_not_detected, speaks_of_wastewater};

use super::entry::Entry;
use super::sample::{Looks, Sample, Sampled};
use super::splits::{last_of_each, some_labels};
use super::time;
use super::words::{self, Words, holds_in, mentions};

const WASTEWATER: &str = "wastewater";
const INDEX: &str = "admission-index";

const LOAD: Words = &[
    "load",
    "rna",
    "conc*",
    "copies",
    "gc",
    "viruslast",
    "viral",
    "virus",
    "value",
    "level",
];
const NORMALISED: Words = &["norm*"];
const PLANT: Words = &[
    "plant*",
    "site*",
    "station*",
    "wwtp*",
    "rwzi*",
    "sewershed*",
    "catchment*",
    "standort",
];
const SHARE: Words = &[
    "index",
    "share",
    "percent*",
    "pct",
    "proportion",
    "positivity",
    "taux",
    "sarirate*",
];
const HOSPITAL: Words = &["admission*", "admitted", "hospital*", "sari*"];
const EVERYONE: Words = &["total", "all", "tous"];

/// The value of `holds`, if the settings or the file show that its values are no counts.
pub fn held(sample: &Sample, file_name: &str, entry: &Entry) -> Option<&'static str> {
    if let Some(given) = entry.text("holds") {
        return [WASTEWATER, INDEX].into_iter().find(|&it| it == given);
    }
    let values = match entry
        .text("value_column")
        .and_then(|name| sample.named(name))
    {
        Some(column) => vec![column],
        None => Vec::from_iter(sample.that_look(Looks::Numbers)),
    };
    let is_index = |text: &str| mentions(text, HOSPITAL) && mentions(text, SHARE);
    let counts_people = |it: &&Sampled| {
        holds_in(&it.name).is_some_and(|holds| holds != "population")
            && !speaks_of_wastewater(&it.name)
            && !it.is_about(SHARE)
    };
    let headings = || sample.columns.iter().map(|it| &*it.name).chain([file_name]);
    let is_undetected = |it: &&Sampled| {
        it.texts()
            .any(|text| text.len() > 3 && says_not_detected(text))
    };
    if values.iter().any(counts_people) {
        None
    } else if entry.has_any(&["plant_column", "detection_limit"])
        || headings().any(speaks_of_wastewater)
        || values.iter().any(is_undetected)
    {
        Some(WASTEWATER)
    } else {
        let mut names = values.iter().map(|it| &*it.name).chain([file_name]);
        names.any(is_index).then_some(INDEX)
    }
}

pub fn guess(sample: &Sample, holds: &str, entry: &mut Entry) {
    entry.suppose(
        "holds",
        holds,
        "the values are taken for levels in a unit of their own, and not for counts",
    );
    time::guess_columns(sample, entry);
    guess_values(sample, holds, entry);
    let mut named = sample
        .columns
        .iter()
        .filter(|it| it.is_about(PLANT) && it.texts().count() > 1);
    if let Some(plants) = named.find(|it| {
        holds == WASTEWATER && !entry.uses(&it.name) && (it.looks != Looks::Numbers || it.is_code())
    }) {
        let doubt =
            "the plants count alike, unless `weight_column` has the people whom each serves";
        entry.suppose("plant_column", &*plants.name, doubt);
    }
    time::guess_release(sample, entry);
    choose_one_series(sample, holds, entry);
    let settings = entry.table().to_string();
    let mut labels = sample
        .that_look(Looks::Text)
        .flat_map(|it| it.texts().take(1));
    if !mentions(&settings, words::COVID) && !labels.any(|it| mentions(it, words::COVID)) {
        entry.doubt("nothing says that these values are of COVID-19 alone".to_owned());
    }
    // A sample of wastewater is of its own day, however seldom one is taken.
    let dates = entry
        .text("date_column")
        .and_then(|name| sample.named(name));
    if holds == INDEX
        || dates.is_some_and(|it| it.looks != Looks::Dates || it.is_about(words::WEEK))
    {
        time::guess_period(sample, entry);
    }
}

fn guess_values(sample: &Sample, holds: &str, entry: &mut Entry) {
    let is_free = |it: &&Sampled| !entry.uses(&it.name) && (!it.is_code() || it.is_about(SHARE));
    let mut numbers = Vec::from_iter(sample.that_look(Looks::Numbers).filter(is_free));
    let likely = match holds {
        WASTEWATER => [NORMALISED, LOAD],
        _ => [HOSPITAL, SHARE],
    };
    numbers.sort_by_key(|it| {
        let is_unlikely = likely.map(|words| !it.is_about(words));
        (
            words::has_other_causes(&it.name),
            is_unlikely,
            !it.is_about(words::COVID),
        )
    });
    match numbers[..] {
        _ if entry.has_any(&["value_columns"]) => {}
        [] => {}
        [only] => entry.set("value_column", &*only.name),
        [first, second, ..] => {
            let doubt = format!("{:?} holds numbers too", second.name);
            entry.suppose("value_column", &*first.name, doubt);
        }
    }
}

/// Nothing can be added up, so each column that gives a date several rows has one label chosen.
fn choose_one_series(sample: &Sample, holds: &str, entry: &mut Entry) {
    let is_value = |it: &&Sampled| entry.text("value_column") == Some(&it.name);
    let others = sample.columns.iter().filter(|it| !is_value(it));
    let (mut key, mut candidates): (Vec<_>, Vec<_>) = others.partition(|it| entry.uses(&it.name));
    candidates.retain(|it| {
        matches!(it.looks, Looks::Text | Looks::Ages) && !is_release_heading(&it.name)
    });
    let mut rows = Vec::from_iter(0..sample.rows);
    for column in candidates {
        let before = last_of_each(&key, &rows).len();
        key.push(column);
        if last_of_each(&key, &rows).len() == before {
            continue;
        }
        let rank = |label: &&str| {
            let is_whole = names_a_total(label) || mentions(label, EVERYONE);
            (
                !mentions(label, words::COVID),
                !mentions(label, SHARE),
                !is_whole,
            )
        };
        let labels = rows.iter().map(|&row| &*column.at(row).text);
        let Some(label) = labels.min_by_key(rank) else {
            return;
        };
        let doubt = format!("{:?} has {}", column.name, some_labels(column));
        if holds == WASTEWATER
            && rank(&label) == (true, true, true)
            && !entry.has_any(&["plant_column"])
        {
            entry.suppose(
                "plant_column",
                &*column.name,
                format!("{doubt}, which are taken for plants"),
            );
        } else {
            rows.retain(|&row| column.at(row).text == label);
            entry.keep(&column.name, label, doubt);
        }
    }
}
