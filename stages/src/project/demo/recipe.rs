//! Which synthetic world to make, and the manifest that reads its files.

use std::fmt::Write;
use std::path::Path;

use flow_fetchers::manifest::VERSION;
use flow_models::calendar::Timeline;
use flow_models::synthetic::{Shape, World, code_of, name_of};
use flow_workflow::step::{File, Port, Step};
use flow_workflow::{Context, Failure};
use serde::Serialize;

use super::faults::{DeathSource, Fault, source_of};
use super::folder::{Files, PREFIX, write_new};
use super::inputs::files;
use super::{severity, waning};
use crate::analysis::common::files::Files as MadeUp;
use crate::analysis::common::wiring::{Draft, Wiring};

/// Each source's name, file and reader.
const SOURCES: [(&str, &str, &str); 15] = [
    ("coverage", "coverage.csv", "coverage"),
    ("ined", "ined.csv", "ined"),
    ("who-daily", "who-daily.csv", "who-daily"),
    ("ltccovid", "care-homes.csv", "ltccovid"),
    ("ecdc-doses", "ecdc-doses.csv", "ecdc-doses"),
    ("ecdc-variants", "ecdc-variants.csv", "ecdc-variants"),
    ("wpp", "wpp.csv", "wpp"),
    ("ifr", "ifr.csv", "rates"),
    ("age-weights", "age-weights.csv", "rates"),
    ("ihr", "ihr.csv", "rates"),
    ("ecdc-cases", "ecdc-cases.csv", "ecdc-cases"),
    ("serotracker", "serotracker.csv", "serotracker"),
    (
        "severity-serology",
        "severity-serology.csv",
        "severity-serology",
    ),
    (
        "severity-mortality",
        "severity-mortality.csv",
        "severity-mortality",
    ),
    (
        "severity-literature",
        "severity-literature.csv",
        "severity-literature",
    ),
];

/// The seed and size of a synthetic world. The default gives the built-in demo.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct Recipe {
    pub seed: u64,
    pub countries: usize,
    pub timeline: Timeline,
}

impl Default for Recipe {
    fn default() -> Self {
        let Shape {
            countries,
            timeline,
        } = Shape::default();
        Self {
            seed: 1,
            countries,
            timeline,
        }
    }
}

impl Step for Recipe {
    type Output = MadeUp;

    fn run(&self, _: &mut Context) -> Result<MadeUp, Failure> {
        let mut files = MadeUp::default();
        for (name, bytes) in self.files() {
            files.add(name, bytes);
        }
        Ok(files)
    }
}

/// Adds the node that makes a built-in demo's files, and returns the one called `file`.
pub(crate) fn generate(wiring: &mut Wiring<'_>, file: &str) -> Port<File> {
    if let Some(file) = file.strip_prefix(waning::GENERATED) {
        return waning::generate(wiring, file);
    }
    wiring
        .add(Draft::new("fetch/demo", Recipe::default()))
        .file(file)
}

impl Recipe {
    fn files(&self) -> Vec<(&'static str, Vec<u8>)> {
        let mut files = files(&World::generate(
            self.seed,
            &Shape {
                countries: self.countries,
                timeline: self.timeline,
            },
        ));
        files.extend(severity::files(self.seed));
        files
    }

    /// Writes the files and `snapshot.toml` into `folder`. Overwrites nothing.
    pub fn write_to(&self, folder: &Path) -> Result<(), Failure> {
        write_new(folder, self.files(), self.manifest(Files::Beside))
    }

    pub fn manifest(&self, files: Files) -> String {
        let mut text = String::new();
        self.write_manifest(&mut text, files)
            .expect("a string takes any text");
        text
    }

    fn write_manifest(&self, text: &mut String, files: Files) -> std::fmt::Result {
        let name = |index| format!("{PREFIX}{}", name_of(index));
        let donors =
            (0..self.countries).filter(|&index| !source_of(index).has(Fault::DosesWithoutAges));
        write!(
            text,
            r#"version = {VERSION}
name = "demo"
description = "A synthetic epidemic in {} invented countries"
as_of = {}
synthetic = true

[parameters]
start = {}
variants.covered_until = {1}

[inputs]
deaths = "coverage"
all_age_deaths = "who-daily"
care_homes = "ltccovid"
doses = "ecdc-doses"
variants = "ecdc-variants"
population = "wpp"
cases = "ecdc-cases"
serology = "serotracker"

[dose_pool]
donors = {:?}
"#,
            self.countries,
            self.timeline.last(),
            self.timeline.first(),
            donors.map(name).collect::<Vec<_>>(),
        )?;
        let key = if files == Files::Generated {
            "generated"
        } else {
            "path"
        };
        for (source, file, reader) in SOURCES {
            writeln!(
                text,
                "\n[sources.{source}]\n{key} = {file:?}\ncredit = \"made up\"\nreader = {reader:?}"
            )?;
            if reader == "wpp" {
                writeln!(text, "year = 2020")?;
            }
        }
        text.push_str(&severity::manifest(self.seed));
        for index in 0..self.countries {
            writeln!(
                text,
                "\n[countries.{:?}]\naliases = {:?}",
                name(index),
                [name_of(index), code_of(index)]
            )?;
            if source_of(index).deaths == DeathSource::Ined {
                writeln!(
                    text,
                    "inputs.deaths = \"ined\"\nreason = \"COVerAGE lacks the country.\""
                )?;
            }
        }
        Ok(())
    }
}
