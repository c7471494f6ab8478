//! Opens a file as a source would, describes it, and reads it with the settings at hand.

use std::path::{Path, PathBuf};

use flow_cache::Digest;
use flow_fetchers::decode::{Choice, Decoding, Format, NamedFile, ReadError, Table};
use flow_fetchers::manifest::Location;
use flow_fetchers::reader::{Note, Reading, Wanted};
use serde::Serialize;

use super::entry::{Entry, SOME_COUNTRY, wrong_setting};
use super::guess::{self, Clues};
use super::known;
use super::names::Names;
use super::sample::{ColumnSummary, Looks, Sample};
use super::totals::{self, Total};
use crate::error::{Error, Result};
use crate::project::config::{Snapshots, assignments};

const SHOWN_ROWS: usize = 5;

/// These headings mark the header of a file of which nothing is known yet.
const USUAL_HEADINGS: [&str; 8] = [
    "date",
    "datum",
    "fecha",
    "week",
    "week ending",
    "age",
    "age group",
    "country",
];

/// What to inspect.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Request {
    /// A file, a folder or a pattern, as in a source's `path`.
    pub path: PathBuf,
    /// Each is `KEY=VALUE`. If they name no `reader`, the others are guessed.
    pub settings: Vec<String>,
    pub countries: Vec<String>,
    names: Names,
}

impl Request {
    pub fn new(path: PathBuf, settings: Vec<String>, countries: Vec<String>) -> Self {
        Self {
            path,
            settings,
            countries,
            names: Names::default(),
        }
    }

    /// Makes the printed entry name each country as the project's `snapshots` do.
    pub fn in_project(self, snapshots: Snapshots) -> Self {
        let names = Names::of(snapshots);
        Self { names, ..self }
    }
}

/// All that was found out, up to the first `problem`.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Inspection {
    pub file: String,
    /// The hash that pins the file, unless there are several.
    pub blake3: Option<Digest>,
    pub table: Option<Seen>,
    /// The built-in reader whose headings the file has.
    pub reader: Option<&'static str>,
    pub settings: Option<toml::Table>,
    /// The lines to paste into `flow.toml`.
    pub entry: Option<String>,
    /// The columns that have cells, but that the general reader does not use with these settings.
    pub left_out: Vec<String>,
    pub totals: Vec<Total>,
    /// What the reader set aside or assumed.
    pub notes: Vec<Note>,
    pub problem: Option<Problem>,
}

/// The table as it is before any reader interprets it.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Seen {
    pub format: Format,
    pub files: Vec<String>,
    pub header_line: Option<u64>,
    /// How many rows were looked at. That is all of them if `is_whole`.
    pub rows: usize,
    pub is_whole: bool,
    pub columns: Vec<ColumnSummary>,
    pub first_rows: Vec<Vec<String>>,
}

/// Why the file gave no totals.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Problem {
    pub message: String,
    pub hint: String,
    /// The sheets, members or the like among which the user has to choose.
    pub choice: Option<Choice>,
}

impl From<ReadError> for Problem {
    fn from(error: ReadError) -> Self {
        Self {
            message: error.to_string(),
            hint: error.hint().to_owned(),
            choice: error.choice().cloned(),
        }
    }
}

/// Fails only if nothing can be said of the file. Any later fault is the inspection's `problem`.
pub fn inspect(request: &Request) -> Result<Inspection> {
    let given: toml::Table = assignments(&request.settings)?;
    let decoding: Decoding = given.clone().try_into().map_err(wrong_setting)?;
    let (label, files) = files_at(&request.path)?;
    let mut entry = Entry::of(&given);
    let mut inspection = Inspection {
        blake3: (request
            .path
            .is_file()
            .then(|| Digest::of_file(&request.path)))
        .and_then(std::io::Result::ok),
        file: label.clone(),
        ..Inspection::default()
    };
    let (seen, sample) = match look(&files, &label, &decoding, &entry) {
        Ok(found) => found,
        Err(error) if error.choice().is_some() => return Ok(inspection.stopped_by(error)),
        Err(error) => return Err(error.into()),
    };
    let clues = Clues {
        file_name: &label,
        country: request
            .countries
            .first()
            .filter(|_| request.countries.len() == 1)
            .map(String::as_str),
    };
    inspection.reader = known::reader_for(&sample);
    keep_sheet(&seen.format, &mut entry);
    inspection.table = Some(seen);
    // Settings that name columns are those of the general reader, whatever the headings are.
    let fitting = inspection
        .reader
        .filter(|_| entry.columns().is_empty() && !entry.has_any(&["holds"]));
    match (
        given
            .get("reader")
            .and_then(toml::Value::as_str)
            .or(fitting),
        &sample.fault,
    ) {
        (Some(reader), _) => guess::for_reader(reader, clues, &mut entry),
        (None, Some(fault)) if sample.rows == 0 => return Ok(inspection.stopped_by(fault.clone())),
        (None, _) => guess::for_table(&sample, clues, &mut entry),
    }
    if entry.text("reader") == Some("table") {
        inspection.left_out = name_what_is_left_out(&sample, &mut entry);
    }
    inspection.read(request, &files, entry, !given.contains_key("reader"))
}

fn name_what_is_left_out(sample: &Sample, entry: &mut Entry) -> Vec<String> {
    let filled = sample.columns.iter().filter(|it| it.looks != Looks::Empty);
    let left_out = Vec::from_iter(
        filled
            .map(|it| it.name.clone())
            .filter(|it| !entry.uses(it)),
    );
    if !left_out.is_empty() {
        let names = Vec::from_iter(left_out.iter().map(|name| format!("{name:?}")));
        entry.doubt(format!("these columns are left out: {}", names.join(", ")));
    }
    left_out
}

/// The name of the source as a whole, and its files.
fn files_at(path: &Path) -> Result<(String, Vec<NamedFile>)> {
    let absolute = std::path::absolute(path).map_err(|error| Error::io(path, error))?;
    let mut location = Location {
        path: Some(absolute),
        ..Location::default()
    };
    (location.list_local_files()).map_err(|error| Error::io(path, error))?;
    if location.names_many() {
        let message = format!(
            "{}: there is no file in this folder or pattern",
            path.display()
        );
        return Err(Error::new(message).hint("check the path"));
    }
    let label = location
        .label()
        .unwrap_or_else(|| path.display().to_string());
    let files = location.each_file("").into_iter();
    let files =
        files.filter_map(|(_, file)| Some(NamedFile::new(file.path.as_ref()?, file.label()?)));
    Ok((label, files.collect()))
}

fn look(
    files: &[NamedFile],
    label: &str,
    decoding: &Decoding,
    entry: &Entry,
) -> std::result::Result<(Seen, Sample), ReadError> {
    let mut expected = entry.columns();
    expected.extend(
        known::headings_of(entry.text("reader").unwrap_or_default()).map(|it| -> &str { it }),
    );
    if expected.is_empty() {
        expected.extend(USUAL_HEADINGS);
    }
    // Every column is shown, also one that some of the files lack.
    let mut decoding = decoding.clone();
    decoding.optional_columns = vec!["*".to_owned()];
    let mut table = Table::open_files(files, label, &decoding, &expected)?;
    let (format, header_line) = (table.format(), table.header_line());
    let sample = Sample::of(&mut table);
    let seen = Seen {
        // The encoding may show only in a later row.
        format: if table.file_names().count() == 1 {
            table.format()
        } else {
            format
        },
        files: table.file_names().map(str::to_owned).collect(),
        header_line,
        rows: sample.rows,
        is_whole: sample.is_whole,
        columns: sample
            .columns
            .iter()
            .map(|column| column.summary())
            .collect(),
        first_rows: (0..sample.rows.min(SHOWN_ROWS))
            .map(|row| sample.row(row))
            .collect(),
    };
    Ok((seen, sample))
}

/// A reader looks for other headings than were looked for here, and could choose another sheet.
fn keep_sheet(format: &Format, entry: &mut Entry) {
    for choice in format
        .choices
        .iter()
        .filter(|it| it.setting == "sheet" && it.options.len() > 1)
    {
        let doubt = format!("the workbook has {} sheets", choice.options.len());
        entry.suppose("sheet", choice.chosen.clone().unwrap_or_default(), doubt);
    }
}

impl Inspection {
    fn stopped_by(self, error: ReadError) -> Self {
        Self {
            problem: Some(error.into()),
            ..self
        }
    }

    fn read(
        mut self,
        request: &Request,
        files: &[NamedFile],
        mut entry: Entry,
        may_guess: bool,
    ) -> Result<Self> {
        let mut countries = request.countries.clone();
        if countries.is_empty() {
            countries.extend(entry.text("country").map(str::to_owned));
        }
        let wanted = Wanted {
            others: countries.is_empty(),
            ..Wanted::named(countries.iter().map(String::as_str))
        };
        countries.retain(|country| country != SOME_COUNTRY);
        let (reader, reading) = loop {
            let reader = entry.reader()?;
            let reading = reader.read_files(files, &self.file, &wanted);
            let totals = reading.as_ref().err().and_then(ReadError::totals);
            if !(may_guess && totals.is_some_and(|totals| entry.separate(totals))) {
                break (reader, reading);
            }
        };
        let path = request.path.to_string_lossy();
        let entries = Vec::from_iter(countries.iter().map(|it| request.names.entry_of(it)));
        self.entry = Some(entry.to_toml(&source_name(&self.file), &path, &reader, &entries));
        self.settings = Some(entry.table());
        Ok(match reading {
            Ok(reading) => self.with_totals(reading, &countries),
            Err(error) => self.stopped_by(error),
        })
    }

    fn with_totals(mut self, reading: Reading, countries: &[String]) -> Self {
        for (country, records) in &reading.by_country {
            (self.totals).extend(totals::of(
                Some(&country.0),
                records,
                reading.unknown_age.get(country),
            ));
        }
        let lacks = |name: &&String| !reading.by_country.keys().any(|country| country.0 == **name);
        let lacking = countries
            .iter()
            .find(lacks)
            .map(|country| format!(" for {country}"));
        match &reading.shared {
            Some(records) if self.totals.is_empty() => {
                self.totals = totals::of(None, records, None)
            }
            _ if self.totals.is_empty() || lacking.is_some() => {
                self.problem = Some(Problem {
                    message: format!(
                        "{}: these settings give no rows{}",
                        self.file,
                        lacking.unwrap_or_default()
                    ),
                    hint: "see what was set aside, and give --country as the file spells it"
                        .to_owned(),
                    choice: None,
                });
            }
            _ => {}
        }
        self.notes = reading.notes;
        self
    }
}

/// A name that needs no quotes and, by its first word, replaces no source of a built-in snapshot.
fn source_name(file: &str) -> String {
    let stem = file
        .split('.')
        .next()
        .unwrap_or_default()
        .to_ascii_lowercase();
    let words = stem
        .split(|c: char| !c.is_ascii_alphanumeric())
        .filter(|word| !word.is_empty());
    Vec::from_iter(["my"].into_iter().chain(words)).join("-")
}
