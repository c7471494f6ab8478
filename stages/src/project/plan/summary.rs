//! The nodes that look at all countries at once: the checks, the report and a history.

use flow_fetchers::manifest::Role;
use flow_models::calendar::Date;
use flow_workflow::NodeId;

use super::companions::{Companions, pick};
use super::wiring::{Draft, Ports, Wiring};
use super::{Case, Parts, is_on};
use crate::error::{Error, Result};
use crate::project::config::{Config, RatesFrom, flatten, timeline};
use crate::project::history;
use crate::tables::is_part;
use crate::{checks, report};

impl Wiring<'_> {
    pub fn checks(&mut self, config: &Config, parts: &mut Parts) {
        let course = &config.analysis.parameters.immunity;
        for (country, own) in parts {
            let mut inputs = pick(own, &["population", "states"]);
            inputs.extend(self.records(country, &[Role::Cases, Role::Serology]));
            let params = checks::Params {
                latent: course.latent,
                preclinical: course.preclinical,
                longest_stay: course.longest_stay,
            };
            let node = self.add(
                Draft::new(format!("checks/{country}"), checks::stage(), params, inputs)
                    .of(country),
            );
            own.insert("checks".into(), node.output("checks"));
        }
    }

    /// The report, with a section for each companion that a plain run includes.
    /// An input that is no country's begins with `/`, as no country's name can.
    pub fn summarise(
        &mut self,
        config: &Config,
        parts: &Parts,
        companions: &Companions,
    ) -> Result<()> {
        let (manifest, parameters) = (self.manifest, &config.analysis.parameters);
        let mut inputs = Ports::new();
        for (country, own) in parts {
            let shown = own.iter().filter(|(name, _)| {
                report::PARTS.iter().any(|part| is_part(name, part)) && is_on(config, name)
            });
            inputs.extend(shown.map(|(name, port)| (format!("{country}/{name}"), port.clone())));
        }
        let (icu, strategies) = (is_on(config, "icu"), is_on(config, "strategies"));
        inputs.extend(
            companions
                .icu
                .iter()
                .filter(|_| icu)
                .map(|(name, port)| (format!("/icu/{name}"), port.clone())),
        );
        inputs.extend(
            companions
                .strategies
                .iter()
                .filter(|_| strategies)
                .map(|(id, port)| (format!("/{id}"), port.clone())),
        );
        let joined = parameters.rates.from == RatesFrom::Severity;
        inputs.extend(
            companions
                .severity
                .iter()
                .filter(|(name, _)| report::SEVERITY_PARTS.contains(&name.as_str()))
                .filter(|_| joined || is_on(config, "severity"))
                .map(|(name, port)| (format!("/severity/{name}"), port.clone())),
        );

        let used = self.graph.ancestors(
            &inputs
                .values()
                .map(|port| port.node.clone())
                .collect::<Vec<_>>(),
        )?;
        let mut sources = Vec::new();
        for (name, (file, read)) in self
            .sources
            .iter()
            .filter(|(_, (_, read))| used.contains(read.id()))
        {
            inputs.extend([
                (format!("/file/{name}"), file.clone()),
                (format!("/notes/{name}"), read.output("notes")),
            ]);
            let location = &manifest.sources[name].location;
            let [file, credit] =
                [location.label(), location.credit.clone()].map(Option::unwrap_or_default);
            sources.push(report::Source {
                name: name.clone(),
                file,
                credit,
                stale_since: location.stale_since,
            });
        }
        let changes = |table| {
            Vec::from_iter(
                flatten(table)
                    .into_iter()
                    .map(|(key, value)| format!("{key} = {value}")),
            )
            .join(", ")
        };
        let params = report::Params {
            snapshot: manifest.name.clone(),
            description: if manifest.description.is_empty() {
                format!("Snapshot {}", manifest.name)
            } else {
                manifest.description.clone()
            },
            synthetic: manifest.synthetic,
            timeline: config.timeline,
            countries: parts.keys().cloned().collect(),
            published: parts
                .keys()
                .map(|country| {
                    (
                        country.clone(),
                        manifest.countries[country].published.clone(),
                    )
                })
                .collect(),
            sources,
            command: ["flow".into(), "run".into()]
                .into_iter()
                .chain(config.flags.clone())
                .collect(),
            has_project_file: config.has_file,
            version: env!("CARGO_PKG_VERSION"),
            parameters: toml::to_string(parameters)
                .map_err(|error| Error::new(error.to_string()))?,
            scenarios: parameters
                .scenarios
                .iter()
                .map(|(name, table)| (name.clone(), changes(table)))
                .collect(),
            rates_from_severity: joined,
            icu: icu.then(|| parameters.icu.clone()),
            strategies: companions
                .scenarios
                .iter()
                .filter(|_| strategies)
                .cloned()
                .collect(),
        };
        self.add(Draft::new("summarise", report::stage(), params, Ports::new()).optional(inputs));
        Ok(())
    }

    /// The analysis as of each date, and the node that sets them side by side.
    pub fn history(&mut self, config: &Config, dates: &[Date]) -> Result<NodeId> {
        let parameters = &config.analysis.parameters;
        let mut inputs = Ports::new();
        // The last date first, so that its nodes have the plain names.
        for date in dates.iter().rev() {
            let timeline = timeline(parameters.start, *date)
                .map_err(|message| Error::usage(message).hint("choose a later --from"))?;
            self.case = Some(date.to_string());
            for (country, own) in self.countries(
                config,
                Case {
                    parameters,
                    timeline,
                },
            ) {
                for (part, port) in own {
                    if let Some(about) = part.strip_prefix("warnings of ") {
                        inputs.insert(format!("{country}/warnings {date} {about}"), port);
                    } else if matches!(part.as_str(), "burden" | "states") {
                        inputs.insert(format!("{country}/{part} {date}"), port);
                    }
                }
            }
        }
        let params = history::Params {
            countries: config.analysis.countries.clone(),
            dates: dates.to_vec(),
            synthetic: self.manifest.synthetic,
        };
        Ok(self
            .add(Draft::new("history", history::stage(), params, Ports::new()).optional(inputs))
            .id()
            .clone())
    }
}
