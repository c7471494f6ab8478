//! A source's records as later stages take them, with the type that their role gives them.

use std::marker::PhantomData;

use flow_fetchers::manifest::{Role, RoleOf};
use flow_fetchers::reader::RunningDeaths;
use flow_fetchers::records::{Rate, Records};
use flow_fetchers::typed::{AnyCounts, FromRecords};
use flow_models::age::ByYear;
use flow_models::calendar::{Date, Timeline};
use flow_models::diagnostic::{Diagnostic, Severity};
use flow_models::rates::Rates;
use flow_workflow::step::Port;
use flow_workflow::{Context, Failure};
use serde::Serialize;

use crate::analysis::common::diagnostics::DiagnosticPorts;
use crate::analysis::common::settings::refused;

/// What one source has for one country, or the table in it that belongs to no country.
#[derive(Clone, Serialize)]
#[serde(bound = "")]
pub struct Rows<T> {
    pub source: String,
    /// A table that belongs to no country has no role.
    role: Option<Role>,
    records: Port<Option<Records>>,
    #[serde(skip)]
    kind: PhantomData<fn() -> T>,
}

impl<T: FromRecords> Rows<T> {
    pub(super) fn new(source: &str, role: Option<Role>, records: Port<Option<Records>>) -> Self {
        Self {
            source: source.to_owned(),
            role,
            records,
            kind: PhantomData,
        }
    }

    /// The rows, or `None` if the source has nothing for the country.
    pub fn optional(&self, context: &Context) -> Result<Option<T>, Failure> {
        let wrong = || {
            Failure::new(format!(
                "the source `{}` holds another kind of data",
                self.source
            ))
        };
        let records = context.get(&self.records)?;
        records
            .map(|records| T::from_records(records).ok_or_else(wrong))
            .transpose()
    }

    pub fn required(&self, context: &Context) -> Result<T, Failure> {
        self.optional(context)?.ok_or_else(|| self.lacking())
    }

    /// The failure of a stage that needs these rows when there are none.
    pub fn lacking(&self) -> Failure {
        let source = &self.source;
        let Some(role) = self.role else {
            return Failure::new(format!("the source `{source}` has no rows"))
                .with_hint("check the file, and the source's `reader`");
        };
        Failure::new(format!("the source `{source}` has no {role} for this country")).with_hint(format!(
            "if the file spells the country otherwise, add that to its `aliases`; or name another source in its `inputs.{role}`"
        ))
    }

    /// Like [`Rows::required`], where the manifest may name no source at all for `role`.
    pub fn required_of(
        rows: Option<&Self>,
        role: RoleOf<T>,
        context: &Context,
    ) -> Result<T, Failure> {
        let unnamed = || {
            Failure::new(format!(
                "no source of {} is named for this country",
                role.role
            ))
            .with_hint(format!("set `inputs.{}`", role.role))
        };
        rows.ok_or_else(unnamed)?.required(context)
    }
}

impl Rows<AnyCounts> {
    /// The deaths as running totals, or `None` if the source has nothing for the country.
    pub fn running_deaths(
        &self,
        people: &ByYear,
        until: Date,
        context: &Context,
    ) -> Result<Option<RunningDeaths>, Failure> {
        let counts = match self.optional(context)? {
            Some(AnyCounts::ByPeriod(counts)) => counts,
            Some(AnyCounts::RunningDeaths(rows)) => {
                return Ok(Some(RunningDeaths {
                    rows,
                    ..RunningDeaths::default()
                }));
            }
            _ => return Ok(None),
        };
        RunningDeaths::of(&counts, people, until).map(Some).map_err(|gap| {
            let message = format!("the source `{}` lacks deaths from {} to {}, and the paper's method needs them all", self.source, gap.first, gap.last);
            Failure::new(message).with_hint(r#"fill them in, or set the source's `absent` and `blank` to "zero" if there were none; `method = "waning"` bridges gaps"#)
        })
    }
}

impl Rows<Vec<Rate>> {
    /// The table as risks by single year of age.
    pub fn rates(&self, context: &Context) -> Result<Rates, Failure> {
        let rows = self.optional(context)?.unwrap_or_default();
        let bands = Vec::from_iter(
            rows.iter()
                .map(|row| (row.ages.into(), row.value, row.lower)),
        );
        let hint = format!("mend the table of the source `{}`", self.source);
        Rates::from_bands(&bands).map_err(refused(&hint))
    }
}

/// A country's rows in one source, with all else that their cleaning must know of the reading.
#[derive(Serialize)]
#[serde(bound = "")]
pub struct SourceRows<T> {
    pub rows: Rows<T>,
    /// These are the rows that some readers keep apart, as one band of all ages.
    pub unknown_age: Rows<T>,
    /// Whether running totals of deaths are added up from new ones, from 0 on the file's first date.
    pub added_up: bool,
    pub(super) reader: DiagnosticPorts,
}

impl<T> SourceRows<T> {
    /// What the reader set aside or assumed. It counts over the whole file, so each repair spans
    /// the `timeline`. None is a warning, since the reader has given those itself.
    pub fn repairs(
        &self,
        timeline: Timeline,
        context: &Context,
    ) -> Result<Vec<Diagnostic>, Failure> {
        let mut repairs = self.reader.read(context)?;
        repairs.retain(|it| it.kind.is_repair());
        for repair in &mut repairs {
            repair.detail = format!(
                "in all of the source `{}`, {}",
                self.rows.source, repair.detail
            );
            (repair.severity, repair.period) = (Severity::Info, Some(timeline));
        }
        Ok(repairs)
    }
}
