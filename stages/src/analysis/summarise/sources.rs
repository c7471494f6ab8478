//! The sources behind the report, and what their readers noted.

use std::collections::BTreeMap;

use flow_fetchers::records::Country;
use flow_models::calendar::Date;
use flow_models::diagnostic::Diagnostic;
use flow_report::page::Block;
use flow_workflow::step::{File, Port};
use flow_workflow::{Context, Failure};
use serde::Serialize;

#[derive(Serialize)]
pub struct Source {
    /// What messages call the file.
    pub file: String,
    pub credit: String,
    /// The date of the last good copy, if a refresh had to fall back on it.
    pub stale_since: Option<Date>,
    pub content: Port<File>,
    pub notes: Port<Vec<Diagnostic>>,
}

impl Source {
    pub fn alert(&self, name: &str) -> Option<String> {
        let date = self.stale_since?;
        Some(format!(
            "STALE: the source {name} could not be refreshed; its copy is that of {date}."
        ))
    }
}

/// The readers' notes, each with the name of its source.
pub struct Notes<'a>(Vec<(&'a str, Diagnostic)>);

impl<'a> Notes<'a> {
    /// A file is read for all of the snapshot's countries, so notes on those not `in_run` are dropped.
    pub fn read(
        sources: &'a BTreeMap<String, Source>,
        in_run: impl Fn(&Country) -> bool,
        context: &Context,
    ) -> Result<Self, Failure> {
        let mut notes = Vec::new();
        for (name, source) in sources {
            let own = context.get_if_ready(&source.notes)?.into_iter().flatten();
            let shown = own.filter(|note| note.place.clone().is_none_or(|it| in_run(&Country(it))));
            notes.extend(shown.map(|note| (name.as_str(), note)));
        }
        Ok(Self(notes))
    }

    /// A row for each note that is a warning: its country, its source, and its text.
    pub fn warning_rows(&self) -> impl Iterator<Item = Vec<String>> {
        let warnings = self.0.iter().filter(|(_, note)| note.warns());
        warnings.map(|(source, note)| {
            vec![
                country_of(note),
                format!("source {source}"),
                note.to_string(),
            ]
        })
    }

    pub fn set_aside_table(&self) -> Block {
        let others = self.0.iter().filter(|(_, note)| !note.warns());
        let rows = others
            .map(|(source, note)| vec![(*source).to_owned(), country_of(note), note.to_string()]);
        Block::table(
            "Rows that the readers set aside",
            &["Source", "Country", "Note"],
            3,
            rows,
        )
    }
}

fn country_of(note: &Diagnostic) -> String {
    note.place.clone().unwrap_or_default()
}
