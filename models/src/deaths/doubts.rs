//! Signs that the reports by age lack deaths. Each missing death hides hundreds of infections.

use std::collections::BTreeMap;

use super::cleaned::{Deaths, Setting};
use super::fill::{Guide, Origin};
use super::inputs::Report;
use crate::age::AgeBand;
use crate::calendar::{Date, add_days};

/// Fewer deaths than this may be missing by chance or by a late report.
const MANY: f64 = 100.0;

/// Long enough that a series by day of death and one by day of report mostly overlap.
const WINDOW: usize = 56;

pub(super) fn add(deaths: &mut Deaths, guide: &Guide) {
    let total = deaths.total(|_| true) as f64;
    let extended = deaths.total(|origin| origin == Origin::Extended) as f64;
    if extended > MANY.max(0.25 * total) {
        let text = format!(
            "{:.0}% of the deaths come after the last report by age; they follow the all-age \
             series, with the ages of the earlier ones",
            100.0 * extended / total
        );
        deaths.doubt(extended > 0.5 * total, text);
    }
    against_all_ages(deaths, guide);
}

impl Deaths {
    fn doubt(&mut self, is_grave: bool, text: String) {
        match is_grave {
            true => self.cautions.push(text),
            false => self.warnings.push(text),
        }
    }

    /// Deaths at all ages before each day, and after the last.
    fn running_total(&self) -> Vec<f64> {
        let mut sums = vec![0.0];
        for day in 0..self.timeline.days() {
            let each = Setting::series().map(|(group, setting)| self.daily(group, setting)[day]);
            sums.push(sums[day] + each.map(f64::from).sum::<f64>());
        }
        sums
    }
}

fn against_all_ages(deaths: &mut Deaths, guide: &Guide) {
    let first = deaths.timeline.first();
    let eve = |day: usize| add_days(first, day as i32 - 1);
    // The two sources can be compared only as far as the all-age series goes.
    let mut ours = deaths.running_total();
    ours.truncate(
        (0..ours.len())
            .filter(|&day| guide.reaches(eve(day)))
            .count(),
    );
    let Some(last) = ours.len().checked_sub(1) else {
        return;
    };
    let between = |from: usize, to: usize| {
        (
            ours[to] - ours[from],
            guide.on(eve(to)) - guide.on(eve(from)),
        )
    };
    let mut tell = |is_grave, from: usize, to: usize| {
        let (ours, theirs) = between(from, to);
        let text = format!(
            "from {} to {} there are {ours:.0} deaths by age, but {theirs:.0} in the all-age \
             series; check both sources for missing or mistyped rows",
            eve(from + 1),
            eve(to)
        );
        deaths.doubt(is_grave, text);
    };
    let (total, expected) = between(0, last);
    let apart = |factor: f64| total.max(expected) > factor * total.min(expected) + MANY;
    if apart(1.25) {
        return tell(apart(1.5), 0, last);
    }
    // A series that starts late has all its earlier deaths on its first date.
    let is_covered = |to: &usize| guide.begins_by(eve(to - WINDOW));
    let lacking = (WINDOW..=last).filter(is_covered).filter_map(|to| {
        let (ours, theirs) = between(to - WINDOW, to);
        (theirs > MANY.max(0.05 * expected) && ours < 0.25 * theirs).then_some((to, theirs - ours))
    });
    if let Some((to, _)) = lacking.max_by(|a, b| a.1.total_cmp(&b.1)) {
        tell(false, to - WINDOW, to);
    }
}

/// A band that stands still while the others rise by so much that it must have had many deaths.
pub(super) fn stalled_band<'a>(source: impl Iterator<Item = &'a Report>) -> Option<String> {
    let mut bands = BTreeMap::<AgeBand, BTreeMap<Date, f64>>::new();
    for report in source {
        (bands.entry(report.band).or_default()).insert(report.date, report.deaths);
    }
    let mut worst = (MANY, None);
    for (band, series) in &bands {
        // Only bands that are reported on both dates, since a source may change its bands.
        let others = |from: Date, to: Date| -> Option<[f64; 2]> {
            let each = bands.iter().filter(|&(other, _)| other != band);
            let each = each.filter_map(|(_, other)| Some([*other.get(&from)?, *other.get(&to)?]));
            each.reduce(|a, b| [a[0] + b[0], a[1] + b[1]])
        };
        let series = Vec::from_iter(series.iter().map(|(&date, &deaths)| (date, deaths)));
        for still in series.chunk_by(|a, b| a.1 == b.1) {
            let ((from, deaths), (to, _)) = (still[0], still[still.len() - 1]);
            if to < add_days(from, 28) {
                continue;
            }
            let Some([before, after]) = others(from, to).filter(|&[before, _]| before > MANY)
            else {
                continue;
            };
            // The band would have had this many deaths if it had grown like the others.
            let expected = deaths * (after / before - 1.0);
            if expected > worst.0 && deaths >= 20.0 {
                worst = (expected, Some((band, from, to, after - before)));
            }
        }
    }
    let (band, from, to, others) = worst.1?;
    Some(format!(
        "ages {band} have no deaths from {from} to {to}, while other ages have {others:.0}; \
         their rows seem to be missing"
    ))
}
