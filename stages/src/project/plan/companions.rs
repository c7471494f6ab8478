//! The companion models, and the tables of theirs that are not by country alone.

use flow_fetchers::records::Country;
use flow_workflow::NodeId;
use serde::Serialize;

use super::Parts;
use super::wiring::{Draft, Ports, Wiring};
use crate::error::Result;
use crate::project::config::Config;
use crate::stage::Stage;
use crate::strategies::{EUROPE, Label};
use crate::tables::companions as tables;
use crate::{icu, strategies, wave};

/// What the companions' nodes give, beyond each country's parts.
#[derive(Default)]
pub struct Companions {
    /// Each table's node, with the stage whose running calls for it.
    pub tables: Vec<(&'static str, NodeId)>,
    /// Empty if the snapshot has no data for it.
    pub severity: Ports,
    /// By population.
    pub icu: Ports,
    /// By the scenario's node.
    pub strategies: Ports,
    pub scenarios: Vec<Label>,
}

/// Those of a country's parts that have these names.
pub fn pick(parts: &Ports, names: &[&str]) -> Ports {
    names
        .iter()
        .map(|&name| (name.to_owned(), parts[name].clone()))
        .collect()
}

impl Wiring<'_> {
    /// Adds the nodes of all companions; which of them run is settled later.
    pub fn companions(
        &mut self,
        config: &Config,
        parts: &mut Parts,
        severity: Ports,
    ) -> Result<Companions> {
        let tables = self.severity_tables(&severity).into_iter();
        let mut companions = Companions {
            tables: tables.map(|table| ("severity", table)).collect(),
            severity,
            ..Companions::default()
        };
        self.strategies(config, parts, &mut companions)?;
        self.icu(config, parts, &mut companions);
        self.wave(config, parts)?;
        Ok(companions)
    }

    fn standing_table<R: Serialize + Send + Sync + 'static>(
        &mut self,
        name: &str,
        stage: Stage<tables::Params<R>>,
        rows: Vec<R>,
        inputs: Ports,
    ) -> NodeId {
        let params = tables::Params {
            rows,
            synthetic: self.manifest.synthetic,
        };
        self.add(Draft::new(format!("tables/{name}"), stage, params, Ports::new()).optional(inputs))
            .id()
            .clone()
    }

    fn icu(&mut self, config: &Config, parts: &Parts, companions: &mut Companions) {
        let paper = icu::PAPER.map(|(name, population)| (name, Some(population), Ports::new()));
        let countries = parts.iter().map(|(country, own)| {
            (
                country.0.as_str(),
                None,
                pick(own, &["population", "last states"]),
            )
        });
        let mut rows = Vec::new();
        for (name, population, inputs) in paper.into_iter().chain(countries) {
            let params = icu::Params {
                icu: config.analysis.parameters.icu.clone(),
                population,
            };
            let node = self.add(Draft::new(
                format!("icu/{name}"),
                icu::stage(),
                params,
                inputs,
            ));
            companions.icu.insert(name.to_owned(), node.output("icu"));
            rows.push(name.to_owned());
        }
        companions.tables.push((
            "icu",
            self.standing_table("icu", tables::icu(), rows, companions.icu.clone()),
        ));
    }

    fn wave(&mut self, config: &Config, parts: &mut Parts) -> Result<()> {
        let parameters = &config.analysis.parameters;
        let mut settings = parameters.wave.clone();
        let tables = std::mem::take(&mut settings.past_infections).into_iter();
        let tables =
            tables.map(|(name, table)| Ok((config.country(&name, "wave.past_infections")?, table)));
        let tables: std::collections::BTreeMap<Country, _> = tables.collect::<Result<_>>()?;
        let groups = parameters.variants.lineages().groups();
        for (country, own) in parts {
            let params = wave::Params {
                wave: settings.clone(),
                past_infections: tables.get(country).copied(),
                lags: parameters.doses.lags,
                effectiveness: groups
                    .iter()
                    .map(|group| parameters.variants.groups[group].effectiveness)
                    .collect(),
            };
            let inputs = pick(
                own,
                &["population", "doses", "shares", "states", "last states"],
            );
            let node = self.add(
                Draft::new(format!("wave/{country}"), wave::stage(), params, inputs).of(country),
            );
            own.insert("wave".into(), node.output("wave"));
        }
        Ok(())
    }

    fn strategies(
        &mut self,
        config: &Config,
        parts: &Parts,
        companions: &mut Companions,
    ) -> Result<()> {
        let settings = &config.analysis.parameters.strategies;
        let mut done = Vec::new();
        for name in &settings.populations {
            let (population, start, inputs) = if name.eq_ignore_ascii_case(EUROPE) {
                (EUROPE.to_owned(), None, Ports::new())
            } else {
                let country = config.country(name, "strategies.populations")?;
                // `--country` leaves out the others here as everywhere.
                let Some(own) = parts.get(&country) else {
                    continue;
                };
                let start = settings.start.unwrap_or(config.timeline.last());
                (
                    country.0,
                    Some(start),
                    pick(own, &["population", "states", "protection"]),
                )
            };
            if done.contains(&population) {
                continue;
            }
            for (label, model, scenario) in settings.scenarios(&population) {
                let (stage, params) = (
                    strategies::stage(&model),
                    strategies::Params {
                        model,
                        scenario,
                        start,
                    },
                );
                // One stream for all of a population's scenarios, so that they meet the same luck.
                let stream = Some(format!("strategies/{population}"));
                let node = self.add(Draft {
                    stream,
                    ..Draft::new(label.id(), stage, params, inputs.clone())
                });
                companions
                    .strategies
                    .insert(label.id(), node.output("outcome"));
                companions.scenarios.push(label);
            }
            done.push(population);
        }
        let tables = [
            ("strategies", tables::strategies(), false),
            ("strategies_daily", tables::strategies_daily(), false),
            ("strategies_sweep", tables::strategies_sweep(), true),
        ];
        for (name, stage, swept) in tables {
            let rows: Vec<_> = companions
                .scenarios
                .iter()
                .filter(|label| label.varied.is_some() == swept)
                .cloned()
                .collect();
            let inputs: Ports = rows
                .iter()
                .map(|label| (label.id(), companions.strategies[&label.id()].clone()))
                .collect();
            if !rows.is_empty() {
                companions
                    .tables
                    .push(("strategies", self.standing_table(name, stage, rows, inputs)));
            }
        }
        Ok(())
    }
}
