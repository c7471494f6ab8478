//! The two forms of a result table, and the nodes `tables/NAME` that write them.

mod parts;

use flow_fetchers::records::Country;
use flow_models::age::ByGroup;
use flow_report::table::{ALL_AGES, Kind, Table};
use flow_workflow::step::{Outputs, Port, Step, producers};
use flow_workflow::{Context, Failure, NodeId};
use serde::Serialize;

use super::files::{FilePorts, Files};
use super::wiring::{ByCountry, Draft, Wiring, by_country};
use parts::PartPorts;

/// The stage that writes the tables of whichever other stages run.
pub const TABLES: &str = "tables";

/// The output that holds a table which only a user's stage reads.
pub const UNPUBLISHED: &str = "csv";

const TABLE_SECONDS: f64 = 0.05;

pub type Column = (&'static str, Kind);

pub const COUNTRY: Column = text("country");
pub const DATE: Column = date("date");
pub const AGE_GROUP: Column = text("age_group");
pub const MEASURE: Column = text("measure");

pub const fn text(name: &'static str) -> Column {
    (name, Kind::Text)
}

pub const fn date(name: &'static str) -> Column {
    (name, Kind::Date)
}

pub const fn number(name: &'static str) -> Column {
    (name, Kind::Number)
}

/// Each age group's value and then that of all ages, with what the column `age_group` calls them.
pub fn groups_then_all<'a, T>(
    groups: &'a ByGroup<T>,
    all_ages: &'a T,
) -> impl Iterator<Item = (String, &'a T)> {
    let groups = groups
        .iter()
        .map(|(group, value)| (group.to_string(), value));
    groups.chain([(ALL_AGES.to_owned(), all_ages)])
}

/// One country's part of a table that has rows for each. Its fields are the ports that it reads.
pub trait CountryTable: Clone + Serialize + Send + Sync + 'static {
    const NAME: &'static str;

    /// Whether it has so many rows that each country's are worth a node of their own.
    const IS_LONG: bool = false;

    fn columns() -> Vec<Column>;

    fn add_rows(&self, country: &str, context: &Context, table: &mut Table) -> Result<(), Failure>;

    /// Warnings that only a look at all the countries can give.
    fn warnings(_countries: &[&Self], _context: &Context) -> Vec<String> {
        Vec::new()
    }
}

/// A table whose rows are not by country. Its fields are the ports that it reads.
pub trait WholeTable: Clone + Serialize + Send + Sync + 'static {
    const NAME: &'static str;

    /// Whether it is still written, without their rows, when some of its inputs failed.
    const TOLERATES_FAILURES: bool = false;

    fn table(&self, context: &Context) -> Result<Table, Failure>;

    /// The names of the parts whose rows it lacks.
    fn missing(&self, _context: &Context) -> Vec<String> {
        Vec::new()
    }
}

/// A table that a stage offers.
pub enum Spec {
    ByCountry(Box<dyn CountrySpec>),
    Whole { name: &'static str, add: AddTable },
}

/// Adds the node that writes a table.
type AddTable = Box<dyn FnOnce(&mut Wiring<'_>) -> TablePorts>;

impl Spec {
    pub fn by_country<T: CountryTable>(countries: ByCountry<T>) -> Self {
        Self::ByCountry(Box::new(countries))
    }

    pub fn whole<T: WholeTable>(table: T) -> Self {
        let add: AddTable = Box::new(move |wiring| {
            let step = WriteWhole {
                table,
                synthetic: wiring.manifest.synthetic,
            };
            let draft = Draft::new(format!("{TABLES}/{}", T::NAME), step).taking(TABLE_SECONDS);
            wiring.add(match T::TOLERATES_FAILURES {
                true => draft.tolerating_failures(),
                false => draft,
            })
        });
        Self::Whole { name: T::NAME, add }
    }
}

/// A table by country, whatever its type.
pub trait CountrySpec {
    fn name(&self) -> &'static str;

    /// Adds the node that publishes the countries whose inputs all run, if there are any.
    fn publish(
        &self,
        wiring: &mut Wiring<'_>,
        runs: &dyn Fn(&NodeId) -> bool,
    ) -> Option<TablePorts>;

    /// Adds the node that writes the rows of `only` one country, or of all, for a user's stage.
    fn provide(&self, wiring: &mut Wiring<'_>, only: Option<&Country>) -> Option<FilePorts>;
}

impl<T: CountryTable> CountrySpec for ByCountry<T> {
    fn name(&self) -> &'static str {
        T::NAME
    }

    fn publish(
        &self,
        wiring: &mut Wiring<'_>,
        runs: &dyn Fn(&NodeId) -> bool,
    ) -> Option<TablePorts> {
        let whole = (self.iter())
            .filter(|(_, rows)| producers(rows).is_ok_and(|nodes| nodes.iter().all(runs)));
        let countries = by_country(whole.map(|(country, rows)| (country.clone(), rows.clone())));
        if countries.is_empty() {
            return None;
        }
        let step = WriteByCountry {
            parts: T::IS_LONG.then(|| parts::wire(wiring, &countries)),
            countries,
            synthetic: wiring.manifest.synthetic,
        };
        let draft = Draft::new(format!("{TABLES}/{}", T::NAME), step);
        Some(wiring.add(draft.taking(TABLE_SECONDS).tolerating_failures()))
    }

    fn provide(&self, wiring: &mut Wiring<'_>, only: Option<&Country>) -> Option<FilePorts> {
        let wanted = self
            .iter()
            .filter(|(country, _)| only.is_none_or(|only| only == *country));
        let countries = by_country(wanted.map(|(country, rows)| (country.clone(), rows.clone())));
        let whose = match Vec::from_iter(countries.keys())[..] {
            [] => return None,
            [country] => &country.0,
            _ => "all",
        };
        let id = format!("{TABLES}/{}/{whose}", T::NAME);
        Some(wiring.add(Draft::new(id, ProvideByCountry { countries }).taking(TABLE_SECONDS)))
    }
}

/// Published tables, and the names of the parts whose rows they lack.
pub struct Published {
    pub files: Files,
    missing: Vec<String>,
    synthetic: bool,
}

pub struct TablePorts {
    pub node: NodeId,
    pub missing: Port<Vec<String>>,
}

impl Published {
    pub fn new(missing: Vec<String>, synthetic: bool) -> Self {
        Self {
            files: Files::default(),
            missing,
            synthetic,
        }
    }

    fn notes(&self) -> Vec<(&'static str, &'static str)> {
        Vec::from_iter(self.synthetic.then_some(("synthetic", "true")))
    }

    /// Adds `NAME.csv` and `NAME.parquet`. If anything is missing, every row says so.
    pub fn with(mut self, name: &str, mut table: Table) -> Result<Self, Failure> {
        let lacks = self.missing.join(", ");
        let mut notes: Vec<(&str, &str)> = self.notes();
        if !self.missing.is_empty() {
            table.add_constant("incomplete", "true");
            notes.push(("incomplete", &lacks));
        }
        let parquet = table.to_parquet(&notes).map_err(Failure::new)?;
        self.files.publish(&format!("{name}.csv"), table.to_csv());
        self.files.publish(&format!("{name}.parquet"), parquet);
        Ok(self)
    }
}

impl Outputs for Published {
    type Ports = TablePorts;

    fn ports(node: &NodeId) -> TablePorts {
        TablePorts {
            node: node.clone(),
            missing: Port::new(node, "missing"),
        }
    }

    fn write(self, context: &mut Context) -> Result<(), Failure> {
        self.files.write(context)?;
        context.write("missing", &self.missing)
    }
}

/// The names of the countries for which one of the ports has no input, because a node failed.
pub fn failed<T: Serialize>(countries: &ByCountry<T>, context: &Context) -> Vec<String> {
    let failed = countries
        .iter()
        .filter(|(_, ports)| !context.has_all(ports));
    failed.map(|(country, _)| country.0.clone()).collect()
}

/// The rows of every country that is not `missing`.
fn gather<T: CountryTable>(
    countries: &ByCountry<T>,
    missing: &[String],
    context: &mut Context,
) -> Result<Table, Failure> {
    let mut table = Table::new(&T::columns());
    let mut present = Vec::new();
    for (country, rows) in countries
        .iter()
        .filter(|(country, _)| !missing.contains(&country.0))
    {
        rows.add_rows(&country.0, context, &mut table)?;
        present.push(rows);
    }
    for warning in T::warnings(&present, context) {
        context.warn(warning);
    }
    Ok(table)
}

#[derive(Serialize)]
struct WriteByCountry<T> {
    countries: ByCountry<T>,
    /// The same rows, formatted already, if the table is long.
    parts: Option<ByCountry<PartPorts>>,
    synthetic: bool,
}

impl<T: CountryTable> Step for WriteByCountry<T> {
    type Output = Published;

    fn run(&self, context: &mut Context) -> Result<Published, Failure> {
        let missing = failed(&self.countries, context);
        let published = Published::new(missing, self.synthetic);
        // The parts lack the column that marks every row of an incomplete table.
        if let Some(parts) = self.parts.as_ref().filter(|it| context.has_all(it)) {
            for warning in T::warnings(&Vec::from_iter(self.countries.values()), context) {
                context.warn(warning);
            }
            let head = Table::new(&T::columns());
            parts::publish(T::NAME, &head, &published.notes(), parts, context)?;
            return Ok(published);
        }
        let table = gather(&self.countries, &published.missing, context)?;
        published.with(T::NAME, table)
    }
}

#[derive(Serialize)]
struct ProvideByCountry<T> {
    countries: ByCountry<T>,
}

impl<T: CountryTable> Step for ProvideByCountry<T> {
    type Output = Files;

    fn run(&self, context: &mut Context) -> Result<Files, Failure> {
        let mut files = Files::default();
        files.add(UNPUBLISHED, gather(&self.countries, &[], context)?.to_csv());
        Ok(files)
    }
}

#[derive(Serialize)]
struct WriteWhole<T> {
    table: T,
    synthetic: bool,
}

impl<T: WholeTable> Step for WriteWhole<T> {
    type Output = Published;

    fn run(&self, context: &mut Context) -> Result<Published, Failure> {
        Published::new(self.table.missing(context), self.synthetic)
            .with(T::NAME, self.table.table(context)?)
    }
}
