//! The nodes `tables/NAME/COUNTRY/rows`, each of which formats one country's part of a daily table.
//!
//! Formatting a million rows costs more than simulating a country, so a night on which one country
//! changed formats that country's rows alone.

use flow_fetchers::records::Country;
use flow_report::table::{Table, stack_parquet};
use flow_workflow::step::{File, Outputs, Port, Step};
use flow_workflow::{Context, Failure, NodeId};
use serde::Serialize;

use super::{CountryTable, TABLES};
use crate::analysis::common::files::published;
use crate::analysis::common::wiring::{ByCountry, Draft, Wiring, by_country};

const CSV: &str = "csv";
const PARQUET: &str = "parquet";

/// One country's rows in both formats. The CSV has no header.
struct Part {
    csv: Vec<u8>,
    parquet: Vec<u8>,
}

#[derive(Clone, Serialize)]
pub struct PartPorts {
    csv: Port<File>,
    parquet: Port<File>,
}

impl Outputs for Part {
    type Ports = PartPorts;

    fn ports(node: &NodeId) -> PartPorts {
        PartPorts {
            csv: Port::new(node, CSV),
            parquet: Port::new(node, PARQUET),
        }
    }

    fn write(self, context: &mut Context) -> Result<(), Failure> {
        context.write_part(CSV, &self.csv)?;
        context.write_bytes(PARQUET, self.parquet)
    }
}

#[derive(Serialize)]
struct FormatRows<T> {
    country: Country,
    rows: T,
}

impl<T: CountryTable> Step for FormatRows<T> {
    type Output = Part;

    fn run(&self, context: &mut Context) -> Result<Part, Failure> {
        let mut table = Table::new(&T::columns());
        self.rows.add_rows(&self.country.0, context, &mut table)?;
        Ok(Part {
            csv: table.to_csv_rows(),
            parquet: table.to_parquet(&[]).map_err(Failure::new)?,
        })
    }
}

/// Adds a node for each country's part of the table.
pub fn wire<T: CountryTable>(
    wiring: &mut Wiring<'_>,
    countries: &ByCountry<T>,
) -> ByCountry<PartPorts> {
    by_country(countries.iter().map(|(country, rows)| {
        let step = FormatRows {
            country: country.clone(),
            rows: rows.clone(),
        };
        let id = format!("{TABLES}/{}/{}/rows", T::NAME, country.0);
        (
            country.clone(),
            wiring.add(Draft::new(id, step).of(country)),
        )
    }))
}

/// Publishes the table `name` as the `parts` below its `head`, which has the columns and no rows.
pub fn publish(
    name: &str,
    head: &Table,
    notes: &[(&str, &str)],
    parts: &ByCountry<PartPorts>,
    context: &mut Context,
) -> Result<(), Failure> {
    let rows = Vec::from_iter(parts.values().map(|part| part.csv.untyped()));
    context.join(&published(&format!("{name}.csv")), &head.to_csv(), &rows)?;
    let files = parts.values().map(|part| context.file_bytes(&part.parquet));
    let files: Vec<_> = files.collect::<Result<_, _>>()?;
    let parquet = (head.to_parquet(notes)).and_then(|head| stack_parquet(&head, &files));
    let path = published(&format!("{name}.parquet"));
    context.write_bytes(&path, parquet.map_err(Failure::new)?)
}
