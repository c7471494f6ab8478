//! Treats the kinds of records that run over time alike, by the periods of their rows.

use std::collections::{BTreeMap, BTreeSet};

use jiff::civil::Date;

use crate::records::{
    Cases, Count, CumulativeDeaths, Doses, Period, Records, Sequences, Vaccination,
};

trait Dated {
    fn period(&self) -> Period;
}

fn day(date: Date) -> Period {
    Period {
        first: date,
        last: date,
    }
}

impl Dated for CumulativeDeaths {
    fn period(&self) -> Period {
        day(self.date)
    }
}

impl Dated for Sequences {
    fn period(&self) -> Period {
        day(self.date)
    }
}

macro_rules! dated_by_period {
    ($($row:ty),*) => {$(
        impl Dated for $row {
            fn period(&self) -> Period {
                self.period
            }
        }
    )*};
}

dated_by_period!(Cases, Count, Doses, Vaccination);

/// Evaluates `$body` with the rows of the records, or `$other` if they do not run over time.
macro_rules! with_rows {
    ($records:expr, |$rows:ident| $body:expr, $other:expr) => {
        match $records {
            Records::Deaths($rows) => $body,
            Records::Doses($rows) => $body,
            Records::Sequences($rows) => $body,
            Records::Cases($rows) => $body,
            Records::Counts(crate::records::Counts { rows: $rows, .. }) => $body,
            Records::Vaccinations(crate::records::Vaccinations { rows: $rows, .. }) => $body,
            _ => $other,
        }
    };
}

/// The periods that the records have rows for. Records that do not run over time have none.
pub fn periods(records: &Records) -> BTreeSet<Period> {
    with_rows!(
        records,
        |rows| rows.iter().map(Dated::period).collect(),
        BTreeSet::new()
    )
}

pub(super) fn retain(records: &mut Records, keep: impl Fn(Period) -> bool) {
    with_rows!(records, |rows| rows.retain(|row| keep(row.period())), ());
}

/// Adds `more` of the same kind.
pub(super) fn append(records: &mut Records, more: Records) {
    match (records, more) {
        (Records::Deaths(rows), Records::Deaths(more)) => rows.extend(more),
        (Records::Doses(rows), Records::Doses(more)) => rows.extend(more),
        (Records::Sequences(rows), Records::Sequences(more)) => rows.extend(more),
        (Records::Cases(rows), Records::Cases(more)) => rows.extend(more),
        (Records::Counts(own), Records::Counts(more)) => own.rows.extend(more.rows),
        (Records::Vaccinations(own), Records::Vaccinations(more)) => own.rows.extend(more.rows),
        _ => {}
    }
}

/// Makes joined records what one file with all their rows would have given.
pub(super) fn put_in_order(records: &mut Records) {
    with_rows!(&mut *records, |rows| rows.sort_by_key(Dated::period), ());
    if let Records::Vaccinations(doses) = records {
        count_doses_once(&mut doses.rows);
    }
}

/// The first running total of each copy includes the doses that earlier copies have already given.
fn count_doses_once(rows: &mut [Vaccination]) {
    let mut given = BTreeMap::new();
    for row in rows {
        let series = (row.recipients, row.dose, row.product.clone());
        if let Some(earlier) = given.get(&series).filter(|_| row.includes_earlier) {
            row.value -= earlier;
            row.includes_earlier = false;
        }
        *given.entry(series).or_insert(0.0) += row.value;
    }
}
