//! The nodes that write the tables of the stages that run.

use std::collections::{BTreeMap, BTreeSet};

use flow_workflow::{Handle, NodeId, Port};

use super::Parts;
use super::wiring::{Draft, Ports, Wiring};
use crate::project::config::Config;
use crate::tables::{self, Params, Spec, marks};

/// The main analysis's parts, and among them each scenario's burden and its own warnings.
pub fn with_scenarios(parts: &Parts, scenarios: &BTreeMap<String, Parts>) -> Parts {
    let mut parts = parts.clone();
    for (name, scenario) in scenarios {
        for (country, own) in &mut parts {
            for (part, port) in &scenario[country] {
                if part == "burden" {
                    own.insert(format!("scenario {name}"), port.clone());
                } else if tables::is_part(part, "warnings of ") && own.get(part) != Some(port) {
                    own.insert(format!("{part} in the scenario {name}"), port.clone());
                }
            }
        }
    }
    parts
}

impl Wiring<'_> {
    /// Adds every table whose parts are all among the `running` nodes' outputs, and returns them
    /// after those already `written`.
    pub fn tables(
        &mut self,
        config: &Config,
        parts: &Parts,
        scenarios: &BTreeMap<String, Parts>,
        running: &BTreeSet<NodeId>,
        mut written: Vec<NodeId>,
    ) -> Vec<NodeId> {
        let mut parts = with_scenarios(parts, scenarios);
        for own in parts.values_mut() {
            own.retain(|_, port| running.contains(&port.node));
        }
        let by_country = tables::all()
            .into_iter()
            .filter_map(|spec| self.table(config, spec, &parts, true));
        written.extend(by_country.map(|table| table.id().clone()));
        if written.is_empty() && !self.manifest.synthetic {
            return written;
        }

        written.push(self.marks(&written));
        written
    }

    /// The node that marks the output folder as synthetic, or as lacking part of the `tables`.
    pub fn marks(&mut self, tables: &[NodeId]) -> NodeId {
        let missing = tables
            .iter()
            .map(|table| (table.to_string(), Port::new(table.clone(), "missing")));
        let params = marks::Params {
            synthetic: self.manifest.synthetic,
        };
        let marks = Draft::new("tables/marks", marks::stage(), params, Ports::new());
        self.add(marks.optional(missing.collect())).id().clone()
    }

    /// The node of one table, unless `parts` lacks what it needs. One that is not `published`
    /// is named after its country, or `all`, and has the one output `csv`.
    pub fn table(
        &mut self,
        config: &Config,
        spec: Spec,
        parts: &Parts,
        published: bool,
    ) -> Option<Handle> {
        let has = |own: &Ports, start: &str| own.keys().any(|name| tables::is_part(name, start));
        let first = parts.values().next()?;
        if !spec.parts.iter().all(|start| has(first, start)) {
            return None;
        }
        let mut inputs = Ports::new();
        for (country, own) in parts {
            let taken = own
                .iter()
                .filter(|(name, _)| spec.parts.iter().any(|start| tables::is_part(name, start)));
            inputs.extend(taken.map(|(name, port)| (format!("{country}/{name}"), port.clone())));
        }
        let params = Params {
            name: spec.name.to_owned(),
            countries: parts.keys().cloned().collect(),
            timeline: config.timeline,
            synthetic: self.manifest.synthetic,
            published,
        };
        let id = format!("tables/{}", spec.name);
        Some(self.add(match published {
            true => Draft::new(id, spec.stage, params, Ports::new()).optional(inputs),
            false => {
                let only = parts.keys().next().filter(|_| parts.len() == 1);
                Draft::new(
                    format!("{id}/{}", only.map_or("all", |country| &country.0)),
                    spec.stage,
                    params,
                    inputs,
                )
            }
        }))
    }
}
