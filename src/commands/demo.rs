//! `flow demo`

use std::path::PathBuf;

use clap::Args;
use flow_stages::project::config::timeline;
use flow_stages::project::demo::Recipe;
use flow_stages::{Error, Result};
use jiff::ToSpan;

use crate::output;

/// Write a synthetic world's files, manifest and true values, to edit or to test with
#[derive(Args)]
#[command(after_help = "Example:\n  flow demo world && flow run --snapshot world/snapshot.toml")]
pub struct Demo {
    folder: PathBuf,
    /// Which world; 1 is the built-in demo
    #[arg(long, value_name = "N", default_value_t = Recipe::default().seed)]
    seed: u64,
    /// How many countries
    #[arg(long, value_name = "N", default_value_t = Recipe::default().countries as u16, value_parser = clap::value_parser!(u16).range(1..=1000))]
    countries: u16,
    /// How many days
    #[arg(long, value_name = "N", default_value_t = Recipe::default().timeline.days() as u16, value_parser = clap::value_parser!(u16).range(200..=9000))]
    days: u16,
}

impl Demo {
    pub fn execute(self) -> Result<()> {
        let first = Recipe::default().timeline.first();
        let timeline = timeline(first, first.saturating_add(i32::from(self.days - 1).days()))
            .map_err(Error::usage)?;
        Recipe {
            seed: self.seed,
            countries: self.countries.into(),
            timeline,
        }
        .write_to(&self.folder)?;
        let manifest = self.folder.join("snapshot.toml");
        output::line(format_args!(
            "Wrote a synthetic world. To analyse it: flow run --snapshot {}",
            manifest.display()
        ))
    }
}
