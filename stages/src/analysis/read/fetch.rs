//! The node that brings a source's file into the cache.

use std::path::Path;
use std::sync::Arc;

use flow_fetchers::download::{Fetcher, Pin, Places};
use flow_fetchers::manifest::Location;
use flow_workflow::step::{File, Port};
use flow_workflow::{Digest, Failure, Node, NodeId, Store};

use super::listing::Part;
use crate::analysis::common::wiring::Wiring;
use crate::error::Error;

const STAGE: &str = "fetch";

/// Adds the node unless an earlier case has. `label` is what messages call the file.
pub fn wire(wiring: &mut Wiring<'_>, name: &str, label: &str, location: &Location) -> Port<File> {
    if let Some(file) = &location.generated {
        return (wiring.origins.generate)(wiring, file);
    }
    let id = NodeId::from(format!("{STAGE}/{name}"));
    if !wiring.graph.contains(id.as_str()) {
        wiring.graph.add(match &location.path {
            Some(path) if location.names_many() => without_files(id.clone(), path, location),
            Some(path) => Node::file(id.clone(), STAGE, path, location.blake3),
            None => download(id.clone(), label, location, wiring.origins.fetcher.clone()),
        });
    }
    Port::new(&id, "file")
}

/// Adds the node of each of these `files`. One that has no name of its own goes by `label`.
pub fn parts<'a>(
    wiring: &mut Wiring<'_>,
    files: impl IntoIterator<Item = (String, &'a Location)>,
    label: &str,
) -> Vec<Part> {
    let part = |(node, file): (String, &Location)| {
        let name = file.label().unwrap_or_else(|| label.to_owned());
        let content = wire(wiring, &node, &name, file);
        Part { name, content }
    };
    files.into_iter().map(part).collect()
}

/// The node of a folder or pattern that could not be replaced by its files. It always fails.
fn without_files(id: NodeId, path: &Path, location: &Location) -> Node {
    let path = path.display();
    let failure = match location.blake3 {
        Some(_) => Failure::new(format!("{path}: one hash cannot pin several files"))
            .with_hint("remove `blake3`, or list the files in `files`, each with its own"),
        None => Failure::new(format!(
            "{path}: there is no file in this folder or pattern"
        ))
        .with_hint("check `path`, which starts from the folder of the file that sets it"),
    };
    Node::source(id, STAGE, None, move |_| {
        std::future::ready(Err(failure.clone()))
    })
}

fn download(id: NodeId, label: &str, location: &Location, fetcher: Arc<Fetcher>) -> Node {
    let download = Download {
        fetcher,
        label: label.to_owned(),
        places: location.places(),
        pin: location.pin(),
    };
    let node = Node::source(id, STAGE, location.blake3, move |store| {
        download.clone().run(store)
    });
    match (&location.git_blob, location.blake3) {
        (Some(id), None) => node.pinned_by(format!("git blob {id}")),
        _ => node,
    }
}

#[derive(Clone)]
struct Download {
    fetcher: Arc<Fetcher>,
    label: String,
    places: Places,
    pin: Option<Pin>,
}

impl Download {
    async fn run(self, store: Store) -> Result<Digest, Failure> {
        let pin = self.pin.ok_or_else(|| {
            Failure::new(format!("{}: nothing pins its content", self.label)).with_hint(
                "`flow refresh` fetches such sources and pins them; or give its `blake3`",
            )
        })?;
        let fetched = (self.fetcher).pinned_among(&self.label, &self.places, pin, None, &store);
        Ok(fetched.await.map_err(Error::from)?)
    }
}
