//! The tables of a history.

use flow_report::table::Cell::{Date, Number, Text};
use flow_report::table::{Cell, Table, significant, with_intervals};

use super::revisions::{AsOf, Course, MEASURES};
use crate::analysis::common::tables::{COUNTRY, Column, MEASURE, date, number, text};

/// The first columns of both tables. Countries that end on their own dates have two more.
fn keys(courses: &[Course]) -> Vec<Column> {
    let mut analyses = courses.iter().flat_map(|course| &course.dates);
    match analyses.any(|as_of| as_of.standing.is_some()) {
        true => vec![
            COUNTRY,
            date("as_of"),
            date("last_date"),
            text("signal"),
            MEASURE,
        ],
        false => vec![COUNTRY, date("as_of"), MEASURE],
    }
}

/// The cells under [`keys`]. `signal` is the name of the analysis's signal, if it has one.
fn key_cells<'a>(
    country: &'a str,
    as_of: &AsOf,
    signal: Option<&'a str>,
    measure: &'a str,
) -> Vec<Cell<'a>> {
    let mut cells = vec![Text(country), Date(as_of.date)];
    if let Some(signal) = signal {
        cells.extend([Date(as_of.last_date()), Text(signal)]);
    }
    cells.push(Text(measure));
    cells
}

fn signal_of(as_of: &AsOf) -> Option<String> {
    Some(as_of.standing.as_ref()?.signal.to_string())
}

pub fn burdens(courses: &[Course]) -> Table {
    let mut table = Table::new(&with_intervals(&keys(courses)));
    for Course { country, dates } in courses {
        for as_of in dates {
            let signal = signal_of(as_of);
            for (measure, value) in as_of.burden.iter() {
                table.push_estimate(
                    &key_cells(country, as_of, signal.as_deref(), measure.name()),
                    value,
                    None,
                );
            }
        }
    }
    table
}

pub fn revisions(courses: &[Course]) -> Table {
    let own = vec![number("later"), number("revision"), text("inside")];
    let mut table = Table::new(&with_intervals(&[keys(courses), own].concat()));
    for course in courses {
        for as_of in course.revised() {
            let signal = signal_of(as_of);
            for (index, measure) in MEASURES.into_iter().enumerate() {
                let revision = as_of.revision(index);
                let mut cells = key_cells(&course.country, as_of, signal.as_deref(), measure);
                cells.extend([
                    Number(significant(as_of.later[index].median, 5)),
                    Number(significant(revision.change, 4)),
                    Text(if revision.inside { "true" } else { "false" }),
                ]);
                table.push_estimate(&cells, as_of.then[index], Some(5));
            }
        }
    }
    table
}
