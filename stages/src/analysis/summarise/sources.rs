//! The sources behind the report, and what their readers found.

use std::collections::BTreeMap;

use flow_fetchers::records::Country;
use flow_models::calendar::Date;
use flow_models::diagnostic::Diagnostic;
use flow_report::page::Block;
use flow_workflow::step::{File, Port};
use flow_workflow::{Context, Failure};
use serde::Serialize;

#[derive(Serialize)]
pub struct Credited {
    /// What messages call the file.
    pub file: String,
    pub credit: String,
    /// The date of the last good copy, if a refresh had to fall back on it.
    pub stale_since: Option<Date>,
    pub content: Port<File>,
    pub diagnostics: Port<Vec<Diagnostic>>,
}

impl Credited {
    pub fn alert(&self, name: &str) -> Option<String> {
        let date = self.stale_since?;
        Some(format!(
            "STALE: the source {name} could not be refreshed; its copy is that of {date}."
        ))
    }
}

/// The readers' diagnostics, each with the name of its source.
pub struct OfReaders<'a>(Vec<(&'a str, Diagnostic)>);

impl<'a> OfReaders<'a> {
    /// A file is read for all of the snapshot's countries, so diagnostics on those not `in_run` are dropped.
    pub fn read(
        sources: &'a BTreeMap<String, Credited>,
        in_run: impl Fn(&Country) -> bool,
        context: &Context,
    ) -> Result<Self, Failure> {
        let mut diagnostics = Vec::new();
        for (name, source) in sources {
            let own = context
                .get_if_ready(&source.diagnostics)?
                .into_iter()
                .flatten();
            let shown = own.filter(|diagnostic| {
                diagnostic
                    .place
                    .clone()
                    .is_none_or(|it| in_run(&Country(it)))
            });
            diagnostics.extend(shown.map(|diagnostic| (name.as_str(), diagnostic)));
        }
        Ok(Self(diagnostics))
    }

    /// A row for each diagnostic that is a warning: its country, its source, and its text.
    pub fn warning_rows(&self) -> impl Iterator<Item = Vec<String>> {
        let warnings = self.0.iter().filter(|(_, diagnostic)| diagnostic.warns());
        warnings.map(|(source, diagnostic)| {
            vec![
                country_of(diagnostic),
                format!("source {source}"),
                diagnostic.to_string(),
            ]
        })
    }

    pub fn set_aside_table(&self) -> Block {
        let others = self.0.iter().filter(|(_, diagnostic)| !diagnostic.warns());
        let rows = others.map(|(source, diagnostic)| {
            vec![
                (*source).to_owned(),
                country_of(diagnostic),
                diagnostic.to_string(),
            ]
        });
        Block::table(
            "Rows that the readers set aside",
            &["Source", "Country", "Note"],
            3,
            rows,
        )
    }
}

fn country_of(diagnostic: &Diagnostic) -> String {
    diagnostic.place.clone().unwrap_or_default()
}
