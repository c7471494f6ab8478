//! `flow config`

use clap::Args;
use flow_stages::Result;

use crate::args::{Global, Subject};
use crate::output;

/// Print every setting with the value that a run would use
#[derive(Args)]
#[command(after_help = "Example:\n  flow config --set burden.severity=1.5")]
pub struct Config {
    /// Print the JSON Schema of flow.toml instead, for an editor
    #[arg(long)]
    schema: bool,
    #[command(flatten)]
    subject: Subject,
}

impl Config {
    pub fn execute(self, global: &Global) -> Result<()> {
        if self.schema {
            return output::bytes(super::init::SCHEMA.as_bytes());
        }
        let settings = self.subject.request(global)?.load()?.settings();
        if global.json {
            output::json(&settings)
        } else {
            output::line(settings.to_string().trim_end())
        }
    }
}
