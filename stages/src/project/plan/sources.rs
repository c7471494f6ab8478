//! The nodes that fetch and read a source.

use flow_fetchers::download::Pin;
use flow_fetchers::manifest::Location;
use flow_workflow::{Failure, Handle, Node, Port};

use super::wiring::{Draft, Ports, Wiring, ports};
use crate::project::demo;
use crate::read;

impl Wiring<'_> {
    /// The node that reads `name`, which must be one of the manifest's sources.
    ///
    /// It reads all the countries that the manifest has a use for, so that it is the same node
    /// whichever of them are run.
    pub fn read(&mut self, name: &str) -> Handle {
        if let Some((_, read)) = self.sources.get(name) {
            return read.clone();
        }
        let manifest = self.manifest;
        let source = &manifest.sources[name];
        let label = source.location.label().unwrap_or_else(|| name.to_owned());
        let file = self.fetch(name, &label, &source.location);
        let params = read::Params {
            file: label,
            settings: source.reader.clone(),
            wanted: manifest.wanted(name),
        };
        let read = self.add(Draft::new(
            format!("read/{name}"),
            read::stage(),
            params,
            ports([("file", file.clone())]),
        ));
        self.sources.insert(name.to_owned(), (file, read.clone()));
        read
    }

    fn fetch(&mut self, name: &str, label: &str, location: &Location) -> Port {
        if let Some(file) = &location.generated {
            let demo = Draft::new(
                "fetch/demo",
                demo::stage(),
                demo::Recipe::default(),
                Ports::new(),
            );
            return self.add(demo).output(file);
        }
        let id = format!("fetch/{name}");
        if let Some(path) = &location.path {
            return self
                .graph
                .add(Node::file(id, "fetch", path, location.blake3))
                .output("file");
        }
        let git_blob = location
            .git_blob
            .as_ref()
            .and_then(|id| id.parse().ok())
            .map(Pin::GitBlob);
        let pin = location.blake3.map(Pin::Blake3).or(git_blob);
        let shared = (self.fetcher.clone(), label.to_owned(), location.url.clone());
        let mut node = Node::source(id, "fetch", location.blake3, move |store| {
            let (fetcher, label, url) = shared.clone();
            async move {
                let pin = pin.ok_or_else(|| {
                    Failure::new(format!("{label}: nothing pins its content")).with_hint(
                        "`flow refresh` fetches such sources and pins them; or give its `blake3`",
                    )
                })?;
                let fetched = fetcher
                    .pinned(&label, url.as_deref(), pin, None, &store)
                    .await;
                fetched.map_err(|error| Failure::new(&error).with_hint(error.hint()))
            }
        });
        if let Some(id) = &location.git_blob {
            node = node.pinned_by(format!("git blob {id}"));
        }
        self.graph.add(node).output("file")
    }
}
