//! Turns an own stage's declaration into a command, and its files into nodes.

use std::collections::{BTreeMap, HashMap};
use std::path::PathBuf;

use flow_fetchers::manifest::Fault;
use flow_workflow::{Command, Graph, Keyed, Node, Port};

use crate::error::Error;
use crate::project::config::Config;
use crate::project::own::files::{Copies, Finder, Program, candidates};
use crate::project::own::{Findings, OwnStage, arguments};

/// The stage of the nodes that hash the user's files.
pub const FILES: &str = "files";

/// What a command reads, by each file's place in its scratch folder.
pub type Inputs = BTreeMap<String, Port>;

/// The error for a fault whose path starts with the stage's name.
pub fn located(config: &Config, fault: Fault) -> Error {
    let fault = fault.under("stages");
    let error = config.setup_layers.blame(&fault.path, &fault.message);
    error.hint(fault.hint)
}

/// The user's files, each with one node however many stages read it.
pub struct Files {
    finder: Finder,
    nodes: HashMap<PathBuf, Port>,
}

impl Files {
    pub fn new(config: &Config) -> Self {
        Self {
            finder: Finder::new(&config.project, config.findings.clone()),
            nodes: HashMap::new(),
        }
    }

    pub fn into_findings(self) -> Findings {
        self.finder.into_findings()
    }

    /// The node that hashes the file at `path`, named after its `place` if no other file has that.
    fn node(&mut self, graph: &mut Graph, place: &str, path: PathBuf) -> Port {
        let node = self.nodes.entry(path).or_insert_with_key(|path| {
            let mut id = format!("{FILES}/{place}");
            if graph.contains(&id) {
                id = format!("{FILES}/{}", path.display());
            }
            graph.add(Node::file(id, FILES, path, None)).output("file")
        });
        node.clone()
    }
}

/// A stage whose listed files have been found.
#[derive(Clone)]
pub struct Launcher<'a> {
    stage: &'a OwnStage,
    listed: Copies,
}

impl<'a> Launcher<'a> {
    pub fn new(stage: &'a OwnStage, files: &Files) -> Result<Self, Fault> {
        let mut listed = Copies::new();
        for (index, path) in stage.inputs.iter().enumerate() {
            let added = files.finder.add(path, &mut listed);
            added.map_err(|fault| fault.at("inputs", index))?;
        }
        Ok(Self { stage, listed })
    }

    /// The command for one item, without its outputs. Adds every file that it reads to `inputs`.
    pub fn command(
        &self,
        graph: &mut Graph,
        files: &mut Files,
        item: Option<&str>,
        outputs: &[String],
        inputs: &mut Inputs,
    ) -> Result<Command, Fault> {
        let (stage, finder) = (self.stage, &mut files.finder);
        let mut argv = arguments::fill(stage, item)?;
        let mut copies = self.listed.clone();
        let mut variables: Vec<_> = stage.variables().collect();
        variables.extend(item.map(|item| ("FLOW_ITEM".into(), item.into())));

        let mut originals = Vec::new();
        let in_command = |index| move |fault: Fault| fault.at("command", index);
        let program = finder.place(&argv[0]);
        if !inputs.contains_key(&program) {
            match finder.program(&argv[0]).map_err(in_command(0))? {
                Program::Installed => {}
                Program::Script => {
                    finder.add(&argv[0], &mut copies).map_err(in_command(0))?;
                    argv[0] = program;
                }
                Program::InPlace { path, hash } => {
                    originals.extend(hash.parse().map(|hash| (path.clone(), Keyed::Digest(hash))));
                    argv[0] = path;
                    variables.push(("FLOW_PROGRAM_HASH".into(), hash));
                }
            }
        }
        // A file of the project may happen to be called as one that the run makes.
        let is_input = |path: &&str| {
            let place = finder.place(path);
            !inputs.contains_key(&place) && !outputs.contains(&place) && finder.is_file(path)
        };
        let values = variables.iter().flat_map(|(_, value)| candidates(value));
        for path in values.filter(is_input) {
            finder.add(path, &mut copies)?;
        }
        for (index, argument) in argv.iter_mut().enumerate().skip(1) {
            for path in candidates(argument).filter(is_input) {
                finder.add(path, &mut copies).map_err(in_command(index))?;
            }
            // An item or a parameter is passed as it is, also if it looks like a path.
            let leaves = argument.starts_with('/') || argument.contains("../");
            if leaves && *argument == stage.command[index] && is_input(&argument.as_str()) {
                *argument = finder.place(argument);
            }
        }

        let passed = argv
            .iter()
            .skip(1)
            .chain(variables.iter().map(|(_, value)| value));
        for path in passed.flat_map(|text| candidates(text)) {
            if path.starts_with('/') && is_input(&path) {
                originals.push((path.to_owned(), Keyed::Input(finder.place(path))));
            }
        }

        for (place, path) in copies {
            let port = files.node(graph, &place, path);
            if inputs.insert(place.clone(), port).is_some() {
                let message = format!("the file `{place}` hides a table or a stage's output");
                return Err(Fault::new(message, "move or rename the file").under("inputs"));
            }
        }
        if let Some(index) = outputs.iter().position(|file| inputs.contains_key(file)) {
            let message = format!("`{}` is also an input", outputs[index]);
            return Err(Fault::new(message, "give the output another name").at("outputs", index));
        }
        let mut command = Command::new(argv).retries(stage.retries.into());
        for (path, keyed) in originals {
            command = command.reads_original(path, keyed);
        }
        if let Some(limit) = stage.time_limit() {
            command = command.timeout(limit);
        }
        Ok(
            (variables.into_iter())
                .fold(command, |command, (name, value)| command.env(name, value)),
        )
    }
}
