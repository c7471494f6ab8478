//! The regions, sexes and the like whose rows are added up.

use std::collections::{BTreeMap, BTreeSet};

use super::entries::{Name, Names};
use crate::decode::{Column, ReadError, Row, Table};

/// The values met in the columns under `sum_over`.
#[derive(Default)]
pub struct Parts {
    joined: String,
    seen: BTreeSet<Name>,
    /// Each column's distinct values are kept with the line on which they first occur.
    values: BTreeMap<Column, BTreeMap<String, u64>>,
}

impl Parts {
    /// Names the row's cells in the columns `summed`, together with its `label` of dose or lineage.
    pub fn of(&mut self, row: Row<'_>, summed: &[Column], label: &str, names: &mut Names) -> Name {
        self.joined.clear();
        for &column in summed {
            self.joined.push_str(&row.text(column));
            self.joined.push('\0');
        }
        self.joined.push_str(label);
        self.joined.make_ascii_lowercase();
        let name = names.of(&self.joined);
        if self.seen.insert(name) {
            for (&column, value) in summed.iter().zip(self.joined.split('\0')) {
                let values = self.values.entry(column).or_default();
                values.entry(value.to_owned()).or_insert(row.line());
            }
        }
        name
    }

    /// Adding a total to its own parts would count everything twice.
    pub fn refuse_totals(&self, table: &Table) -> Result<(), ReadError> {
        const TOTALS: [&str; 9] = [
            "all",
            "total",
            "both",
            "both sexes",
            "persons",
            "all regions",
            "national",
            "gesamt",
            "insgesamt",
        ];
        for (&column, values) in self.values.iter().filter(|(_, values)| values.len() > 1) {
            let of_sexes = values.contains_key("f") && values.contains_key("m");
            let is_total =
                |value: &str| TOTALS.contains(&value) || (of_sexes && matches!(value, "b" | "t"));
            if let Some((value, &line)) = values.iter().find(|(value, _)| is_total(value)) {
                let heading = format!("{:?}", table.heading(column));
                let error = table.error(
                    format!("{value:?} looks like a total, and would be added to its own parts"),
                    format!("use it alone with `keep.{heading} = [{value:?}]`, or its parts with `exclude` in the place of `keep`"),
                );
                return Err(error.on_line(line).in_column(table.heading(column)));
            }
        }
        Ok(())
    }
}
