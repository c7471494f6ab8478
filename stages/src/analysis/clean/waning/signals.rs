//! `clean/COUNTRY/signals`: admissions and deaths of all ages, and the country's last date.

use flow_fetchers::manifest::Until;
use flow_fetchers::typed::AnyCounts;
use flow_models::age::{AgeBand, ByYear};
use flow_models::calendar::{Date, Timeline};
use flow_models::waning::SignalKind;
use flow_models::waning::inputs::signals::{self, Limit, Signal, SignalSource, Signals};
use flow_workflow::step::Port;
use flow_workflow::{Context, Failure, outputs};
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
    pub admissions: Vec<CountrySource<AnyCounts>>,
    pub deaths: Vec<CountrySource<AnyCounts>>,
    pub population: Port<ByYear>,
    /// The keys of the country's rules that only the paper's method applies.
    pub unread_rules: Vec<&'static str>,
}

outputs!(pub struct Cleaned => SignalPorts {
    signals: Signals,
    /// The days up to the country's own last date, over which all its other series run.
    timeline: Timeline,
    /// Each signal is also an output of its own, so that a revised one is fitted again alone.
    admissions: Option<Signal>,
    deaths: Option<Signal>,
});

impl Diagnose for CleanSignals {
    type Output = Cleaned;

    fn run(&self, context: &Context, found: &mut Diagnostics) -> Result<Cleaned, Failure> {
        for key in &self.unread_rules {
            found.warn(format!(
                "the method `waning` does not apply the country's `{key}`; its `sources.NAME` \
                 can limit or scale a source"
            ));
        }
        let sources = self.sources(context, found)?;
        let signals = found
            .of_model(|findings| signals::clean(&sources, self.timeline, &self.signals, findings));
        let signals = signals.map_err(refused(
            "check the country's `inputs.admissions`, `inputs.deaths`, `aliases` and `until`",
        ))?;
        self.check(&signals, context, found)?;
        Ok(Cleaned {
            timeline: signals.timeline,
            admissions: signals.of(SignalKind::Admissions).cloned(),
            deaths: signals.of(SignalKind::Deaths).cloned(),
            signals,
        })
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
        let mut sources = self.admissions.iter().chain(&self.deaths);
        sources.try_for_each(|own| own.note_reading(signals.timeline, context, found))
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
        let admissions = self
            .admissions
            .iter()
            .map(|it| (SignalKind::Admissions, it));
        let deaths = self.deaths.iter().map(|it| (SignalKind::Deaths, it));
        let mut sources = Vec::new();
        for (kind, own) in admissions.chain(deaths) {
            let totals = own.totals(&population, context, found)?;
            let mut source = SignalSource::new(&own.rows.source, kind, totals);
            source.limits = own.limit().into_iter().chain(until.clone()).collect();
            source.keep_low_counts = own.rules.as_ref().is_some_and(|it| it.keep_low_counts);
            sources.push(source);
        }
        Ok(sources)
    }
}
