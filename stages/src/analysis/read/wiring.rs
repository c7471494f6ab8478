//! Adds a source's nodes when a later stage first asks for its records.

use std::cell::RefCell;
use std::collections::BTreeMap;

use flow_fetchers::records::Country;
use flow_workflow::step::{File, Port};

use super::fetch;
use super::rows::{Kind, RoleOf, Rows};
use super::step::{Read, ReadingPorts};
use crate::analysis::common::stage::Stage;
use crate::analysis::common::wiring::{Draft, Wiring};
use crate::error::Result;

/// The sources that have been asked for. The others get no nodes, so they are never fetched.
#[derive(Default)]
pub struct Wired {
    sources: RefCell<BTreeMap<String, Source>>,
}

#[derive(Clone)]
pub struct Source {
    pub file: Port<File>,
    pub reading: ReadingPorts,
}

pub fn wire(_: &mut Wiring<'_>) -> Result<Wired> {
    Ok(Wired::default())
}

impl Stage for Wired {}

impl Wired {
    /// The nodes of `name`, which must be one of the manifest's sources.
    pub fn source(&self, wiring: &mut Wiring<'_>, name: &str) -> Source {
        let mut sources = self.sources.borrow_mut();
        let source = sources.entry(name.to_owned());
        source.or_insert_with(|| add_source(wiring, name)).clone()
    }

    /// The country's records from each source of a role, in the manifest's order.
    pub fn all<T: Kind>(
        &self,
        wiring: &mut Wiring<'_>,
        country: &Country,
        role: RoleOf<T>,
    ) -> Vec<Rows<T>> {
        let names = wiring.manifest.sources_of(country, role.0).iter();
        let rows = |name: &String| {
            let records = self.source(wiring, name).reading.country(country);
            Rows::new(name, Some(role.0), records)
        };
        names.map(rows).collect()
    }

    /// Like [`Wired::all`], for a role in which the order of the sources must change no result.
    pub fn unordered<T: Kind>(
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
    pub fn one<T: Kind>(
        &self,
        wiring: &mut Wiring<'_>,
        country: &Country,
        role: RoleOf<T>,
    ) -> Option<Rows<T>> {
        self.all(wiring, country, role).pop()
    }

    /// The source's table that belongs to no country.
    pub fn shared<T: Kind>(&self, wiring: &mut Wiring<'_>, name: &str) -> Rows<T> {
        Rows::new(name, None, self.source(wiring, name).reading.shared())
    }
}

fn add_source(wiring: &mut Wiring<'_>, name: &str) -> Source {
    let manifest = wiring.manifest;
    let source = &manifest.sources[name];
    let label = source.location.label().unwrap_or_else(|| name.to_owned());
    let file = fetch::wire(wiring, name, &label, &source.location);
    let step = Read {
        content: file.clone(),
        file: label,
        settings: source.reader.clone(),
        // All the countries that the manifest has a use for are read, so that the node is the
        // same whichever of them are run.
        wanted: manifest.wanted(name),
    };
    let reading = wiring.add(Draft::new(format!("read/{name}"), step).taking(0.2));
    Source { file, reading }
}
