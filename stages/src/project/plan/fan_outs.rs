//! The items of each own stage's fan-out, as far as they can be known before anything runs.

use std::collections::{BTreeMap, BTreeSet};

use flow_fetchers::manifest::Fault;
use flow_workflow::{Context, Failure, Node, Port};

use super::instance::Instance;
use crate::code::CODE;
use crate::project::config::Config;
use crate::project::own::files::Finder;
use crate::project::own::items::{self, Discovered, Item, ItemFile};
use crate::project::own::order::{self, Need};
use crate::project::own::{FanOut, OwnStage, Stages};

const PENDING: &str = "pending";

/// The name of the node that stands for a stage whose own nodes are not known yet.
pub fn placeholder(stage: &str) -> String {
    format!("{stage}:{PENDING}")
}

/// The items of a fan-out, or `None` if another stage has yet to find them.
pub fn list(
    fan_out: &FanOut,
    config: &Config,
    finder: &Finder,
) -> Result<Option<Vec<Item>>, Fault> {
    let at_key = |fault: Fault| fault.under("for_each");
    let items: Vec<_> = match fan_out {
        FanOut::Countries => (config.analysis.countries.iter())
            .map(|country| Item::new(&country.0))
            .collect(),
        FanOut::List(texts) => texts.iter().map(|text| Item::new(text)).collect(),
        FanOut::Grid(axes) => items::grid(axes),
        FanOut::Files(pattern) => {
            let start = finder.place(pattern);
            let item = |path: String| {
                Item::of_file(
                    &finder.place(&path),
                    &start,
                    ItemFile::Project(path.clone()),
                )
            };
            finder
                .matches(pattern)
                .map_err(at_key)?
                .into_iter()
                .map(item)
                .collect()
        }
        FanOut::From(output) => {
            let need = finder_of(output, &config.setup.stages).map_err(at_key)?;
            let Some(discovered) = finder.discovered(&port_of(&need)) else {
                return Ok(None);
            };
            found_items(discovered, &need)
        }
    };
    let Some(index) = items::repeated(&items) else {
        return Ok(Some(items));
    };
    let message = format!("{:?} is there twice", items[index].text);
    let fault = Fault::new(message, "make the items differ by more than letter case");
    Err(match fan_out {
        FanOut::List(_) => fault.at("for_each", index),
        _ => at_key(fault),
    })
}

/// The stage and the one output that `from` names.
fn finder_of<'a>(output: &'a str, stages: &'a Stages) -> Result<Need<'a>, Fault> {
    let need = order::need(output, stages)?;
    if need.stage.for_each.is_some() {
        let message = format!("`{}` has a fan-out of its own", need.name);
        return Err(Fault::new(
            message,
            "gather its items in a stage that has none, and name that",
        ));
    }
    if let [first, _, ..] = need.outputs[..] {
        let hint = format!(
            "name the one with the items, as in \"{}/{first}\"",
            need.name
        );
        return Err(Fault::new(
            format!("`{}` has several outputs", need.name),
            hint,
        ));
    }
    Ok(need)
}

fn port_of(need: &Need<'_>) -> Port {
    Instance::of(need.name, None).port(need.outputs[0])
}

fn found_items(discovered: Discovered, need: &Need<'_>) -> Vec<Item> {
    let (name, finder) = (need.name, Instance::of(need.name, None));
    let start = format!("{name}/{}/", need.outputs[0]);
    let of_file = |file: &String| {
        Item::of_file(
            &format!("{name}/{file}"),
            &start,
            ItemFile::Output(finder.port(file)),
        )
    };
    match discovered {
        Discovered::Lines(lines) => lines.iter().map(|line| Item::new(line)).collect(),
        Discovered::Files(files) => files.iter().map(of_file).collect(),
    }
}

/// The stages that wait for items to be found, or that need a stage which does.
pub struct Pending<'a> {
    stages: &'a Stages,
    names: BTreeSet<&'a str>,
}

impl<'a> Pending<'a> {
    /// `items` has those that are known, by stage.
    pub fn of(stages: &'a Stages, items: &BTreeMap<&str, Vec<Item>>) -> Self {
        let waits = |(name, stage): &(&String, &OwnStage)| {
            stage.for_each.is_some() && !items.contains_key(name.as_str())
        };
        let mut pending = Self {
            stages,
            names: stages
                .iter()
                .filter(waits)
                .map(|(name, _)| name.as_str())
                .collect(),
        };
        let mut count = 0;
        while count < pending.names.len() {
            count = pending.names.len();
            for (name, stage) in stages {
                if pending.before(stage).next().is_some() {
                    pending.names.insert(name);
                }
            }
        }
        pending
    }

    pub fn contains(&self, name: &str) -> bool {
        self.names.contains(name)
    }

    /// The pending stages that this one needs.
    fn before<'s>(&self, stage: &'s OwnStage) -> impl Iterator<Item = &'s str> {
        let needed = (0..).map_while(|index| stage.dependency(index));
        needed
            .filter_map(|text| text.split('/').next())
            .filter(|name| self.contains(name))
    }

    /// The output that holds a stage's items, if the graph has the node that writes it.
    pub fn awaited(&self, stage: &OwnStage) -> Option<Port> {
        let need = finder_of(stage.finder()?, self.stages).ok()?;
        (!self.contains(need.name)).then(|| port_of(&need))
    }

    /// The placeholder of a stage. It is skipped if the items are never found.
    pub fn node(&self, name: &str, stage: &OwnStage) -> Node {
        let earlier = BTreeSet::from_iter(self.before(stage)).into_iter();
        let ports = earlier
            .map(|name| Port::new(placeholder(name), PENDING))
            .chain(self.awaited(stage));
        let node = Node::function(placeholder(name), name, &CODE, (), refuse);
        ports.fold(node, |node, port| node.input(port.node.to_string(), port))
    }
}

fn refuse(_: &(), _: &mut Context) -> Result<(), Failure> {
    Err(Failure::new("the stage's items have not been listed").with_hint("run again"))
}
