//! Judges whether a live source's new copy may replace the last good one.

use std::collections::BTreeMap;

use flow_cache::Digest;
use flow_fetchers::manifest::Source;
use flow_fetchers::reader::{Reading, Wanted};
use flow_fetchers::window;
use flow_models::calendar::Date;
use flow_workflow::Store;

use super::amounts::{Amounts, Extent};
use crate::error::{Error, Result};

/// Stands in place of a country's name for the records that belong to no one country.
const SHARED: &str = "the table";

/// Reads and compares the copies of one source, all with its present settings.
pub(super) struct Judge<'a> {
    pub name: &'a str,
    pub source: &'a Source,
    pub wanted: &'a Wanted,
    pub store: &'a Store,
}

impl Judge<'_> {
    fn label(&self) -> String {
        (self.source.location.label()).unwrap_or_else(|| self.name.to_owned())
    }

    pub fn read(&self, copy: Digest) -> Result<Reading> {
        let path = self.store.verified_path(copy)?;
        Ok((self.source.reader).read(&path, &self.label(), self.wanted)?)
    }

    /// Refuses the `new` copy if it has shrunk or jumped since the `last`, unless it has only
    /// returned to one of the `earlier` copies.
    pub fn check(&self, new: &Reading, last: &Reading, earlier: &[Digest]) -> Result<()> {
        let extent = match self.source.location.window {
            true => Extent::Window(window::opening(new)),
            false => Extent::Whole,
        };
        let (new, last) = (measure(new)?, measure(last)?);
        // The earlier copies are read only if there is something to excuse.
        if first_doubt(&new, &last, &[], extent).is_none() {
            return Ok(());
        }
        let readable = earlier.iter().filter_map(|&copy| self.read(copy).ok());
        let earlier = (readable.map(|copy| measure(&copy))).collect::<Result<Vec<_>>>()?;
        match first_doubt(&new, &last, &earlier, extent) {
            None => Ok(()),
            Some(doubt) => Err(
                Error::new(format!("{}: the new copy {doubt}", self.label())).hint(format!(
                    "if the publisher meant that, refresh with --accept {}",
                    self.name
                )),
            ),
        }
    }
}

/// What one copy has for each country.
type Measures = BTreeMap<String, Amounts>;

fn measure(reading: &Reading) -> Result<Measures> {
    let countries = (reading.by_country.iter()).map(|(country, records)| (&*country.0, records));
    let shared = reading.shared.iter().map(|records| (SHARED, records));
    (countries.chain(shared))
        .map(|(name, records)| Ok((name.to_owned(), Amounts::of(records)?)))
        .collect()
}

fn first_doubt(
    new: &Measures,
    last: &Measures,
    earlier: &[Measures],
    extent: Extent,
) -> Option<String> {
    last.iter().find_map(|(name, last)| {
        let own = |copy: &Measures| copy.get(name).cloned().unwrap_or_default();
        let earlier: Vec<_> = earlier.iter().map(own).collect();
        Some(own(new).doubt(last, &earlier, extent)?.describe(name))
    })
}

/// The last day of any country's data. A period that ends after `today` is unfinished or mistyped.
pub(super) fn last_day(reading: &Reading, today: Date) -> Option<Date> {
    let periods = reading.by_country.values().flat_map(window::periods);
    (periods
        .map(|period| period.last)
        .filter(|&day| day <= today))
    .max()
}
