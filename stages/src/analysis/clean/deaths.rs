//! `clean/COUNTRY/deaths`: whole daily deaths, with one output for each age group and setting.

use flow_fetchers::manifest::DeathRules;
use flow_fetchers::records::{Ages, Rate};
use flow_fetchers::typed::AnyCounts;
use flow_models::age::{AgeBand, ByYear};
use flow_models::calendar::{Date, Timeline};
use flow_models::deaths::{self, Deaths, Inputs};
use flow_models::diagnostic::Kind;
use flow_workflow::step::{Outputs, Port};
use flow_workflow::{Context, Failure, NodeId};
use serde::Serialize;

use super::care_homes::{self, CareHomeSource};
use super::death_sources::{DeathReports, apply_rules, check_starts};
use crate::analysis::common::diagnostics::{Diagnose, Diagnostics};
use crate::analysis::common::series::DeathSeries;
use crate::analysis::common::settings::refused;
use crate::analysis::read::{Rows, SourceRows};

#[derive(Serialize)]
pub struct CleanDeaths {
    pub timeline: Timeline,
    pub longest_interpolation: u16,
    pub rules: DeathRules,
    /// The sources of deaths by age, in order of preference.
    pub sources: Vec<SourceRows<AnyCounts>>,
    /// The totals that say on which days the deaths between two reports fell.
    pub all_ages: Option<SourceRows<AnyCounts>>,
    pub care_homes: Option<CareHomeSource>,
    pub population: Port<ByYear>,
    /// The fatality risks by which a wide band is split between age groups.
    pub weights: Rows<Vec<Rate>>,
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
        let (population, last) = (context.get(&self.population)?, self.timeline.last());
        let mut sources = Vec::new();
        for source in &self.sources {
            let deaths = source.rows.running_deaths(&population, last, context)?;
            let deaths = deaths.ok_or_else(|| source.rows.lacking())?;
            sources.push(DeathReports::new(source, deaths, context)?);
        }
        apply_rules(&mut sources, &self.rules, last, found)?;
        check_starts(&sources, last)?;

        let risk = self.weights.rates(context)?;
        let all_ages = self.all_age_totals(&population, context)?;
        let homes = self.care_homes.as_ref();
        let care_homes = care_homes::shares(homes, &self.rules, self.timeline, context, found)?;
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
        let total = deaths.total(|_| true) as f64;
        for source in self.sources.iter().chain(&self.all_ages) {
            let repairs = source.repairs(self.timeline, context)?;
            // Counts by period lack whatever a file of running totals opens with.
            for lost in repairs.iter().filter(|it| it.kind == Kind::EXCLUDED) {
                let share = lost.amount.map_or(0.0, |lost| lost / (lost + total));
                let text = format!(r#"{lost}; `holds = "deaths"` would keep them"#);
                found.audit(|audit| audit.lost(share, text));
            }
            found.extend(repairs);
        }
        found.audit(|audit| {
            sources.iter().for_each(|it| it.audit(last, audit));
            audit.deaths_per_person(total, population.sum(AgeBand::ALL));
        });
        deaths.cautions.iter().for_each(|text| found.caution(text));
        deaths.warnings.iter().for_each(|text| found.warn(text));
        Ok(Cleaned { deaths })
    }
}

impl CleanDeaths {
    fn all_age_totals(
        &self,
        people: &ByYear,
        context: &Context,
    ) -> Result<Vec<(Date, f64)>, Failure> {
        let Some(SourceRows { rows: source, .. }) = &self.all_ages else {
            return Ok(Vec::new());
        };
        let rows = source.running_deaths(people, self.timeline.last(), context)?;
        let rows = rows.unwrap_or_default().rows;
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
