//! Choosing age bands that count everyone once.

use std::collections::{BTreeMap, BTreeSet};

use flow_models::diagnostic::Kind;

use super::combiner::Combiner;
use super::entries::{self, Entry, Stratum, Total, bands_of};
use super::layout::Holds;
use super::relabel;
use crate::decode::ReadError;
use crate::reader::bands::{self, Bands};
use crate::reader::sum::sum;
use crate::records::{Ages, DoseKind, Period};

/// Totals that exceed their bands by a larger share than this get a warning.
const UNEXPLAINED_SHARE: f64 = 0.01;

impl Combiner<'_> {
    /// Sets aside subtotals, and totals too where the records have no place for them.
    pub fn finest_bands(&mut self, entries: &[Entry]) -> Result<Vec<Entry>, ReadError> {
        let all = bands_of(entries.iter().map(|entry| entry.stratum));
        if let Some(hint) = relabel::one_year_short(&all, self.labels) {
            self.warn(
                Kind::Doubted,
                format!("the bands leave out one year of age; {hint}"),
            );
        }
        if self.layout.holds != Holds::Vaccinations {
            return self.finest_of(entries);
        }
        // A file may give boosters in other bands than first doses.
        let mut kept = Vec::new();
        for dose in BTreeSet::from_iter(entries.iter().map(|entry| entry.stratum.dose)) {
            let alike = entries.iter().filter(|entry| entry.stratum.dose == dose);
            kept.append(&mut self.finest_of(&Vec::from_iter(alike.copied()))?);
        }
        entries::sort(&mut kept);
        Ok(kept)
    }

    fn finest_of(&mut self, entries: &[Entry]) -> Result<Vec<Entry>, ReadError> {
        let overall = bands_of(entries.iter().map(|entry| entry.stratum));
        if overall.is_empty() {
            return Ok(entries.to_vec());
        }
        let keeps_total = self.layout.holds.is_doses() || self.layout.holds.is_counts();
        let mut kept = Vec::with_capacity(entries.len());
        for period in entries.chunk_by(|one, next| one.period == next.period) {
            let finest = self.finest_in_period(period, &overall)?;
            for entry in period {
                let ages = entry.stratum.ages;
                if finest.contains(&ages) || (ages == Ages::ALL && keeps_total) {
                    kept.push(*entry);
                } else if finest.is_empty() && counts_something(entry) {
                    let what = "totals set aside on dates that have no bands";
                    self.ledger.lose(self.place, what);
                } else {
                    let what = "totals and subtotals of finer bands set aside";
                    self.count(Kind::Redundant, what);
                }
            }
        }
        Ok(kept)
    }

    fn finest_in_period(&self, period: &[Entry], overall: &Bands) -> Result<Bands, ReadError> {
        let mut present = bands_of(period.iter().map(|entry| entry.stratum));
        if bands::overlap(&present).is_none() {
            return Ok(present);
        }
        // Bands that are all empty must not displace a wider one that has a count.
        let counting = bands_of(
            period
                .iter()
                .filter(|it| counts_something(it))
                .map(|it| it.stratum),
        );
        for &wide in &counting {
            if !counting.iter().any(|&finer| bands::is_within(finer, wide)) {
                present.retain(|&finer| !bands::is_within(finer, wide));
            }
        }
        // A table of new counts may leave out the bands that have none.
        let known = if self.layout.is_cumulative() {
            &present
        } else {
            overall
        };
        let mut finest = present.clone();
        finest.retain(|&band| {
            !(bands::is_subtotal(band, known)
                && present.iter().any(|&finer| bands::is_within(finer, band)))
        });
        let Some((one, other)) = bands::overlap(&finest) else {
            return Ok(finest);
        };
        let entry = period.iter().find(|entry| entry.stratum.ages == other);
        let hint = relabel::overlapping(one, other, overall, self.labels);
        let error = self.error(format!("the bands {one} and {other} overlap"), hint);
        Err(error.on_line(entry.map_or(0, |entry| entry.line)))
    }

    /// Warns of deaths that are in the file's totals, but in no band and no row of unknown age.
    pub fn compare_with_totals(
        &mut self,
        all: &[Entry],
        finest: &[Entry],
        of_unknown_age: &[Entry],
    ) {
        if self.layout.holds != Holds::Deaths {
            return;
        }
        let is_total = |entry: &&Entry| entry.stratum.ages == Ages::ALL;
        let banded = finest.iter().filter(|entry| !is_total(entry));
        let mut periods = BTreeSet::from_iter(banded.map(|entry| entry.period));
        let totalled = BTreeSet::from_iter(all.iter().filter(is_total).map(|entry| entry.period));
        periods.retain(|period| totalled.contains(period));
        if self.layout.is_cumulative() {
            periods = periods.pop_last().into_iter().collect();
        }
        let total = sum_within(&periods, all.iter().filter(is_total));
        let excess = total - sum_within(&periods, finest.iter().chain(of_unknown_age));
        if excess > UNEXPLAINED_SHARE * total.abs() {
            let excess = excess * self.layout.scale.unwrap_or(1.0);
            self.warn( Kind::EXCLUDED,format!("the file's totals have {excess:.0} deaths that are in no age band, and are not used"));
        }
    }

    /// Merges bands that change over time, as `80+` may into `80-89` and `90+`, so that each
    /// band's values can be added up or taken from one another.
    pub fn steady_bands(&mut self, totals: Vec<Total>) -> Result<Vec<Total>, ReadError> {
        let mut steady = BTreeMap::new();
        for dose in BTreeSet::from_iter(totals.iter().map(|total| total.stratum.dose)) {
            steady.insert(dose, self.merged_bands(&totals, dose)?);
        }
        let mut groups: BTreeMap<(Period, Stratum), Vec<Total>> = BTreeMap::new();
        for total in totals {
            let mut merged = steady[&total.stratum.dose].iter().copied();
            let ages = merged.find(|&wide| bands::is_within(total.stratum.ages, wide));
            let stratum = Stratum {
                ages: ages.unwrap_or(total.stratum.ages),
                ..total.stratum
            };
            groups
                .entry((total.period, stratum))
                .or_default()
                .push(total);
        }
        let mut merged = Vec::with_capacity(groups.len());
        for ((_, stratum), parts) in groups {
            let is_whole = parts[0].stratum == stratum
                || bands::is_subtotal(
                    stratum.ages,
                    &bands_of(parts.iter().map(|part| part.stratum)),
                );
            if is_whole || !self.layout.is_cumulative() {
                let value = sum(parts.iter().map(|part| part.value));
                merged.push(Total {
                    stratum,
                    value,
                    ..parts[0]
                });
            } else {
                let what = "values left out because a band to be merged is missing";
                self.ledger.lose(self.place, what);
            }
        }
        Ok(merged)
    }

    fn merged_bands(
        &mut self,
        totals: &[Total],
        dose: Option<DoseKind>,
    ) -> Result<Bands, ReadError> {
        let all = bands_of(
            totals
                .iter()
                .map(|it| it.stratum)
                .filter(|stratum| stratum.dose == dose),
        );
        let Some((one, other)) = bands::overlap(&all) else {
            return Ok(all);
        };
        let merged = bands::merged(&all);
        let problem = format!("the bands change between {one} and {other}");
        if let Some(hint) = relabel::touching(&all, self.labels) {
            return Err(self.error(problem, hint));
        }
        if self.layout.is_rate() || merged.contains(&Ages::ALL) {
            let hint = "rewrite the file so that it has the same bands on every date";
            return Err(self.error(format!("{problem}, and cannot be merged"), hint));
        }
        let wide = Vec::from_iter(merged.iter().map(Ages::to_string));
        self.warn(
            Kind::CORRECTED,
            format!("{problem}, so they are merged into {}", wide.join(", ")),
        );
        Ok(merged)
    }
}

fn counts_something(entry: &Entry) -> bool {
    entry.value.is_some_and(|value| value != 0.0)
}

fn sum_within<'a>(periods: &BTreeSet<Period>, entries: impl Iterator<Item = &'a Entry>) -> f64 {
    let within = entries.filter(|entry| periods.contains(&entry.period));
    sum(within.filter_map(|entry| entry.value))
}
