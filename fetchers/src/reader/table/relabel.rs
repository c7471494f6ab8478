//! The entries of `bands` that would mend age bands that do not fit together.

use super::age_labels::AgeLabels;
use crate::reader::bands::{self, Bands};
use crate::records::Ages;

/// One band of the file, and what its labels should be read as.
struct Change {
    ages: Ages,
    meaning: String,
}

/// The setting that makes `changes`, with the labels as the file spells them.
fn setting(changes: &[Change], labels: &AgeLabels) -> Option<String> {
    let mut entries = Vec::new();
    for Change { ages, meaning } in changes {
        let spellings = labels.spellings(*ages);
        entries.extend(spellings.map(|label| format!("{label:?} = {meaning:?}")));
    }
    (!entries.is_empty()).then(|| format!("`bands = {{ {} }}`", entries.join(", ")))
}

/// The hint for labels such as `0-40` and `40-50`, which name the age where they meet twice.
pub fn touching(all: &Bands, labels: &AgeLabels) -> Option<String> {
    let mut changes = Vec::new();
    for &ages in all {
        let is_followed = |&last: &u8| {
            last > ages.first
                && all
                    .iter()
                    .any(|next| next.first == last && next.last != Some(last))
        };
        if let Some(last) = ages.last.filter(is_followed) {
            let meaning = Ages {
                last: Some(last - 1),
                ..ages
            }
            .to_string();
            changes.push(Change { ages, meaning });
        }
    }
    let setting = setting(&changes, labels)?;
    Some(format!(
        "if each band ends just before the next begins, add {setting}"
    ))
}

/// The hint for labels such as `>90` after `80-89`, which are meant to include the age they name.
pub fn one_year_short(all: &Bands, labels: &AgeLabels) -> Option<String> {
    let is_covered = |age| {
        let year = Ages {
            first: age,
            last: Some(age),
        };
        all.iter()
            .any(|&band| band.last.is_some() && bands::share_an_age(band, year))
    };
    let mut changes = Vec::new();
    for &ages in all {
        let (named, meant) = match (ages.first, ages.last) {
            (first @ 2.., None) if is_covered(first - 2) => (
                first - 1,
                Ages {
                    first: first - 1,
                    last: None,
                },
            ),
            (0, Some(last @ ..200)) if all.iter().any(|next| next.first == last + 2) => (
                last + 1,
                Ages {
                    first: 0,
                    last: Some(last + 1),
                },
            ),
            _ => continue,
        };
        let is_named = labels
            .spellings(ages)
            .any(|label| label.contains(&named.to_string()));
        if is_named && !is_covered(named) && !all.iter().any(|band| band.first == named) {
            changes.push(Change {
                ages,
                meaning: meant.to_string(),
            });
        }
    }
    let setting = setting(&changes, labels)?;
    Some(format!(
        "if the label includes the age that it names, add {setting}"
    ))
}

/// The hint for the bands `one` and `other` of one date, which overlap. Only a band that another
/// one includes is offered to be skipped, since skipping any other would lose what it counts.
pub fn overlapping(one: Ages, other: Ages, all: &Bands, labels: &AgeLabels) -> String {
    let outer = if bands::is_within(one, other) {
        other
    } else {
        one
    };
    let inner = all.iter().filter(|&&ages| bands::is_within(ages, outer));
    let skips = Vec::from_iter(inner.map(|&ages| Change {
        ages,
        meaning: "skip".to_owned(),
    }));
    let is_nested = bands::is_within(one, other) || bands::is_within(other, one);
    let skipping = setting(&skips, labels).filter(|_| is_nested);
    touching(all, labels)
        .or_else(|| one_year_short(all, labels))
        .or_else(|| Some(format!("if {outer} includes the narrower bands, add {}", skipping?)))
        .unwrap_or_else(|| {
            "give the ages that each of them stands for under `bands`, so that every age is in one band".to_owned()
        })
}
