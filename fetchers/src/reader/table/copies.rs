//! Finding a stretch of rows that stands twice, as it does when a folder holds a copy of a file.
//!
//! Only a table whose repeated rows are added up needs this. Any other refuses the first repeat.

use std::collections::{HashMap, HashSet};
use std::hash::{DefaultHasher, Hash, Hasher};

use flow_models::diagnostic::Diagnostic;

use crate::decode::{ReadError, Row, Table};
use crate::reader::ledger::Ledger;

/// A digest of each row that counts something, with its line.
#[derive(Default)]
pub struct Copies(Vec<(u64, u64)>);

impl Copies {
    /// `about` is what the row is of, which a file's name may say in place of a cell.
    pub fn add(&mut self, row: Row<'_>, about: impl Hash) {
        let mut hasher = DefaultHasher::new();
        (row.cells(), about).hash(&mut hasher);
        self.0.push((hasher.finish(), row.line()));
    }

    /// Refuses the longest copy if the rest of the table shows it to be no coincidence, and warns of
    /// it if that leaves doubt.
    pub fn check(
        &self,
        table: &Table,
        is_line_list: bool,
        ledger: &mut Ledger,
    ) -> Result<(), ReadError> {
        let rows = &self.0;
        // Each row is paired with an earlier equal, by choice the one that continues a stretch.
        let (mut first_seen, mut earlier) = (HashMap::new(), Vec::<Option<usize>>::new());
        for (at, &(digest, _)) in rows.iter().enumerate() {
            let next = earlier.last().copied().flatten().map(|before| before + 1);
            let first = *first_seen.entry(digest).or_insert(at);
            earlier.push(
                next.filter(|&next| rows[next].0 == digest)
                    .or((first < at).then_some(first)),
            );
        }
        let stretches = earlier.chunk_by(|one, next| one.is_some_and(|one| *next == Some(one + 1)));
        let (mut start, mut longest) = (0, None);
        for stretch in stretches {
            if let Some(original) = stretch[0] {
                let distinct =
                    HashSet::<u64>::from_iter(rows[start..][..stretch.len()].iter().map(|it| it.0));
                longest = longest.max(Some((distinct.len(), stretch.len(), start, original)));
            }
            start += stretch.len();
        }
        let Some((distinct, length, start, original)) = longest else {
            return Ok(());
        };
        // If rows are copies as often as the others are, this many stretches so long are to be expected.
        let other_copies = earlier.iter().flatten().count() - length;
        let share = (other_copies + 1) as f64 / (rows.len() - length + 2) as f64;
        let expected = rows.len() as f64 * share.powf(distinct as f64);
        let (copy, original) = (rows[start].1, table.place(rows[original].1));
        let problem = format!(
            "the {length} rows from {} on repeat those from {original} on",
            table.place(copy)
        );
        let hint = "remove the copy, or leave its file out with a narrower pattern";
        if expected < 1e-4 || (other_copies == 0 && distinct >= 3) {
            return Err(table
                .error(format!("{problem}, and would count twice"), hint)
                .on_line(copy));
        }
        if expected < 0.5 || (other_copies == 0 && !is_line_list) {
            let text = format!("{problem}, and are counted again; if they are a copy, {hint}");
            ledger.record(None, Diagnostic::doubt(text));
        }
        Ok(())
    }
}
