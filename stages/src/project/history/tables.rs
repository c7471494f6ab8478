//! The tables of a history.

use flow_report::table::Cell::{Date, Number, Text};
use flow_report::table::{Table, significant, with_intervals};

use super::revisions::{Course, MEASURES};
use crate::analysis::common::tables::{COUNTRY, Column, MEASURE, date, number, text};

const KEYS: [Column; 3] = [COUNTRY, date("as_of"), MEASURE];

pub fn burdens(courses: &[Course]) -> Table {
    let mut table = Table::new(&with_intervals(&KEYS));
    for Course { country, dates } in courses {
        for as_of in dates {
            for (measure, value) in as_of.burden.iter() {
                table.push_estimate(
                    &[Text(country), Date(as_of.date), Text(measure.name())],
                    value,
                    None,
                );
            }
        }
    }
    table
}

pub fn revisions(courses: &[Course]) -> Table {
    let own = [number("later"), number("revision"), text("inside")];
    let mut table = Table::new(&with_intervals(&[KEYS, own].concat()));
    for Course { country, dates } in courses {
        // Nothing has come after the last date to revise it.
        for as_of in &dates[..dates.len() - 1] {
            for (index, measure) in MEASURES.into_iter().enumerate() {
                let revision = as_of.revision(index);
                let cells = [
                    Text(country),
                    Date(as_of.date),
                    Text(measure),
                    Number(significant(as_of.later[index].median, 5)),
                    Number(significant(revision.change, 4)),
                    Text(if revision.inside { "true" } else { "false" }),
                ];
                table.push_estimate(&cells, as_of.then[index], Some(5));
            }
        }
    }
    table
}
