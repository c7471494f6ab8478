//! Surveys of infections or antibodies, with one estimate in each row.

use std::collections::BTreeMap;

use flow_models::diagnostic::Kind;
use jiff::civil::Date;

use super::age_labels::{AgeLabels, Label};
use super::headings;
use super::layout::Layout;

use super::selection::Selection;
use super::time::Time;
use crate::decode::{Band, Column, ReadError, Row, Table, Unit};
use crate::reader::ledger::{Ledger, Place};
use crate::records::{Ages, Measured, Per, Period, Records, Survey};

/// No two rows of a country and release may be the same estimate.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Identity {
    period: Period,
    ages: Ages,
    measured: Measured,
    study: Option<String>,
}

pub fn read(table: &mut Table, layout: &Layout, ledger: &mut Ledger) -> Result<(), ReadError> {
    let mut labels = AgeLabels::new(table, layout)?;
    let columns = Columns::find(table, layout)?;
    let mut selection = Selection::new(table, layout, None, ledger)?;

    let mut surveys: BTreeMap<Place, BTreeMap<Identity, BTreeMap<Option<Date>, Survey>>> =
        BTreeMap::new();
    while let Some(row) = table.next_row()? {
        let Some((place, release)) = selection.admit(row, ledger)? else {
            continue;
        };
        let ages = match columns
            .age
            .map(|column| labels.read(row, column))
            .transpose()?
        {
            None => Ages::ALL,
            Some(Label::Band(Band::Known(ages))) => ages,
            Some(Label::Band(Band::Unknown)) => {
                ledger.lose(place, "estimates of unknown age set aside");
                continue;
            }
            Some(Label::Skip) => {
                ledger.exclude(place, "values skipped as `bands` says");
                continue;
            }
        };
        let Some(survey) = columns.survey(row, ages)? else {
            ledger.exclude(place, "rows without an estimate set aside");
            continue;
        };
        let identity = Identity {
            period: survey.period,
            ages,
            measured: survey.measured,
            study: survey.study.clone(),
        };
        if surveys
            .entry(place)
            .or_default()
            .entry(identity)
            .or_default()
            .insert(release, survey)
            .is_some()
        {
            let problem = "an earlier row has the same dates, ages and measure";
            let hint = "set `study_column` if they are different surveys, or choose the national one with `keep`";
            return Err(row.error(columns.value, problem, hint));
        }
    }
    selection.check(table, ledger)?;
    labels.record_skipped(ledger);
    for (place, surveys) in surveys {
        let surveys = Vec::from_iter(
            surveys
                .into_values()
                .filter_map(|it| it.into_values().last()),
        );
        // A workbook's cell that shows 25% holds 0.25.
        if columns.unit == Unit::Percent && surveys.iter().all(|survey| survey.share <= 0.01) {
            let text =
                r#"no estimate is above 1%; set `unit` to "fraction" if 1 stands for everyone"#;
            ledger.warn(place, Kind::Doubted, text);
        }
        ledger.file(place, Records::Surveys, surveys);
    }
    Ok(())
}

struct Columns {
    time: Time,
    age: Option<Column>,
    measure: Measure,
    value: Column,
    unit: Unit,
    bounds: Option<[Column; 2]>,
    sample_size: Option<Column>,
    study: Option<Column>,
}

/// Where a table says what was measured.
enum Measure {
    Throughout(Measured),
    In(Column),
}

impl Columns {
    fn find(table: &Table, layout: &Layout) -> Result<Self, ReadError> {
        let optional = |name| headings::optional(table, name);
        let required = |name: Option<&String>| table.column(name.map_or("", String::as_str));
        let bounds = optional(&layout.lower_column)?.zip(optional(&layout.upper_column)?);
        Ok(Self {
            time: Time::find(table, layout)?,
            age: optional(&layout.age_column)?,
            measure: match layout.measure {
                Some(measured) => Measure::Throughout(measured),
                None => Measure::In(required(layout.measure_column.as_ref())?),
            },
            value: required(layout.values().next())?,
            unit: if layout.unit == Some(Per::Percent) {
                Unit::Percent
            } else {
                Unit::Fraction
            },
            bounds: bounds.map(Into::into),
            sample_size: optional(&layout.sample_size_column)?,
            study: optional(&layout.study_column)?,
        })
    }

    fn survey(&self, row: Row<'_>, ages: Ages) -> Result<Option<Survey>, ReadError> {
        let Some(share) = row.optional_share(self.value, self.unit)? else {
            return Ok(None);
        };
        let period = self.time.period(row)?;
        let measured = match self.measure {
            Measure::Throughout(measured) => measured,
            Measure::In(column) => measured(row, column)?,
        };
        if measured == Measured::InfectedInPeriod && period.first == period.last {
            let problem = "this is the share infected within a period, but the period is one day";
            let hint =
                "give the period's first day in `date_column` and its last in `end_date_column`";
            return Err(row.error(self.value, problem, hint));
        }
        let filled = |column: Option<Column>| column.filter(|&column| !row.is_missing(column));
        Ok(Some(Survey {
            interval: self.interval(row, share)?,
            sample_size: filled(self.sample_size)
                .map(|it| sample_size(row, it))
                .transpose()?,
            study: filled(self.study).map(|column| row.text(column).into_owned()),
            ..Survey::new(period, ages, measured, share)
        }))
    }

    fn interval(&self, row: Row<'_>, share: f64) -> Result<Option<[f64; 2]>, ReadError> {
        let Some([lower, upper]) = self.bounds else {
            return Ok(None);
        };
        let bound = |column| row.optional_share(column, self.unit);
        match (bound(lower)?, bound(upper)?) {
            (None, None) => Ok(None),
            (Some(low), Some(high)) if (low..=high).contains(&share) => Ok(Some([low, high])),
            _ => Err(row.reject(
                self.value,
                "does not lie between a lower and an upper bound",
                "correct the bounds, or leave both empty",
            )),
        }
    }
}

fn sample_size(row: Row<'_>, column: Column) -> Result<u32, ReadError> {
    match row.whole(column)? {
        0 => Err(row.reject(
            column,
            "is no sample size",
            "correct the cell, or leave it empty",
        )),
        size => Ok(size),
    }
}

fn measured(row: Row<'_>, column: Column) -> Result<Measured, ReadError> {
    let text = row.text(column).to_lowercase();
    let words = text.split(|c: char| !c.is_alphabetic());
    let words =
        Vec::from_iter(words.filter(|word| !matches!(*word, "" | "the" | "anti" | "antibodies")));
    match words[..] {
        ["ever", "infected"] => Ok(Measured::EverInfected),
        ["infected", "in", "period"] => Ok(Measured::InfectedInPeriod),
        ["nucleocapsid" | "n"] => Ok(Measured::Nucleocapsid),
        ["spike" | "s"] => Ok(Measured::Spike),
        _ => Err(row.reject(
            column,
            "does not say what was measured",
            r#"write "ever infected", "infected in period", "nucleocapsid" or "spike"; or choose one measure's rows with `keep`, and set `measure` in the place of `measure_column`"#,
        )),
    }
}
