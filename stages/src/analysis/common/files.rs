//! The output of a step that writes files and not values.

use flow_report::page::Page;
use flow_workflow::step::{File, Outputs, Port};
use flow_workflow::{Context, Failure, NodeId};

/// Files by their names. One whose name starts with `out/` is published in the output folder.
#[derive(Default)]
pub struct Files(Vec<(String, Vec<u8>)>);

impl Files {
    /// Adds a file that only other nodes read.
    pub fn add(&mut self, name: impl Into<String>, bytes: impl Into<Vec<u8>>) {
        self.0.push((name.into(), bytes.into()));
    }

    /// Adds a file that is published at `path` in the output folder.
    pub fn publish(&mut self, path: &str, bytes: impl Into<Vec<u8>>) {
        self.add(published(path), bytes);
    }

    /// Publishes a page as `name`, and each of its figures.
    pub fn publish_page(&mut self, name: &str, page: Page) -> Result<(), Failure> {
        for file in page.into_files(name).map_err(Failure::new)? {
            self.publish(&file.path, file.text);
        }
        Ok(())
    }
}

/// The name of the output that is published at `path`.
pub fn published(path: &str) -> String {
    format!("out/{path}")
}

#[derive(Clone)]
pub struct FilePorts {
    pub node: NodeId,
}

impl FilePorts {
    pub fn file(&self, name: impl Into<String>) -> Port<File> {
        Port::new(&self.node, name)
    }
}

impl Outputs for Files {
    type Ports = FilePorts;

    fn ports(node: &NodeId) -> FilePorts {
        FilePorts { node: node.clone() }
    }

    fn write(self, context: &mut Context) -> Result<(), Failure> {
        (self.0.into_iter()).try_for_each(|(name, bytes)| context.write_bytes(&name, bytes))
    }
}
