//! `tables/marks`: files whose very names say that the folder is synthetic or incomplete.

use std::collections::{BTreeMap, BTreeSet};

use flow_workflow::step::{Port, Step};
use flow_workflow::{Context, Failure, NodeId};
use serde::Serialize;

use crate::analysis::common::files::Files;
use crate::analysis::common::tables::{TABLES, TablePorts};
use crate::analysis::common::wiring::{Draft, Wiring};

/// Adds the node that marks the output folder for these `tables`.
pub fn mark_folder(wiring: &mut Wiring<'_>, tables: &[TablePorts]) -> NodeId {
    let step = Mark {
        synthetic: wiring.manifest.synthetic,
        missing: (tables.iter())
            .map(|table| (table.node.clone(), table.missing.clone()))
            .collect(),
    };
    wiring
        .add(Draft::new(format!("{TABLES}/marks"), step).tolerating_failures())
        .node
}

#[derive(Serialize)]
struct Mark {
    synthetic: bool,
    /// What each table's node says that its table lacks.
    missing: BTreeMap<NodeId, Port<Vec<String>>>,
}

impl Step for Mark {
    type Output = Files;

    fn run(&self, context: &mut Context) -> Result<Files, Failure> {
        let mut files = Files::default();
        if self.synthetic {
            let text = "SYNTHETIC: every number in this folder comes from made-up data about invented countries.\n";
            files.publish("SYNTHETIC.txt", text);
        }
        let mut missing = BTreeSet::new();
        for (table, port) in &self.missing {
            // A table whose own node did not finish is missing as a whole.
            missing.extend(
                context
                    .get_if_ready(port)?
                    .unwrap_or_else(|| vec![table.to_string()]),
            );
        }
        if !missing.is_empty() {
            let text = format!(
                "the tables are INCOMPLETE. They lack: {}",
                Vec::from_iter(missing).join(", ")
            );
            files.publish(
                "INCOMPLETE.txt",
                format!("{text}\nrun.json says what failed.\n"),
            );
            context.caution(text);
        }
        Ok(files)
    }
}
