//! The tables of `variants`.

use flow_report::table::Cell::{Date, Number, Text};
use flow_report::table::{Table, significant};
use flow_workflow::step::Port;
use flow_workflow::{Context, Failure};
use serde::Serialize;

use super::outputs::Variants;
use crate::analysis::common::tables::{COUNTRY, Column, CountryTable, DATE, number, text};

#[derive(Clone, Serialize)]
pub struct DailyShares(pub Port<Variants>);

impl CountryTable for DailyShares {
    const NAME: &str = "variants";

    fn columns() -> Vec<Column> {
        vec![
            COUNTRY,
            DATE,
            text("variant"),
            number("share"),
            number("sequences"),
        ]
    }

    fn add_rows(&self, country: &str, context: &Context, table: &mut Table) -> Result<(), Failure> {
        let Variants {
            groups,
            counts,
            fit,
        } = context.get(&self.0)?;
        for (index, group) in groups.iter().enumerate() {
            for (date, shares) in fit.timeline.dates().zip(&fit.shares) {
                // Sequences are counted by week, so most days have none.
                let week = counts.binary_search_by_key(&date, |&(date, _)| date);
                let sequences = Number(week.map_or(f64::NAN, |week| counts[week].1[index]));
                let share = Number(significant(shares[index], 6));
                table.push(&[Text(country), Date(date), Text(group), share, sequences]);
            }
        }
        Ok(())
    }
}

#[derive(Clone, Serialize)]
pub struct VariantFits(pub Port<Variants>);

impl CountryTable for VariantFits {
    const NAME: &str = "variant_fits";

    fn columns() -> Vec<Column> {
        vec![
            COUNTRY,
            text("model"),
            number("aic_linear"),
            number("aic_spline"),
        ]
    }

    fn add_rows(&self, country: &str, context: &Context, table: &mut Table) -> Result<(), Failure> {
        let fit = context.get(&self.0)?.fit;
        let [linear, spline] = [fit.aic_linear, fit.aic_spline]
            .map(|aic| Number(significant(aic.unwrap_or(f64::NAN), 10)));
        table.push(&[Text(country), Text(&fit.chosen.to_string()), linear, spline]);
        Ok(())
    }
}
