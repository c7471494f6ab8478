//! The outputs of `read`, as the stages after it take them.

use flow_fetchers::records::{
    CareHomeDeaths, Cases, CumulativeDeaths, Doses, Outcomes, Patients, People, PublishedRisk,
    Rate, Records, Sequences, Serosurvey,
};
use flow_models::rates::Rates;
use flow_workflow::{Context, Failure};

use crate::stage::{band, refused};

/// One kind of [`Records`].
pub trait Rows: Sized {
    fn of(records: Records) -> Option<Self>;
}

macro_rules! rows {
    ($($variant:ident: $rows:ty),*) => {$(
        impl Rows for $rows {
            fn of(records: Records) -> Option<Self> {
                match records {
                    Records::$variant(rows) => Some(rows),
                    _ => None,
                }
            }
        }
    )*};
}

rows!(
    Deaths: Vec<CumulativeDeaths>, Doses: Vec<Doses>, Sequences: Vec<Sequences>, Population: Vec<People>,
    CareHomes: CareHomeDeaths, Rates: Vec<Rate>, Cases: Vec<Cases>, Serology: Vec<Serosurvey>,
    Outcomes: Vec<Outcomes>, Patients: Vec<Patients>, PublishedRisks: Vec<PublishedRisk>
);

/// The input `name`, or `None` where the source has nothing for the country.
pub fn optional<T: Rows>(context: &Context, name: &str) -> Result<Option<T>, Failure> {
    let wrong = || Failure::new(format!("input `{name}` holds another kind of data"));
    let records: Option<Records> = context.read(name)?;
    records
        .map(|records| T::of(records).ok_or_else(wrong))
        .transpose()
}

/// The input `name`, which is of the form `ROLE/SOURCE`.
pub fn required<T: Rows>(context: &Context, name: &str) -> Result<T, Failure> {
    optional(context, name)?.ok_or_else(|| lacking(name))
}

pub fn lacking(name: &str) -> Failure {
    let (role, source) = name.split_once('/').unwrap_or(("rows", name));
    Failure::new(format!("the source `{source}` has no {role} for this country")).with_hint(format!(
        "if the file spells the country otherwise, add that to its `aliases`; or name another source in its `inputs.{role}`"
    ))
}

/// The names of the inputs under `prefix/`.
pub fn names_under(context: &Context, prefix: &str) -> Vec<String> {
    let is_under = |name: &&str| {
        name.strip_prefix(prefix)
            .is_some_and(|rest| rest.starts_with('/'))
    };
    context
        .input_names()
        .filter(is_under)
        .map(str::to_owned)
        .collect()
}

/// A table of risks by age.
pub fn rates(context: &Context, name: &str) -> Result<Rates, Failure> {
    let rows: Vec<Rate> = optional(context, name)?.unwrap_or_default();
    let bands: Vec<_> = rows
        .iter()
        .map(|row| (band(row.ages), row.value, row.lower))
        .collect();
    Rates::from_bands(&bands).map_err(refused(&format!("mend the table that is used as `{name}`")))
}
