//! What a reader set aside or assumed, as rows of `repairs.csv`.

use flow_fetchers::reader::Note;
use flow_models::calendar::Timeline;
use flow_models::repair::{Repair, RepairKind};
use flow_workflow::step::Port;
use flow_workflow::{Context, Failure};
use serde::Serialize;

/// One source's notes on one country.
#[derive(Clone, Serialize)]
pub struct Notes {
    pub(super) source: String,
    pub(super) notes: Port<Vec<Note>>,
}

impl Notes {
    /// A reader does not date its notes, so each repair spans the `timeline`.
    pub fn repairs(&self, timeline: Timeline, context: &Context) -> Result<Vec<Repair>, Failure> {
        let repair = |note: Note| {
            let detail = format!("in all of the source `{}`, {}", self.source, note.text);
            Repair {
                amount: note.amount(),
                ..Repair::new(kind(&note), timeline.first(), timeline.last(), detail)
            }
        };
        let notes = context.get(&self.notes)?.into_iter();
        Ok(notes
            .filter(|note| !loses_nothing(note))
            .map(repair)
            .collect())
    }
}

/// Whether a note is about rows whose values are still counted, such as totals and repeats.
fn loses_nothing(note: &Note) -> bool {
    let words = [
        "totals and",
        "finer bands",
        "the same doses",
        "the row of both",
        "repeated rows",
        "kept apart",
    ];
    !note.warning && words.iter().any(|words| note.text.contains(words))
}

/// A note tells of values that were left out, or else of how values were taken.
fn kind(note: &Note) -> RepairKind {
    let words = [
        "set aside",
        "left out",
        "skipped",
        "passed over",
        "not used",
    ];
    match words.iter().any(|words| note.text.contains(words)) {
        true => RepairKind::Excluded,
        false => RepairKind::Corrected,
    }
}
