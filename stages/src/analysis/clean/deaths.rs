//! `clean/COUNTRY/deaths`: whole daily deaths, with one output for each age group and setting.

use flow_fetchers::manifest::DeathRules;
use flow_fetchers::records::{Ages, CumulativeDeaths, Rate};
use flow_models::age::{AgeBand, ByYear};
use flow_models::calendar::{Date, Timeline};
use flow_models::deaths::{self, Deaths, Inputs};
use flow_workflow::step::{Outputs, Port};
use flow_workflow::{Context, Failure, NodeId};
use serde::Serialize;

use super::care_homes::{self, CareHomeSource};
use super::death_sources::{DeathReports, apply_rules, check_starts};
use crate::analysis::common::diagnostics::{Diagnose, Diagnostics};
use crate::analysis::common::series::DeathSeries;
use crate::analysis::common::settings::refused;
use crate::analysis::read::{ReaderDiagnostics, Rows};

#[derive(Serialize)]
pub struct CleanDeaths {
    pub timeline: Timeline,
    pub longest_interpolation: u16,
    pub rules: DeathRules,
    /// The sources of deaths by age, in order of preference.
    pub sources: Vec<DeathSource>,
    /// The totals that say on which days the deaths between two reports fell.
    pub all_ages: Option<Rows<Vec<CumulativeDeaths>>>,
    pub all_age_reader: Option<ReaderDiagnostics>,
    pub care_homes: Option<CareHomeSource>,
    pub population: Port<ByYear>,
    /// The fatality risks by which a wide band is split between age groups.
    pub weights: Rows<Vec<Rate>>,
}

#[derive(Serialize)]
pub struct DeathSource {
    pub rows: Rows<Vec<CumulativeDeaths>>,
    /// Whether the file has new deaths, which the reader added up to running totals.
    pub added_up: bool,
    pub unknown_age: Rows<Vec<CumulativeDeaths>>,
    pub reader: ReaderDiagnostics,
}

pub struct Cleaned {
    deaths: Deaths,
}

#[derive(Clone)]
pub struct DeathPorts {
    node: NodeId,
    pub deaths: Port<Deaths>,
}

impl Diagnose for CleanDeaths {
    type Output = Cleaned;

    fn run(&self, context: &Context, found: &mut Diagnostics) -> Result<Cleaned, Failure> {
        let mut sources = self.read_sources(context)?;
        let last = self.timeline.last();
        apply_rules(&mut sources, &self.rules, last, found)?;
        check_starts(&sources, last)?;

        let (population, risk) = (context.get(&self.population)?, self.weights.rates(context)?);
        let all_ages = self.all_age_totals(context)?;
        let (care_homes, repair) = care_homes::shares(
            self.care_homes.as_ref(),
            &self.rules,
            self.timeline,
            context,
        )?;
        found.push(repair);
        let reports = Vec::from_iter(sources.iter().map(DeathReports::reports));
        found.extend(sources.iter().filter_map(|it| it.unknown_age_repair(last)));
        let deaths = deaths::clean(&Inputs {
            timeline: self.timeline,
            sources: &reports,
            all_ages: &all_ages,
            weights: &ByYear::from_fn(|age| population[age] * risk.by_year()[age]),
            care_homes,
            longest_interpolation: self.longest_interpolation,
        })
        .map_err(refused(
            "check the country's sources of deaths, or choose dates that they cover with --as-of and `start`",
        ))?;

        found.extend(deaths.repairs.clone());
        let reader = self.sources.iter().map(|source| &source.reader);
        for reader in reader.chain(&self.all_age_reader) {
            found.extend(reader.repairs(self.timeline, context)?);
        }
        found.audit(|audit| {
            sources.iter().for_each(|it| it.audit(last, audit));
            audit.deaths_per_person(deaths.total(|_| true) as f64, population.sum(AgeBand::ALL));
        });
        deaths.cautions.iter().for_each(|text| found.caution(text));
        deaths.warnings.iter().for_each(|text| found.warn(text));
        Ok(Cleaned { deaths })
    }
}

impl CleanDeaths {
    fn read_sources(&self, context: &Context) -> Result<Vec<DeathReports<'_>>, Failure> {
        let mut sources = Vec::new();
        for source in &self.sources {
            sources.push(DeathReports {
                name: &source.rows.source,
                added_up: source.added_up,
                rows: source.rows.required(context)?,
                unknown_age: source.unknown_age.optional(context)?.unwrap_or_default(),
            });
        }
        Ok(sources)
    }

    fn all_age_totals(&self, context: &Context) -> Result<Vec<(Date, f64)>, Failure> {
        let Some(source) = &self.all_ages else {
            return Ok(Vec::new());
        };
        let rows = source.optional(context)?.unwrap_or_default();
        if rows.iter().any(|row| row.ages != Ages::ALL) {
            let message = format!("the source `{}` is split by age", source.source);
            return Err(Failure::new(message)
                .with_hint("name a source of totals in `inputs.all_age_deaths`"));
        }
        Ok(rows.iter().map(|row| (row.date, row.deaths)).collect())
    }
}

impl DeathPorts {
    /// One series' daily counts. A change in another series leaves its readers cached.
    pub fn series(&self, series: DeathSeries) -> Port<Vec<u32>> {
        Port::new(&self.node, series.to_string())
    }
}

impl Outputs for Cleaned {
    type Ports = DeathPorts;

    fn ports(node: &NodeId) -> DeathPorts {
        DeathPorts {
            node: node.clone(),
            deaths: Port::new(node, "deaths"),
        }
    }

    fn write(self, context: &mut Context) -> Result<(), Failure> {
        for series in DeathSeries::all() {
            let counts = self.deaths.daily(series.group, series.setting);
            context.write(&series.to_string(), counts)?;
        }
        context.write("deaths", &self.deaths)
    }
}
