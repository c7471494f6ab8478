//! Adds a source's nodes when a later stage first asks for its records.

use std::cell::RefCell;
use std::collections::BTreeMap;

use flow_fetchers::manifest::{Location, RoleOf};
use flow_fetchers::records::Country;
use flow_fetchers::typed::FromRecords;
use flow_models::forecast::LateReports;
use flow_workflow::step::{File, Port};

use super::diagnostics::ReaderDiagnostics;
use super::fetch;
use super::listing::{List, Part};
use super::releases::{self, ReleasePorts};
use super::rows::Rows;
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
        let parts = fetch_parts(wiring, name, &wiring.manifest.sources[name].location);
        releases::wire(wiring, name, nodes, parts)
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

    /// The country's rows of unknown age in the source of `rows`, as one band of all ages.
    pub fn unknown_age<T: FromRecords>(&self, country: &Country, rows: &Rows<T>) -> Rows<T> {
        let records = self.sources.borrow()[&rows.source]
            .reading
            .unknown_age(country);
        Rows::new(&rows.source, None, records)
    }

    /// What the reader of `rows` set aside or assumed for the country.
    pub fn diagnostics<T>(&self, country: &Country, rows: &Rows<T>) -> ReaderDiagnostics {
        let reading = &self.sources.borrow()[&rows.source].reading;
        ReaderDiagnostics {
            source: rows.source.clone(),
            ports: reading.diagnostics_on(country),
        }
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

/// Adds a node for each file, if the source has several.
fn fetch_parts(wiring: &mut Wiring<'_>, source: &str, location: &Location) -> Vec<Part> {
    let files = location.each_file(source).into_iter();
    let parts = files
        .filter(|_| !location.files.is_empty())
        .map(|(node, file)| {
            let name = file.label().unwrap_or_default();
            let content = fetch::wire(wiring, &node, &name, file);
            Part { name, content }
        });
    parts.collect()
}

/// Adds a node for each earlier copy, if the source is a moving window.
fn fetch_earlier(wiring: &mut Wiring<'_>, source: &str, location: &Location) -> Option<Vec<Part>> {
    let copies = location.earlier_copies(source).map(|(node, copy)| {
        let name = copy.label().unwrap_or_else(|| node.clone());
        let content = fetch::wire(wiring, &node, &name, copy);
        Part { name, content }
    });
    location.window.then(|| copies.collect())
}

fn add_source(wiring: &mut Wiring<'_>, name: &str) -> SourceNodes {
    let manifest = wiring.manifest;
    let source = &manifest.sources[name];
    let label = source.location.label().unwrap_or_else(|| name.to_owned());
    let parts = fetch_parts(wiring, name, &source.location);
    let file = match parts.is_empty() {
        true => fetch::wire(wiring, name, &label, &source.location),
        false => wiring.add(Draft::new(
            format!("fetch/{name}"),
            List {
                files: parts.clone(),
            },
        )),
    };
    let step = Read {
        content: file.clone(),
        parts,
        earlier: fetch_earlier(wiring, name, &source.location),
        file: label,
        settings: source.reader.clone(),
        // All the countries that the manifest has a use for are read, so that the node is the
        // same whichever of them are run.
        wanted: manifest.wanted(name),
    };
    let reading = wiring.add(Draft::new(format!("read/{name}"), step).taking(0.2));
    SourceNodes { file, reading }
}
