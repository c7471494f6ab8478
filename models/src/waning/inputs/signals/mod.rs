//! From the reports of several sources to one series of each signal.

mod breaks;
mod caveats;

mod join;

mod signal;
mod source;

use crate::audit::Audit;
use crate::audit::waning_limits::FEWEST_SHARED_DAYS;
use crate::calendar::{Date, Timeline, days_between};
use crate::error::ModelError;
use crate::series::runs_where;
use crate::waning::{CoveredDays, SignalKind};

pub use crate::series::Settings;
pub use join::Observed;
pub use signal::{Signal, Signals};
use source::Cut;
#[doc(hidden)]
pub use source::SignalSource as Source;
pub use source::{Limit, Resumption, SignalSource};

/// The signals that are counted. Admissions come first, because they time the waves better.
pub const IN_ORDER: [SignalKind; 2] = [SignalKind::Admissions, SignalKind::Deaths];

/// A later signal lengthens the analysis only if it runs on for more than this many days. Its
/// delay is longer, so a few more days of it say nothing about later infections.
const LEAST_EXTENSION_DAYS: i32 = 28;

/// One signal's sources after joining, before the country's last date is known.
struct JoinedSources {
    kind: SignalKind,
    observed: Vec<Observed>,
    last: Date,
    cuts: Vec<Cut>,
    /// A signal without a unit can lead only after this date.
    leads_after: Date,
}

/// Joins the `sources` of each signal in their order, and finds the country's last date.
///
/// The result is the same for any end of the `analysis` that comes after the credible counts.
pub fn clean(
    sources: &[SignalSource],
    analysis: Timeline,
    settings: &Settings,
    audit: &mut Audit,
) -> Result<Signals, ModelError> {
    settings.validate()?;
    let mut all: Vec<JoinedSources> = (SignalKind::ALL.into_iter())
        .filter_map(|kind| series(kind, sources, analysis, settings, audit))
        .collect();
    keep_those_that_can_be_scaled(&mut all, sources, analysis, settings, audit);
    let runs_on =
        |a: &JoinedSources, b: &JoinedSources| days_between(a.last, b.last) > LEAST_EXTENSION_DAYS;
    let longest = (all.iter()).reduce(|a, b| if runs_on(a, b) { b } else { a });
    let (timeline, ends_on) = longest
        .and_then(|series| Some((Timeline::new(analysis.first(), series.last)?, series.kind)))
        .ok_or_else(|| {
            ModelError::Data(format!(
                "there are no credible admissions or deaths from {} to {}",
                analysis.first(),
                analysis.last()
            ))
        })?;
    let mut signals = Vec::new();
    for series in all {
        let signal = signal(&series, timeline, &signals, settings);
        caveats::note_cut(&signal, &series.cuts, audit);
        let is_of_use = signal.kind.is_counted() || !signal.leads.is_empty();
        signals.extend((is_of_use && !signal.observed.is_empty()).then_some(signal));
    }
    let signals = Signals {
        timeline,
        ends_on,
        signals,
    };
    caveats::note(&signals, audit);
    caveats::note_late_reports(&signals, sources, audit);
    Ok(signals)
}

fn series(
    kind: SignalKind,
    sources: &[SignalSource],
    analysis: Timeline,
    settings: &Settings,
    audit: &mut Audit,
) -> Option<JoinedSources> {
    let earlier_repairs = audit.repairs.len();
    let credible: Vec<_> = (sources.iter())
        .filter(|source| source.kind == kind)
        .map(|source| source.credible(analysis, settings, audit))
        .collect();
    let observed = join::join(kind, &credible, analysis, settings, audit);
    for collapse in credible
        .iter()
        .filter_map(|source| source.collapse.as_ref())
    {
        if !(observed.iter()).any(|total| total.period.index(collapse.from).is_some()) {
            audit.warnings.push(collapse.warning.clone());
        }
    }
    for repair in &mut audit.repairs[earlier_repairs..] {
        repair.detail = format!("{kind}: {}", repair.detail);
    }
    Some(JoinedSources {
        kind,
        last: observed.last()?.period.last(),
        observed,
        leads_after: Date::MIN,
        cuts: credible.into_iter().filter_map(|it| it.cut).collect(),
    })
}

/// Drops each signal without a unit that shares too few days with the counts, and notes for the
/// others when they have shared enough.
fn keep_those_that_can_be_scaled(
    all: &mut Vec<JoinedSources>,
    sources: &[SignalSource],
    analysis: Timeline,
    settings: &Settings,
    audit: &mut Audit,
) {
    let counted = all.iter().filter(|series| series.kind.is_counted());
    let reported = counted
        .flat_map(|series| &series.observed)
        .filter(|it| it.source.is_some());
    let counted = CoveredDays::new(reported.map(|total| total.period));
    all.retain_mut(|series| {
        if series.kind.is_counted() {
            return true;
        }
        let is_vouched_for = sources
            .iter()
            .any(|it| it.kind == series.kind && it.keep_low_counts);
        if let Some(last_counted) = counted.last().filter(|_| !is_vouched_for) {
            breaks::keep_unbroken(
                series.kind,
                &mut series.observed,
                last_counted,
                settings,
                audit,
            );
            series.last = series
                .observed
                .last()
                .map_or(series.last, |it| it.period.last());
        }
        let own = covered(&series.observed, settings);
        let mut shared = analysis
            .dates()
            .filter(|&it| own.contains(it) && counted.contains(it));
        let enough = shared.nth(FEWEST_SHARED_DAYS - 1);
        series.leads_after = enough.unwrap_or(Date::MAX);
        if enough.is_none() {
            audit.warnings.push(format!(
                "the {} is not used: it has no unit, and shares under {FEWEST_SHARED_DAYS} days \
                 with the admissions or deaths that could give it one",
                series.kind.in_words()
            ));
        }
        enough.is_some()
    });
}

/// The days of the totals, and the short gaps between them.
fn covered(observed: &[Observed], settings: &Settings) -> CoveredDays {
    let short_gaps = (observed.windows(2))
        .filter_map(|pair| Timeline::new(pair[0].period.last(), pair[1].period.first()))
        .filter(|gap| gap.days() <= usize::from(settings.longest_gap) + 2);
    CoveredDays::new(observed.iter().map(|total| total.period).chain(short_gaps))
}

fn signal(
    series: &JoinedSources,
    timeline: Timeline,
    earlier: &[Signal],
    settings: &Settings,
) -> Signal {
    let (kind, mut observed) = (series.kind, series.observed.clone());
    observed.retain(|total| total.period.last() <= timeline.last());
    let covered = covered(&observed, settings);
    let leads = runs_where(timeline, |day| {
        let date = timeline.date(day);
        let is_taken = earlier.iter().any(|signal| signal.leads_on(date));
        date > series.leads_after && covered.contains(date) && !is_taken
    });
    Signal {
        kind,
        timeline,
        observed,
        covered,
        leads,
    }
}
