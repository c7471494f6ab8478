//! Splits the deaths at 60 and over between the community and care homes.

use super::inputs::{CareHomes, Inputs};
use crate::age::{AgeGroup, ByGroup};
use crate::audit::Audit;
use crate::repair::{Repair, RepairKind};

type Cumulative = ByGroup<Vec<f64>>;

/// Returns the community's series and the care homes'.
pub(super) fn split(
    mut deaths: Cumulative,
    inputs: &Inputs<'_>,
    audit: &mut Audit,
) -> (Cumulative, Cumulative) {
    let CareHomes {
        residents,
        unreported,
    } = inputs.care_homes;
    let (first, last) = (inputs.timeline.first(), inputs.timeline.last());
    let (all, older) = totals(&deaths);
    if unreported > 0.0 && older > 0.0 {
        let added = all * unreported / (1.0 - unreported);
        deaths = scale(&deaths, 1.0, 1.0 + added / older);
        let detail = "deaths in care homes added to a hospital-only series, at 60 and over";
        audit
            .repairs
            .push(Repair::new(RepairKind::ScaledUp, first, last, detail).of(added));
    }
    let (all, older) = totals(&deaths);
    let share = if older > 0.0 {
        residents * all / older
    } else {
        0.0
    };
    if share > 1.0 {
        audit.warnings.push(format!(
            "care homes are given {:.0}% of deaths, but only {:.0}% were at 60 and over; \
             all of those are put in care homes",
            100.0 * residents,
            100.0 * older / all
        ));
    }
    let share = share.min(1.0);
    (scale(&deaths, 1.0, 1.0 - share), scale(&deaths, 0.0, share))
}

/// Final deaths at all ages, and at 60 and over.
fn totals(deaths: &Cumulative) -> (f64, f64) {
    let sum = |wanted: fn(AgeGroup) -> bool| {
        let series = deaths.iter().filter(|&(group, _)| wanted(group));
        series.filter_map(|(_, series)| series.last()).sum()
    };
    (sum(|_| true), sum(AgeGroup::has_care_homes))
}

fn scale(deaths: &Cumulative, younger: f64, older: f64) -> Cumulative {
    ByGroup::from_fn(|group| {
        let factor = if group.has_care_homes() {
            older
        } else {
            younger
        };
        deaths[group].iter().map(|sum| sum * factor).collect()
    })
}
