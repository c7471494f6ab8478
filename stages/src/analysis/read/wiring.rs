//! Adds a source's nodes when a later stage first asks for its records.

use std::cell::RefCell;
use std::collections::BTreeMap;

use flow_fetchers::manifest::RoleOf;
use flow_fetchers::reader::Kind;
use flow_fetchers::records::Country;
use flow_fetchers::typed::FromRecords;
use flow_models::forecast::LateReports;
use flow_workflow::step::{File, Port};

use super::fetch;
use super::listing::{List, Part};
use super::releases::{self, ReleasePorts};
use super::rows::{Rows, SourceRows};
use super::step::{Read, ReadingPorts};
use crate::analysis::common::diagnostics::Topics;
use crate::analysis::common::stage::Stage;
use crate::analysis::common::wiring::{ByCountry, Draft, Wiring};
use crate::error::Result;

/// The sources that have been asked for. The others get no nodes, so they are never fetched.
#[derive(Default)]
pub struct Wired {
    sources: RefCell<BTreeMap<String, SourceNodes>>,
    /// The warnings of the sources that each country has been given rows of.
    warnings: RefCell<ByCountry<Topics>>,
}

#[derive(Clone)]
pub struct SourceNodes {
    pub file: Port<File>,
    pub reading: ReadingPorts,
    /// The files that are read together, and what messages call them.
    parts: Vec<Part>,
    label: String,
}

pub fn wire(_: &mut Wiring<'_>) -> Result<Wired> {
    Ok(Wired::default())
}

impl Stage for Wired {}

impl Wired {
    /// The nodes of `name`, which must be one of the manifest's sources.
    pub fn source(&self, wiring: &mut Wiring<'_>, name: &str) -> SourceNodes {
        let mut sources = self.sources.borrow_mut();
        let source = sources.entry(name.to_owned());
        source.or_insert_with(|| add_source(wiring, name)).clone()
    }

    /// The weekly counts of all the places in the source `name`, with its earlier releases.
    pub fn releases(&self, wiring: &mut Wiring<'_>, name: &str) -> ReleasePorts {
        let nodes = self.source(wiring, name);
        releases::wire(wiring, name, &nodes.reading, nodes.parts, nodes.label)
    }

    /// What is known of the country's late reports, if the source `name` has `releases`.
    pub fn late_reports(
        &self,
        wiring: &mut Wiring<'_>,
        country: &Country,
        name: &str,
    ) -> Option<Port<Option<LateReports>>> {
        let has_releases = wiring.manifest.sources[name].location.releases.is_some();
        has_releases.then(|| self.releases(wiring, name).late_reports(country))
    }

    /// The country's records from each source of a role, in the manifest's order.
    pub fn all<T: FromRecords>(
        &self,
        wiring: &mut Wiring<'_>,
        country: &Country,
        role: RoleOf<T>,
    ) -> Vec<Rows<T>> {
        let names = wiring.manifest.sources_of(country, role.role).iter();
        let rows = |name: &String| {
            let reading = self.source(wiring, name).reading;
            let ports = reading.diagnostics_on(country).only_warnings();
            let mut warnings = self.warnings.borrow_mut();
            (warnings.entry(country.clone()).or_default()).insert(format!("source {name}"), ports);
            Rows::new(name, Some(role.role), reading.country(country))
        };
        names.map(rows).collect()
    }

    /// What the readers doubted in the rows that earlier stages have taken for the country.
    pub fn warnings(&self, country: &Country) -> Topics {
        let warnings = self.warnings.borrow();
        warnings.get(country).cloned().unwrap_or_default()
    }

    /// Like [`Wired::all`], for a stage that cleans the rows.
    pub fn to_clean<T: FromRecords>(
        &self,
        wiring: &mut Wiring<'_>,
        country: &Country,
        role: RoleOf<T>,
    ) -> Vec<SourceRows<T>> {
        let all = self.all(wiring, country, role);
        let with_the_rest = |rows: Rows<T>| {
            let reading = &self.sources.borrow()[&rows.source].reading;
            let reader = &wiring.manifest.sources[&rows.source].reader;
            SourceRows {
                unknown_age: Rows::new(&rows.source, None, reading.unknown_age(country)),
                added_up: reader.adds_up_deaths() || reader.kind() == Kind::DeathCounts,
                reader: reading.diagnostics_on(country),
                rows,
            }
        };
        all.into_iter().map(with_the_rest).collect()
    }

    /// Like [`Wired::all`], for a role in which the order of the sources must change no result.
    pub fn unordered<T: FromRecords>(
        &self,
        wiring: &mut Wiring<'_>,
        country: &Country,
        role: RoleOf<T>,
    ) -> Vec<Rows<T>> {
        let mut sources = self.all(wiring, country, role);
        sources.sort_by(|a, b| a.source.cmp(&b.source));
        sources.dedup_by(|a, b| a.source == b.source);
        sources
    }

    /// The country's records in a role that takes one source at most.
    pub fn one<T: FromRecords>(
        &self,
        wiring: &mut Wiring<'_>,
        country: &Country,
        role: RoleOf<T>,
    ) -> Option<Rows<T>> {
        self.all(wiring, country, role).pop()
    }

    /// The source's table that belongs to no country.
    pub fn shared<T: FromRecords>(&self, wiring: &mut Wiring<'_>, name: &str) -> Rows<T> {
        Rows::new(name, None, self.source(wiring, name).reading.shared())
    }
}

fn add_source(wiring: &mut Wiring<'_>, name: &str) -> SourceNodes {
    let manifest = wiring.manifest;
    let source = &manifest.sources[name];
    let label = source.location.label().unwrap_or_else(|| name.to_owned());
    let location = &source.location;
    let (file, parts) = if location.files.is_empty() {
        let content = fetch::wire(wiring, name, &label, location);
        let name = label.clone();
        (content.clone(), vec![Part { name, content }])
    } else {
        let files = fetch::parts(wiring, location.each_file(name), "");
        let list = List {
            files: files.clone(),
        };
        (wiring.add(Draft::new(format!("fetch/{name}"), list)), files)
    };
    let step = Read {
        content: file.clone(),
        parts: parts.clone(),
        earlier: (location.window)
            .then(|| fetch::parts(wiring, location.earlier_copies(name), &label)),
        file: label.clone(),
        settings: source.reader.clone(),
        // All the countries that the manifest has a use for are read, so that the node is the
        // same whichever of them are run.
        wanted: manifest.wanted(name),
    };
    let reading = wiring.add(Draft::new(format!("read/{name}"), step).taking(0.2));
    SourceNodes {
        file,
        reading,
        parts,
        label,
    }
}
