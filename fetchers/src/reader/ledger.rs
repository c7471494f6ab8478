//! Which rows belong to a wanted country, and what became of the others.

use std::borrow::Cow;
use std::collections::{BTreeMap, HashMap};

use super::reading::{Note, Reading, Wanted};
use super::sum::Sum;
use crate::countries::{Identity, is_mistyped};
use crate::decode::{Column, Row, Table, quoted};
use crate::records::{Country, Records};

/// Only this many spellings are remembered, so that a column of free text cannot fill the memory.
const REMEMBERED_SPELLINGS: usize = 10_000;

/// A handle for one of the countries that the file is read for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Place(u32);

/// Whose note it is, what it counts, and whether it is a warning.
type Subject = (Place, Cow<'static, str>, bool);

/// The account that a reader keeps while it goes through a file.
pub struct Ledger {
    names: Vec<Country>,
    places: HashMap<Identity, Place>,
    spellings: HashMap<String, Option<Place>>,
    others: bool,
    unwanted_rows: u64,
    nameless_rows: u64,
    counts: BTreeMap<Subject, (u64, Option<Sum>)>,
    reading: Reading,
}

impl Ledger {
    pub fn new(wanted: &Wanted) -> Self {
        let mut places = HashMap::new();
        let numbered = || (0..).map(Place).zip(&wanted.countries);
        // Names go in last, so that no alias takes a country's own name from it.
        for (place, (_, aliases)) in numbered() {
            places.extend(aliases.iter().map(|alias| (Identity::of(alias), place)));
        }
        places.extend(numbered().map(|(place, (name, _))| (Identity::of(&name.0), place)));
        Self {
            names: wanted.countries.keys().cloned().collect(),
            places,
            spellings: HashMap::new(),
            others: wanted.others,
            unwanted_rows: 0,
            nameless_rows: 0,
            counts: BTreeMap::new(),
            reading: Reading::default(),
        }
    }

    /// Returns the wanted country that `spelling` means.
    pub fn find(&mut self, spelling: &str) -> Option<Place> {
        if let Some(&place) = self.spellings.get(spelling) {
            return place;
        }
        let identity = Identity::of(spelling);
        let mut place = self.places.get(&identity).copied();
        if let (None, true, Some(name)) = (place, self.others, identity.usual_name()) {
            let new = Place(self.names.len() as u32);
            self.names.push(Country(name.to_owned()));
            self.places.insert(identity, new);
            place = Some(new);
        }
        if self.spellings.len() < REMEMBERED_SPELLINGS {
            self.spellings.insert(spelling.to_owned(), place);
            if place.is_none() {
                self.warn_if_mistyped(spelling);
            }
        }
        place
    }

    fn warn_if_mistyped(&mut self, spelling: &str) {
        let resembled = self
            .names
            .iter()
            .position(|name| is_mistyped(spelling, &name.0));
        if let Some(index) = resembled {
            let text = format!(
                "rows of {} were passed over; correct them or add an alias if they belong here",
                quoted(spelling)
            );
            self.warn(Some(Place(index as u32)), text);
        }
    }

    /// The wanted part of a country that `spelling` means, such as England. The US state of
    /// Georgia is not taken for the country.
    pub fn find_part(&mut self, spelling: &str) -> Option<Place> {
        let place = self.find(spelling)?;
        Identity::of(spelling)
            .usual_name()
            .is_none()
            .then_some(place)
    }

    /// The row's country, if it is wanted; else the row is counted as passed over.
    pub fn place_of(&mut self, row: Row<'_>, column: Column) -> Option<Place> {
        let spelling = row.text(column);
        let place = self.find(&spelling);
        match place {
            None if spelling.is_empty() => self.nameless_rows += 1,
            None => self.pass_over(),
            Some(_) => {}
        }
        place
    }

    /// Counts a row of a country that is not wanted.
    pub fn pass_over(&mut self) {
        self.unwanted_rows += 1;
    }

    pub fn name(&self, place: Place) -> &Country {
        &self.names[place.0 as usize]
    }

    /// Counts one more of `what`, which becomes the note "`what`: N".
    pub fn count(&mut self, place: Place, what: impl Into<Cow<'static, str>>) {
        self.counts
            .entry((place, what.into(), false))
            .or_default()
            .0 += 1;
    }

    /// Counts an event as [`Self::count`] does, and also adds up the amounts concerned.
    pub fn count_amount(&mut self, place: Place, what: impl Into<Cow<'static, str>>, amount: f64) {
        let (count, sum) = self.counts.entry((place, what.into(), false)).or_default();
        *count += 1;
        sum.get_or_insert_default().add(amount);
    }

    /// Counts an event as [`Self::count`] does, but reports it as a warning.
    pub fn count_fault(&mut self, place: Place, what: impl Into<Cow<'static, str>>) {
        self.counts.entry((place, what.into(), true)).or_default().0 += 1;
    }

    pub fn warn(&mut self, place: Option<Place>, text: String) {
        self.note(place, text, true);
    }

    pub fn note(&mut self, place: Option<Place>, text: String, warning: bool) {
        let country = place.map(|place| self.name(place).clone());
        self.reading.notes.push(Note {
            country,
            text,
            warning,
        });
    }

    /// Files a country's rows as `records`, unless there are none.
    pub fn file<T>(&mut self, place: Place, records: fn(Vec<T>) -> Records, rows: Vec<T>) {
        if !rows.is_empty() {
            self.insert(place, records(rows));
        }
    }

    pub fn insert(&mut self, place: Place, records: Records) {
        self.reading
            .by_country
            .insert(self.name(place).clone(), records);
    }

    /// Files the values of a country that belong to no age band.
    pub fn file_unknown_age(&mut self, place: Place, records: Records) {
        let country = self.name(place).clone();
        self.reading.unknown_age.insert(country, records);
    }

    pub fn finish(mut self, table: &Table) -> Reading {
        for ((place, what, warning), (count, sum)) in std::mem::take(&mut self.counts) {
            let text = match sum.map(Sum::total) {
                Some(total) => format!("{what}: {count}, which add up to {total:.0}"),
                None => format!("{what}: {count}"),
            };
            self.note(Some(place), text, warning);
        }
        if self.unwanted_rows > 0 {
            self.note(
                None,
                format!("rows of other places passed over: {}", self.unwanted_rows),
                false,
            );
        }
        if self.nameless_rows > 0 {
            self.warn(
                None,
                format!("rows without a country set aside: {}", self.nameless_rows),
            );
        }
        for text in table.notes() {
            self.note(None, text, false);
        }
        for text in table.warnings() {
            self.warn(None, text);
        }
        self.reading.notes.sort();
        self.reading
    }
}
