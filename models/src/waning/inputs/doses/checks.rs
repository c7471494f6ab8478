//! Puts a country's doses to the checks that every method shares.

use std::collections::BTreeMap;

use super::caveats::LONG_SILENCE;
use super::cells::Cells;
use super::give::{Course, Given};
use super::merge::Merged;
use super::reports::{DoseSource, Place, Recipients, Report};
use crate::age::{AgeBand, ByYear};
use crate::audit::{Audit, DAYS_TO_SECOND_DOSE, DAYS_UNDER_WAY, Reported};
use crate::calendar::{Date, Timeline};

/// The counts of a source are new doses: neither running totals, nor differences of new doses.
pub(super) fn order(source: &DoseSource, last: Date, audit: &mut Audit) {
    let reports = source.reports.iter().filter(|it| it.period.first() <= last);
    let of_place = |place| reports.clone().filter(move |it| it.place == place);
    // Doses that a publisher moves to another band or product cancel out within their period.
    let net = Place::ALL.map(|place| by_period(of_place(place))).concat();
    audit.new_counts(&format!("doses in `{}`", source.name), &net);

    // Bands may have rows in different periods, so only one band's counts need keep rising.
    let Some(place) = (Place::ALL.into_iter()).find(|&place| of_place(place).next().is_some())
    else {
        return;
    };
    let mut by_band = BTreeMap::<Option<AgeBand>, Vec<&Report>>::new();
    for report in of_place(place).filter(|it| it.recipients != Recipients::OfUnknownAge) {
        by_band.entry(report.band()).or_default().push(report);
    }
    let series = by_band.into_values().map(|it| by_period(it.into_iter()));
    if let Some(largest) = series.max_by(|a, b| sum(a).total_cmp(&sum(b))) {
        audit.not_running_totals(&format!("{place} in `{}`", source.name), &largest);
    }
}

fn by_period<'a>(reports: impl Iterator<Item = &'a Report>) -> Vec<f64> {
    let mut sums = BTreeMap::<Date, f64>::new();
    for report in reports {
        *sums.entry(report.period.last()).or_default() += report.doses;
    }
    sums.into_values().collect()
}

/// A country's doses after its sources have been joined.
pub(super) struct Joined<'a> {
    pub merged: &'a [Merged; 4],
    pub course: &'a Course<'a>,
    pub cells: &'a Cells,
    pub population: &'a ByYear,
    pub timeline: Timeline,
}

impl Joined<'_> {
    pub fn audit(&self, audit: &mut Audit) {
        let (first, second) = (self.reported(Place::First), self.reported(Place::Second));
        audit.doses_in_all(first, second);
        audit.enough_first_doses(first, self.timeline.last());
        let due = self.timeline.days().saturating_sub(DAYS_TO_SECOND_DOSE);
        audit.second_doses_follow(self.first_doses_before(due), second);

        let covered = &self.merged[Place::First as usize].covered;
        let is_reported = |day: &usize| covered.iter().any(|cell| cell[*day]);
        let Some(end) = (0..self.timeline.days()).rfind(is_reported) else {
            return;
        };
        if self.timeline.days() - end > LONG_SILENCE {
            let earlier = self.first_doses_before((end + 1).saturating_sub(DAYS_UNDER_WAY));
            audit.end_of_roll_out(
                self.first_doses_before(end + 1) - earlier,
                self.timeline.date(end),
            );
        }
        let cells = self.cells.bands.iter().zip(covered);
        let with_rows = cells.filter(|(_, days)| days.contains(&true));
        audit.ages_of_doses(&Vec::from_iter(with_rows.map(|(&band, _)| band)));
        audit.span_of_each_age(&self.weekly_rows(), self.population);
    }

    fn given(&self, place: Place) -> &Given {
        &self.course.given[place as usize]
    }

    /// Returns the doses per person, with those that nobody was left to have.
    fn reported(&self, place: Place) -> f64 {
        let given = self.given(place);
        let doses = given.by_cell.iter().flatten().chain(&given.surplus);
        doses.sum::<f64>() / sum(&self.cells.people)
    }

    /// Returns the first doses per person that were given before `day`.
    fn first_doses_before(&self, day: usize) -> f64 {
        let by_cell = self.given(Place::First).by_cell.iter();
        by_cell.map(|daily| sum(&daily[..day])).sum::<f64>() / sum(&self.cells.people)
    }

    fn weekly_rows(&self) -> Vec<Reported> {
        let (days, mut rows) = (self.timeline.days(), Vec::new());
        for (cell, &band) in self.cells.bands.iter().enumerate() {
            for first in (0..days).step_by(7) {
                let last = (first + 6).min(days - 1);
                let doses = [Place::First, Place::Second]
                    .map(|place| sum(&self.given(place).by_cell[cell][first..=last]));
                rows.push(Reported::new(
                    [self.timeline.date(first), self.timeline.date(last)],
                    band,
                    doses,
                ));
            }
        }
        rows
    }
}

fn sum(values: &[f64]) -> f64 {
    values.iter().sum()
}
