//! Joins the sources of one kind of dose. Each serves only the ages and days that earlier ones lack.

use super::cells::Cells;
use super::reports::{DoseSource, Place, Recipients, Report, Rules};
use super::spread::Spread;
use crate::age::{AgeBand, OLDEST};
use crate::audit::Audit;
use crate::audit::waning_limits::MANY_UNPLACED;
use crate::calendar::{Timeline, add_days};
use crate::repair::RepairKind;
use crate::series::carry_corrections_back;

/// Bands that hold all these ages leave nobody to whom the rest of a total could have gone.
const ADULTS: AgeBand = AgeBand::new(18, OLDEST);

/// A running total of later boosters continues another source's if that reported this recently.
const SAME_CAMPAIGN_DAYS: i32 = 31;

/// Doses of one day whose recipients are known only to be in certain cells.
pub(super) struct Ageless {
    pub day: usize,
    pub doses: f64,
    /// These are in order of age.
    pub cells: Vec<usize>,
}

pub(super) struct Merged {
    /// This holds `by_cell[cell][day]`, which is never negative.
    pub by_cell: Vec<Vec<f64>>,
    /// These are in order of their days.
    pub ageless: Vec<Ageless>,
    /// This says whether any source reports `covered[cell][day]`.
    pub covered: Vec<Vec<bool>>,
}

pub(super) struct Merger<'a> {
    pub place: Place,
    pub sources: &'a [DoseSource],
    pub cells: &'a Cells,
    pub rules: &'a Rules,
    pub timeline: Timeline,
}

impl Merger<'_> {
    pub fn merge(&self, audit: &mut Audit) -> Merged {
        let (cells, days) = (self.cells.count(), self.timeline.days());
        let mut merged = Merged {
            by_cell: vec![vec![0.0; days]; cells],
            ageless: Vec::new(),
            covered: vec![vec![false; days]; cells],
        };
        for source in self.sources {
            let reports = self.reports(source, audit);
            if !reports.is_empty() {
                let spread = self.spread(source, &reports, audit);
                self.add(source, &spread, &mut merged, audit);
            }
        }
        merged.ageless.sort_by_key(|doses| doses.day);
        let daily = merged.by_cell.iter_mut();
        let corrections: f64 = (daily.map(|it| carry_corrections_back(it.iter_mut()))).sum();
        if corrections <= -1.0 {
            let detail = format!("negative {} are taken off earlier days", self.place);
            audit.repair(
                RepairKind::Corrected,
                self.timeline,
                Some(corrections),
                detail,
            );
        }
        merged
    }

    fn of_place<'s>(&self, source: &'s DoseSource) -> impl Iterator<Item = &'s Report> {
        let (place, last) = (self.place, self.timeline.last());
        (source.reports.iter()).filter(move |it| it.place == place && it.period.first() <= last)
    }

    /// Returns the source's reports, without any opening total whose doses another source dates.
    fn reports<'s>(&self, source: &'s DoseSource, audit: &mut Audit) -> Vec<&'s Report> {
        let mut reports = Vec::from_iter(self.of_place(source));
        reports.retain(|it| !(it.includes_earlier && self.is_counted_elsewhere(it, source)));
        let by_age = reports.iter().any(|it| it.band().is_some());
        let counted = (reports.iter()).filter(|it| it.band().is_some() == by_age);
        let all: f64 = counted.clone().map(|it| it.doses).sum();
        let openings = counted.filter(|it| it.includes_earlier);
        let undated: f64 = openings.clone().map(|it| it.doses).sum();
        let opening = openings.map(|it| it.period).min_by_key(|it| it.first());
        if let Some(period) = opening.filter(|_| undated > MANY_UNPLACED * all) {
            let text = format!(
                "the running total of {} in `{}` opens at {undated:.0}, which are taken as given \
                 on the day of that report",
                self.place, source.name
            );
            audit.repair(RepairKind::BacklogSpread, period, Some(undated), &text);
            audit.warnings.push(text);
        }
        reports
    }

    fn is_counted_elsewhere(&self, opening: &Report, own: &DoseSource) -> bool {
        let first = opening.period.first();
        let ages = |report: &Report| report.band().unwrap_or(AgeBand::ALL);
        let counts_it = |report: &Report| {
            let is_recent = report.period.last() >= add_days(first, -SAME_CAMPAIGN_DAYS);
            report.period.first() < first
                && ages(report).overlap(ages(opening)).is_some()
                && report.recipients != Recipients::OfUnknownAge
                && (self.place != Place::LaterBooster || is_recent)
        };
        let others = self.sources.iter().filter(|source| source.name != own.name);
        others
            .flat_map(|source| self.of_place(source))
            .any(counts_it)
    }

    fn spread(&self, source: &DoseSource, reports: &[&Report], audit: &mut Audit) -> Spread {
        let mut spread = Spread::new(reports, self.cells, self.timeline);
        let what = format!("{} in `{}`", self.place, source.name);
        let all = spread.by_cell.iter().flatten().flatten().sum();
        audit.unknown_ages(&what, spread.shared_out, all);
        let mut note = |kind, doses: f64, what: &str| {
            if doses > 0.0 {
                let detail = format!("{}: {} {what}", source.name, self.place);
                audit.repair(kind, self.timeline, Some(doses), detail);
            }
        };
        let what = "of unknown age are shared out like the others";
        note(RepairKind::AgesImputed, spread.shared_out, what);
        if let Some(until) = self.rules.backlog_until {
            let what = "by age that were reported at once are dated like the totals";
            note(
                RepairKind::BacklogSpread,
                spread.spread_backlog(until, self.timeline),
                what,
            );
        }
        spread
    }

    fn add(&self, source: &DoseSource, spread: &Spread, merged: &mut Merged, audit: &mut Audit) {
        let is_banded = |cell: usize| spread.by_cell[cell].is_some();
        let has_all_adults = (0..self.cells.count())
            .all(|cell| is_banded(cell) || self.cells.bands[cell].overlap(ADULTS).is_none());
        let mut taken = vec![0.0; self.timeline.days()];
        let (mut ageless, mut unplaced) = (Vec::new(), 0.0);
        for (day, taken) in taken.iter_mut().enumerate() {
            let has_bands = spread.has_bands[day];
            if has_bands {
                *taken += merged.take_bands(spread, day);
            }
            if !spread.has_total[day] {
                continue;
            }
            let rest = spread.totals[day] - spread.banded(day);
            if has_bands && has_all_adults {
                unplaced += rest;
                continue;
            }
            let others = (0..self.cells.count()).filter(|&cell| !(has_bands && is_banded(cell)));
            ageless.extend(merged.take_rest(rest, others, day));
        }
        carry_corrections_back(ageless.iter_mut().map(|it| &mut it.doses));
        for doses in &ageless {
            taken[doses.day] += doses.doses;
        }
        merged.ageless.extend(ageless);
        self.note_use(source, &taken, audit);
        let all: f64 = spread.totals.iter().sum();
        if unplaced > MANY_UNPLACED * all && taken.iter().any(|&doses| doses > 0.0) {
            let text = format!(
                "{:.0}% of the {} in the totals of `{}` are in none of its age bands, and are not \
                 counted",
                100.0 * unplaced / all,
                self.place,
                source.name
            );
            audit.repair(RepairKind::Excluded, self.timeline, Some(unplaced), &text);
            audit.warnings.push(text);
        }
    }

    /// Records which days a source served, since with several that cannot be told from the result.
    fn note_use(&self, source: &DoseSource, taken: &[f64], audit: &mut Audit) {
        let served = self.timeline.dates().zip(taken).filter(|it| *it.1 != 0.0);
        let period = Timeline::covering(served.map(|it| it.0));
        if let Some(period) = period.filter(|_| self.sources.len() > 1) {
            let detail = format!("{}: {} are taken from this source", source.name, self.place);
            audit.repair(RepairKind::Filled, period, Some(taken.iter().sum()), detail);
        }
    }
}

impl Merged {
    /// Copies a day's doses into the cells that are still open, and returns their number.
    fn take_bands(&mut self, spread: &Spread, day: usize) -> f64 {
        let mut taken = 0.0;
        for (cell, daily) in spread.by_cell.iter().enumerate() {
            if let Some(daily) = daily.as_ref().filter(|_| !self.covered[cell][day]) {
                self.by_cell[cell][day] = daily[day];
                self.covered[cell][day] = true;
                taken += daily[day];
            }
        }
        taken
    }

    /// Leaves the `rest` of a day's total to those of the `cells` that are still open.
    fn take_rest(
        &mut self,
        rest: f64,
        cells: impl Iterator<Item = usize>,
        day: usize,
    ) -> Option<Ageless> {
        let (closed, open): (Vec<_>, Vec<_>) = cells.partition(|&cell| self.covered[cell][day]);
        let counted: f64 = closed.iter().map(|&cell| self.by_cell[cell][day]).sum();
        for &cell in &open {
            self.covered[cell][day] = true;
        }
        (!open.is_empty()).then_some(Ageless {
            day,
            doses: rest - counted,
            cells: open,
        })
    }
}
