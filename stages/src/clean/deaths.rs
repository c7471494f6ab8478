//! `clean/COUNTRY/deaths`: whole daily deaths, with one output for each age group and setting.

use flow_fetchers::manifest::DeathRules;
use flow_fetchers::records::{Ages, CareHomeDeaths, CumulativeDeaths};
use flow_models::age::ByYear;
use flow_models::calendar::{Date, Timeline};
use flow_models::deaths::{self, CareHomes, Inputs, Report, Setting};
use flow_models::repair::{Repair, RepairKind};
use flow_workflow::{Context, Failure};
use serde::{Deserialize, Serialize};

use super::death_sources::{Source, apply_rules, check_starts};
use crate::code::code;
use crate::records::{names_under, optional, rates, required};
use crate::stage::{Stage, band, refused, warn_all, with_cautions};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Settings {
    /// The longest gap between reports, in days, that a straight line bridges.
    pub longest_interpolation: u16,
    /// The source of the IFR by which a band is split between age groups.
    pub weights: String,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            longest_interpolation: 14,
            weights: "age-weights".into(),
        }
    }
}

#[derive(Serialize)]
pub struct Params {
    pub timeline: Timeline,
    pub longest_interpolation: u16,
    /// In order of preference.
    pub sources: Vec<String>,
    /// Those of them that give new deaths, and not running totals.
    pub added_up: Vec<String>,
    pub rules: DeathRules,
}

pub fn stage() -> Stage<Params> {
    Stage::new("clean", code!(), run)
}

fn run(params: &Params, context: &mut Context) -> Result<(), Failure> {
    let mut repairs = Vec::new();
    let sources = params.sources.iter().map(|name| {
        Ok(Source {
            name,
            added_up: params.added_up.contains(name),
            rows: required(context, &format!("deaths/{name}"))?,
        })
    });
    let mut sources = sources.collect::<Result<Vec<_>, Failure>>()?;
    let last = params.timeline.last();
    let warnings = apply_rules(&mut sources, &params.rules, last, &mut repairs)?;
    check_starts(&sources, last)?;
    let report = |row: &CumulativeDeaths| Report {
        date: row.date,
        band: band(row.ages),
        deaths: row.deaths,
    };
    let sources: Vec<Vec<_>> = sources
        .iter()
        .map(|source| source.rows.iter().map(report).collect())
        .collect();

    let population: ByYear = context.read("population")?;
    let risk = rates(context, "weights")?;
    let cleaned = deaths::clean(&Inputs {
        timeline: params.timeline,
        sources: &sources,
        all_ages: &all_ages(context)?,
        weights: &ByYear::from_fn(|age| population[age] * risk.by_year()[age]),
        care_homes: care_homes(params, context, &mut repairs)?,
        longest_interpolation: params.longest_interpolation,
    });
    let hint = "check the country's sources of deaths, or choose dates that they cover with --as-of and `start`";
    let cleaned = cleaned.map_err(refused(hint))?;
    for (group, setting) in Setting::series() {
        context.write(&format!("{group}/{setting}"), cleaned.daily(group, setting))?;
    }
    repairs.extend_from_slice(&cleaned.repairs);
    context.write("repairs", &repairs)?;
    context.write("deaths", &cleaned)?;
    let warnings = [warnings, cleaned.warnings].concat();
    warn_all(context, &with_cautions(&cleaned.cautions, &warnings))
}

fn all_ages(context: &Context) -> Result<Vec<(Date, f64)>, Failure> {
    let Some(name) = names_under(context, "all_age_deaths").pop() else {
        return Ok(Vec::new());
    };
    let rows: Vec<CumulativeDeaths> = optional(context, &name)?.unwrap_or_default();
    if rows.iter().any(|row| row.ages != Ages::ALL) {
        return Err(Failure::new(format!("input `{name}` is split by age"))
            .with_hint("name a source of totals in `inputs.all_age_deaths`"));
    }
    Ok(rows.iter().map(|row| (row.date, row.deaths)).collect())
}

fn care_homes(
    params: &Params,
    context: &Context,
    repairs: &mut Vec<Repair>,
) -> Result<CareHomes, Failure> {
    let rules = &params.rules;
    let table = |name| match context.is_ready(name) {
        true => optional::<CareHomeDeaths>(context, name),
        false => Ok(None),
    };
    let own = table("care homes")?;
    let share = |row: Option<CareHomeDeaths>, count: fn(CareHomeDeaths) -> Option<f64>| {
        row.and_then(|row| Some(count(row)? / row.total))
    };
    let (residents, in_homes) = (
        share(own, |row| row.residents),
        share(own, |row| row.in_homes),
    );
    let choices = [
        (
            rules.care_home_share.as_ref().map(|share| share.value),
            "set in the manifest",
        ),
        (residents, "residents' deaths"),
        (in_homes, "deaths in homes, as residents' are not given"),
        (
            share(table("care homes' mean")?, |row| row.residents),
            "the mean of other countries",
        ),
    ];
    let next_step = "mend the care-home source, or set the country's `deaths.care_home_share`";
    let (residents, origin) = (choices
        .into_iter()
        .find_map(|(share, origin)| Some((share?, origin))))
    .ok_or_else(|| {
        Failure::new("no share of deaths in care homes is known").with_hint(next_step)
    })?;
    let unreported = match rules.hospital_only {
        None => 0.0,
        Some(_) => in_homes.ok_or_else(|| {
            Failure::new("a hospital-only series needs the country's deaths in care homes")
                .with_hint("add them to the care-home source")
        })?,
    };
    if let Some(share) = [residents, unreported]
        .into_iter()
        .find(|share| !(0.0..1.0).contains(share))
    {
        return Err(
            Failure::new(format!("the share of deaths in care homes is {share}"))
                .with_hint(next_step),
        );
    }
    let detail = format!(
        "care homes get {:.1}% of deaths: {origin}",
        100.0 * residents
    );
    repairs.push(Repair::new(
        RepairKind::CareHomeShare,
        params.timeline.first(),
        params.timeline.last(),
        detail,
    ));
    Ok(CareHomes {
        residents,
        unreported,
    })
}
