//! A country's sources of deaths before they are joined: its rules, and whether they fit together.

use std::collections::BTreeMap;

use flow_fetchers::manifest::DeathRules;
use flow_fetchers::reader::RunningDeaths;
use flow_fetchers::records::CumulativeDeaths;
use flow_fetchers::typed::AnyCounts;
use flow_models::age::AgeBand;
use flow_models::audit::Audit;
use flow_models::calendar::{Date, add_days};
use flow_models::deaths::{Report, share_unknown_ages};
use flow_models::diagnostic::Diagnostic;
use flow_models::repair::{Repair, RepairKind};
use flow_workflow::{Context, Failure};

use crate::analysis::common::diagnostics::Diagnostics;
use crate::analysis::read::SourceRows;

pub struct DeathReports<'a> {
    name: &'a str,
    added_up: bool,
    rows: Vec<CumulativeDeaths>,
    unknown_age: Vec<CumulativeDeaths>,
}

impl<'a> DeathReports<'a> {
    /// Joins the `deaths` of a `source` with those of unknown age that its reader kept apart.
    pub fn new(
        source: &'a SourceRows<AnyCounts>,
        deaths: RunningDeaths,
        context: &Context,
    ) -> Result<Self, Failure> {
        Ok(Self {
            name: &source.rows.source,
            added_up: source.added_up,
            rows: deaths.rows,
            unknown_age: match source.unknown_age.optional(context)? {
                Some(AnyCounts::RunningDeaths(rows)) => rows,
                _ => deaths.unknown_age,
            },
        })
    }

    /// The rows as the model takes them, with the deaths of unknown age shared out.
    pub fn reports(&self) -> Vec<Report> {
        let report = |row: &CumulativeDeaths| Report {
            date: row.date,
            band: row.ages.into(),
            deaths: row.deaths,
        };
        let mut reports = Vec::from_iter(self.rows.iter().map(report));
        share_unknown_ages(&mut reports, &self.unknown_totals());
        reports
    }

    /// The running total of the deaths of unknown age.
    fn unknown_totals(&self) -> BTreeMap<Date, f64> {
        let totals = self.unknown_age.iter().map(|row| (row.date, row.deaths));
        let mut totals = BTreeMap::from_iter(totals);
        // A publisher drops the row from its running totals once it has found every age.
        if let Some((&last, _)) = totals.last_key_value().filter(|_| !self.added_up) {
            totals.insert(add_days(last, 1), 0.0);
        }
        totals
    }

    /// The deaths of unknown age on the source's last date up to `last`.
    fn unknown_total(&self, last: Date) -> f64 {
        let end = self.span(last).map_or(Date::MIN, |(_, end)| end);
        let totals = self.unknown_totals();
        totals.range(..=end).next_back().map_or(0.0, |(_, &it)| it)
    }

    pub fn unknown_age_repair(&self, last: Date) -> Option<Repair> {
        let rows = (self.unknown_age.iter()).filter(|row| row.date <= last && row.deaths > 0.0);
        let dates = rows.map(|row| row.date);
        let (first, end) = dates.clone().min().zip(dates.max())?;
        let detail = format!(
            "deaths of unknown age in `{}` shared out like the others",
            self.name
        );
        Some(Repair::new(RepairKind::AgesImputed, first, end, detail).of(self.unknown_total(last)))
    }

    /// Checks what can be seen only before the sources are joined.
    pub fn audit(&self, last: Date, audit: &mut Audit) {
        let unknown = self.unknown_total(last);
        audit.unknown_ages("deaths", unknown, unknown + self.total(|date| date <= last));
        if self.added_up {
            let mut totals = BTreeMap::<Date, f64>::new();
            for row in &self.rows {
                *totals.entry(row.date).or_default() += row.deaths;
            }
            let totals = Vec::from_iter(totals.into_values());
            let new = Vec::from_iter(totals.windows(2).map(|pair| pair[1] - pair[0]));
            audit.not_running_totals("deaths", &new);
        }
    }

    /// Drops the reports from `from` to `to`. Warns if their deaths stay in the later totals.
    fn exclude(&mut self, from: Date, to: Date) -> Option<String> {
        let within = self.total(|date| date <= to) - self.total(|date| date < from);
        let stay = self.added_up && within > 0.0 && self.rows.iter().any(|row| row.date > to);
        self.rows.retain(|row| !(from..=to).contains(&row.date));
        stay.then(|| {
            format!(
                "`deaths.exclude` spreads the {within:.0} deaths that `{}` has from {from} to \
                 {to}, and does not remove them; `deaths.correct` does",
                self.name
            )
        })
    }

    /// The source's first and last date up to `last`.
    fn span(&self, last: Date) -> Option<(Date, Date)> {
        let dates = self
            .rows
            .iter()
            .map(|row| row.date)
            .filter(|&date| date <= last);
        dates.clone().min().zip(dates.max())
    }

    /// The deaths so far at all ages, on the last date that `allowed` lets through.
    fn total(&self, allowed: impl Fn(Date) -> bool) -> f64 {
        let dates = self.rows.iter().map(|row| row.date);
        let date = dates.filter(|&date| allowed(date)).max();
        let rows = self.rows.iter().filter(|row| Some(row.date) == date);
        rows.map(|row| row.deaths).sum()
    }
}

/// Refuses new counts that begin in mid-epidemic: beside another source, their totals would fall.
pub fn check_starts(sources: &[DeathReports<'_>], last: Date) -> Result<(), Failure> {
    for (rank, late) in sources.iter().enumerate().filter(|(_, it)| it.added_up) {
        let Some((first, end)) = late.span(last) else {
            continue;
        };
        // A source that lies within the span of the preferred ones adds no date, so it does no harm.
        let earlier = sources[..rank].iter().filter_map(|it| it.span(last));
        let taken = earlier.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)));
        if taken.is_some_and(|(from, to)| from <= first && end <= to) {
            continue;
        }
        for other in sources {
            let lacking = other.total(|date| date < first) - late.total(|date| date == first);
            if lacking > (0.05 * late.total(|date| date <= last)).max(10.0) {
                return Err(Failure::new(format!(
                    "the source `{}` counts new deaths from {first} on, so its totals lack \
                     {lacking:.0} that `{}` reports before then",
                    late.name, other.name
                ))
                .with_hint(
                    "give it running totals since the epidemic began, with `cumulative = true`",
                ));
            }
        }
    }
    Ok(())
}

/// Applies the manifest's corrections and exclusions that begin by `last`.
pub fn apply_rules(
    sources: &mut [DeathReports<'_>],
    rules: &DeathRules,
    last: Date,
    found: &mut Diagnostics,
) -> Result<(), Failure> {
    for rule in rules.correct.iter().filter(|rule| rule.date.0 <= last) {
        let (date, ages) = (rule.date.0, AgeBand::from(rule.ages.0));
        let old = correct(sources, date, ages, rule.deaths)?;
        let detail = format!("ages {ages} from {old} to {}: {}", rule.deaths, rule.reason);
        found.push(Repair::on(RepairKind::Corrected, date, detail).of(rule.deaths - old));
    }
    for rule in rules.exclude.iter().filter(|rule| rule.from.0 <= last) {
        let (from, to) = (rule.from.0, rule.to.unwrap_or(rule.from).0);
        for source in &mut *sources {
            found.extend(source.exclude(from, to).map(Diagnostic::doubt));
        }
        found.push(Repair::new(RepairKind::Excluded, from, to, &rule.reason));
    }
    Ok(())
}

/// Sets one running total in the first source that has it, and returns what it was.
fn correct(
    sources: &mut [DeathReports<'_>],
    date: Date,
    ages: AgeBand,
    deaths: f64,
) -> Result<f64, Failure> {
    let is_of_band = |row: &CumulativeDeaths| AgeBand::from(row.ages) == ages;
    let found = sources.iter_mut().find_map(|source| {
        let old = (source.rows.iter()).find(|row| row.date == date && is_of_band(row))?;
        Some((old.deaths, source))
    });
    let (old, source) = found.ok_or_else(|| {
        Failure::new(format!(
            "`deaths.correct`: no source has ages {ages} on {date}"
        ))
        .with_hint("name a date and a band that the source has")
    })?;
    let earlier = (source.rows.iter()).rfind(|row| row.date < date && is_of_band(row));
    if let Some(earlier) = earlier.filter(|row| source.added_up && row.deaths > deaths) {
        return Err(Failure::new(format!(
            "`deaths.correct`: {deaths} on {date} is below the {} that ages {ages} had by {}",
            earlier.deaths, earlier.date
        ))
        .with_hint("give the running total: add that day's deaths to this one"));
    }
    for row in source.rows.iter_mut().filter(|row| is_of_band(row)) {
        if row.date == date {
            row.deaths = deaths;
        } else if row.date > date && source.added_up {
            // The wrong count is in every later total too.
            row.deaths += deaths - old;
        }
    }
    Ok(old)
}
