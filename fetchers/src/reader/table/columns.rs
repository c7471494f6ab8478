//! The columns that a layout names, found in one file.

use std::collections::BTreeMap;

use flow_models::vaccine::Dose;

use super::layout::Layout;
use super::time::Time;
use crate::decode::{Band, Column, ReadError, Row, Table, ages, quoted};
use crate::reader::patterns::Patterns;

/// A column of values, with what its heading says about them.
pub struct Values {
    pub column: Column,
    pub band: Option<Label>,
    pub lineage: Option<String>,
    pub dose: Option<Dose>,
}

/// What an age label means.
#[derive(Clone, Copy)]
pub enum Label {
    Band(Band),
    Skip,
}

pub struct Filter {
    pub column: Column,
    pub patterns: Patterns,
    /// Whether matching rows are the ones to keep.
    pub keeps: bool,
}

pub struct Columns {
    pub country: Option<Column>,
    pub time: Time,
    pub age: Option<Column>,
    pub dose: Option<Column>,
    pub product: Option<Column>,
    pub lineage: Option<Column>,
    pub database: Option<Column>,
    pub summed: Vec<Column>,
    pub filters: Vec<Filter>,
    pub values: Vec<Values>,
    labels: Labels,
}

const NAME_THE_BAND: &str =
    r#"say what it means under `bands`, as a band such as "5-9", "total", "unknown" or "skip""#;

impl Columns {
    pub fn find(table: &Table, layout: &Layout) -> Result<Self, ReadError> {
        let optional =
            |name: &Option<String>| name.as_deref().map(|name| table.column(name)).transpose();
        let labels = Labels::new(table, &layout.bands)?;
        let mut filters = Vec::new();
        for (lists, keeps) in [(&layout.keep, true), (&layout.exclude, false)] {
            for (name, patterns) in lists {
                let (column, patterns) = (table.column(name)?, Patterns::new(patterns));
                filters.push(Filter {
                    column,
                    patterns,
                    keeps,
                });
            }
        }
        let named = (layout.values().map(|name| (name, None)))
            .chain(
                layout
                    .first_dose_column
                    .iter()
                    .map(|name| (name, Some(Dose::First))),
            )
            .chain(
                layout
                    .second_dose_column
                    .iter()
                    .map(|name| (name, Some(Dose::Second))),
            );
        let mut values: Vec<Values> = Vec::new();
        for (name, dose) in named {
            for found in value_columns(table, name, dose, &labels)? {
                if values.iter().any(|known| known.column == found.column) {
                    let error = table.header_error(
                        "this column would be counted twice",
                        "name it once in the settings",
                    );
                    return Err(error.in_column(table.heading(found.column)));
                }
                values.push(found);
            }
        }
        let summed = layout.sum_over.iter().filter(|&name| name != "*");
        Ok(Self {
            country: optional(&layout.country_column)?,
            time: Time::find(table, layout)?,
            age: optional(&layout.age_column)?,
            dose: optional(&layout.dose_column)?,
            product: optional(&layout.product_column)?,
            lineage: optional(&layout.lineage_column)?,
            database: optional(&layout.database_column)?,
            summed: summed
                .map(|name| table.column(name))
                .collect::<Result<_, _>>()?,
            filters,
            values,
            labels,
        })
    }

    /// The row's age label, if the table has a column for it.
    pub fn label(&self, row: Row<'_>) -> Result<Option<Label>, ReadError> {
        let read = |column| {
            let label = self.labels.meaning(&row.text(column));
            label.ok_or_else(|| row.reject(column, "is not an age band", NAME_THE_BAND))
        };
        self.age.map(read).transpose()
    }
}

/// The meanings that the `bands` setting gives to labels of age.
struct Labels(Vec<(String, Label)>);

impl Labels {
    fn new(table: &Table, bands: &BTreeMap<String, String>) -> Result<Self, ReadError> {
        let read = |(label, meaning): (&String, &String)| match ages::parse(meaning) {
            Some(band) => Ok((label.trim().to_owned(), Label::Band(band))),
            None if meaning == "skip" => Ok((label.trim().to_owned(), Label::Skip)),
            None => {
                let problem = format!(
                    "`bands` gives {} as {}, which is no band",
                    quoted(label),
                    quoted(meaning)
                );
                Err(table.error(problem, NAME_THE_BAND))
            }
        };
        bands.iter().map(read).collect::<Result<_, _>>().map(Self)
    }

    fn meaning(&self, label: &str) -> Option<Label> {
        // An age may have been saved as a decimal number.
        let label = label.strip_suffix(".0").unwrap_or(label);
        let own = self.0.iter().find(|own| own.0.eq_ignore_ascii_case(label));
        own.map(|own| own.1)
            .or_else(|| ages::parse(label).map(Label::Band))
    }
}

/// The column called `name`, or all that fit it if it has a part that varies.
fn value_columns(
    table: &Table,
    name: &str,
    dose: Option<Dose>,
    labels: &Labels,
) -> Result<Vec<Values>, ReadError> {
    let plain = |column| Values {
        column,
        band: None,
        lineage: None,
        dose,
    };
    let by_age = name.split_once("{age}");
    let Some((before, after)) = by_age.or(name.split_once("{lineage}")) else {
        return Ok(vec![plain(table.column(name)?)]);
    };
    let mut found: Vec<Values> = Vec::new();
    for column in table.columns() {
        let heading = table.heading(column);
        let Some(part) = between(heading, before, after) else {
            continue;
        };
        let fault =
            |problem: String, hint: &str| table.header_error(problem, hint).in_column(heading);
        if found
            .iter()
            .any(|known| table.heading(known.column) == heading)
        {
            return Err(fault(
                "two columns have this heading".to_owned(),
                "rename or remove one of them",
            ));
        }
        found.push(if by_age.is_some() {
            let band = labels.meaning(part);
            let band = band.ok_or_else(|| {
                fault(
                    format!("{} is not an age band", quoted(part)),
                    NAME_THE_BAND,
                )
            })?;
            Values {
                band: Some(band),
                ..plain(column)
            }
        } else {
            Values {
                lineage: Some(part.to_owned()),
                ..plain(column)
            }
        });
    }
    if found.is_empty() {
        return Err(table.no_such_column(&[name]));
    }
    Ok(found)
}

/// The part of `heading` between `before` and `after`, in any letter case and with spaces,
/// hyphens and underscores alike.
fn between<'a>(heading: &'a str, before: &str, after: &str) -> Option<&'a str> {
    let alike = |one: &str, other: &str| {
        let fold = |text: &str| text.to_lowercase().replace([' ', '-'], "_");
        fold(one) == fold(other)
    };
    let (start, rest) = heading.split_at_checked(before.len())?;
    let (part, end) = rest.split_at_checked(rest.len().checked_sub(after.len())?)?;
    (alike(start, before) && alike(end, after) && !part.is_empty()).then_some(part)
}
