//! Spreads one source's reports of one kind of dose over ages and days.

use std::collections::BTreeMap;

use super::cells::Cells;
use super::reports::{Recipients, Report};
use crate::calendar::{Date, Timeline};
use crate::series::days_within;

/// A source that is silent for up to this many days gave no doses in them.
const LONGEST_PAUSE: usize = 56;

pub(super) struct Spread {
    /// This holds `by_cell[cell][day]`, or `None` for a cell that is in none of the bands.
    pub by_cell: Vec<Option<Vec<f64>>>,
    /// These are the doses of all ages on each day.
    pub totals: Vec<f64>,
    pub has_bands: Vec<bool>,
    pub has_total: Vec<bool>,
    /// This many doses of unknown age were added to the bands, in proportion to their own.
    pub shared_out: f64,
}

impl Spread {
    pub fn new(reports: &[&Report], cells: &Cells, timeline: Timeline) -> Self {
        let days = timeline.days();
        let mut spread = Self {
            by_cell: vec![None; cells.count()],
            totals: vec![0.0; days],
            has_bands: vec![false; days],
            has_total: vec![false; days],
            shared_out: 0.0,
        };
        let has = |wanted: fn(&Report) -> bool| reports.iter().any(|report| wanted(report));
        let has_no_other = !has(|it| it.recipients != Recipients::OfUnknownAge);
        let (mut splits, mut unknown) = (BTreeMap::new(), vec![0.0; days]);
        for report in reports {
            let (period, each) = (days_within(timeline, report.period), report.per_day());
            if let Some(band) = report.band() {
                for &(cell, share) in &*splits.entry(band).or_insert_with(|| cells.split(band)) {
                    let daily = spread.by_cell[cell].get_or_insert_with(|| vec![0.0; days]);
                    add(&mut daily[period.clone()], share * each);
                }
                spread.has_bands[period].fill(true);
            } else if report.recipients == Recipients::Everyone || has_no_other {
                add(&mut spread.totals[period.clone()], each);
                spread.has_total[period].fill(true);
            } else {
                add(&mut unknown[period], each);
            }
        }
        bridge_pauses(&mut spread.has_bands);
        bridge_pauses(&mut spread.has_total);
        // A day without bands is served by its total, which has the doses of unknown age already.
        let apart = (0..days).filter(|&day| spread.has_bands[day] || !spread.has_total[day]);
        let unknown = apart.map(|day| unknown[day]).sum();
        spread.share_out(unknown);
        spread
    }

    /// Returns the doses of all bands on `day`.
    pub fn banded(&self, day: usize) -> f64 {
        self.by_cell.iter().flatten().map(|daily| daily[day]).sum()
    }

    fn share_out(&mut self, unknown: f64) {
        let known: f64 = self.by_cell.iter().flatten().flatten().sum();
        if known > 0.0 && unknown > 0.0 {
            for doses in self.by_cell.iter_mut().flatten().flatten() {
                *doses *= 1.0 + unknown / known;
            }
            self.shared_out = unknown;
        }
    }

    /// Dates the bands' doses up to `until` as the totals are dated, and returns their number.
    pub fn spread_backlog(&mut self, until: Date, timeline: Timeline) -> f64 {
        let Some(end) = timeline.index(until).map(|day| day + 1) else {
            return 0.0;
        };
        let guide = &self.totals[..end];
        let whole: f64 = guide.iter().sum();
        if whole <= 0.0 || !self.has_bands[..end].contains(&true) {
            return 0.0;
        }
        let mut moved = 0.0;
        for daily in self.by_cell.iter_mut().flatten() {
            let backlog: f64 = daily[..end].iter().sum();
            for (doses, total) in daily.iter_mut().zip(guide) {
                *doses = backlog * total / whole;
            }
            moved += backlog;
        }
        self.has_bands[..end].copy_from_slice(&self.has_total[..end]);
        moved
    }
}

pub(super) fn add(daily: &mut [f64], each: f64) {
    for doses in daily {
        *doses += each;
    }
}

fn bridge_pauses(reported: &mut [bool]) {
    let days = Vec::from_iter((0..reported.len()).filter(|&day| reported[day]));
    for pair in days.windows(2) {
        if pair[1] - pair[0] <= LONGEST_PAUSE + 1 {
            reported[pair[0]..pair[1]].fill(true);
        }
    }
}
