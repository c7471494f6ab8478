//! Which rows belong to a wanted country, and what became of the others.

use std::borrow::Cow;
use std::collections::{BTreeMap, HashMap};
use std::fmt::Display;

use flow_models::diagnostic::{Diagnostic, Kind, Severity};

use super::reading::{Reading, Wanted};
use super::sum::Sum;
use crate::countries::{Identity, is_mistyped};
use crate::decode::{Column, ReadError, Row, Table, quoted};
use crate::records::{Country, Records};

/// Only this many spellings are remembered, so that a column of free text cannot fill the memory.
const REMEMBERED_SPELLINGS: usize = 10_000;

/// A handle for one of the countries that the file is read for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Place(u32);

/// How often one thing has been met in a place's rows.
struct Tally {
    kind: Kind,
    occurrences: u64,
    amount: Option<Sum>,
}

/// The account that a reader keeps while it goes through a file.
pub struct Ledger {
    names: Vec<Country>,
    places: HashMap<Identity, Place>,
    spellings: HashMap<String, Option<Place>>,
    others: bool,
    unwanted_rows: u64,
    nameless_rows: u64,
    tallies: BTreeMap<(Option<Place>, Cow<'static, str>, Severity), Tally>,
    recorded: BTreeMap<Option<Place>, Vec<Diagnostic>>,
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
            tallies: BTreeMap::new(),
            recorded: BTreeMap::new(),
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
            let new = self.add_place(name);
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

    /// Adds a place, which messages call `name` unless that is empty.
    pub fn add_place(&mut self, name: &str) -> Place {
        self.names.push(Country(name.to_owned()));
        Place(self.names.len() as u32 - 1)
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
            self.warn(Some(Place(index as u32)), Kind::EXCLUDED, text);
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

    /// An error about the rows of one place in `table`.
    pub fn error(
        &self,
        table: &Table,
        place: Place,
        problem: impl Display,
        hint: impl Into<String>,
    ) -> ReadError {
        match &*self.name(place).0 {
            "" => table.error(problem.to_string(), hint),
            country => table.error(format!("for {country}, {problem}"), hint),
        }
    }

    pub fn name(&self, place: Place) -> &Country {
        &self.names[place.0 as usize]
    }

    /// Counts one more of `what`, which is shown as "`what`: N".
    pub fn count(
        &mut self,
        place: impl Into<Option<Place>>,
        kind: Kind,
        what: impl Into<Cow<'static, str>>,
    ) {
        self.tally(place.into(), kind, what.into(), Severity::Info);
    }

    /// Counts one more of `what`, whose values are left out.
    pub fn exclude(&mut self, place: Place, what: impl Into<Cow<'static, str>>) {
        self.count(place, Kind::EXCLUDED, what);
    }

    /// Counts one more of `what`, whose values are left out, as a warning.
    pub fn lose(&mut self, place: Place, what: impl Into<Cow<'static, str>>) {
        self.count_warning(place, Kind::EXCLUDED, what);
    }

    /// Counts a negative `amount` that is kept, as `what` says.
    pub fn correct(&mut self, place: Place, what: &'static str, amount: f64) {
        self.count_amount(place, Kind::CORRECTED, what, amount);
    }

    /// Counts an event as [`Self::count`] does, and also adds up the amounts concerned.
    pub fn count_amount(&mut self, place: Place, kind: Kind, what: &'static str, amount: f64) {
        let tally = self.tally(place.into(), kind, what.into(), Severity::Info);
        tally.amount.get_or_insert_default().add(amount);
    }

    /// Counts an event as [`Self::count`] does, but reports it as a warning.
    pub fn count_warning(
        &mut self,
        place: impl Into<Option<Place>>,
        kind: Kind,
        what: impl Into<Cow<'static, str>>,
    ) {
        self.tally(place.into(), kind, what.into(), Severity::Warning);
    }

    fn tally(
        &mut self,
        place: Option<Place>,
        kind: Kind,
        what: Cow<'static, str>,
        severity: Severity,
    ) -> &mut Tally {
        let tally = self
            .tallies
            .entry((place, what, severity))
            .or_insert(Tally {
                kind,
                occurrences: 0,
                amount: None,
            });
        tally.occurrences += 1;
        tally
    }

    pub fn warn(&mut self, place: impl Into<Option<Place>>, kind: Kind, text: impl Into<String>) {
        self.record(place.into(), Diagnostic::warning(kind, text));
    }

    pub fn record(&mut self, place: Option<Place>, diagnostic: Diagnostic) {
        self.recorded.entry(place).or_default().push(diagnostic);
    }

    /// Takes out the diagnostics so far of one place, or of the file as a whole.
    pub fn take(&mut self, place: impl Into<Option<Place>>) -> Vec<Diagnostic> {
        let place = place.into();
        let mut all = self.recorded.remove(&place).unwrap_or_default();
        let own = (place, Cow::Borrowed(""), Severity::Info)..;
        for ((_, what, severity), tally) in self.tallies.extract_if(own, |key, _| key.0 == place) {
            let counted = Diagnostic::new(tally.kind, severity, what).times(tally.occurrences);
            // The amount is rounded as its sentence shows it, so that a table's cells agree.
            all.push(counted.of(tally.amount.map(|sum| sum.total().round_ties_even())));
        }
        let name = place
            .map(|place| &self.name(place).0)
            .filter(|name| !name.is_empty());
        all.iter_mut().for_each(|it| it.place = name.cloned());
        all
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
        let places = (0..self.names.len() as u32).map(|index| Some(Place(index)));
        self.reading.diagnostics = places
            .chain([None])
            .flat_map(|place| self.take(place))
            .collect();
        let passed_over = [
            Diagnostic::info(Kind::EXCLUDED, "rows of other places passed over")
                .times(self.unwanted_rows),
            Diagnostic::warning(Kind::EXCLUDED, "rows without a country set aside")
                .times(self.nameless_rows),
        ];
        let passed_over = passed_over
            .into_iter()
            .filter(|it| it.occurrences > Some(0));
        self.reading.record(passed_over.chain(table.diagnostics()));
        self.reading
    }
}
