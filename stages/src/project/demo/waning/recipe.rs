//! Which synthetic world to make for the method `waning`, and the manifest that reads its files.

use std::fmt::Write;
use std::path::Path;

use flow_fetchers::manifest::VERSION;
use flow_models::calendar::add_days;
use flow_models::waning::made_up::FIRST_DAY;
use flow_workflow::step::{File, Port, Step};
use flow_workflow::{Context, Failure};
use serde::Serialize;

use super::country::{Country, Habits};
use super::files;
use crate::analysis::common::files::Files as MadeUp;
use crate::analysis::common::wiring::{Draft, Wiring};
use crate::project::demo::folder::{Files, PREFIX, write_new};

/// A manifest puts this before the name of a generated file of this demo.
pub const GENERATED: &str = "waning/";

const WEEKLY: &str = r#"date_column = "week_ending"
period = "week-ending"
cumulative = false"#;

/// A source that the general reader reads, from the file of the same name.
struct Table {
    name: &'static str,
    holds: &'static str,
    settings: &'static [&'static str],
}

const TABLES: [Table; 7] = {
    const COUNT: &str = r#"value_column = "count""#;
    const DOSES: &str = r#"age_column = "ages"
product_column = "product"
dose_columns = { first = ["first"], second = ["second"], booster = ["booster"], later-booster = ["later_booster"] }"#;
    const SEQUENCES: &str = r#"date_column = "week_ending"
period = "week-ending"
lineage_column = "lineage""#;
    const SURVEYS: &str = r#"date_column = "date"
period = "day"
measure = "ever-infected"
study_column = "study"
value_column = "percent"
unit = "percent"
sample_size_column = "tested""#;
    [
        Table {
            name: "admissions",
            holds: "admissions",
            settings: &[WEEKLY, COUNT],
        },
        Table {
            name: "deaths",
            holds: "death-counts",
            settings: &[WEEKLY, COUNT],
        },
        Table {
            name: "cases",
            holds: "case-counts",
            settings: &[WEEKLY, COUNT],
        },
        Table {
            name: "doses",
            holds: "vaccinations",
            settings: &[WEEKLY, DOSES],
        },
        Table {
            name: "sequences",
            holds: "sequences",
            settings: &[SEQUENCES, COUNT],
        },
        Table {
            name: "surveys",
            holds: "surveys",
            settings: &[SURVEYS],
        },
        Table {
            name: "population",
            holds: "population",
            settings: &[r#"age_column = "age""#, COUNT],
        },
    ]
};

/// The seed and size of a synthetic world. The default gives the built-in `demo-waning`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct WaningRecipe {
    pub seed: u64,
    pub countries: usize,
    pub weeks: usize,
}

impl Default for WaningRecipe {
    fn default() -> Self {
        Self {
            seed: 1,
            countries: 3,
            weeks: 182,
        }
    }
}

impl Step for WaningRecipe {
    type Output = MadeUp;

    fn run(&self, _: &mut Context) -> Result<MadeUp, Failure> {
        let mut made_up = MadeUp::default();
        for (name, bytes) in files::all(&self.generate()) {
            made_up.add(name, bytes);
        }
        Ok(made_up)
    }
}

/// Adds the node that makes the built-in world's files, and returns the one called `file`.
pub fn generate(wiring: &mut Wiring<'_>, file: &str) -> Port<File> {
    wiring
        .add(Draft::new("fetch/demo-waning", WaningRecipe::default()))
        .file(file)
}

impl WaningRecipe {
    fn generate(&self) -> Vec<Country> {
        (0..self.countries)
            .map(|index| Country::generate(self.seed, index, self.weeks))
            .collect()
    }

    /// Writes the files and `snapshot.toml` into `folder`. Overwrites nothing.
    pub fn write_to(&self, folder: &Path) -> Result<(), Failure> {
        write_new(
            folder,
            files::all(&self.generate()),
            self.manifest(Files::Beside),
        )
    }

    pub fn manifest(&self, files: Files) -> String {
        let mut text = String::new();
        self.write_head(&mut text)
            .and_then(|()| write_sources(&mut text, files))
            .and_then(|()| self.write_countries(&mut text))
            .expect("a string takes any text");
        text
    }

    fn write_head(&self, text: &mut String) -> std::fmt::Result {
        write!(
            text,
            r#"version = {VERSION}
name = "demo-waning"
description = "A synthetic epidemic with boosters and Omicron in {} invented countries"
as_of = {}
synthetic = true

[parameters]
method = "waning"
start = {FIRST_DAY}

[inputs]
doses = "doses"
variants = "sequences"
population = "population"
cases = "cases"
"#,
            self.countries,
            add_days(FIRST_DAY, 7 * self.weeks as i32 - 1),
        )
    }

    fn write_countries(&self, text: &mut String) -> std::fmt::Result {
        for Country {
            name,
            habits,
            world,
        } in self.generate()
        {
            writeln!(
                text,
                "\n[countries.\"{PREFIX}{name}\"]\naliases = [{name:?}]"
            )?;
            let mut roles = match habits {
                Habits::BothSignals => vec!["admissions", "deaths", "surveys"],
                Habits::AdmissionsOnly => vec!["admissions", "surveys"],
                Habits::DeathsOnly => vec!["deaths"],
            };
            roles.retain(|&role| role != "surveys" || !world.surveys.is_empty());
            for role in roles {
                writeln!(text, "inputs.{role} = {role:?}")?;
            }
            let share = world.care_home_share;
            writeln!(
                text,
                "deaths.care_home_share = {{ value = {share}, reason = \"It is made up.\" }}"
            )?;
        }
        Ok(())
    }
}

fn write_sources(text: &mut String, files: Files) -> std::fmt::Result {
    let start = |name: &str, file: &str| {
        let place = match files {
            Files::Generated => format!("generated = \"{GENERATED}{file}.csv\""),
            Files::Beside => format!("path = \"{file}.csv\""),
        };
        format!("\n[sources.{name}]\n{place}\ncredit = \"made up\"")
    };
    for Table {
        name,
        holds,
        settings,
    } in TABLES
    {
        writeln!(
            text,
            "{}\nreader = \"table\"\nholds = {holds:?}",
            start(name, name)
        )?;
        writeln!(
            text,
            "country_column = \"country\"\n{}",
            settings.join("\n")
        )?;
    }
    for (name, file) in [("ifr", "ifr"), ("ihr", "ihr"), ("age-weights", "ifr")] {
        writeln!(text, "{}\nreader = \"rates\"", start(name, file))?;
    }
    Ok(())
}
