//! The names of one node of an own stage, and of its outputs.

use flow_workflow::Port;

use crate::analysis::common::files::published;
use crate::project::own::items::Item;

pub struct Instance {
    pub id: String,
    /// Where its outputs go in the output folder.
    pub folder: String,
}

impl Instance {
    pub fn of(stage: &str, item: Option<&Item>) -> Self {
        match item {
            None => Self {
                id: stage.to_owned(),
                folder: stage.to_owned(),
            },
            Some(item) => Self {
                id: format!("{stage}/{}", item.label()),
                folder: format!("{stage}/{}", item.folder),
            },
        }
    }

    /// The name of the output under which one of its files is published.
    pub fn output(&self, file: &str) -> String {
        published(&format!("{}/{file}", self.folder))
    }

    pub fn port(&self, file: &str) -> Port {
        Port::new(self.id.as_str(), self.output(file))
    }
}
