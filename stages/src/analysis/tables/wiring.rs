//! Gathers the stages' tables, and adds the nodes of those that a run or a user's stage wants.

use std::collections::BTreeSet;

use flow_fetchers::records::Country;
use flow_workflow::NodeId;
use flow_workflow::step::{File, Port};

use super::marks::mark_folder;
use super::repairs::Repairs;
use crate::analysis::common::diagnostics::Topics;
use crate::analysis::common::files::published;
use crate::analysis::common::stage::{Named, all_diagnostics};
use crate::analysis::common::tables::{CountrySpec, Spec, TablePorts, UNPUBLISHED};
use crate::analysis::common::wiring::{ByCountry, Wiring};

pub struct Tables {
    by_country: Vec<Box<dyn CountrySpec>>,
    whole: Vec<Whole>,
    diagnostics: ByCountry<Topics>,
}

/// A table that is not by country. It is the same whoever reads it, so its node is always there.
struct Whole {
    name: &'static str,
    /// The stage whose running calls for it.
    stage: &'static str,
    ports: TablePorts,
}

impl Tables {
    pub fn of(wiring: &mut Wiring<'_>, stages: &[Named<'_>]) -> Self {
        let (mut by_country, mut whole) = (Vec::new(), Vec::new());
        for named in stages {
            for spec in named.stage.tables() {
                match spec {
                    Spec::ByCountry(spec) => by_country.push(spec),
                    Spec::Whole { name, add } => whole.push(Whole {
                        name,
                        stage: named.name,
                        ports: add(wiring),
                    }),
                }
            }
        }
        let diagnostics = all_diagnostics(stages, wiring.countries);
        Self {
            by_country,
            whole,
            diagnostics,
        }
    }

    /// The name of every table, whether or not this run has rows for it.
    pub fn names(&self) -> Vec<&'static str> {
        let by_country = self.by_country.iter().map(|spec| spec.name());
        let repairs = Repairs::of(&self.diagnostics, &|_| true).name();
        by_country
            .chain([repairs])
            .chain(self.whole.iter().map(|it| it.name))
            .collect()
    }

    /// A table as a file for a user's stage, with the rows of `only` one country or of all.
    pub fn provide(
        &self,
        wiring: &mut Wiring<'_>,
        name: &str,
        only: Option<&Country>,
    ) -> Option<Port<File>> {
        if let Some(whole) = self.whole.iter().find(|whole| whole.name == name) {
            return Some(Port::new(
                &whole.ports.node,
                published(&format!("{name}.csv")),
            ));
        }
        let repairs = Repairs::of(&self.diagnostics, &|_| true);
        let spec = self.with(&repairs).find(|spec| spec.name() == name)?;
        Some(spec.provide(wiring, only)?.file(UNPUBLISHED))
    }

    /// The nodes that publish what the `running` nodes give, and that mark the output folder.
    pub fn publish(self, wiring: &mut Wiring<'_>, running: &BTreeSet<NodeId>) -> Vec<NodeId> {
        let nodes = wiring
            .graph
            .nodes()
            .filter(|node| running.contains(node.id()));
        let stages = BTreeSet::from_iter(nodes.map(|node| node.stage().to_owned()));
        let runs = |id: &NodeId| running.contains(id);
        let repairs = Repairs::of(&self.diagnostics, &runs);
        let mut tables = Vec::from_iter(
            self.with(&repairs)
                .filter_map(|spec| spec.publish(wiring, &runs)),
        );
        let whole = self
            .whole
            .into_iter()
            .filter(|whole| stages.contains(whole.stage));
        tables.extend(whole.map(|whole| whole.ports));

        let needs_marks = !tables.is_empty() || wiring.manifest.synthetic;
        let marks = needs_marks.then(|| mark_folder(wiring, &tables));
        tables
            .into_iter()
            .map(|table| table.node)
            .chain(marks)
            .collect()
    }

    /// The stages' own tables by country, and then that of the repairs.
    fn with<'a>(
        &'a self,
        repairs: &'a dyn CountrySpec,
    ) -> impl Iterator<Item = &'a dyn CountrySpec> {
        self.by_country.iter().map(AsRef::as_ref).chain([repairs])
    }
}
