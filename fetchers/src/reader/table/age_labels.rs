//! What a file's labels of age mean.

use std::borrow::Cow;
use std::cmp::Reverse;
use std::collections::BTreeMap;

use flow_models::diagnostic::{Diagnostic, Kind};

use super::layout::Layout;
use crate::decode::{Band, Column, ReadError, Row, Table, ages, listed, quoted};
use crate::reader::ledger::Ledger;
use crate::reader::patterns::Patterns;
use crate::records::Ages;

pub const NAME_THE_BAND: &str =
    r#"say what it means under `bands`, as a band such as "5-9", "total", "unknown" or "skip""#;

/// What an age label means.
#[derive(Clone, Copy, PartialEq)]
pub enum Label {
    Band(Band),
    Skip,
}

/// One entry of the setting `bands`.
struct Rule {
    labels: Patterns,
    meaning: Label,
}

/// The setting `bands`, and the labels that were met in the file.
pub struct AgeLabels {
    /// Exact labels come first, then longer patterns before shorter ones.
    rules: Vec<Rule>,
    /// This is the meaning of `*`, which stands for every label that is no band.
    otherwise: Option<Label>,
    /// A line list may give an age to the day, as `72.4`.
    has_exact_ages: bool,
    met: BTreeMap<String, Label>,
}

impl AgeLabels {
    pub fn new(table: &Table, layout: &Layout) -> Result<Self, ReadError> {
        let mut labels = Self {
            rules: Vec::new(),
            otherwise: None,
            has_exact_ages: layout.is_line_list(),
            met: BTreeMap::new(),
        };
        let mut bands = Vec::from_iter(&layout.bands);
        bands.sort_by_key(|(label, _)| (label.contains('*'), Reverse(label.len())));
        for (label, text) in bands {
            let skip = (text == "skip").then_some(Label::Skip);
            let Some(meaning) = skip.or(ages::parse(text).map(Label::Band)) else {
                let (label, text) = (quoted(label), quoted(text));
                let problem = format!("`bands` gives {label} as {text}, which is no band");
                return Err(table.error(problem, NAME_THE_BAND));
            };
            if label.trim() == "*" {
                labels.otherwise = Some(meaning);
            } else {
                labels.rules.push(Rule {
                    labels: Patterns::new(std::slice::from_ref(label)),
                    meaning,
                });
            }
        }
        Ok(labels)
    }

    /// What the row's cell in `column` means.
    pub fn read(&mut self, row: Row<'_>, column: Column) -> Result<Label, ReadError> {
        let label = self.meaning(&row.text(column));
        label.ok_or_else(|| row.reject(column, "is not an age band", NAME_THE_BAND))
    }

    pub fn meaning(&mut self, label: &str) -> Option<Label> {
        if let Some(&meaning) = self.met.get(label) {
            return Some(meaning);
        }
        let rule = self.rules.iter().find(|rule| rule.labels.matches(label));
        let meaning = (rule.map(|rule| rule.meaning))
            .or_else(|| ages::parse(&self.whole_years(label)).map(Label::Band))
            .or(self.otherwise)?;
        self.met.insert(label.to_owned(), meaning);
        Some(meaning)
    }

    /// Cuts the fraction off an age that was saved as a decimal number.
    fn whole_years<'a>(&self, label: &'a str) -> Cow<'a, str> {
        match label.replace(',', ".").parse::<f64>() {
            Ok(age)
                if age >= 0.0
                    && (self.has_exact_ages || label.ends_with(".0") || label.ends_with(",0")) =>
            {
                Cow::Owned(age.floor().to_string())
            }
            _ => Cow::Borrowed(label),
        }
    }

    /// The ways in which the file spells `ages`.
    pub fn spellings(&self, ages: Ages) -> impl Iterator<Item = &str> {
        self.labelled(Label::Band(Band::Known(ages)))
    }

    /// Lists the labels that were skipped, so that a pattern hides none.
    pub fn record_skipped(&self, ledger: &mut Ledger) {
        let skipped = Vec::from_iter(self.labelled(Label::Skip));
        if !skipped.is_empty() {
            let text = format!("labels skipped as `bands` says: {}", listed(&skipped));
            ledger.record(None, Diagnostic::info(Kind::EXCLUDED, text));
        }
    }

    fn labelled(&self, meaning: Label) -> impl Iterator<Item = &str> {
        let alike = self.met.iter().filter(move |(_, met)| **met == meaning);
        alike.map(|(label, _)| label.as_str())
    }
}
