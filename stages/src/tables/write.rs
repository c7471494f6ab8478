//! What all tables share: going through the countries, and the two formats.

use flow_fetchers::records::Country;
use flow_models::calendar::Timeline;
use flow_workflow::{Context, Failure};
use serde::Serialize;

use crate::stage::Stage;
use crate::view::View;
use flow_report::table::{Kind, Table};

#[derive(Serialize)]
pub struct Params {
    pub name: String,
    pub countries: Vec<Country>,
    pub timeline: Timeline,
    pub synthetic: bool,
    /// Otherwise it is made for another stage to read.
    pub published: bool,
}

/// A table, and the parts of each country that it is made from.
pub struct Spec {
    pub name: &'static str,
    /// One that ends in a space stands for all that begin so.
    pub parts: &'static [&'static str],
    pub stage: Stage<Params>,
}

impl Spec {
    pub fn new(
        name: &'static str,
        parts: &'static [&'static str],
        code: &'static str,
        run: fn(&Params, &mut Context) -> Result<(), Failure>,
    ) -> Self {
        Self {
            name,
            parts,
            stage: Stage::new("tables", code, run).taking(0.05),
        }
    }
}

/// Writes the table that `rows` fills for each country that did not fail.
pub fn by_country(
    params: &Params,
    context: &mut Context,
    columns: &[(&str, Kind)],
    rows: impl Fn(View<'_>, &mut Table) -> Result<(), Failure>,
) -> Result<(), Failure> {
    let mut table = Table::new(columns);
    let (countries, missing) = View::split(context, &params.countries);
    countries
        .into_iter()
        .try_for_each(|country| rows(country, &mut table))?;
    match params.published {
        true => publish(context, &params.name, table, params.synthetic, &missing),
        false => context.write_bytes("csv", table.to_csv()),
    }
}

/// Writes the node's table, and the output `missing` that `tables/marks` reads.
pub fn publish(
    context: &mut Context,
    name: &str,
    table: Table,
    synthetic: bool,
    missing: &[String],
) -> Result<(), Failure> {
    write_formats(context, name, table, synthetic, missing)?;
    context.write("missing", missing)
}

/// Writes `NAME.csv` and `NAME.parquet`. If anything is `missing`, every row says so.
pub fn write_formats(
    context: &mut Context,
    name: &str,
    mut table: Table,
    synthetic: bool,
    missing: &[String],
) -> Result<(), Failure> {
    let lacks = missing.join(", ");
    let mut notes = Vec::from_iter(synthetic.then_some(("synthetic", "true")));
    if !missing.is_empty() {
        table.add_constant("incomplete", "true");
        notes.push(("incomplete", &lacks));
    }
    context.write_bytes(&format!("out/{name}.csv"), table.to_csv())?;
    context.write_bytes(
        &format!("out/{name}.parquet"),
        table.to_parquet(&notes).map_err(Failure::new)?,
    )
}
