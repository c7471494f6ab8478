//! What a file's labels of doses mean.

use super::layout::{DoseMeaning, Holds, Layout};
use crate::decode::{Column, ReadError, Row, is_one_of, quoted};
use crate::records::DoseKind;

/// A higher number is a publisher's code for something else, as RKI's 11 is.
const MOST_DOSES: u32 = 9;

/// The dose that the row's cell in `column` names, or `None` for one that is set aside.
pub fn read(row: Row<'_>, column: Column, layout: &Layout) -> Result<Option<DoseKind>, ReadError> {
    let text = row.text(column);
    let dose = match own_meaning(&text, layout) {
        Some(meaning) => kind(meaning),
        None => match row.whole(column).ok().or_else(|| number_in_words(&text)) {
            Some(1) => Some(DoseKind::First),
            Some(2) => Some(DoseKind::Second),
            Some(3) => Some(DoseKind::Booster),
            Some(4..=MOST_DOSES) => Some(DoseKind::LaterBooster),
            Some(_) if layout.holds == Holds::Doses => None,
            _ => {
                let hint = format!(
                    r#"say what it means, as in `dose_labels = {{ {} = "…" }}`, with "first", "second", "booster", "later-booster" or "skip""#,
                    quoted(&text)
                );
                return Err(row.reject(column, "names no dose", hint));
            }
        },
    };
    Ok(dose.filter(|&dose| layout.holds != Holds::Doses || dose <= DoseKind::Second))
}

fn own_meaning(text: &str, layout: &Layout) -> Option<DoseMeaning> {
    // A code may have been saved as a decimal number.
    let whole = text.strip_suffix(".0").unwrap_or(text);
    let mut labels = layout.dose_labels.iter();
    let found = labels.find(|(label, _)| is_one_of(label.trim(), &[text, whole]));
    found.map(|(_, &meaning)| meaning)
}

fn kind(meaning: DoseMeaning) -> Option<DoseKind> {
    match meaning {
        DoseMeaning::First => Some(DoseKind::First),
        DoseMeaning::Second => Some(DoseKind::Second),
        DoseMeaning::Booster => Some(DoseKind::Booster),
        DoseMeaning::LaterBooster => Some(DoseKind::LaterBooster),
        DoseMeaning::Skip => None,
    }
}

/// Reads `first`, `2nd dose`, `Dose 3` or `second booster` as a dose's place in the course.
fn number_in_words(text: &str) -> Option<u32> {
    const ORDINALS: [[&str; 3]; 5] = [
        ["1", "1st", "first"],
        ["2", "2nd", "second"],
        ["3", "3rd", "third"],
        ["4", "4th", "fourth"],
        ["5", "5th", "fifth"],
    ];
    let text = text.to_lowercase();
    let is_booster = text.contains("booster");
    let rest = ["boosters", "booster", "doses", "dose"]
        .iter()
        .fold(text, |rest, word| rest.replace(word, ""));
    let rest = rest.trim_matches([' ', '_', '-', '.']);
    let place = (1..).zip(ORDINALS).find(|(_, words)| words.contains(&rest));
    match (place, is_booster) {
        (Some((place, _)), false) => Some(place),
        (Some((place, _)), true) => Some(place + 2),
        (None, true) if rest.is_empty() => Some(3),
        (None, _) => None,
    }
}
