//! `clean/COUNTRY/signals`: each signal at all ages, and the country's last date.

use std::collections::BTreeMap;

use flow_fetchers::manifest::Until;
use flow_fetchers::typed::AnyCounts;
use flow_models::age::{AgeBand, ByYear};
use flow_models::calendar::{Date, Timeline};
use flow_models::series::Total;
use flow_models::waning::SignalKind;
use flow_models::waning::inputs::signals::{self, Limit, Signal, SignalSource, Signals};
use flow_workflow::step::{Outputs, Port};
use flow_workflow::{Context, Failure, NodeId};
use serde::Serialize;

use super::settings::SignalSettings;
use super::sources::CountrySource;
use crate::analysis::common::diagnostics::{Diagnose, Diagnostics};
use crate::analysis::common::settings::refused;

#[derive(Serialize)]
pub struct CleanSignals {
    /// The days of the analysis, within which the country's own end.
    pub timeline: Timeline,
    pub signals: SignalSettings,
    pub until: Option<Until>,
    pub sources: BTreeMap<SignalKind, Vec<CountrySource<AnyCounts>>>,
    pub population: Port<ByYear>,
    /// The keys of the country's rules that only the paper's method applies.
    pub unread_rules: Vec<&'static str>,
}

pub struct Cleaned(Signals);

#[derive(Clone)]
pub struct SignalPorts {
    node: NodeId,
    pub signals: Port<Signals>,
    /// The days up to the country's own last date, over which all its other series run.
    pub timeline: Port<Timeline>,
}

impl SignalPorts {
    /// Each signal is also an output of its own, so that a revised one is fitted again alone.
    pub fn of(&self, kind: SignalKind) -> Port<Option<Signal>> {
        Port::new(&self.node, kind.to_string())
    }
}

impl Outputs for Cleaned {
    type Ports = SignalPorts;

    fn ports(node: &NodeId) -> SignalPorts {
        SignalPorts {
            node: node.clone(),
            signals: Port::new(node, "signals"),
            timeline: Port::new(node, "timeline"),
        }
    }

    fn write(self, context: &mut Context) -> Result<(), Failure> {
        for kind in SignalKind::ALL {
            context.write(&kind.to_string(), &self.0.of(kind))?;
        }
        context.write("timeline", &self.0.timeline)?;
        context.write("signals", &self.0)
    }
}

impl Diagnose for CleanSignals {
    type Output = Cleaned;

    fn run(&self, context: &Context, found: &mut Diagnostics) -> Result<Cleaned, Failure> {
        for key in &self.unread_rules {
            found.advise(
                "one of the country's rules is not applied",
                format!(
                    "the method `waning` does not apply the country's `{key}`; its `sources.NAME` \
                     can limit or scale a source"
                ),
            );
        }
        let sources = self.sources(context, found)?;
        let signals =
            found.audit(|audit| signals::clean(&sources, self.timeline, &self.signals, audit));
        let signals = signals.map_err(refused(
            "check the country's `inputs.admissions`, `inputs.deaths`, `aliases` and `until`",
        ))?;
        self.check(&signals, context, found)?;
        Ok(Cleaned(signals))
    }
}

impl CleanSignals {
    /// Compares the deaths with the people, and records what the readers did.
    fn check(
        &self,
        signals: &Signals,
        context: &Context,
        found: &mut Diagnostics,
    ) -> Result<(), Failure> {
        if let Some(deaths) = signals.of(SignalKind::Deaths) {
            let deaths = deaths.observed.iter().map(|total| total.count).sum();
            let people = context.get(&self.population)?.sum(AgeBand::ALL);
            found.audit(|audit| audit.deaths_per_person(deaths, people));
        }
        for own in self.sources.values().flatten() {
            found.extend(own.read.repairs(signals.timeline, context)?);
        }
        Ok(())
    }

    fn sources(
        &self,
        context: &Context,
        found: &mut Diagnostics,
    ) -> Result<Vec<SignalSource>, Failure> {
        let population = context.get(&self.population)?;
        let until = self.until.as_ref().map(|until| {
            let spans = Vec::from_iter(Timeline::new(Date::MIN, until.date.0));
            Limit::new(spans, &until.reason)
        });
        let all =
            (self.sources.iter()).flat_map(|(&kind, list)| list.iter().map(move |it| (kind, it)));
        let named = |name: &str| all.clone().map(|it| it.1).find(|it| it.name() == name);
        let is_factor = |name: &str| all.clone().any(|(_, it)| it.times() == Some(name));
        let mut sources = Vec::new();
        for (kind, own) in all.clone().filter(|(_, it)| !is_factor(it.name())) {
            let mut totals = own.totals(&population, context, found)?;
            if let Some(other) = own.times().and_then(named) {
                totals = multiplied(
                    &totals,
                    &other.credible_totals(&population, context, found)?,
                );
            }
            let mut source = SignalSource::new(own.name(), kind, totals);
            source.limits = own
                .limit()
                .into_iter()
                .chain(until.clone().filter(|_| kind.is_counted()))
                .collect();
            source.keep_low_counts = own.rules.as_ref().is_some_and(|it| it.keep_low_counts);
            source.late_reports = own.late_reports(context)?;
            source.resumes = own.resumption();
            source.is_live = own.is_live;
            sources.push(source);
        }
        Ok(sources)
    }
}

/// Multiplies each total by the daily mean of the factor that holds its last day, where one does.
fn multiplied(totals: &[Total], factors: &[Total]) -> Vec<Total> {
    let product = |total: &Total| {
        let factor = (factors.iter()).find(|it| it.period.index(total.period.last()).is_some())?;
        Some(Total::new(
            total.period,
            total.value * factor.value / factor.days() as f64,
        ))
    };
    totals.iter().filter_map(product).collect()
}
