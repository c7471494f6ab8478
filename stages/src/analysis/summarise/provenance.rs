//! The report's last chapter, which says how to make it again.

use std::collections::BTreeMap;

use flow_report::page::Block;
use flow_workflow::Context;
use serde::Serialize;

use super::sources::Credited;
use crate::analysis::common::method::Method;
use crate::analysis::common::report::{Chapter, Place, Report};

const CHAPTER: Chapter = Chapter {
    place: Place::Closing,
    id: "provenance",
    title: "Provenance",
};

#[derive(Serialize)]
pub struct Provenance {
    pub version: &'static str,
    pub method: Method,
    pub snapshot: String,
    /// The words of the command that gives this report.
    pub command: Vec<String>,
    /// Whether that command needs the same `flow.toml` beside it.
    pub has_project_file: bool,
    /// Every setting of the analysis, as TOML.
    pub parameters: String,
}

impl Provenance {
    pub(super) fn add(
        &self,
        report: &mut Report,
        sources: &BTreeMap<String, Credited>,
        context: &Context,
    ) {
        let beside = if self.has_project_file {
            ", beside the same flow.toml,"
        } else {
            ""
        };
        let method = match self.method {
            Method::Paper => {
                "The method is that of Chapman et al. (2022), Eurosurveillance, whose supplement the figure numbers refer to."
            }
            Method::Waning => {
                "The method, `waning`, asks the question of Chapman et al. (2022), Eurosurveillance, and adds boosters, waning, reinfection and Omicron. It has not been peer reviewed."
            }
        };
        let lead = format!(
            "{method} With flow {}{beside} this command makes the report again from the snapshot {}:",
            self.version, self.snapshot
        );
        report.add(CHAPTER, Block::text(lead));
        let text = Vec::from_iter(self.command.iter().map(|word| shell_word(word))).join(" ");
        report.add(CHAPTER, Block::Code { text });

        let rows = sources.iter().map(|(name, source)| {
            let hash = (context.content(&source.content))
                .map_or_else(|| "failed".into(), |digest| digest.short());
            vec![
                name.clone(),
                source.file.clone(),
                source.credit.clone(),
                hash,
            ]
        });
        let header = ["Source", "File", "Publisher", "BLAKE3 begins"];
        report.add(CHAPTER, Block::table("Sources", &header, 4, rows));
        let text = self.parameters.clone();
        report.add(CHAPTER, Block::Code { text }.folded("All parameters"));
    }
}

/// Quotes a word, if need be, so that a shell takes it as one word of plain text.
fn shell_word(word: &str) -> String {
    let is_plain = |letter: char| letter.is_ascii_alphanumeric() || "-_./=+,:".contains(letter);
    match !word.is_empty() && word.chars().all(is_plain) {
        true => word.to_owned(),
        false => format!("'{}'", word.replace('\'', r"'\''")),
    }
}
