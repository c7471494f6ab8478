//! A scratch project, and a small workflow in the shape of the real one.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::path::{Path, PathBuf};

use flow_workflow::{Context, Failure, Graph, History, Node, Options, RunRecord, Status, Store};
use serde::Serialize;
use tempfile::TempDir;

pub struct World {
    folder: TempDir,
    pub options: Options,
}

impl World {
    pub fn new() -> Self {
        let folder = TempDir::new().unwrap();
        let options = Options {
            out: Some(folder.path().join("out")),
            jobs: 2,
            ..Options::new(folder.path())
        };
        let world = Self { folder, options };
        world.write("counts.csv", "north,1\nsouth,2\n");
        world
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn write(&self, name: &str, text: &str) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), text).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn store(&self) -> Store {
        Store::open(self.path("cache")).unwrap()
    }

    pub fn history(&self) -> History {
        History::new(&self.store(), &self.options.project)
    }

    pub fn run(&self, graph: &Graph) -> RunRecord {
        block_on(flow_workflow::run(
            graph,
            &self.store(),
            &self.options,
            |_| {},
        ))
        .unwrap()
    }

    /// Runs the graph, which must succeed, and gives the nodes that ran.
    pub fn ran(&self, graph: &Graph) -> String {
        let record = self.run(graph);
        assert!(record.succeeded(), "{:?}", record.failures);
        ids(&record, Status::Ran)
    }

    pub fn graph(&self) -> Graph {
        self.graph_of(&Design::default())
    }

    /// `fetch -> read -> fit/REGION -> sum`.
    pub fn graph_of(&self, design: &Design) -> Graph {
        let mut graph = Graph::new();
        let file = graph.add(Node::file("fetch", "fetch", self.path("counts.csv"), None));
        let table = graph
            .add(Node::compute("read", "read", "1", (), read).input("table", file.output("file")));
        let mut total = Node::compute("sum", "sum", "1", (), sum);
        for &region in &design.regions {
            let parameters = Fit {
                scale: design.scale,
            };
            let node = Node::compute(format!("fit/{region}"), "fit", design.code, parameters, fit);
            let fitted = graph.add(node.input("count", table.output(region)).seeded());
            total = total.input_if_ready(region, fitted.output("value"));
        }
        graph.add(total);
        graph
    }
}

pub struct Design {
    pub regions: Vec<&'static str>,
    pub scale: f64,
    pub code: &'static str,
}

impl Default for Design {
    fn default() -> Self {
        Self {
            regions: vec!["north", "south"],
            scale: 10.0,
            code: "1",
        }
    }
}

#[derive(Serialize)]
struct Fit {
    scale: f64,
}

fn read(_: &(), context: &mut Context) -> Result<(), Failure> {
    let text = fs::read_to_string(context.path("table")?)?;
    for (region, count) in text.lines().filter_map(|line| line.split_once(',')) {
        context.write(region, &count.parse::<f64>().map_err(Failure::new)?)?;
    }
    Ok(())
}

fn fit(parameters: &Fit, context: &mut Context) -> Result<(), Failure> {
    let count: f64 = context.read("count")?;
    if count < 0.0 {
        return Err(Failure::new("the count is negative").with_hint("mend it"));
    }
    if count == 0.0 {
        context.warn("nothing was counted");
    }
    context.write("draw", &context.seed())?;
    context.write("value", &(count * parameters.scale))
}

fn sum(_: &(), context: &mut Context) -> Result<(), Failure> {
    let mut total = 0.0;
    for region in context.input_names() {
        total += context.read_if_ready::<f64>(region)?.unwrap_or(0.0);
    }
    context.write_bytes("out/total.txt", total.to_string())
}

pub fn block_on<T>(work: impl Future<Output = T>) -> T {
    tokio::runtime::Builder::new_current_thread()
        .enable_all()
        .build()
        .unwrap()
        .block_on(work)
}

pub fn ids(record: &RunRecord, status: Status) -> String {
    let ids: Vec<&str> = record
        .with_status(status)
        .map(|node| node.id.as_str())
        .collect();
    ids.join(" ")
}

pub fn graph_from(nodes: impl IntoIterator<Item = Node>) -> Graph {
    let mut graph = Graph::new();
    for node in nodes {
        graph.add(node);
    }
    graph
}

/// A node that writes the given outputs.
pub fn writing(id: &str, outputs: &[(&'static str, &'static str)]) -> Node {
    Node::compute(id, id, "1", outputs.to_vec(), |outputs, context| {
        outputs
            .iter()
            .try_for_each(|(name, text)| context.write_bytes(name, text))
    })
}

/// Every file under a folder, with its bytes.
pub fn files(folder: &Path) -> BTreeMap<PathBuf, Vec<u8>> {
    let mut found = BTreeMap::new();
    for path in fs::read_dir(folder)
        .unwrap()
        .map(|entry| entry.unwrap().path())
    {
        if path.is_dir() {
            found.extend(files(&path));
        } else {
            found.insert(path.clone(), fs::read(path).unwrap());
        }
    }
    found
}

/// Flips a bit as a failing disk would, leaving the modification time.
pub fn rot(path: &Path) {
    let modified = fs::metadata(path).unwrap().modified().unwrap();
    let mut bytes = fs::read(path).unwrap();
    *bytes.last_mut().unwrap() ^= 1;
    fs::write(path, bytes).unwrap();
    File::open(path).unwrap().set_modified(modified).unwrap();
}

/// Waits for something that another thread or process is about to do.
pub fn eventually(condition: impl Fn() -> bool) -> bool {
    (0..2000).any(|_| {
        condition() || {
            std::thread::sleep(std::time::Duration::from_millis(10));
            false
        }
    })
}
