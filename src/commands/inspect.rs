//! `flow inspect`

use std::collections::BTreeSet;
use std::path::PathBuf;

use clap::Args;
use flow_stages::project::inspect::{self, Choice, Inspection, Request, Seen, Total};
use flow_stages::{Error, Result};

use crate::args::Global;
use crate::output;

const EXAMPLES: &str = "\
Examples:
  flow inspect deaths.csv --country Belgium
  flow inspect deaths.xlsx --country Belgium --set sheet=5 --set cumulative=false
  flow inspect 'daily/*.csv' --set 'file_name={date}.csv'

Settings that are left out are guessed, unless `reader` is set.";

/// So many columns are shown side by side in the first rows.
const SHOWN_COLUMNS: usize = 8;

/// Show what flow sees in a file, a source entry for it, and the totals that gives
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Inspect {
    /// A file, or a folder or a quoted pattern whose files make one table
    file: PathBuf,
    /// The country that the file is about, or whose rows to add up; may be repeated
    #[arg(long = "country", value_name = "NAME")]
    countries: Vec<String>,
    /// A setting of the source, such as sheet=5 or value_column=deaths; may be repeated
    #[arg(long = "set", value_name = "KEY=VALUE")]
    settings: Vec<String>,
}

impl Inspect {
    pub fn execute(self, global: &Global) -> Result<()> {
        let request =
            Request::new(self.file, self.settings, self.countries).in_project(global.snapshots()?);
        let inspection = inspect::inspect(&request)?;
        match global.json {
            true => output::json(&inspection)?,
            false => print(&inspection, &request)?,
        }
        match inspection.problem {
            None => Ok(()),
            // The file has been described, which is all that was asked.
            Some(problem) if request.settings.is_empty() => {
                output::warning(format_args!("no totals yet: {}", problem.message));
                output::note(format_args!(
                    "hint: {} (here, with --set KEY=VALUE)",
                    problem.hint
                ));
                Ok(())
            }
            Some(problem) => Err(Error::new(problem.message).hint(problem.hint)),
        }
    }
}

fn print(inspection: &Inspection, request: &Request) -> Result<()> {
    fact("file", &inspection.file)?;
    inspection
        .blake3
        .iter()
        .try_for_each(|hash| fact("blake3", hash))?;
    (inspection.problem.iter().flat_map(|it| &it.choice)).try_for_each(print_choice)?;
    if let Some(table) = &inspection.table {
        print_format(table)?;
        fact(
            "reader",
            inspection
                .reader
                .unwrap_or("no built-in one has these headings"),
        )?;
        print_columns(table)?;
    }
    if let Some(entry) = &inspection.entry {
        let state = match inspection.problem {
            None => "to paste into flow.toml",
            Some(_) => "which does not work yet",
        };
        output::line(format_args!("\nA source entry, {state}:\n\n{entry}"))?;
    }
    let countries = BTreeSet::from_iter(
        inspection
            .totals
            .iter()
            .filter_map(|it| it.country.as_deref()),
    );
    let is_overview = countries.len() > 1 && request.countries.is_empty();
    if is_overview {
        let names = Vec::from_iter(countries).join(", ");
        output::line(format_args!(
            "It gives rows for {names}.\nAdd --country NAME for the totals of one."
        ))?;
    } else if !inspection.totals.is_empty() {
        let figure = if inspection.totals[0].is_sum {
            "total"
        } else {
            "value"
        };
        let header = ["country", "measure", "group", "from", "to", figure];
        output::table(&header, 5, inspection.totals.iter().map(total_cells))?;
    }
    let notes = inspection
        .notes
        .iter()
        .filter(|note| !is_overview || note.country.is_none());
    for (index, note) in notes.enumerate() {
        let title = if index == 0 {
            "\nSet aside or assumed:\n"
        } else {
            ""
        };
        let level = if note.warning { "warning: " } else { "" };
        let country = (note.country.as_ref()).map_or(String::new(), |it| format!("{it}: "));
        output::line(format_args!("{title}  {level}{country}{}", note.text))?;
    }
    Ok(())
}

fn fact(name: &str, value: impl std::fmt::Display) -> Result<()> {
    output::line(format_args!("{name:<10}{value}"))
}

fn print_format(table: &Seen) -> Result<()> {
    let format = &table.format;
    let layers = [&format.kind]
        .into_iter()
        .chain(format.packing.iter().rev());
    fact("format", Vec::from_iter(layers.copied()).join(" in "))?;
    format
        .encoding
        .iter()
        .try_for_each(|name| fact("encoding", name))?;
    (format.separator.iter()).try_for_each(|sign| fact("separator", format_args!("{sign:?}")))?;
    format.choices.iter().try_for_each(print_choice)?;
    if let [first, .., last] = &table.files[..] {
        fact(
            "files",
            format_args!("{}, from {first} to {last}", table.files.len()),
        )?;
    }
    (table.header_line.iter())
        .try_for_each(|line| fact("header", format_args!("on line {line}")))?;
    let rest = if table.is_whole {
        ""
    } else {
        " were looked at, and there are more"
    };
    fact("rows", format_args!("{}{rest}", table.rows))
}

fn print_choice(choice: &Choice) -> Result<()> {
    let options = Vec::from_iter(choice.options.iter().map(|it| format!("{it:?}"))).join(", ");
    match &choice.chosen {
        None => fact(choice.setting, format_args!("one of {options}")),
        Some(chosen) if choice.options.iter().any(|it| it != chosen) => {
            fact(choice.setting, format_args!("{chosen:?}, of {options}"))
        }
        Some(chosen) if chosen.is_empty() => Ok(()),
        Some(chosen) => fact(choice.setting, format_args!("{chosen:?}")),
    }
}

fn print_columns(table: &Seen) -> Result<()> {
    output::line("")?;
    let rows = table.columns.iter().map(|column| {
        vec![
            one_line(&column.name, 100),
            column.looks_like.to_string(),
            one_line(&column.examples.join(" | "), 44),
            column.different.to_string(),
            column.missing.to_string(),
        ]
    });
    output::table(
        &["column", "looks like", "such as", "different", "missing"],
        3,
        rows,
    )?;
    output::line("")?;
    let shown = |cells: &mut dyn Iterator<Item = &String>| {
        Vec::from_iter(cells.take(SHOWN_COLUMNS).map(|it| one_line(it, 20)))
    };
    let header = shown(&mut table.columns.iter().map(|column| &column.name));
    let rows = table.first_rows.iter().map(|row| shown(&mut row.iter()));
    output::table(
        &Vec::from_iter(header.iter().map(String::as_str)),
        SHOWN_COLUMNS,
        rows,
    )
}

fn one_line(text: &str, width: usize) -> String {
    console::truncate_str(&text.replace(char::is_control, " "), width, "…").into_owned()
}

fn total_cells(total: &Total) -> Vec<String> {
    let day = |day: Option<jiff::civil::Date>| day.map_or(String::new(), |day| day.to_string());
    let places = if total.total.abs() < 1.0 { 1e6 } else { 1e2 };
    vec![
        total.country.clone().unwrap_or_default(),
        total.measure.clone(),
        one_line(&total.group, 40),
        day(total.from),
        day(total.to),
        ((total.total * places).round() / places).to_string(),
    ]
}
