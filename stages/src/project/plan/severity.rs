//! The nodes of `severity` and its tables.

use flow_models::severity::{Corrections, Outcome, Settings, Ward};
use flow_workflow::NodeId;

use super::companions::pick;
use super::wiring::{Draft, Ports, Wiring, ports};
use crate::severity::fit::Subject;
use crate::severity::{correction, draws, fit, ratio};
use crate::tables::severity as tables;

impl Wiring<'_> {
    /// Adds the stage's nodes and returns their parts, or nothing if the snapshot lacks its data.
    pub fn severity(&mut self, settings: &Settings) -> Ports {
        let manifest = self.manifest;
        let Some(data) = &manifest.severity_data else {
            return Ports::new();
        };
        let file = |name: &String| {
            manifest.sources[name]
                .location
                .label()
                .unwrap_or_else(|| name.clone())
        };
        let mut parts = ports([
            ("serology", self.read(&data.serology).output("shared")),
            ("patients", self.read(&data.mortality).output("shared")),
        ]);
        let fitted = |wiring: &mut Self, parts: &mut Ports, subject| {
            let (name, source, input) = match subject {
                Subject::Mortality(ward) => (ward.to_string(), &data.mortality, "patients"),
                Subject::Outcome(outcome) => (outcome.to_string(), &data.serology, "corrected"),
            };
            let params = fit::Params {
                subject,
                severity: settings.clone(),
                file: file(source),
            };
            let draft = Draft::new(
                format!("severity/{name}"),
                fit::stage(),
                params,
                pick(parts, &[input]),
            );
            parts.insert(name, wiring.add(draft).output("posterior"));
        };
        for ward in Ward::ALL {
            fitted(self, &mut parts, Subject::Mortality(ward));
        }
        let params = correction::Params {
            severity_data: Corrections {
                out_of_hospital: data.out_of_hospital.names.clone(),
                out_of_icu: data.out_of_icu.names.clone(),
                repeated_deaths: data.repeated_deaths.names.clone(),
            },
            file: file(&data.serology),
        };
        let inputs = pick(&parts, &["serology", "hospital", "icu"]);
        let corrected = self.add(Draft::new(
            "severity/correction",
            correction::stage(),
            params,
            inputs,
        ));
        parts.insert("corrected".into(), corrected.output("corrected"));
        for outcome in Outcome::ALL {
            fitted(self, &mut parts, Subject::Outcome(outcome));
        }
        for (risk, outcome) in [("ifr", Outcome::Fatal), ("ihr", Outcome::Severe)] {
            let inputs = ports([("posterior", parts[&outcome.to_string()].clone())]);
            let node = self.add(Draft::new(
                format!("severity/{risk}"),
                draws::stage(),
                (),
                inputs,
            ));
            parts.insert(risk.into(), node.output("samples"));
        }
        let Some(literature) = &data.literature else {
            return parts;
        };
        for ward in Ward::ALL {
            let params = ratio::Params {
                point_studies: data.point_studies.names.clone(),
                severity: settings.clone(),
                file: file(literature),
            };
            let inputs = ports([
                ("literature", self.read(literature).output("shared")),
                ("mortality", parts[&ward.to_string()].clone()),
            ]);
            let node = self.add(Draft::new(
                format!("severity/ratio/{ward}"),
                ratio::stage(),
                params,
                inputs,
            ));
            parts.insert(format!("ratio {ward}"), node.output("risks"));
        }
        parts
    }

    /// Adds each table that the stage's `parts` suffice for.
    pub fn severity_tables(&mut self, parts: &Ports) -> Vec<NodeId> {
        let possible = tables::all()
            .into_iter()
            .filter(|(_, inputs, _)| inputs.iter().all(|&input| parts.contains_key(input)));
        possible
            .map(|(name, inputs, stage)| {
                let params = tables::Params {
                    name,
                    synthetic: self.manifest.synthetic,
                };
                let draft =
                    Draft::new(format!("tables/{name}"), stage, params, pick(parts, inputs));
                self.add(draft).id().clone()
            })
            .collect()
    }
}
