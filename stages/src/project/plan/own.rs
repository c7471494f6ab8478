//! The nodes of the user's own stages.

use std::collections::{BTreeMap, HashSet};
use std::sync::Arc;

use flow_fetchers::manifest::Fault;
use flow_fetchers::records::Country;
use flow_workflow::{Node, Port};

use super::fan_outs::{self, Pending};
use super::instance::Instance;
use super::launch::{FILES, Files, Inputs, Launcher, located};
use crate::analysis::common::files::published;
use crate::analysis::common::tables::TABLES;
use crate::analysis::common::wiring::Wiring;
use crate::analysis::tables::Tables;
use crate::code::CODE;
use crate::error::{Result, suggest};
use crate::project::config::Config;
use crate::project::own::items::{FAILED, INDEX, Item, ItemFile, ListItems, SortItems};
use crate::project::own::order::{self, Need};
use crate::project::own::{FanOut, OwnStage, Stages, files};

/// Names that stand for a folder of inputs.
const RESERVED: [&str; 3] = [TABLES, FILES, files::OUTSIDE];

/// The items of each stage that has a fan-out.
type Items<'a> = BTreeMap<&'a str, Vec<Item>>;

/// The files and folders that each stage writes.
type Declared = Arc<BTreeMap<String, Vec<String>>>;

/// Checks the declarations, before any node is made from them.
pub fn check(config: &Config) -> Result<()> {
    let stages = &config.setup.stages;
    let mut replaced = BTreeMap::new();
    let checked = stages.iter().try_for_each(|(name, stage)| {
        stage.check(name).map_err(|fault| fault.under(name))?;
        let earlier = stage.replaces.and_then(|one| replaced.insert(one, name));
        let fault = match earlier {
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
        Err(fault.under(name))
    });
    (checked.and_then(|()| order::check(stages))).map_err(|fault| located(config, fault))
}

/// Adds the stages that replace no built-in one. They can take any of the `tables`.
pub fn wire(
    wiring: &mut Wiring<'_>,
    files: &mut Files,
    config: &Config,
    tables: &Tables,
) -> Result<()> {
    let stages = &config.setup.stages;
    let place = |name, fault: Fault| located(config, fault.under(name));
    let stand_ins: HashSet<_> = wiring.programs.nodes().collect();
    let built_in = (wiring.graph.nodes()).filter(|node| !stand_ins.contains(node.id()));
    let taken: HashSet<&str> = built_in.map(Node::stage).chain(RESERVED).collect();
    let mut items = Items::new();
    for (name, stage) in stages {
        if taken.contains(name.as_str()) {
            let hint = "rename it; to stand in for a built-in stage, also set `replaces`";
            return Err(place(name, Fault::new("is a built-in name", hint)));
        }
        if let Some(fan_out) = &stage.for_each {
            let listed = fan_outs::list(fan_out, config, &files.finder)
                .map_err(|fault| place(name, fault))?;
            items.extend(listed.map(|listed| (name.as_str(), listed)));
        }
    }
    let (pending, declared) = (Pending::of(stages, &items), declared_outputs(stages));
    for (name, stage) in stages.iter().filter(|(_, stage)| stage.replaces.is_none()) {
        if pending.contains(name) {
            // Its inputs are checked now, so that a mistake does not wait for another stage to end.
            Launcher::new(name, stage, files).map_err(|fault| place(name, fault))?;
            wiring.graph.add(pending.node(name, stage));
            if let Some(port) = pending
                .awaited(stage)
                .filter(|_| !items.contains_key(name.as_str()))
            {
                files.finder.wait_for(name, port);
            }
            continue;
        }
        let own = Own {
            config,
            tables,
            items: &items,
            declared: &declared,
            name,
            stage,
        };
        own.wire(wiring, files)
            .map_err(|fault| place(name, fault))?;
    }
    Ok(())
}

/// Patterns are left out, because they may match raw data as well.
fn declared_outputs(stages: &Stages) -> Declared {
    let mut declared = BTreeMap::new();
    for (name, stage) in stages {
        let files = stage.output_names().into_iter();
        let files = files.filter(|file| !file.contains('*'));
        declared.insert(name.clone(), files.map(str::to_owned).collect());
    }
    Arc::new(declared)
}

/// One stage, with all that it can refer to.
struct Own<'a> {
    config: &'a Config,
    tables: &'a Tables,
    items: &'a Items<'a>,
    declared: &'a Declared,
    name: &'a str,
    stage: &'a OwnStage,
}

/// What a stage takes from the user's other stages.
#[derive(Default)]
struct Needs<'a> {
    /// Every item gets these.
    shared: Inputs,
    /// Every item gets those of these whose producers succeed.
    if_ready: Inputs,
    /// These stages fan out over the same items, so each item takes its own outputs alone.
    paired: Vec<Need<'a>>,
}

/// Puts the needed outputs of the `producer` in `folder` among another node's inputs.
fn give(producer: &Instance, need: &Need<'_>, folder: &str, inputs: &mut Inputs) {
    for file in &need.outputs {
        inputs.insert(format!("{folder}/{file}"), producer.port(file));
    }
}

/// The table that says which folder is which item's.
fn index_of(stage: &str) -> Port {
    Port::new(
        format!("{stage}:items"),
        published(&format!("{stage}/{INDEX}")),
    )
}

impl<'a> Own<'a> {
    fn wire(&self, wiring: &mut Wiring<'_>, files: &mut Files) -> Result<(), Fault> {
        let launcher = Launcher::new(self.name, self.stage, files)?;
        let mut needs = self.needs(wiring)?;
        if !self.is_by_country() {
            needs.shared.extend(self.tables(wiring, None)?);
        }
        let Some(items) = self.items.get(self.name) else {
            return self.add_node(wiring, files, &launcher, &needs, None);
        };
        for item in items {
            self.add_node(wiring, files, &launcher, &needs, Some(item))?;
        }
        let Port { node, output } = index_of(self.name);
        let step = ListItems {
            output,
            items: items.clone(),
        };
        wiring.graph.add(Node::step(node, self.name, &CODE, step));
        Ok(())
    }

    fn is_by_country(&self) -> bool {
        self.stage.for_each == Some(FanOut::Countries)
    }

    fn needs(&self, wiring: &mut Wiring<'_>) -> Result<Needs<'a>, Fault> {
        let mut needs = Needs::default();
        for text in &self.stage.needs {
            let need = order::need(text, &self.config.setup.stages)?;
            match self.items.get(need.name) {
                Some(_) if need.stage.for_each == self.stage.for_each => needs.paired.push(need),
                Some(items) if self.stage.allows_failed() => {
                    self.gather_successes(wiring, &need, items, &mut needs)?;
                }
                Some(items) => {
                    (needs.shared).insert(format!("{}/{INDEX}", need.name), index_of(need.name));
                    for item in items {
                        let producer = Instance::of(need.name, Some(item));
                        give(&producer, &need, &producer.folder, &mut needs.shared);
                    }
                }
                None => give(
                    &Instance::of(need.name, None),
                    &need,
                    need.name,
                    &mut needs.shared,
                ),
            }
        }
        let gathers = |name: &String| name.ends_with(&format!("/{FAILED}"));
        if self.stage.allows_failed() && !needs.shared.keys().any(gathers) {
            let message = "has no effect, because the stage gathers no fan-out";
            let hint = "remove it, or name under `needs` a stage with another `for_each`";
            return Err(Fault::new(message, hint).under("allow_failed"));
        }
        Ok(needs)
    }

    /// Takes the outputs of those `items` that succeed, and a table each of them and of the others.
    fn gather_successes(
        &self,
        wiring: &mut Wiring<'_>,
        need: &Need<'_>,
        items: &[Item],
        needs: &mut Needs<'_>,
    ) -> Result<(), Fault> {
        if let Some(item) = items.iter().find(|item| item.folder == FAILED) {
            let message = format!(
                "the item {:?} of `{}` has the name of the table of failures",
                item.text, need.name
            );
            return Err(Fault::new(message, "rename that item").under("allow_failed"));
        }
        let id = format!("{}:{}:items", self.name, need.name);
        let sort = SortItems {
            stage: need.name.to_owned(),
            consumer: self.name.to_owned(),
            items: items.to_vec(),
        };
        let mut node = Node::function(id.as_str(), self.name, &CODE, sort, SortItems::run);
        for item in items {
            let producer = Instance::of(need.name, Some(item));
            give(&producer, need, &producer.folder, &mut needs.if_ready);
            let ([file, files], port) =
                (SortItems::inputs_of(item), producer.port(need.outputs[0]));
            node = (node.input_if_ready(files, port.of_files())).input_if_ready(file, port);
        }
        // Several entries of `needs` may name one stage.
        if !wiring.graph.contains(&id) {
            wiring.graph.add(node);
        }
        for table in [INDEX, FAILED] {
            (needs.shared).insert(
                format!("{}/{table}", need.name),
                Port::new(id.as_str(), table),
            );
        }
        Ok(())
    }

    fn add_node(
        &self,
        wiring: &mut Wiring<'_>,
        files: &mut Files,
        launcher: &Launcher<'_>,
        needs: &Needs<'_>,
        item: Option<&Item>,
    ) -> Result<(), Fault> {
        let mut inputs = needs.shared.clone();
        inputs.extend(needs.if_ready.clone());
        for need in &needs.paired {
            give(&Instance::of(need.name, item), need, need.name, &mut inputs);
        }
        let country =
            (item.filter(|_| self.is_by_country())).map(|item| Country(item.text.clone()));
        if country.is_some() {
            inputs.extend(self.tables(wiring, country.as_ref())?);
        }
        let (instance, outputs) = (Instance::of(self.name, item), &self.stage.output_names());
        if let Some(Item {
            text,
            file: Some(ItemFile::Output(port)),
            ..
        }) = item
        {
            inputs.insert(text.clone(), port.clone());
        }
        let mut command = launcher.command(&mut wiring.graph, files, item, outputs, &mut inputs)?;
        for file in outputs {
            command = command.output(instance.output(file), *file);
        }
        let command = command.among_stages(self.declared.clone(), self.name);
        let command = command.logs_in(published(&instance.folder));
        let mut node = Node::command(instance.id, self.name, command);
        for (name, port) in inputs {
            node = match needs.if_ready.contains_key(&name) {
                true => node.input_if_ready(name, port),
                false => node.input(name, port),
            };
        }
        if let Some(country) = country {
            node = node.tag(country.0);
        }
        wiring
            .graph
            .add(self.stage.resources().given_to(node.seeded()));
        Ok(())
    }

    /// The tables that the stage names, with the rows of `only` one country or of all.
    fn tables(&self, wiring: &mut Wiring<'_>, only: Option<&Country>) -> Result<Inputs, Fault> {
        let mut inputs = Inputs::new();
        for (index, name) in self.stage.tables.iter().enumerate() {
            let table = self.tables.provide(wiring, name, only);
            let table = table.ok_or_else(|| self.no_table(name).at("tables", index))?;
            inputs.insert(format!("{TABLES}/{name}.csv"), table.untyped().clone());
        }
        Ok(inputs)
    }

    fn no_table(&self, name: &str) -> Fault {
        let known = self.tables.names();
        let hint = match known.contains(&name) {
            true => "choose a snapshot and settings that give it".into(),
            false => suggest(name, known),
        };
        Fault::new(format!("this run has no table `{name}`"), hint)
    }
}
