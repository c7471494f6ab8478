//! `clean/COUNTRY/deaths`: whole daily deaths, with one output for each age group and setting.

use flow_fetchers::manifest::DeathRules;
use flow_fetchers::records::{Ages, CumulativeDeaths, Rate};
use flow_models::age::{AgeBand, ByYear};
use flow_models::calendar::{Date, Timeline};
use flow_models::deaths::{self, Deaths, Inputs};
use flow_models::repair::Repair;
use flow_workflow::step::{Outputs, Port, Step};
use flow_workflow::{Context, Failure, NodeId, Notice};
use serde::Serialize;

use super::care_homes::{self, CareHomeSource};
use super::death_sources::{Source, apply_rules, check_starts};
use crate::analysis::common::audit::audited;
use crate::analysis::common::series::DeathSeries;
use crate::analysis::common::settings::refused;
use crate::analysis::read::{Notes, Rows};

#[derive(Serialize)]
pub struct CleanDeaths {
    pub timeline: Timeline,
    pub longest_interpolation: u16,
    pub rules: DeathRules,
    /// The sources of deaths by age, in order of preference.
    pub sources: Vec<DeathSource>,
    /// The totals that say on which days the deaths between two reports fell.
    pub all_ages: Option<Rows<Vec<CumulativeDeaths>>>,
    pub all_age_notes: Option<Notes>,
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
    pub notes: Notes,
}

pub struct Cleaned {
    deaths: Deaths,
    repairs: Vec<Repair>,
}

#[derive(Clone)]
pub struct DeathPorts {
    node: NodeId,
    pub deaths: Port<Deaths>,
    pub repairs: Port<Vec<Repair>>,
    pub warnings: Port<Vec<Notice>>,
}

impl Step for CleanDeaths {
    type Output = Cleaned;

    fn run(&self, context: &mut Context) -> Result<Cleaned, Failure> {
        let mut sources = self.read_sources(context)?;
        let (last, mut repairs) = (self.timeline.last(), Vec::new());
        let warnings = apply_rules(&mut sources, &self.rules, last, &mut repairs)?;
        check_starts(&sources, last)?;

        let (population, risk) = (context.get(&self.population)?, self.weights.rates(context)?);
        let all_ages = self.all_age_totals(context)?;
        let (care_homes, repair) = care_homes::shares(
            self.care_homes.as_ref(),
            &self.rules,
            self.timeline,
            context,
        )?;
        repairs.push(repair);
        let reports = Vec::from_iter(sources.iter().map(Source::reports));
        repairs.extend(sources.iter().filter_map(|it| it.unknown_age_repair(last)));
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

        repairs.extend_from_slice(&deaths.repairs);
        let notes = self.sources.iter().map(|source| &source.notes);
        for notes in notes.chain(&self.all_age_notes) {
            repairs.extend(notes.repairs(self.timeline, context)?);
        }
        context.notify(audited(|audit| {
            sources.iter().for_each(|it| it.audit(last, audit));
            audit.deaths_per_person(deaths.total(|_| true) as f64, population.sum(AgeBand::ALL));
        }));
        context.notify(deaths.cautions.iter().map(Notice::caution));
        context.notify(warnings.iter().chain(&deaths.warnings).map(Notice::warning));
        Ok(Cleaned { deaths, repairs })
    }
}

impl CleanDeaths {
    fn read_sources(&self, context: &Context) -> Result<Vec<Source<'_>>, Failure> {
        let mut sources = Vec::new();
        for source in &self.sources {
            sources.push(Source {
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
            repairs: Port::new(node, "repairs"),
            warnings: Port::warnings(node),
        }
    }

    fn write(self, context: &mut Context) -> Result<(), Failure> {
        for series in DeathSeries::all() {
            let counts = self.deaths.daily(series.group, series.setting);
            context.write(&series.to_string(), counts)?;
        }
        context.write("repairs", &self.repairs)?;
        context.write("deaths", &self.deaths)
    }
}
