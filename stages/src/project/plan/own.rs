//! The nodes of the user's own stages.

use std::collections::{BTreeMap, HashSet};

use flow_fetchers::manifest::Fault;
use flow_fetchers::records::Country;
use flow_workflow::{Node, Port};

use super::Parts;
use super::launch::{Launcher, located};
use super::wiring::{Ports, Wiring};
use crate::error::{Result, suggest};
use crate::project::config::Config;
use crate::project::own::items::{self, INDEX, Item};
use crate::project::own::{FanOut, OwnStage, files, order};
use crate::tables;

/// Names that stand for a folder of inputs.
const RESERVED: [&str; 3] = [super::TABLES, super::launch::FILES, files::OUTSIDE];

/// The items of each stage that has a fan-out.
type Items<'a> = BTreeMap<&'a str, Vec<Item>>;

/// Checks the declarations, before any node is made from them.
pub fn check(config: &Config) -> Result<()> {
    let stages = &config.setup.stages;
    let mut replaced = BTreeMap::new();
    let checked = stages.iter().try_for_each(|(name, stage)| {
        stage.check(name).map_err(|mistake| mistake.under(name))?;
        let earlier = stage.replaces.and_then(|one| replaced.insert(one, name));
        let mistake = match earlier {
            Some(other) => {
                Fault::new(format!("`{other}` replaces it too"), "keep one").under("replaces")
            }
            None if config.analysis.countries.is_empty()
                && (stage.replaces.is_some() || stage.for_each == Some(FanOut::Countries)) =>
            {
                let message = "runs for each country, but the snapshot has none";
                Fault::new(message, "name another with `snapshot` or --snapshot")
            }
            None => return Ok(()),
        };
        Err(mistake.under(name))
    });
    (checked.and_then(|()| order::check(stages))).map_err(|mistake| located(config, mistake))
}

impl Wiring<'_> {
    /// Adds the stages that replace none. They can take any table of `parts` or of the graph.
    pub fn own_stages(&mut self, config: &Config, parts: &Parts) -> Result<()> {
        let stages = &config.setup.stages;
        let place = |name, mistake: Fault| located(config, mistake.under(name));
        let stand_ins: HashSet<_> = self.stand_ins.ids().collect();
        let built_in = (self.graph.nodes()).filter(|node| !stand_ins.contains(node.id()));
        let taken: HashSet<&str> = built_in.map(Node::stage).chain(RESERVED).collect();
        let mut items = Items::new();
        for (name, stage) in stages {
            if taken.contains(name.as_str()) {
                let hint = "rename it; to stand in for a built-in stage, also set `replaces`";
                return Err(place(name, Fault::new("is a built-in name", hint)));
            }
            if let Some(fan_out) = &stage.for_each {
                let listed = list(fan_out, config).map_err(|mistake| place(name, mistake))?;
                items.insert(name, listed);
            }
        }
        for (name, stage) in stages.iter().filter(|(_, stage)| stage.replaces.is_none()) {
            let own = Own {
                config,
                parts,
                items: &items,
                name,
                stage,
            };
            own.wire(self).map_err(|mistake| place(name, mistake))?;
        }
        Ok(())
    }
}

fn list(fan_out: &FanOut, config: &Config) -> Result<Vec<Item>, Fault> {
    let countries = config.analysis.countries.iter();
    let items: Vec<_> = match fan_out {
        FanOut::Countries => countries.map(|country| Item::new(&country.0)).collect(),
        FanOut::List(texts) => texts.iter().map(|text| Item::new(text)).collect(),
    };
    match items::repeated(&items) {
        None => Ok(items),
        Some(index) => Err(Fault::new(
            format!("{:?} is there twice", items[index].text),
            "make the items differ by more than letter case",
        )
        .at("for_each", index)),
    }
}

/// One stage, with all that it can refer to.
struct Own<'a> {
    config: &'a Config,
    parts: &'a Parts,
    items: &'a Items<'a>,
    name: &'a str,
    stage: &'a OwnStage,
}

/// A node's name, and its folder among the results.
fn node_of(stage: &str, item: Option<&Item>) -> (String, String) {
    match item {
        None => (stage.to_owned(), stage.to_owned()),
        Some(item) => (
            format!("{stage}/{}", item.label()),
            format!("{stage}/{}", item.folder),
        ),
    }
}

fn index_of(stage: &str) -> Port {
    Port::new(format!("{stage}:items"), format!("out/{stage}/{INDEX}"))
}

impl Own<'_> {
    fn wire(&self, wiring: &mut Wiring) -> Result<(), Fault> {
        let launcher = Launcher::new(self.stage, &wiring.files)?;
        let (mut shared, mut paired) = (Ports::new(), Vec::new());
        for text in &self.stage.needs {
            let need = order::need(text, &self.config.setup.stages)?;
            match self.items.get(need.name) {
                Some(_) if need.stage.for_each == self.stage.for_each => paired.push(need),
                Some(items) => {
                    shared.insert(format!("{}/{INDEX}", need.name), index_of(need.name));
                    for item in items {
                        let folder = node_of(need.name, Some(item)).1;
                        take(&need, Some(item), &folder, &mut shared);
                    }
                }
                None => take(&need, None, need.name, &mut shared),
            }
        }
        let by_country = self.stage.for_each == Some(FanOut::Countries);
        if !by_country {
            shared.extend(self.tables(wiring, self.parts)?);
        }
        let mut add = |item: Option<&Item>| {
            let mut inputs = shared.clone();
            (paired.iter()).for_each(|need| take(need, item, need.name, &mut inputs));
            let country = item.filter(|_| by_country);
            let country = country.map(|item| Country(item.text.clone()));
            if let Some(country) = &country {
                let own = Parts::from([(country.clone(), self.parts[country].clone())]);
                inputs.extend(self.tables(wiring, &own)?);
            }
            let (id, folder) = node_of(self.name, item);
            let item = item.map(|item| item.text.as_str());
            let outputs = &self.stage.outputs;
            let mut command = launcher.command(wiring, item, outputs, &mut inputs)?;
            for file in outputs {
                command = command.output(format!("out/{folder}/{file}"), file);
            }
            let node = Node::command(id, self.name, command.logs_in(format!("out/{folder}")));
            let node = (inputs.into_iter()).fold(node, |node, (name, port)| node.input(name, port));
            let node = (country.into_iter()).fold(node, |node, country| node.tag(country.0));
            wiring.graph.add(node.seeded().cost(super::launch::SECONDS));
            Ok(())
        };
        let Some(items) = self.items.get(self.name) else {
            return add(None);
        };
        items.iter().try_for_each(|item| add(Some(item)))?;
        let (Port { node, output }, index) = (index_of(self.name), items::stage());
        let items = items.clone();
        let params = items::Params { output, items };
        let node = Node::compute(node, self.name, index.code, params, index.run);
        wiring.graph.add(node);
        Ok(())
    }

    /// The stage's tables, with the rows of the countries in `parts`.
    fn tables(&self, wiring: &mut Wiring, parts: &Parts) -> Result<Ports, Fault> {
        let named = self.stage.tables.iter().enumerate().map(|(index, name)| {
            let spec = tables::all().into_iter().find(|spec| spec.name == name);
            let port = match spec {
                Some(spec) => {
                    (wiring.table(self.config, spec, parts, false)).map(|table| table.output("csv"))
                }
                None => (wiring.graph.node(&format!("tables/{name}")).ok())
                    .map(|table| Port::new(table.id().clone(), format!("out/{name}.csv"))),
            };
            let port = port.ok_or_else(|| no_table(name, wiring).at("tables", index))?;
            Ok((format!("tables/{name}.csv"), port))
        });
        named.collect()
    }
}

/// Puts the needed outputs of one node in `folder`.
fn take(need: &order::Need, item: Option<&Item>, folder: &str, inputs: &mut Ports) {
    let (id, published) = node_of(need.name, item);
    for file in need.outputs {
        let port = Port::new(id.as_str(), format!("out/{published}/{file}"));
        inputs.insert(format!("{folder}/{file}"), port);
    }
}

fn no_table(name: &str, wiring: &Wiring) -> Fault {
    let by_country = tables::all().into_iter().map(|spec| spec.name);
    let others = wiring.graph.nodes().map(|node| node.id().as_str());
    let others = others.filter_map(|id| id.strip_prefix("tables/").filter(|id| !id.contains('/')));
    let known: Vec<&str> = others.chain(by_country.map(|name| name as &str)).collect();
    let hint = match known.contains(&name) {
        true => "choose a snapshot and settings that give it".into(),
        false => suggest(name, known),
    };
    Fault::new(format!("this run has no table `{name}`"), hint)
}
