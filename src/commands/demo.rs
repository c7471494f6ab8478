//! `flow demo`

use std::path::PathBuf;

use clap::{Args, ValueEnum};
use flow_stages::project::config::timeline;
use flow_stages::project::demo::{Recipe, WaningRecipe};
use flow_stages::{Error, Result};
use jiff::ToSpan;

use crate::output;

/// Write a synthetic world's files, manifest and true values, to edit or to test with
#[derive(Args)]
#[command(after_help = "Example:\n  flow demo world && flow run --snapshot world/snapshot.toml")]
pub struct Demo {
    /// The folder to write into; nothing in it is overwritten
    folder: PathBuf,
    /// Which world; 1 is the built-in demo
    #[arg(long, value_name = "N", default_value_t = Recipe::default().seed)]
    seed: u64,
    /// The method that the world is for; `waning` adds boosters, reinfection and Omicron
    #[arg(long, value_name = "NAME", default_value = "paper")]
    method: Method,
    /// How many countries [default: 4, or 3 for `waning`]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1000))]
    countries: Option<u16>,
    /// How many days; `waning` takes whole weeks [default: 689, or 1274 for `waning`]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(200..=9000))]
    days: Option<u16>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Method {
    Paper,
    Waning,
}

impl Demo {
    fn for_the_paper(&self) -> Result<Recipe> {
        let mut recipe = Recipe {
            seed: self.seed,
            ..Recipe::default()
        };
        recipe.countries = self.countries.map_or(recipe.countries, usize::from);
        if let Some(days) = self.days {
            let first = recipe.timeline.first();
            let last = first.saturating_add(i32::from(days - 1).days());
            recipe.timeline = timeline(first, last).map_err(Error::usage)?;
        }
        Ok(recipe)
    }

    fn for_waning(&self) -> WaningRecipe {
        let mut recipe = WaningRecipe::default();
        recipe.seed = self.seed;
        recipe.countries = self.countries.map_or(recipe.countries, usize::from);
        recipe.weeks = self.days.map_or(recipe.weeks, |days| usize::from(days / 7));
        recipe
    }

    pub fn execute(self) -> Result<()> {
        match self.method {
            Method::Paper => self.for_the_paper()?.write_to(&self.folder)?,
            Method::Waning => self.for_waning().write_to(&self.folder)?,
        }
        let manifest = self.folder.join("snapshot.toml");
        output::line(format_args!(
            "Wrote a synthetic world. To analyse it: flow run --snapshot {}",
            manifest.display()
        ))
    }
}
