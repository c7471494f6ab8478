//! The node that stands for all the files of a source that has several.

use flow_fetchers::decode::NamedFile;
use flow_workflow::step::{File, Outputs, Port, Step};
use flow_workflow::{Context, Failure, NodeId};
use serde::Serialize;

/// One of a source's files.
#[derive(Clone, Serialize)]
pub struct Part {
    pub name: String,
    pub content: Port<File>,
}

pub fn on_disk(parts: &[Part], context: &Context) -> Result<Vec<NamedFile>, Failure> {
    let named = |part: &Part| Ok(NamedFile::new(context.file(&part.content)?, &part.name));
    parts.iter().map(named).collect()
}

#[derive(Serialize)]
pub struct List {
    pub files: Vec<Part>,
}

/// A line for each file, with its hash and its name, so that one hash identifies them all.
pub struct Listing(String);

impl Step for List {
    type Output = Listing;

    fn run(&self, context: &mut Context) -> Result<Listing, Failure> {
        let line = |file: &Part| {
            Some(format!(
                "{}  {}\n",
                context.content(&file.content)?,
                file.name
            ))
        };
        let lines: Option<String> = self.files.iter().map(line).collect();
        lines
            .map(Listing)
            .ok_or_else(|| Failure::new("one of its files could not be fetched"))
    }
}

impl Outputs for Listing {
    type Ports = Port<File>;

    fn ports(node: &NodeId) -> Port<File> {
        Port::new(node, "file")
    }

    fn write(self, context: &mut Context) -> Result<(), Failure> {
        context.write_bytes("file", self.0)
    }
}
