//! The node that reads one file.

use std::collections::BTreeMap;

use flow_fetchers::reader::{self, Reader, Wanted};
use flow_fetchers::records::{Country, Records};
use flow_fetchers::window;
use flow_models::diagnostic::Diagnostic;
use flow_workflow::step::{File, Outputs, Port, Step};
use flow_workflow::{Context, Failure, NodeId};
use serde::Serialize;

use super::listing::{Part, on_disk};
use crate::analysis::common::diagnostics::DiagnosticPorts;
use crate::error::Error;

#[derive(Serialize)]
pub struct Read {
    pub content: Port<File>,
    /// If these are several, `content` only lists them.
    pub parts: Vec<Part>,
    /// If the source is a moving window, these are its earlier copies, newest first.
    pub earlier: Option<Vec<Part>>,
    /// What messages call the file.
    pub file: String,
    pub settings: Reader,
    pub wanted: Wanted,
}

/// Each country is an output of its own, so that a changed row reruns that country alone.
pub struct Reading {
    /// A country that the file lacks has `None`, so that absent never looks like failed.
    countries: BTreeMap<Country, Option<Records>>,
    unknown_age: BTreeMap<Country, Records>,
    shared: Option<Records>,
    diagnostics: Vec<Diagnostic>,
}

#[derive(Clone)]
pub struct ReadingPorts {
    node: NodeId,
}

impl Read {
    fn read_earlier(&self, copy: &Part, context: &Context) -> Result<reader::Reading, Failure> {
        let path = context.file(&copy.content)?;
        let reading = self.settings.read(&path, &copy.name, &self.wanted);
        Ok(reading.map_err(|error| Error::from(error).context("an earlier copy of the window"))?)
    }
}

impl Step for Read {
    type Output = Reading;

    fn run(&self, context: &mut Context) -> Result<Reading, Failure> {
        let reading =
            (self.settings).read_files(&on_disk(&self.parts, context)?, &self.file, &self.wanted);
        let mut reading = reading.map_err(Error::from)?;
        if let Some(copies) = &self.earlier {
            let earlier = copies.iter().map(|copy| self.read_earlier(copy, context));
            reading = window::join(reading, earlier.collect::<Result<_, _>>()?).reading;
        }
        for warning in reading.diagnostics.iter().filter(|it| it.warns()) {
            context.warn(warning.with_place());
        }
        let countries = self.wanted.countries.keys();
        let countries =
            countries.map(|country| (country.clone(), reading.by_country.remove(country)));
        Ok(Reading {
            countries: countries.collect(),
            unknown_age: reading.unknown_age,
            shared: reading.shared,
            diagnostics: reading.diagnostics,
        })
    }
}

impl ReadingPorts {
    pub(super) fn country(&self, country: &Country) -> Port<Option<Records>> {
        Port::new(&self.node, country_output(country))
    }

    /// The country's deaths or doses of unknown age.
    pub(super) fn unknown_age(&self, country: &Country) -> Port<Option<Records>> {
        Port::new(&self.node, format!("unknown-age/{country}"))
    }

    /// What the reader set aside or assumed of one country's rows.
    pub(super) fn diagnostics_on(&self, country: &Country) -> DiagnosticPorts {
        DiagnosticPorts::new(&self.node, &format!("diagnostics/{country}"))
    }

    /// The records that belong to no country.
    pub(super) fn shared(&self) -> Port<Option<Records>> {
        Port::new(&self.node, "shared")
    }

    /// What the reader set aside or doubted.
    pub fn diagnostics(&self) -> Port<Vec<Diagnostic>> {
        Port::new(&self.node, "diagnostics")
    }
}

fn country_output(country: &Country) -> String {
    format!("country/{country}")
}

impl Outputs for Reading {
    type Ports = ReadingPorts;

    fn ports(node: &NodeId) -> ReadingPorts {
        ReadingPorts { node: node.clone() }
    }

    fn write(self, context: &mut Context) -> Result<(), Failure> {
        for (country, records) in &self.countries {
            context.write(&country_output(country), records)?;
            context.write(
                &format!("unknown-age/{country}"),
                &self.unknown_age.get(country),
            )?;
            let is_own = |it: &&Diagnostic| it.place.as_ref() == Some(&country.0);
            let own = Vec::from_iter(self.diagnostics.iter().filter(is_own));
            DiagnosticPorts::write(context, &format!("diagnostics/{country}"), &own)?;
        }
        context.write("shared", &self.shared)?;
        context.write("diagnostics", &self.diagnostics)
    }
}
