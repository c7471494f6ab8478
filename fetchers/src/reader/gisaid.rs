//! A user's own export of GISAID's metadata, with one row per sequence.

use std::collections::{BTreeMap, BTreeSet};

use jiff::civil::Date;

use super::codes;
use super::input::Input;
use super::ledger::{Ledger, Place};
use super::reading::Reading;
use super::span::Spans;
use crate::decode::{ReadError, Row, dates, is_one_of};
use crate::records::{Records, Sequences};

const DATE: [&str; 2] = ["Collection date", "date"];
const LINEAGE: [&str; 3] = ["Pango lineage", "pangolin_lineage", "Lineage"];
const PLACE: [&str; 2] = ["country", "Location"];

pub fn read(input: Input<'_>) -> Result<Reading, ReadError> {
    let mut table = input.open(&[&DATE[..], &LINEAGE, &PLACE].concat())?;
    // Submitters type these records, and nobody can mend an export of several gigabytes.
    table.allow_ragged_rows()?;
    let (date, lineage) = (table.any_column(&DATE)?, table.any_column(&LINEAGE)?);
    let location = table.any_column(&PLACE)?;
    let (division, host) = (
        table.optional_column("division")?,
        table.optional_column("Host")?,
    );
    let mut ledger = Ledger::new(input.wanted);
    let mut spans = Spans::default();
    let mut found: BTreeMap<Place, BTreeMap<Date, BTreeMap<String, u64>>> = BTreeMap::new();
    while let Some(row) = table.next_row()? {
        if row.is_ragged() {
            set_aside_ragged(row, &mut ledger);
            continue;
        }
        // Either "Continent / Country / Division / …", or columns of their own.
        let path = row.text(location);
        let mut steps = path
            .split('/')
            .map(str::trim)
            .skip(usize::from(path.contains('/')));
        let country = steps.next().and_then(|name| ledger.find(name));
        let part = match division {
            Some(division) => ledger.find_part(&row.text(division)),
            None => steps.next().and_then(|name| ledger.find_part(name)),
        };
        if country.or(part).is_none() {
            ledger.pass_over();
        }
        for place in [country, part.filter(|_| part != country)]
            .into_iter()
            .flatten()
        {
            if host.is_some_and(|host| !row.is(host, "Human") && !row.is(host, "Homo sapiens")) {
                ledger.exclude(place, "sequences not known to be from people set aside");
                continue;
            }
            if row.is_missing(date) || is_partial(&row.text(date)) {
                ledger.exclude(place, "sequences without a full date set aside");
                continue;
            }
            let sunday = dates::week_of(row.date(date)?).last;
            spans.include(place, sunday, row.line());
            let text = row.text(lineage);
            // Newer exports add how the lineage was called, as in "AY.4 (consensus call)".
            let name = text.split(" (").next().unwrap_or_default();
            let uncalled = is_one_of(name, &["?", "None", "Unassigned", "unclassifiable"]);
            let name = codes::lineage(if uncalled { "UNK" } else { name });
            let week = found.entry(place).or_default().entry(sunday).or_default();
            match week.get_mut(&*name) {
                Some(count) => *count += 1,
                None => drop(week.insert(name.into_owned(), 1)),
            }
        }
    }
    spans.check(&table)?;
    for (place, weeks) in found {
        let rows = weeks.into_iter().flat_map(|(date, lineages)| {
            lineages.into_iter().map(move |(lineage, count)| Sequences {
                date,
                database: Some("GISAID".to_owned()),
                lineage,
                count: count as f64,
            })
        });
        ledger.file(place, Records::Sequences, rows.collect());
    }
    Ok(ledger.finish(&table))
}

/// The cells of a ragged row may have shifted, so any of them may name its country.
fn set_aside_ragged(row: Row<'_>, ledger: &mut Ledger) {
    let cells = row.cells();
    let mut places = BTreeSet::new();
    for cell in &cells {
        // A virus's name, such as "hCoV-19/Peru/1/2021", has its country second too.
        let steps = Vec::from_iter(cell.split('/').map(str::trim));
        // Codes as short as "NO" or "AT" are more likely some other cell than a country.
        let country = steps.get(1).or(steps.first()).filter(|name| name.len() > 3);
        places.extend(country.and_then(|name| ledger.find(name)));
        places.extend(
            steps
                .get(2)
                .filter(|name| name.len() > 3)
                .and_then(|name| ledger.find_part(name)),
        );
    }
    if places.is_empty() {
        ledger.pass_over();
    }
    for place in places {
        ledger.lose(
            place,
            "sequences set aside because their rows have too few or too many cells",
        );
    }
}

/// Whether the date is a year or a month only, as in `2021`, `2021-03` or `2021-03-XX`.
fn is_partial(date: &str) -> bool {
    let known = date.trim_end_matches(['X', 'x', '-']);
    let known = known.trim_end_matches("-00");
    known.is_empty()
        || known == "?"
        || known.eq_ignore_ascii_case("unknown")
        || (known.len() == 4 && known.parse::<u16>().is_ok())
        || (known.len() <= 7 && dates::month(known).is_some())
}
