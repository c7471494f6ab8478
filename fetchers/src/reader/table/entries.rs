//! A table's values on their way from cells to records.

use std::collections::HashMap;

use crate::decode::ReadError;
use crate::reader::bands::Bands;
use crate::records::{Ages, DoseKind, Period};

/// A text that was met in the table.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Name(u32);

impl Name {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// Each distinct text once, so that rows need not copy it.
#[derive(Default)]
pub struct Names {
    known: HashMap<String, Name>,
    texts: Vec<String>,
    /// Most rows ask for the empty text, which need not be hashed.
    empty: Option<Name>,
}

impl Names {
    pub fn of(&mut self, text: &str) -> Name {
        let known = match text.is_empty() {
            true => self.empty,
            false => self.known.get(text).copied(),
        };
        if let Some(name) = known {
            return name;
        }
        let name = Name(self.texts.len() as u32);
        self.texts.push(text.to_owned());
        self.known.insert(text.to_owned(), name);
        self.empty = self.empty.or(text.is_empty().then_some(name));
        name
    }

    pub fn text(&self, name: Name) -> &str {
        &self.texts[name.0 as usize]
    }
}

/// What a value is a count of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Stratum {
    pub ages: Ages,
    /// This names the vaccine product or the lineage, whichever the table has.
    pub sort: Option<Name>,
    pub database: Option<Name>,
    pub dose: Option<DoseKind>,
}

/// Tells apart the values of one stratum and period that are added up.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Part {
    /// This stands for the row's cells under `sum_over`, and for any label that was renamed.
    pub row: Name,
    pub slot: usize,
}

/// One cell's value.
#[derive(Clone, Copy)]
pub struct Entry {
    pub stratum: Stratum,
    pub period: Period,
    pub part: Part,
    pub value: Option<f64>,
    pub line: u64,
}

impl Entry {
    /// Two entries with the same key count the same thing.
    pub fn key(&self) -> (Period, Stratum, Part) {
        (self.period, self.stratum, self.part)
    }
}

/// Puts entries in order of time, and those that are added up next to each other.
pub fn sort(entries: &mut [Entry]) {
    // Most files are nearly in order of time, of which a stable sort makes use.
    entries.sort_by(|one, other| {
        let rest = |entry: &Entry| (entry.stratum, entry.part, entry.line);
        (one.period.cmp(&other.period)).then_with(|| rest(one).cmp(&rest(other)))
    });
}

/// Splits sorted entries into the runs that are added up.
pub fn by_stratum(entries: &[Entry]) -> impl Iterator<Item = &[Entry]> {
    entries.chunk_by(|one, next| (one.period, one.stratum) == (next.period, next.stratum))
}

/// One place's values.
#[derive(Clone, Default)]
pub struct Entries {
    pub aged: Vec<Entry>,
    /// These are in the band [`Ages::ALL`].
    pub of_unknown_age: Vec<Entry>,
    /// The first row that could not be read. It spoils its own release and the later ones alone.
    pub fault: Option<ReadError>,
}

/// The sum of a stratum's parts in one period.
#[derive(Clone, Copy)]
pub struct Total {
    pub period: Period,
    pub stratum: Stratum,
    pub value: f64,
    pub line: u64,
}

/// The age bands of some strata, without the total over all ages.
pub fn bands_of(strata: impl IntoIterator<Item = Stratum>) -> Bands {
    let bands = strata.into_iter().map(|stratum| stratum.ages);
    bands.filter(|&band| band != Ages::ALL).collect()
}
