//! Adds nodes to the graph, each only once however many cases ask for it.

use std::collections::{BTreeMap, HashMap};
use std::marker::PhantomData;
use std::sync::Arc;

use flow_fetchers::countries::Identity;
use flow_fetchers::download::Fetcher;
use flow_fetchers::manifest::Manifest;
use flow_fetchers::records::Country;
use flow_models::calendar::Timeline;
use flow_workflow::step::{File, Outputs, Port, Step};
use flow_workflow::{Graph, Node, NodeId};

use super::diagnostics::{Diagnose, Diagnosing, WithDiagnostics};
use super::program::{Call, Exchange, Programs};
use crate::code::CODE;
use crate::error::{Error, Result, suggest};

/// The seconds that a node is expected to take unless its stage says otherwise.
const BRIEF: f64 = 0.005;

/// One value for each country of the run.
pub type ByCountry<T> = BTreeMap<Country, T>;

/// Gathers the countries' values. `collect` would compile a sort of its own for each type of value,
/// and there are so many types that this would lengthen the build.
pub fn by_country<T>(values: impl Iterator<Item = (Country, T)>) -> ByCountry<T> {
    let mut countries = ByCountry::new();
    countries.extend(values);
    countries
}

/// Makes a new value from each country's.
pub fn map_countries<T, U>(values: &ByCountry<T>, map: impl Fn(&T) -> U) -> ByCountry<U> {
    by_country((values.iter()).map(|(country, value)| (country.clone(), map(value))))
}

/// A node that is yet to be added, and that will give the outputs `O`.
pub struct Draft<O> {
    node: Node,
    gives: PhantomData<O>,
}

impl<O: Outputs> Draft<O> {
    /// The node's stage is the part of `id` before the first `/`.
    pub fn new(id: impl AsRef<str>, step: impl Step<Output = O>) -> Self {
        let id = id.as_ref();
        let stage = id.split('/').next().unwrap_or(id);
        Self {
            node: Node::step(id, stage, &CODE, step).cost(BRIEF),
            gives: PhantomData,
        }
    }

    /// Labels the node with its country, by which Slurm jobs are packed.
    pub fn of(self, country: &Country) -> Self {
        self.with(|node| node.tag(&country.0))
    }

    /// Gives the node a random stream of its own.
    pub fn seeded(self) -> Self {
        self.with(Node::seeded)
    }

    /// Gives the node a random stream that other nodes can share.
    pub fn seeded_as(self, stream: String) -> Self {
        self.with(|node| node.seeded_as(stream))
    }

    /// Guesses the running time, so that the longest chains start first.
    pub fn taking(self, seconds: f64) -> Self {
        self.with(|node| node.cost(seconds))
    }

    /// Lets the node run under `--keep-going` although some of its inputs failed.
    pub fn tolerating_failures(self) -> Self {
        self.with(Node::tolerating_failures)
    }

    fn with(self, change: impl FnOnce(Node) -> Node) -> Self {
        Self {
            node: change(self.node),
            gives: PhantomData,
        }
    }
}

impl<O: Outputs> Draft<WithDiagnostics<O>> {
    pub fn diagnosing(id: impl AsRef<str>, step: impl Diagnose<Output = O>) -> Self {
        Self::new(id, Diagnosing(step))
    }
}

/// Where the files of a snapshot's sources come from.
pub struct Origins {
    pub fetcher: Arc<Fetcher>,
    /// Adds the node that makes up the named file, for a source that is `generated`.
    pub generate: fn(&mut Wiring<'_>, &str) -> Port<File>,
}

/// The graph under construction, and what all stages may know of the run.
pub struct Wiring<'a> {
    pub graph: Graph,
    pub manifest: &'a Manifest,
    pub countries: &'a [Country],
    /// The days of the case that is being wired.
    pub timeline: Timeline,
    /// The scenario or date that is being wired, or `None` for the main analysis.
    pub case: Option<String>,
    pub origins: Origins,
    pub programs: Programs,
    /// The nodes that have been added under each name, one for each case in which it differs.
    namesakes: HashMap<NodeId, Vec<NodeId>>,
}

impl<'a> Wiring<'a> {
    pub fn new(
        manifest: &'a Manifest,
        countries: &'a [Country],
        timeline: Timeline,
        origins: Origins,
    ) -> Self {
        Self {
            graph: Graph::new(),
            manifest,
            countries,
            timeline,
            case: None,
            origins,
            programs: Programs::default(),
            namesakes: HashMap::new(),
        }
    }

    /// Adds the node unless an earlier case has the same one, and returns its ports.
    pub fn add<O: Outputs>(&mut self, draft: Draft<O>) -> O::Ports {
        O::ports(&self.add_once(draft.node))
    }

    /// A node that differs from its namesakes is called `ID@CASE`. It keeps the key and the
    /// random numbers of `ID`, so that cases differ by their settings and not by chance.
    fn add_once(&mut self, mut node: Node) -> NodeId {
        let namesakes = self.namesakes.entry(node.id().clone()).or_default();
        let graph = &mut self.graph;
        let is_same =
            |id: &&NodeId| (graph.node(id.as_str())).is_ok_and(|it| it.is_same_work(&node));
        if let Some(id) = namesakes.iter().find(is_same) {
            return id.clone();
        }
        if let Some(case) = self.case.as_ref().filter(|_| !namesakes.is_empty()) {
            let id = format!("{}@{case}", node.id());
            node = node.renamed(id);
        }
        let id = graph.add(node).id().clone();
        namesakes.push(id.clone());
        id
    }

    /// Runs the program that stands in for a stage, and returns the file that it writes.
    pub fn call(&mut self, exchange: Exchange, call: Call<'_>) -> Port<File> {
        (self.programs).call(&mut self.graph, self.case.as_deref(), exchange, call)
    }

    /// Wires each country of the run in turn.
    pub fn each_country<T>(
        &mut self,
        mut wire: impl FnMut(&mut Self, &Country) -> T,
    ) -> ByCountry<T> {
        by_country((self.countries.iter()).map(|country| (country.clone(), wire(self, country))))
    }
}

/// The snapshot's country with this name or alias, in any letter case.
pub fn find_country<'a>(manifest: &'a Manifest, name: &str) -> Result<&'a Country> {
    let wanted = name.trim().to_lowercase();
    let is_wanted = |known: &String| known.to_lowercase() == wanted;
    let entries = || manifest.countries.iter();
    let exact = entries().find(|(country, _)| country.0 == name);
    let found = exact.or_else(|| {
        entries()
            .find(|(country, entry)| is_wanted(&country.0) || entry.aliases.iter().any(is_wanted))
    });
    found.map(|(country, _)| country).ok_or_else(|| {
        let known = manifest.countries.keys().map(|country| country.0.as_str());
        let message = format!("the snapshot {} has no country `{name}`", manifest.name);
        let adding = "docs/guides/countries.md says how to add a country";
        // The name of a real country is no slip of the hand, however like another it looks.
        Error::usage(message).hint(match Identity::of(name).usual_name() {
            Some(_) => format!("choose from {}; {adding}", Vec::from_iter(known).join(", ")),
            None => format!("{} ({adding})", suggest(name, known)),
        })
    })
}

/// Like [`find_country`], for a name that was given in the setting `key`.
pub fn country_in_setting(manifest: &Manifest, name: &str, key: &str) -> Result<Country> {
    let found = find_country(manifest, name).cloned();
    found.map_err(|error| error.context(format_args!("`{key}`")))
}
