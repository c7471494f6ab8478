//! The columns that a layout names, found in one file.

use super::age_labels::AgeLabels;
use super::headings;
use super::layout::Layout;
use super::time::Time;
use super::values::{self, Values};
use crate::decode::{Column, ReadError, Table};

pub struct Columns {
    pub time: Time,
    pub age: Option<Column>,
    pub dose: Option<Column>,
    pub product: Option<Column>,
    pub lineage: Option<Column>,
    pub database: Option<Column>,
    pub summed: Vec<Column>,
    pub values: Vec<Values>,
}

impl Columns {
    pub fn find(table: &Table, layout: &Layout, labels: &mut AgeLabels) -> Result<Self, ReadError> {
        let optional = |name| headings::optional(table, name);
        let summed = layout.sum_over.iter().filter(|&name| name != "*");
        Ok(Self {
            values: values::find(table, layout, labels)?,
            time: Time::find(table, layout)?,
            age: optional(&layout.age_column)?,
            dose: optional(&layout.dose_column)?,
            product: optional(&layout.product_column)?,
            lineage: optional(&layout.lineage_column)?,
            database: optional(&layout.database_column)?,
            summed: summed
                .map(|name| table.column(name))
                .collect::<Result<_, _>>()?,
        })
    }
}
