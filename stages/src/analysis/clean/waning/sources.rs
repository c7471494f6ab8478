//! A source's records with the manifest's rules for it, and as totals of all ages.

use std::collections::BTreeMap;

use flow_fetchers::manifest::{RoleOf, SourceRules, Span};
use flow_fetchers::reader::RunningDeaths;
use flow_fetchers::records::{Ages, Cases, Count, Country, Counts, Per, Period};
use flow_fetchers::typed::{AnyCounts, FromRecords};
use flow_models::age::{AgeBand, ByYear};
use flow_models::calendar::{Date, Timeline};
use flow_models::deaths::Report;
use flow_models::diagnostic::{Diagnostic, Kind};
use flow_models::forecast::LateReports;
use flow_models::population::tiling_fault;
use flow_models::repair::RepairKind;
use flow_models::series::{Total, from_running_totals};
use flow_models::waning::inputs::signals::{Limit, Resumption};
use flow_workflow::step::Port;
use flow_workflow::{Context, Failure};
use serde::Serialize;

use crate::analysis::clean::death_sources::DeathReports;
use crate::analysis::common::diagnostics::Diagnostics;
use crate::analysis::common::wiring::Wiring;
use crate::analysis::read::{self, SourceRows};

#[derive(Serialize)]
#[serde(bound = "")]
pub struct CountrySource<T> {
    pub read: SourceRows<T>,
    pub rules: Option<SourceRules>,
    /// Only a source that has `releases` has these.
    late_reports: Option<Port<Option<LateReports>>>,

    /// Whether the file is a window, which a refresh keeps up with.
    pub is_live: bool,
}

impl<T: FromRecords> CountrySource<T> {
    /// The country's sources in one role, in the manifest's order.
    pub fn all(
        wiring: &mut Wiring<'_>,
        read: &read::Wired,
        country: &Country,
        role: RoleOf<T>,
    ) -> Vec<Self> {
        let manifest = wiring.manifest;
        let rules = &manifest.countries[country].sources;
        let all = read.to_clean(wiring, country, role);
        let own = |source: SourceRows<T>| Self {
            late_reports: read.late_reports(wiring, country, &source.rows.source),
            rules: rules.get(&source.rows.source).cloned(),
            is_live: manifest.sources[&source.rows.source].location.window,
            read: source,
        };
        all.into_iter().map(own).collect()
    }

    pub fn name(&self) -> &str {
        &self.read.rows.source
    }

    /// How the country's last counts are expected to be revised, if the source revises them.
    pub fn late_reports(&self, context: &Context) -> Result<Option<LateReports>, Failure> {
        (self.late_reports.as_ref()).map_or(Ok(None), |port| context.get(port))
    }

    /// The records, or `None` with a warning if the source has nothing for the country.
    pub fn records(
        &self,
        context: &Context,
        found: &mut Diagnostics,
    ) -> Result<Option<T>, Failure> {
        let records = self.read.rows.optional(context)?;
        if records.is_none() {
            let lack = self.read.rows.lacking();
            let hint = lack.hint.as_deref().unwrap_or_default();
            found.advise(&lack.message, hint);
        }
        Ok(records)
    }

    /// The source by which the manifest has this one multiplied.
    pub fn times(&self) -> Option<&str> {
        self.rules.as_ref()?.times.as_deref()
    }

    /// The days for which the source is credible, if the manifest limits them.
    pub fn limit(&self) -> Option<Limit> {
        let rules = self.rules.as_ref().filter(|it| !it.credible.is_empty())?;
        let days = |span: &Span| {
            let first = span.from.map_or(Date::MIN, |day| day.0);
            Timeline::new(first, span.to.map_or(Date::MAX, |day| day.0))
        };
        let spans = rules.credible.iter().filter_map(days).collect();
        Some(Limit::new(spans, &rules.reason))
    }

    /// The rule by which its reports count again beyond that limit, if the manifest has one.
    pub fn resumption(&self) -> Option<Resumption> {
        let rule = self.rules.as_ref()?.resumes?;
        Some(Resumption::new(rule.from.0, rule.least_weekly_count.into()))
    }

    /// Drops the `reports` whose periods the manifest does not call credible. The `totals` of all
    /// ages say which of them are high enough to resume.
    pub fn keep_credible<R>(
        &self,
        reports: &mut Vec<R>,
        period: fn(&R) -> Timeline,
        totals: fn(&[R]) -> Vec<Total>,
        found: &mut Diagnostics,
    ) {
        let Some(mut limit) = self.limit() else {
            return;
        };
        if let Some(rule) = self.resumption() {
            rule.widen(&mut limit, &totals(reports));
        }
        let dropped = reports.extract_if(.., |report| !limit.admits(period(report)));
        if let Some(days) = Timeline::covering(dropped.map(|report| period(&report).last())) {
            let detail = format!("{}: {}", self.name(), limit.reason);
            found.push(Diagnostic::info(Kind::EXCLUDED, detail).during(days));
        }
    }

    /// The manifest's factor on the source, which is recorded as a repair of these `days`.
    pub fn factor(&self, days: Timeline, found: &mut Diagnostics) -> f64 {
        let rule = (self.rules.as_ref()).and_then(|it| Some((it.factor?, &it.reason)));
        let Some((factor, reason)) = rule else {
            return 1.0;
        };
        let detail = format!("{}: multiplied by {factor}. {reason}", self.name());
        found.push(Diagnostic::info(Kind::CORRECTED, detail).during(days));
        factor
    }
}

impl CountrySource<AnyCounts> {
    /// The counts of all ages in order of time, with the manifest's factor applied.
    pub fn totals(
        &self,
        population: &ByYear,
        context: &Context,
        found: &mut Diagnostics,
    ) -> Result<Vec<Total>, Failure> {
        let mut incomplete = Vec::new();

        let mut totals = match self.records(context, found)? {
            None => Vec::new(),
            Some(AnyCounts::ByPeriod(counts)) => of_counts(&counts, population, &mut incomplete),
            Some(AnyCounts::RunningDeaths(rows)) => {
                let deaths = RunningDeaths {
                    rows,
                    ..RunningDeaths::default()
                };
                let source = DeathReports::new(&self.read, deaths, context)?;
                found.extend(source.unknown_age_repair(Date::MAX));
                of_running_deaths(&source.reports(), &mut incomplete)
            }
            Some(AnyCounts::Cases(rows)) => match self.read.unknown_age.optional(context)? {
                Some(AnyCounts::Cases(unknown_age)) => of_cases(&rows, &unknown_age),
                _ => of_cases(&rows, &[]),
            },
        };
        if let Some(days) = Timeline::covering(incomplete.iter().copied()) {
            let (source, reports) = (self.name(), incomplete.len());
            let text = format!("{reports} reports of `{source}` lack some ages, and are not used");
            found.push(
                Diagnostic::info(Kind::Repair(RepairKind::IncompleteBands), &text).during(days),
            );
            if reports > totals.len() {
                found.warn(text);
            }
        }
        let ends = totals.iter().map(|total| total.period.last());
        let factor = Timeline::covering(ends).map_or(1.0, |days| self.factor(days, found));
        for total in &mut totals {
            total.value *= factor;
        }
        Ok(totals)
    }

    /// Those of the [`Self::totals`] that the manifest calls credible.
    pub fn credible_totals(
        &self,
        population: &ByYear,
        context: &Context,
        found: &mut Diagnostics,
    ) -> Result<Vec<Total>, Failure> {
        let mut totals = self.totals(population, context, found)?;
        self.keep_credible(&mut totals, |total| total.period, <[_]>::to_vec, found);
        Ok(totals)
    }
}

fn of_counts(counts: &Counts, population: &ByYear, incomplete: &mut Vec<Date>) -> Vec<Total> {
    let count = |value, ages: AgeBand| counts.unit.count(value, population.sum(ages));
    let of_bands = |row: &Count| {
        let bands = row.by_age.iter().map(|band| (band.ages.into(), band.value));
        let is_whole = tiling_fault(bands.clone().map(|(ages, _)| ages)).is_none();
        is_whole.then(|| bands.map(|(ages, value)| count(value, ages)).sum())
    };
    let mut totals = Vec::new();
    for row in &counts.rows {
        let of_all = row.all_ages.map(|value| count(value, AgeBand::ALL));
        let period = Timeline::from(row.period);
        match of_all.or_else(|| of_bands(row)) {
            Some(value) if counts.unit == Per::Unitless => {
                totals.push(Total::new(period, value * period.days() as f64))
            }
            Some(value) => totals.push(Total::new(period, value)),
            None => incomplete.push(row.period.last),
        }
    }
    totals
}

fn of_running_deaths(rows: &[Report], incomplete: &mut Vec<Date>) -> Vec<Total> {
    let mut by_date = BTreeMap::<Date, Vec<(AgeBand, f64)>>::new();
    for row in rows {
        by_date
            .entry(row.date)
            .or_default()
            .push((row.band, row.deaths));
    }
    let mut running = Vec::new();
    for (date, bands) in by_date {
        let has_all = bands.iter().any(|&(ages, _)| ages == AgeBand::ALL);
        match has_all || tiling_fault(bands.iter().map(|&(ages, _)| ages)).is_none() {
            true => running.push((date, pooled(&bands))),
            false => incomplete.push(date),
        }
    }
    from_running_totals(&running)
}

/// Cases are only a floor, so a period that lacks some ages is still of use.
fn of_cases(rows: &[Cases], unknown_age: &[Cases]) -> Vec<Total> {
    let mut by_period = BTreeMap::<Period, Vec<(AgeBand, f64)>>::new();
    for row in rows {
        by_period
            .entry(row.period)
            .or_default()
            .push((row.ages.into(), row.count));
    }
    let mut totals = BTreeMap::from_iter(by_period.iter().map(|(&it, bands)| (it, pooled(bands))));
    let has_total = |period| (rows.iter()).any(|it| it.period == period && it.ages == Ages::ALL);
    for row in unknown_age.iter().filter(|row| !has_total(row.period)) {
        *totals.entry(row.period).or_default() += row.count;
    }
    (totals.into_iter())
        .map(|(period, count)| Total::new(period.into(), count))
        .collect()
}

/// The value for all ages if there is one, and otherwise the sum of the bands.
fn pooled(bands: &[(AgeBand, f64)]) -> f64 {
    let of_all = bands.iter().find(|&&(ages, _)| ages == AgeBand::ALL);
    of_all.map_or_else(|| bands.iter().map(|(_, value)| value).sum(), |it| it.1)
}
