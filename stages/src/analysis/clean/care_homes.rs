//! The share of a country's deaths that were of care-home residents.

use flow_fetchers::manifest::DeathRules;
use flow_fetchers::records::{CareHomeDeaths, Country};
use flow_models::calendar::Timeline;
use flow_models::deaths::CareHomes;
use flow_models::diagnostic::{Diagnostic, Kind};
use flow_models::repair::RepairKind;
use flow_workflow::{Context, Failure};
use serde::Serialize;

use crate::analysis::common::diagnostics::Diagnostics;
use crate::analysis::common::wiring::Wiring;
use crate::analysis::read::{self, Rows, roles};

const NEXT_STEP: &str = "mend the care-home source, or set the country's `deaths.care_home_share`";

#[derive(Serialize)]
pub struct CareHomeSource {
    country: Rows<CareHomeDeaths>,
    /// The mean over the table's countries serves those that it lacks.
    mean: Rows<CareHomeDeaths>,
}

impl CareHomeSource {
    pub fn of(wiring: &mut Wiring<'_>, read: &read::Wired, country: &Country) -> Option<Self> {
        let country = read.one(wiring, country, roles::CARE_HOMES)?;
        let mean = read.shared(wiring, &country.source);
        Some(Self { country, mean })
    }
}

/// What one row of the table says, as shares of all deaths.
#[derive(Default)]
struct Shares {
    residents: Option<f64>,
    in_homes: Option<f64>,
}

impl Shares {
    fn read(rows: Option<&Rows<CareHomeDeaths>>, context: &Context) -> Result<Self, Failure> {
        let row = rows
            .map(|rows| rows.optional(context))
            .transpose()?
            .flatten();
        Ok(row.map_or_else(Self::default, |row| Self {
            residents: row.residents.map(|deaths| deaths / row.total),
            in_homes: row.in_homes.map(|deaths| deaths / row.total),
        }))
    }
}

/// The best shares that are known. A repair says where they come from.
pub fn shares(
    source: Option<&CareHomeSource>,
    rules: &DeathRules,
    timeline: Timeline,
    context: &Context,
    found: &mut Diagnostics,
) -> Result<CareHomes, Failure> {
    let own = Shares::read(source.map(|source| &source.country), context)?;
    let mean = Shares::read(source.map(|source| &source.mean), context)?;
    let best_first = [
        (
            rules.care_home_share.as_ref().map(|share| share.value),
            "set in the manifest",
        ),
        (own.residents, "residents' deaths"),
        (own.in_homes, "deaths in homes, as residents' are not given"),
        (mean.residents, "the mean of other countries"),
    ];
    let best = best_first
        .into_iter()
        .find_map(|(share, origin)| Some((share?, origin)));
    let (residents, origin) = best.ok_or_else(|| {
        Failure::new("no share of deaths in care homes is known").with_hint(NEXT_STEP)
    })?;
    // A series of hospital deaths lacks those who died in a home, who must be added to it.
    let unreported = match rules.hospital_only {
        None => 0.0,
        Some(_) => own.in_homes.ok_or_else(|| {
            Failure::new("a hospital-only series needs the country's deaths in care homes")
                .with_hint("add them to the care-home source")
        })?,
    };
    if let Some(share) = [residents, unreported]
        .iter()
        .find(|share| !(0.0..1.0).contains(*share))
    {
        let message = format!("the share of deaths in care homes is {share}");
        return Err(Failure::new(message).with_hint(NEXT_STEP));
    }
    let detail = format!(
        "care homes get {:.1}% of deaths: {origin}",
        100.0 * residents
    );
    found.push(Diagnostic::info(Kind::Repair(RepairKind::CareHomeShare), detail).during(timeline));
    Ok(CareHomes {
        residents,
        unreported,
    })
}
