//! The columns that hold values, and what their headings say about them.

use std::collections::BTreeSet;

use super::age_labels::{AgeLabels, Label, NAME_THE_BAND};
use super::headings::{self, Varying};
use super::layout::{Layout, ValueName};
use super::time;
use crate::decode::{Column, DateOrder, ReadError, Table, ages, is_one_of, listed, quoted};
use crate::records::{DoseKind, Period};

/// A column of values.
#[derive(Default)]
pub struct Values {
    /// A line list has no column, since each of its rows counts once.
    pub column: Option<Column>,
    /// This and the next two are what the heading says about its column.
    pub band: Option<Label>,
    pub lineage: Option<String>,
    pub period: Option<Period>,
    pub dose: Option<DoseKind>,
    /// This tells apart the columns that are added up. Those that differ only in date share it.
    pub slot: usize,
}

impl Values {
    fn of(column: Column) -> Self {
        Self {
            column: Some(column),
            ..Self::default()
        }
    }
}

pub fn find(
    table: &Table,
    layout: &Layout,
    labels: &mut AgeLabels,
) -> Result<Vec<Values>, ReadError> {
    if layout.is_line_list() {
        refuse_forgotten_counts(table, layout)?;
        let dose = layout.dose;
        return Ok(vec![Values {
            dose,
            ..Values::default()
        }]);
    }
    let mut values: Vec<Values> = Vec::new();
    let mut taken = BTreeSet::new();
    for ValueName { name, dose } in layout.value_names() {
        let first_slot = values.len();
        let named = named(table, name, layout, labels)?;
        if named.is_empty() {
            return Err(table.no_such_column(&[name]));
        }
        for found in named {
            if let Some(column) = found.column.filter(|&column| !taken.insert(column)) {
                let error = table.header_error(
                    "this column would be counted twice",
                    "name it once in the settings",
                );
                return Err(error.in_column(table.heading(column)));
            }
            let slot = if found.period.is_some() {
                first_slot
            } else {
                values.len()
            };
            values.push(Values {
                dose,
                slot,
                ..found
            });
        }
    }
    if values.iter().all(|it| it.band == Some(Label::Skip)) {
        let hint = "put {age} where the headings have their ages, and skip only the other columns";
        return Err(table.header_error("`bands` skips every column of values", hint));
    }
    Ok(values)
}

/// Counting the rows of a table of counts would lose most of what it holds.
fn refuse_forgotten_counts(table: &Table, layout: &Layout) -> Result<(), ReadError> {
    const COUNTS: &[&str] = &[
        "n",
        "count",
        "counts",
        "value",
        "number",
        "total",
        "deaths",
        "cases",
        "doses",
        "admissions",
        "anzahl",
    ];
    let named = layout.headings();
    let mut headings = table.columns().map(|column| table.heading(column));
    match headings.find(|heading| is_one_of(heading, COUNTS) && !is_one_of(heading, &named)) {
        Some(heading) if layout.count_rows.is_none() => {
            let hint = format!(
                "set `value_column` to {}, or `count_rows` to true if each row counts once",
                quoted(heading)
            );
            let problem = "this column may hold counts, but the settings name no column of values";
            Err(table.header_error(problem, hint).in_column(heading))
        }
        _ => Ok(()),
    }
}

/// The column called `name`, or all that fit it if it has a part that varies.
fn named(
    table: &Table,
    name: &str,
    layout: &Layout,
    labels: &mut AgeLabels,
) -> Result<Vec<Values>, ReadError> {
    if name.contains("{age}") {
        by_age(table, name, labels)
    } else if name.contains("{date}") {
        by_date(table, name, layout)
    } else if name.contains("{lineage}") {
        let of_lineage = |found: Varying<'_>| Values {
            lineage: Some(found.part.to_owned()),
            ..Values::of(found.column)
        };
        let named = layout.headings();
        let mut found = headings::varying(table, name, "{lineage}")?;
        found.retain(|it| !is_one_of(table.heading(it.column), &named));
        Ok(found.into_iter().map(of_lineage).collect())
    } else {
        Ok(vec![Values::of(table.column(name)?)])
    }
}

fn by_age(table: &Table, name: &str, labels: &mut AgeLabels) -> Result<Vec<Values>, ReadError> {
    let (mut values, mut strangers) = (Vec::new(), Vec::new());
    for found in headings::varying(table, name, "{age}")? {
        match labels.meaning(found.part) {
            None => strangers.push(found),
            band => values.push(Values {
                band,
                ..Values::of(found.column)
            }),
        }
    }
    let Some(first) = strangers.first() else {
        return Ok(values);
    };
    let endings: BTreeSet<_> = strangers
        .iter()
        .filter_map(|it| after_the_band(it.part))
        .collect();
    let hint = if values.is_empty() && !endings.is_empty() {
        let names = Vec::from_iter(
            endings
                .iter()
                .map(|end| name.replace("{age}", &format!("{{age}}{end}"))),
        );
        format!("name the columns to add up in its place, from {names:?}")
    } else {
        format!(
            r#"{NAME_THE_BAND}; if no band is among {}, skip them all with `bands = {{ "*" = "skip" }}`"#,
            listed(&Vec::from_iter(strangers.iter().map(|it| it.part)))
        )
    };
    let error = table.header_error(format!("{} is not an age band", quoted(first.part)), hint);
    Err(error.in_column(table.heading(first.column)))
}

/// The ending of a label that is a band with one more word, such as the `_f` of `0_9_f`.
fn after_the_band(label: &str) -> Option<&str> {
    let (band, ending) = label.split_at(label.rfind(['_', ' ', '.'])?);
    ages::parse(band).map(|_| ending)
}

fn by_date(table: &Table, name: &str, layout: &Layout) -> Result<Vec<Values>, ReadError> {
    let named = layout.headings();
    let mut found = headings::varying(table, name, "{date}")?;
    // A heading with a digit must be a date, so that a mistyped one is not lost in silence.
    found.retain(|it| {
        it.part.contains(|c: char| c.is_ascii_digit())
            && !is_one_of(table.heading(it.column), &named)
    });
    let order = order_of_dates(table, &found, layout)?;
    let (mut values, mut periods) = (Vec::new(), BTreeSet::new());
    for Varying { column, part } in found {
        let heading = table.heading(column);
        let period = time::of_heading(part, layout, order);
        if period.is_none() {
            let hint = time::period_to_set(part).unwrap_or(
                "put any text around the date beside {date} in the value column, or correct the heading; \
                 if it is no column of values, list it under `exclude` with no values, as in `exclude.NAME = []`",
            );
            let problem = format!("{} is not a date", quoted(part));
            return Err(table.header_error(problem, hint).in_column(heading));
        }
        if !periods.insert(period) {
            let hint = "correct the heading, or remove `period` if the headings are days";
            return Err(table
                .header_error("an earlier column is of the same period", hint)
                .in_column(heading));
        }
        values.push(Values {
            period,
            ..Values::of(column)
        });
    }
    Ok(values)
}

/// The order of day and month under which the most headings are dates.
fn order_of_dates(
    table: &Table,
    found: &[Varying<'_>],
    layout: &Layout,
) -> Result<DateOrder, ReadError> {
    if let Some(order) = layout.decoding.date_order {
        return Ok(order);
    }
    let read = |order| {
        let periods = found
            .iter()
            .filter_map(|it| time::of_heading(it.part, layout, order));
        periods.collect::<Vec<_>>()
    };
    let (day_first, month_first) = (read(DateOrder::DayFirst), read(DateOrder::MonthFirst));
    // Points are used with the day first.
    let has_points = found.iter().all(|it| it.part.contains('.'));
    if month_first.len() > day_first.len() {
        Ok(DateOrder::MonthFirst)
    } else if day_first.len() > month_first.len() || day_first == month_first || has_points {
        Ok(DateOrder::DayFirst)
    } else {
        Err(table.header_error(
            "the dates in the headings could have the day or the month first",
            r#"set `date_order` to "day-first" or "month-first""#,
        ))
    }
}
