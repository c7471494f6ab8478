//! Joins the sources of one signal into a single series.

use serde::{Deserialize, Serialize};

use super::source::Credible;
use crate::audit::Audit;
use crate::audit::waning_limits::{FEWEST_TO_COMPARE, FEWEST_VALUES_TO_COMPARE, LARGE_FACTOR};
use crate::calendar::{Timeline, add_days, days_between};
use crate::repair::RepairKind;
use crate::series::Settings;
use crate::series::{Total, days_within, span, sum};
use crate::waning::SignalKind;

/// A series that begins within this many days of the analysis saw the first wave.
pub(super) const EARLY_START_DAYS: i32 = 120;

/// A series that opens with up to this many a week began with the epidemic.
const SMALL_FIRST_WEEK: f64 = 20.0;

/// Before a larger opening, this many days are left unknown while the first wave grew.
const DAYS_OF_UNSEEN_GROWTH: i32 = 35;

/// A total as it is fitted.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Observed {
    pub period: Timeline,
    /// This is on the scale of the signal's first source. Without a unit, it is the value times the
    /// days.
    pub count: f64,
    /// This is `None` for the zeros that are assumed before the epidemic.
    pub source: Option<String>,
    /// This is the SD of the revision that is still to come, as a share of the count.
    #[serde(default)]
    pub doubt: f64,
}

/// The sources that have been joined so far.
struct Joined {
    kind: SignalKind,
    timeline: Timeline,
    observed: Vec<Observed>,
    /// Each day has its even share of the total that covers it.
    daily: Vec<Option<f64>>,
}

/// Each source fills only the periods for which those before it have nothing.
pub(super) fn join(
    kind: SignalKind,
    sources: &[Credible<'_>],
    timeline: Timeline,
    settings: &Settings,
    audit: &mut Audit,
) -> Vec<Observed> {
    let mut joined = Joined {
        kind,
        timeline,
        observed: Vec::new(),
        daily: vec![None; timeline.days()],
    };
    for source in sources {
        let is_new = |total: &Total| joined.days(total).iter().all(Option::is_none);
        let runs = source.totals.chunk_by(|a, b| is_new(a) == is_new(b));
        let scaled: Vec<_> = (runs.filter(|run| is_new(&run[0])))
            .filter_map(|run| Some((run, joined.scale(source, run, settings, audit)?)))
            .collect();
        for (run, factor) in scaled {
            joined.add(source, run, factor);
        }
    }
    let mut observed = joined.observed;
    observed.sort_by_key(|total| total.period.first());
    if !kind.is_counted() {
        return observed;
    }
    [zeros_before(&observed, timeline, audit), observed].concat()
}

impl Joined {
    fn days(&self, total: &Total) -> &[Option<f64>] {
        &self.daily[days_within(self.timeline, total.period)]
    }

    fn add(&mut self, source: &Credible<'_>, run: &[Total], factor: f64) {
        for total in run {
            self.daily[days_within(self.timeline, total.period)]
                .fill(Some(factor * total.per_day()));
            self.observed.push(Observed {
                period: total.period,
                count: factor * total.value,
                source: Some(source.name.to_owned()),
                doubt: (source.late_reports).map_or(0.0, |late| late.doubt(total.period)),
            });
        }
    }

    /// Returns the factor on a `run` of a source's totals, and records how it was found. Values
    /// without a unit have none unless they can be compared.
    fn scale(
        &self,
        source: &Credible<'_>,
        run: &[Total],
        settings: &Settings,
        audit: &mut Audit,
    ) -> Option<f64> {
        let Some(period) = span(run).filter(|_| !self.observed.is_empty()) else {
            return Some(1.0);
        };
        let (name, factor) = (source.name, self.agreement(source, period, settings));
        if !self.kind.is_counted() {
            return note_rescaling(name, period, factor, audit);
        }
        let how = match factor {
            Some(factor) => format!("multiplied by {factor:.2} to agree with the earlier sources"),
            None => "taken as they stand, since they overlap too little with the earlier sources to be compared".into(),
        };
        let is_close = |factor: f64| factor.max(1.0 / factor) <= LARGE_FACTOR;
        if !factor.is_some_and(is_close) && period.days() > settings.longest_gap.into() {
            let (first, last) = (period.first(), period.last());
            audit.warnings.push(format!(
                "the counts of `{name}` from {first} to {last} are {how}"
            ));
        }
        let detail = format!("{name}: the counts are {how}");
        audit.repair(RepairKind::Filled, period, Some(sum(run)), detail);
        factor.or(Some(1.0))
    }

    /// Returns the ratio of the joined counts to the source's, on the shared days nearest `period`.
    fn agreement(
        &self,
        source: &Credible<'_>,
        period: Timeline,
        settings: &Settings,
    ) -> Option<f64> {
        let mut nearest_first = source.totals.clone();
        nearest_first.sort_by_key(|total| {
            let before = days_between(total.period.last(), period.first());
            before.max(days_between(period.last(), total.period.first()))
        });
        let (mut earlier, mut own, mut days, mut periods) = (0.0, 0.0, 0, 0);
        for total in &nearest_first {
            let joined: Option<f64> = self.days(total).iter().copied().sum();
            if let Some(joined) = joined.filter(|_| days < 7 * usize::from(settings.overlap_weeks))
            {
                earlier += joined;
                own += total.value;
                days += total.period.days();
                periods += 1;
            }
        }
        let is_enough = match self.kind.is_counted() {
            true => earlier.min(own) >= FEWEST_TO_COMPARE,
            false => periods >= FEWEST_VALUES_TO_COMPARE,
        };
        is_enough.then(|| earlier / own)
    }
}

fn note_rescaling(
    name: &str,
    period: Timeline,
    factor: Option<f64>,
    audit: &mut Audit,
) -> Option<f64> {
    match factor {
        Some(factor) => {
            let detail = format!(
                "{name}: the values are multiplied by {factor:.2e} to agree with the earlier sources"
            );
            audit.repair(RepairKind::Filled, period, None, detail);
        }
        None => audit.warnings.push(format!(
            "the values of `{name}` from {} to {} are not used, since they overlap too little with \
             the earlier sources to be put in their unit",
            period.first(),
            period.last()
        )),
    }
    factor
}

/// Returns weekly zeros for the days before the epidemic, into which a spline would else extend.
fn zeros_before(observed: &[Observed], timeline: Timeline, audit: &mut Audit) -> Vec<Observed> {
    let Some(opening) = observed.first() else {
        return Vec::new();
    };
    let start = opening.period.first();
    let weekly = 7.0 * opening.count / opening.period.days() as f64;
    let unknown_days = match weekly <= SMALL_FIRST_WEEK {
        true => 0,
        false => DAYS_OF_UNSEEN_GROWTH,
    };
    let quiet = Timeline::new(timeline.first(), add_days(start, -unknown_days - 1))
        .filter(|_| days_between(timeline.first(), start) <= EARLY_START_DAYS);
    let Some(quiet) = quiet else {
        return Vec::new();
    };
    let detail = "the counts are taken as 0 before the epidemic";
    audit.repair(RepairKind::Extended, quiet, None, detail);
    let weeks = quiet.dates().step_by(7);
    weeks
        .filter_map(|first| Timeline::new(first, add_days(first, 6).min(quiet.last())))
        .map(|period| Observed {
            period,
            count: 0.0,
            source: None,
            doubt: 0.0,
        })
        .collect()
}
