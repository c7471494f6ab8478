//! From the reports of several sources to one series of admissions and one of deaths.

mod caveats;
mod collapse;
mod join;
mod settings;
mod signal;
mod source;

use super::findings::Findings;
use super::totals::runs_where;
use crate::calendar::{Date, Timeline, add_days, days_between};
use crate::error::ModelError;
use crate::waning::{CoveredDays, SignalKind};

pub use join::Observed;
pub use settings::Settings;
pub use signal::{Signal, Signals};
use source::Cut;
#[doc(hidden)]
pub use source::SignalSource as Source;
pub use source::{Limit, SignalSource};

/// Admissions come first, because they time the waves better.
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
}

/// Joins the `sources` of each signal in their order, and finds the country's last date.
///
/// The result is the same for any end of the `analysis` that comes after the credible counts.
pub fn clean(
    sources: &[SignalSource],
    analysis: Timeline,
    settings: &Settings,
    findings: &mut Findings,
) -> Result<Signals, ModelError> {
    settings.validate()?;
    let all: Vec<JoinedSources> = (IN_ORDER.into_iter())
        .filter_map(|kind| series(kind, sources, analysis, settings, findings))
        .collect();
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
        let signal = signal(series.kind, series.observed, timeline, &signals, settings);
        caveats::note_cut(&signal, &series.cuts, findings);
        signals.extend((!signal.observed.is_empty()).then_some(signal));
    }
    let signals = Signals {
        timeline,
        ends_on,
        signals,
    };
    caveats::note(&signals, findings);
    Ok(signals)
}

fn series(
    kind: SignalKind,
    sources: &[SignalSource],
    analysis: Timeline,
    settings: &Settings,
    findings: &mut Findings,
) -> Option<JoinedSources> {
    let earlier_repairs = findings.repairs.len();
    let credible: Vec<_> = (sources.iter())
        .filter(|source| source.kind == kind)
        .map(|source| source.credible(analysis, settings, findings))
        .collect();
    let observed = join::join(&credible, analysis, settings, findings);
    for collapse in credible
        .iter()
        .filter_map(|source| source.collapse.as_ref())
    {
        if !(observed.iter()).any(|total| total.period.index(collapse.from).is_some()) {
            findings.warnings.push(collapse.warning.clone());
        }
    }
    for repair in &mut findings.repairs[earlier_repairs..] {
        repair.detail = format!("{kind}: {}", repair.detail);
    }
    Some(JoinedSources {
        kind,
        last: observed.last()?.period.last(),
        observed,
        cuts: credible.into_iter().filter_map(|it| it.cut).collect(),
    })
}

fn signal(
    kind: SignalKind,
    mut observed: Vec<Observed>,
    timeline: Timeline,
    earlier: &[Signal],
    settings: &Settings,
) -> Signal {
    observed.retain(|total| total.period.last() <= timeline.last());
    let short_gaps = (observed.windows(2))
        .filter_map(|pair| Timeline::new(pair[0].period.last(), pair[1].period.first()))
        .filter(|gap| gap.days() <= usize::from(settings.longest_gap) + 2);
    let covered = CoveredDays::new(observed.iter().map(|total| total.period).chain(short_gaps));
    let leads = runs_where(timeline, |day| {
        let date = add_days(timeline.first(), day as i32);
        covered.contains(date) && !earlier.iter().any(|signal| signal.covered.contains(date))
    });
    Signal {
        kind,
        timeline,
        observed,
        covered,
        leads,
    }
}
