//! Turns an own stage's declaration into a command, and its files into nodes.

use std::collections::{BTreeMap, HashMap};
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;

use flow_fetchers::manifest::Fault;
use flow_workflow::{Command, Graph, Handle, Keyed, Node, Port};

use crate::error::Error;
use crate::project::config::Config;
use crate::project::own::environment::Environment;
use crate::project::own::files::{Copied, Copies, Finder, Program};
use crate::project::own::items::{Item, ItemFile};
use crate::project::own::words::{candidates, wholes};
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

/// The files of a large folder or pattern, by their places.
type Members = BTreeMap<String, PathBuf>;

/// The user's files, each file or set of files with one node however many stages read it.
pub struct Files {
    pub finder: Finder,
    project: PathBuf,
    nodes: HashMap<PathBuf, Port>,
    /// Stages may take different files of one folder, since none takes its own old outputs.
    sets: HashMap<Rc<str>, Vec<(Members, Handle)>>,
}

impl Files {
    pub fn new(config: &Config) -> Self {
        Self {
            finder: Finder::new(&config.project, config.findings.clone()),
            project: config.project.clone(),
            nodes: HashMap::new(),
            sets: HashMap::new(),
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

    /// The node that hashes all the `members` of the folder or pattern at `place`.
    fn set(&mut self, graph: &mut Graph, place: Rc<str>, members: &Members) -> Handle {
        let mut id = format!("{FILES}/{place}");
        let known = self.sets.entry(place).or_default();
        if let Some((_, node)) = known.iter().find(|(files, _)| files == members) {
            return node.clone();
        }
        while graph.contains(&id) {
            id.push('+');
        }
        let node = graph.add(Node::files(id, FILES, members.clone()));
        known.push((members.clone(), node.clone()));
        node
    }

    /// The output that holds each of the `copies`, by its place.
    fn ports(&mut self, graph: &mut Graph, copies: Copies) -> Vec<(String, Port)> {
        let (mut ports, mut sets) = (Vec::new(), BTreeMap::<_, Members>::new());
        for (place, Copied { path, set }) in copies {
            match set {
                Some(set) => drop(sets.entry(set).or_default().insert(place, path)),
                None => {
                    let port = self.node(graph, &place, path);
                    ports.push((place, port));
                }
            }
        }
        for (set, members) in sets {
            let node = self.set(graph, set, &members);
            for place in members.into_keys() {
                let port = node.file(&place);
                ports.push((place, port));
            }
        }
        ports
    }
}

/// A stage whose listed files and whose environment have been found.
pub struct Launcher<'a> {
    stage: &'a OwnStage,
    listed: Copies,
    environment: Environment,
    /// The versions of the installed software, and the inherited variables.
    facts: Arc<BTreeMap<String, String>>,
}

/// One node's command, while its files are being found.
struct Draft<'a> {
    argv: Vec<String>,
    variables: Vec<(String, String)>,
    copies: Copies,
    /// The files that the program reads where they are.
    originals: Vec<(String, Keyed)>,
    /// What the node takes from other nodes.
    inputs: &'a Inputs,
    outputs: &'a [&'a str],
}

impl<'a> Launcher<'a> {
    pub fn new(name: &str, stage: &'a OwnStage, files: &Files) -> Result<Self, Fault> {
        let mut listed = Copies::new();
        let outputs = stage.output_names();
        for (index, path) in stage.inputs.iter().enumerate() {
            let added = files.finder.add_listed(path, &mut listed);
            added.map_err(|fault| fault.at("inputs", index))?;
        }
        // A listed folder may hold the outputs of a run by hand, which are no inputs.
        let named = Vec::from_iter(stage.inputs.iter().map(|path| files.finder.place(path)));
        listed.retain(|place, _| {
            let is_leftover = |output: &&str| {
                Path::new(place).starts_with(output)
                    && !named.iter().any(|path| Path::new(path).starts_with(output))
            };
            !outputs.iter().any(is_leftover)
        });
        let mut environment = files.finder.environment(name, stage, &listed);
        // A stage may be the one that writes a lock file.
        for path in environment
            .files
            .iter()
            .filter(|path| !outputs.contains(&path.as_str()))
        {
            files.finder.add(path, &mut listed)?;
        }
        let mut facts = std::mem::take(&mut environment.facts);
        facts.extend(stage.env.inherited());
        Ok(Self {
            stage,
            listed,
            environment,
            facts: Arc::new(facts),
        })
    }

    /// The command for one item, without its outputs. Adds every file that it reads to `inputs`.
    pub fn command(
        &self,
        graph: &mut Graph,
        files: &mut Files,
        item: Option<&Item>,
        outputs: &[&str],
        inputs: &mut Inputs,
    ) -> Result<Command, Fault> {
        let mut draft = Draft {
            argv: arguments::fill(self.stage, item)?,
            variables: (self.stage.variables())
                .chain(item.into_iter().flat_map(Item::variables))
                .collect(),
            copies: self.listed.clone(),
            originals: Vec::new(),
            inputs,
            outputs,
        };
        if let Some(ItemFile::Project(path)) = item.and_then(|item| item.file.as_ref()) {
            (files.finder.add(path, &mut draft.copies)).map_err(|fault| fault.under("for_each"))?;
        }
        (draft.find_program(&mut files.finder)).map_err(|fault| fault.at("command", 0))?;
        self.find_named(&mut draft, &files.finder)?;
        draft.find_modules(&files.finder)?;
        draft.find_originals(&files.finder);

        let Draft {
            argv,
            variables,
            copies,
            originals,
            ..
        } = draft;
        let mut command = self.configured(Command::new(argv).in_project(&files.project));
        for folder in self
            .stage
            .inputs
            .iter()
            .filter(|it| files.finder.is_folder(it))
        {
            command = command.whole_folder(files.finder.place(folder));
        }
        for (name, value) in variables {
            command = command.env(name, value);
        }
        for (path, keyed) in originals {
            command = command.reads_original(path, keyed);
        }
        for (place, Copied { path, .. }) in &copies {
            if files.finder.is_executable(path) {
                command = command.executable(place);
            }
            command = command.copy_of(place, path);
        }
        for (place, port) in files.ports(graph, copies) {
            if inputs.insert(place.clone(), port).is_some() {
                let message = format!("the file `{place}` hides a table or a stage's output");
                return Err(Fault::new(message, "move or rename the file").under("inputs"));
            }
        }
        if let Some(index) = outputs.iter().position(|&file| inputs.contains_key(file)) {
            let message = format!("`{}` is also an input", outputs[index]);
            return Err(Fault::new(message, "give the output another name").at("outputs", index));
        }
        Ok(command)
    }

    /// Adds what is the same for every item.
    fn configured(&self, command: Command) -> Command {
        let mut command =
            (command.retries(self.stage.retries.into())).environment(self.facts.clone());
        command = self.environment.links.iter().fold(command, Command::link);
        command = self
            .environment
            .markers
            .iter()
            .fold(command, Command::marker);
        command =
            (self.environment.project_variables.iter()).fold(command, Command::project_variable);
        if let Some(limit) = self.stage.max_age() {
            command = command.max_age(limit);
        }
        for (name, value) in self.stage.thread_variables() {
            command = command.env(name, value);
        }
        if let Some(limit) = self.stage.time_limit() {
            command = command.timeout(limit);
        }
        match self.stage.track {
            Some(false) => command.untracked(),
            _ => command,
        }
    }

    /// Adds the files and folders that the arguments and variables name.
    fn find_named(&self, draft: &mut Draft<'_>, finder: &Finder) -> Result<(), Fault> {
        for (_, value) in draft.variables.clone() {
            for path in self.named_in(&value, draft, finder) {
                finder.add(path, &mut draft.copies)?;
            }
        }
        for (index, argument) in draft.argv.clone().iter().enumerate().skip(1) {
            let named = self.named_in(argument, draft, finder);
            for path in &named {
                (finder.add(path, &mut draft.copies))
                    .map_err(|fault| fault.at("command", index))?;
            }
            // An item or a parameter is passed as it is, also if it looks like a path.
            let leaves = argument.starts_with('/') || argument.contains("../");
            if leaves
                && *argument == self.stage.command[index]
                && named.contains(&argument.as_str())
            {
                draft.argv[index] = finder.place(argument);
            }
        }
        Ok(())
    }

    fn named_in<'t>(&self, text: &'t str, draft: &Draft<'_>, finder: &Finder) -> Vec<&'t str> {
        let is_linked = |path: &str| {
            (self.environment.links.iter())
                .any(|link| Path::new(&finder.place(path)).starts_with(link))
        };
        let files = candidates(text).filter(|path| draft.is_file(path, finder));
        let folders = wholes(text).filter(|path| draft.is_folder(path, finder));
        files
            .chain(folders)
            .filter(|path| !is_linked(path))
            .collect()
    }
}

impl Draft<'_> {
    fn find_program(&mut self, finder: &mut Finder) -> Result<(), Fault> {
        let place = finder.place(&self.argv[0]);
        if self.is_made(&place) && !self.outputs.contains(&place.as_str()) {
            return Ok(());
        }
        match finder.program(&self.argv[0])? {
            Program::Installed => {}
            Program::Script => {
                finder.add(&self.argv[0], &mut self.copies)?;
                self.argv[0] = place;
            }
            Program::InPlace { path, hash } => {
                (self.originals)
                    .extend(hash.parse().map(|hash| (path.clone(), Keyed::Digest(hash))));
                self.argv[0] = path;
                self.variables.push(("FLOW_PROGRAM_HASH".into(), hash));
            }
        }
        Ok(())
    }

    /// Whether the run makes this file, or a folder around it. One of the project may happen to
    /// have the same name.
    fn is_made(&self, place: &str) -> bool {
        let folders = place.match_indices('/').map(|(end, _)| &place[..end]);
        folders
            .chain([place])
            .any(|path| self.inputs.contains_key(path) || self.outputs.contains(&path))
    }

    fn is_file(&self, path: &str, finder: &Finder) -> bool {
        finder.is_file(path) && !self.is_made(&finder.place(path))
    }

    /// A folder that the run puts files in is not taken from the project, whose own may be old.
    fn is_folder(&self, path: &str, finder: &Finder) -> bool {
        if !finder.is_folder(path) {
            return false;
        }
        let place = finder.place(path);
        let mut made = (self.inputs.keys().map(String::as_str)).chain(self.outputs.iter().copied());
        !self.is_made(&place) && !made.any(|file| Path::new(file).starts_with(&place))
    }

    /// Adds the Python modules that the command or its files import, and those that they do.
    fn find_modules(&mut self, finder: &Finder) -> Result<(), Fault> {
        let mut wanted = finder.imported_in(&self.argv);
        wanted.extend((self.copies.values()).flat_map(|file| finder.imported_by(&file.path)));
        while let Some(path) = wanted.pop() {
            let place = finder.place(&path);
            if !self.copies.contains_key(&place) && !self.is_made(&place) {
                finder.add(&path, &mut self.copies)?;
                let added = self.copies.get(&place);
                wanted.extend(
                    added
                        .into_iter()
                        .flat_map(|file| finder.imported_by(&file.path)),
                );
            }
        }
        Ok(())
    }

    fn find_originals(&mut self, finder: &Finder) {
        let values = self.variables.iter().map(|(_, value)| value);
        let passed = self
            .argv
            .iter()
            .skip(1)
            .chain(values)
            .flat_map(|text| candidates(text));
        let absolute = passed
            .filter(|path| path.starts_with('/') && self.copies.contains_key(&finder.place(path)));
        let keyed = absolute.filter(|path| self.is_file(path, finder));
        let originals =
            Vec::from_iter(keyed.map(|path| (path.to_owned(), Keyed::Input(finder.place(path)))));
        self.originals.extend(originals);
    }
}
