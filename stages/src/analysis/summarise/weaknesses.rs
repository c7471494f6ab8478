//! Tells what nearly all countries suffer from, which is said once, from what is each one's own.

use std::collections::BTreeMap;

use flow_fetchers::records::Country;
use flow_models::waning::inputs::CaveatKind;

use crate::analysis::common::card::Summary;
use crate::analysis::common::diagnostics::CAVEATS;
use crate::analysis::common::drawing::{as_sentence, in_a_row};
use crate::analysis::common::grade::Letter;

/// "Nearly all" is at least this share of the countries, and never just one.
const NEARLY_ALL: f64 = 0.75;

/// One reason for a country's grade.
struct Weakness {
    is_caution: bool,
    text: String,
    /// The same without the country's own dates and numbers, if its kind can be put so.
    in_general: String,
}

/// Each country's weaknesses, with the gravest first.
pub struct Weaknesses<'a>(BTreeMap<&'a Country, Vec<Weakness>>);

impl<'a> Weaknesses<'a> {
    pub fn of(countries: impl IntoIterator<Item = (&'a Country, &'a Summary)>) -> Self {
        let all = countries
            .into_iter()
            .map(|(it, summary)| (it, ranked(summary)));
        Self(all.collect())
    }

    /// A sentence for each weakness that nearly all have, which names those that do not.
    pub fn shared(&self) -> Vec<String> {
        let mut sentences = Vec::new();
        for weakness in self.0.values().flatten().filter(|it| self.is_shared(it)) {
            let who = match self.free_of(weakness).as_slice() {
                [] => format!("All {}", self.0.len()),
                others => format!("All but {}", in_a_row(others)),
            };
            let caution = if weakness.is_caution { "Caution: " } else { "" };
            let sentence = format!("{caution}{} ({who}.)", weakness.in_general);
            if !sentences.contains(&sentence) {
                sentences.push(sentence);
            }
        }
        sentences
    }

    /// What stands beside the country's grade: every caution, or else its own gravest weakness.
    pub fn gravest(&self, country: &Country) -> Vec<String> {
        let all = &self.0[country];
        let cautions = all.iter().take_while(|it| it.is_caution);
        let cautions = Vec::from_iter(cautions.map(|it| it.text.clone()));
        if !cautions.is_empty() {
            return cautions;
        }
        vec![match all.iter().find(|it| !self.is_shared(it)) {
            Some(own) => own.text.clone(),
            None if all.is_empty() => "No check found anything.".into(),
            None => "Nothing beyond what is true of nearly all.".into(),
        }]
    }

    fn free_of(&self, weakness: &Weakness) -> Vec<&str> {
        let is_alike = |other: &Weakness| other.in_general == weakness.in_general;
        let free = self.0.iter().filter(|(_, own)| !own.iter().any(is_alike));
        free.map(|(country, _)| country.0.as_str()).collect()
    }

    fn is_shared(&self, weakness: &Weakness) -> bool {
        let having = self.0.len() - self.free_of(weakness).len();
        having > 1 && having as f64 >= NEARLY_ALL * self.0.len() as f64
    }
}

/// Cautions come first, then the caveats in the order of their kinds, and then the other warnings.
fn ranked(
    Summary {
        standing, grade, ..
    }: &Summary,
) -> Vec<Weakness> {
    let found = |letter: Letter| {
        let findings = grade.findings.iter();
        let findings = findings.filter(move |it| it.letter() == letter && it.about != CAVEATS);
        findings.map(move |it| Weakness {
            is_caution: letter == Letter::C,
            text: as_sentence(&it.text),
            in_general: as_sentence(&it.text),
        })
    };
    // Dwindled reporting is also a caution, and is counted as that.
    let caveats = (standing.caveats.iter()).filter(|it| it.kind != CaveatKind::Dwindled);
    let caveats = caveats.map(|it| Weakness {
        is_caution: false,
        text: as_sentence(&it.text),
        in_general: as_sentence(in_general(it.kind).unwrap_or(&it.text)),
    });
    (found(Letter::C).chain(caveats).chain(found(Letter::B))).collect()
}

/// A kind whose reason differs from country to country has no general sentence.
fn in_general(kind: CaveatKind) -> Option<&'static str> {
    Some(match kind {
        CaveatKind::MissingCampaign => {
            "Vaccination campaigns are missing from the dose data, so protection is understated"
        }
        CaveatKind::DosesEnd => {
            "The dose data end early; if doses were given since, protection is understated"
        }
        CaveatKind::NoRecentSurvey => {
            "No recent survey fixes the level of infections, so it is largely assumed"
        }
        CaveatKind::LaterSignal => "Some infections rest on deaths, which time the waves less well",
        CaveatKind::FewCounts => "The last weeks hold few counts, so the trend is barely known",
        CaveatKind::LateReports => "Late reports may still raise the last counts",
        _ => return None,
    })
}
