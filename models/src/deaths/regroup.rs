//! Brings each source to the model's age groups and joins the sources.

use std::collections::BTreeMap;

use super::inputs::{Inputs, Report};
use super::point::Point;
use crate::age::{AgeBand, AgeGroup, ByGroup, ByYear};
use crate::audit::Audit;
use crate::calendar::Date;
use crate::error::ModelError;
use crate::population::tiling_fault;
use crate::repair::{Repair, RepairKind};

/// More than anyone has reported, and few enough that whole counts cannot overflow.
const MOST_DEATHS: f64 = 1e8;

pub(super) fn combine(inputs: &Inputs<'_>, audit: &mut Audit) -> Result<Vec<Point>, ModelError> {
    let mut points: Vec<Point> = Vec::new();
    for source in inputs.sources {
        let span = points
            .first()
            .zip(points.last())
            .map(|(a, b)| a.date..=b.date);
        let mut by_date = BTreeMap::<Date, Vec<Report>>::new();
        for report in source {
            let taken = span
                .as_ref()
                .is_some_and(|span| span.contains(&report.date));
            if !taken && report.date <= inputs.timeline.last() {
                by_date.entry(report.date).or_default().push(*report);
            }
        }
        audit.stalled_bands(&by_band(by_date.values().flatten()));
        for (date, reports) in by_date {
            if let Some(wild) = reports
                .iter()
                .find(|r| !(0.0..=MOST_DEATHS).contains(&r.deaths))
            {
                return Err(ModelError::Data(format!(
                    "cumulative deaths aged {} on {date} are {}",
                    wild.band, wild.deaths
                )));
            }
            match tiling_fault(reports.iter().map(|report| report.band)) {
                None => points.push(regroup(date, &reports, inputs.weights)),
                Some(fault) => {
                    let detail = format!("date dropped: {fault}");
                    audit
                        .repairs
                        .push(Repair::on(RepairKind::IncompleteBands, date, detail));
                }
            }
        }
        points.sort_by_key(|point| point.date);
    }
    if points.is_empty() {
        let why = audit
            .repairs
            .first()
            .map(|r| format!(" (on {}, {})", r.first, r.detail));
        return Err(ModelError::Data(format!(
            "no date up to {} has deaths for a complete set of age bands{}",
            inputs.timeline.last(),
            why.unwrap_or_default()
        )));
    }
    Ok(points)
}

fn by_band<'a>(
    reports: impl Iterator<Item = &'a Report>,
) -> BTreeMap<AgeBand, BTreeMap<Date, f64>> {
    let mut bands = BTreeMap::<_, BTreeMap<_, _>>::new();
    for report in reports {
        (bands.entry(report.band).or_default()).insert(report.date, report.deaths);
    }
    bands
}

pub(super) fn regroup(date: Date, reports: &[Report], weights: &ByYear) -> Point {
    let mut point = Point {
        date,
        deaths: ByGroup::default(),
        coarse: 0.0,
    };
    for report in reports {
        for (group, share) in weights.split(report.band).iter() {
            point.deaths[group] += share * report.deaths;
        }
        let spanned = AgeGroup::ALL
            .iter()
            .filter_map(|group| group.band().overlap(report.band));
        if spanned.count() >= 3 {
            point.coarse += report.deaths;
        }
    }
    if point.coarse > 0.0 {
        point.coarse /= point.total();
    }
    point
}
