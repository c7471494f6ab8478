//! `flow graph`

use clap::{Args, ValueEnum};
use flow_stages::Result;

use crate::args::{Global, Subject};
use crate::output;

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    Dot,
    Mermaid,
}

/// Print the graph of nodes, for Graphviz or Mermaid
#[derive(Args)]
#[command(
    after_help = "Examples:\n  flow graph --stages | dot -Tsvg > graph.svg\n  flow graph --format mermaid --until burden"
)]
pub struct Graph {
    /// The language to write the graph in
    #[arg(long, value_enum, default_value = "dot")]
    format: Format,
    /// One box for each stage, not for each node
    #[arg(long)]
    stages: bool,
    /// Only what this stage needs
    #[arg(short = 'U', long, value_name = "STAGE")]
    until: Option<String>,
    #[command(flatten)]
    subject: Subject,
}

impl Graph {
    pub fn execute(self, global: &Global) -> Result<()> {
        let config = self.subject.request(global)?.load()?;
        let plan = global
            .session(&config.setup)?
            .plan(&config, self.until.as_deref())?;
        if global.json {
            let needed = plan.graph.ancestors(&plan.targets)?;
            let nodes = plan
                .graph
                .nodes()
                .filter(|node| needed.contains(node.id()))
                .map(|node| {
                    let inputs: std::collections::BTreeMap<_, _> = node.inputs().collect();
                    serde_json::json!({ "id": node.id(), "stage": node.stage(), "inputs": inputs })
                });
            return output::json(&nodes.collect::<Vec<_>>());
        }
        let text = match self.format {
            Format::Dot => plan.graph.dot(Some(&plan.targets), self.stages),
            Format::Mermaid => plan.graph.mermaid(Some(&plan.targets), self.stages),
        };
        output::line(text?.trim_end())
    }
}
