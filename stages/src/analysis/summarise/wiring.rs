//! The node of `summarise`.

use std::collections::BTreeMap;

use flow_workflow::step::producers;

use super::provenance::Provenance;
use super::sources::Credited;
use super::step::Summarise;
use crate::analysis::common::diagnostics::Topics;
use crate::analysis::common::stage::Named;
use crate::analysis::common::wiring::{ByCountry, Draft, Wiring};
use crate::analysis::read;
use crate::error::Result;

/// Adds the report, with the section of each of the `stages`.
pub fn wire(
    wiring: &mut Wiring<'_>,
    read: &read::Wired,
    stages: &[Named<'_>],
    diagnostics: ByCountry<Topics>,
    provenance: Provenance,
) -> Result<()> {
    let manifest = wiring.manifest;
    let sections = Vec::from_iter(stages.iter().filter_map(|named| named.stage.section()));
    // The report credits the sources that its own contents come from, and no others.
    let behind = wiring.graph.ancestors(&producers(&sections)?)?;
    let mut sources = BTreeMap::new();
    for (name, source) in &manifest.sources {
        if behind.contains(format!("read/{name}").as_str()) {
            let (nodes, location) = (read.source(wiring, name), &source.location);
            let source = Credited {
                file: location.label().unwrap_or_default(),
                credit: location.credit.clone().unwrap_or_default(),
                stale_since: location.stale_since,
                content: nodes.file,
                diagnostics: nodes.reading.diagnostics(),
            };
            sources.insert(name.clone(), source);
        }
    }
    let step = Summarise {
        description: match manifest.description.as_str() {
            "" => format!("Snapshot {}", manifest.name),
            description => description.to_owned(),
        },
        synthetic: manifest.synthetic,
        last_day: wiring.timeline.last(),
        sections,
        diagnostics,
        sources,
        provenance,
    };
    wiring.add(
        Draft::new("summarise", step)
            .taking(0.3)
            .tolerating_failures(),
    );
    Ok(())
}
