//! The caveats that follow from a country's signals.

use super::join::EARLY_START_DAYS;
use super::signal::{Signal, Signals};
use super::source::Cut;
use crate::calendar::{Date, Timeline, add_days, days_between};
use crate::waning::SignalKind;
use crate::waning::inputs::findings::{CaveatKind, Findings};
use crate::waning::inputs::totals::runs_where;

/// A later signal that leads for fewer days than this hardly moves the result.
const NOTABLE_DAYS: usize = 56;

/// Admissions per death in the last of these days are compared with those of the days before.
const RECENT_DAYS: i32 = 56;
const EARLIER_DAYS: i32 = 182;

/// Admissions per death that fall below this share point to reporting that is winding down.
const DWINDLED: f64 = 0.33;

/// Fewer counts than this say little about a ratio or a trend.
const FEWEST_COUNTS: f64 = 30.0;

pub(super) fn note(signals: &Signals, findings: &mut Findings) {
    note_days_without_counts(signals, findings);
    for signal in signals.signals.iter().skip(1) {
        note_later_signal(signal, findings);
    }
    note_few_counts(signals, findings);
    compare_signals(signals, findings);
    if let Some(since) = dwindling_since(signals) {
        let text = format!(
            "Since {since} admissions have fallen much further than deaths, so their reporting \
             may be winding down and infections understated."
        );
        findings.caveat(CaveatKind::Doubt, text);
    }
}

/// A cut matters only if it ends the signal on a day for which that signal leads.
pub(super) fn note_cut(signal: &Signal, cuts: &[Cut], findings: &mut Findings) {
    let last_led = signal.leads.last().map(|run| run.last());
    let end = signal.covered.last().filter(|&last| Some(last) == last_led);
    if let Some(cut) = cuts.iter().find(|cut| Some(cut.last_credible) == end) {
        let (kind, date, reason) = (signal.kind, cut.last_credible, &cut.reason);
        let text = format!("The {kind} are not used after {date}. {reason}");
        findings.caveat(CaveatKind::Collapse, text);
    }
}

fn note_days_without_counts(signals: &Signals, findings: &mut Findings) {
    let timeline = signals.timeline;
    let is_uncovered = |day: usize| {
        let date = add_days(timeline.first(), day as i32);
        !(signals.signals.iter()).any(|signal| signal.covered.contains(date))
    };
    // A series that saw the first wave lacks only the weeks in which that wave was still small.
    let is_late = |run: &Timeline| days_between(timeline.first(), run.last()) >= EARLY_START_DAYS;
    for run in runs_where(timeline, is_uncovered)
        .into_iter()
        .filter(is_late)
    {
        let days = in_words(run);
        findings.cautions.push(format!(
            "neither admissions nor deaths are known {days}; add a source that covers those days"
        ));
        let text = format!("Nothing was counted {days}, so infections then are a guess.");
        findings.caveat(CaveatKind::NoCounts, text);
    }
}

fn note_later_signal(signal: &Signal, findings: &mut Findings) {
    let notable = signal.leads.iter().filter(|run| run.days() >= NOTABLE_DAYS);
    let runs = Vec::from_iter(notable.map(|&run| in_words(run)));
    if !runs.is_empty() {
        let (kind, runs) = (signal.kind, runs.join(" and "));
        let text = format!("Infections {runs} rest on {kind}, which time the waves less well.");
        findings.caveat(CaveatKind::LaterSignal, text);
    }
}

fn note_few_counts(signals: &Signals, findings: &mut Findings) {
    let (kind, last) = (signals.ends_on, signals.timeline.last());
    let recent = Timeline::new(add_days(last, 1 - RECENT_DAYS), last);
    let count = (signals.of(kind).zip(recent)).map(|(signal, days)| signal.count_within(days));
    if let Some(count) = count.filter(|&count| count < FEWEST_COUNTS) {
        let text = format!(
            "The last eight weeks hold only {count:.0} {kind}, so the trend is barely known."
        );
        findings.caveat(CaveatKind::FewCounts, text);
    }
}

fn compare_signals(signals: &Signals, findings: &mut Findings) {
    if let [admissions, deaths] = &signals.signals[..] {
        let (admitted, died) = (
            shared_count(admissions, deaths),
            shared_count(deaths, admissions),
        );
        findings.audit(|audit| audit.admissions_per_death(admitted, died));
    }
}

/// Returns the counts of those periods of `signal` that end on a day which the `other` covers.
fn shared_count(signal: &Signal, other: &Signal) -> f64 {
    (signal.observed.iter())
        .filter(|total| other.covered.contains(total.period.last()))
        .map(|total| total.count)
        .sum()
}

fn dwindling_since(signals: &Signals) -> Option<Date> {
    let admissions = signals.of(SignalKind::Admissions)?;
    let deaths = signals.of(SignalKind::Deaths)?;
    let last = admissions.covered.last()?;
    let since = add_days(last, 1 - RECENT_DAYS);
    let per_death = |days: Timeline| {
        let is_covered = days.dates().all(|date| admissions.covered.contains(date));
        let died = deaths.count_within(days);
        (is_covered && died >= FEWEST_COUNTS).then(|| admissions.count_within(days) / died)
    };
    let earlier = Timeline::new(add_days(since, -EARLIER_DAYS), add_days(since, -1))?;
    (per_death(Timeline::new(since, last)?)? < DWINDLED * per_death(earlier)?).then_some(since)
}

fn in_words(days: Timeline) -> String {
    format!("from {} to {}", days.first(), days.last())
}
