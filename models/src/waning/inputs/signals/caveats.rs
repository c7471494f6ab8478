//! The caveats that follow from a country's signals.

use super::join::EARLY_START_DAYS;
use super::signal::{Signal, Signals};
use super::source::{Cut, SignalSource};
use crate::audit::Audit;
use crate::audit::waning_limits::{
    DWINDLED, EARLIER_DAYS, FEWEST_COUNTS, NOTABLE_DAYS, RECENT_DAYS,
};
use crate::calendar::{Date, Timeline, add_days, days_between};
use crate::caveat::CaveatKind;
use crate::series::runs_where;
use crate::waning::SignalKind;

pub(super) fn note(signals: &Signals, audit: &mut Audit) {
    note_days_without_counts(signals, audit);
    for signal in signals.signals.iter().skip(1) {
        note_later_signal(signal, audit);
    }
    note_few_counts(signals, audit);
    compare_signals(signals, audit);
    if let Some(since) = dwindling_since(signals) {
        let text = format!(
            "Since {since} admissions have fallen much further than deaths, so their reporting \
             may be winding down and infections understated."
        );
        audit.caveat(CaveatKind::Doubt, text);
    }
}

/// A cut matters only if it ends the signal on a day for which that signal leads.
pub(super) fn note_cut(signal: &Signal, cuts: &[Cut], audit: &mut Audit) {
    let last_led = signal.leads.last().map(|run| run.last());
    let end = signal.covered.last().filter(|&last| Some(last) == last_led);
    if let Some(cut) = cuts.iter().find(|cut| Some(cut.last_credible) == end) {
        let (kind, date, reason) = (signal.kind, cut.last_credible, &cut.reason);
        let verb = if kind.is_counted() { "are" } else { "is" };
        let text = format!(
            "The {} {verb} not used after {date}. {reason}",
            kind.in_words()
        );
        audit.caveat(CaveatKind::Collapse, text);
    }
}

/// Late reports matter only in the source on which the last date rests.
pub(super) fn note_late_reports(signals: &Signals, sources: &[SignalSource], audit: &mut Audit) {
    let kind = signals.ends_on;
    let Some(last) = signals.of(kind).and_then(|signal| signal.observed.last()) else {
        return;
    };
    let mut own = sources
        .iter()
        .filter(|it| Some(&it.name) == last.source.as_ref());
    let Some(late) = own.find_map(|it| it.late_reports.as_ref()) else {
        return;
    };
    let date = last.period.last();
    let sign = match late.are_known() {
        false if late.bear_on(date) => {
            "there are too few earlier releases to allow for late reports"
        }
        true if late.have_fallen_by(date) => {
            "count for less, since they are far under those before"
        }
        _ => return,
    };
    let text = format!(
        "The last weeks' {kind} may be incomplete, and {sign}. If they rise, the trend is too low."
    );
    audit.caveat(CaveatKind::LateReports, text);
}

fn note_days_without_counts(signals: &Signals, audit: &mut Audit) {
    let timeline = signals.timeline;
    let is_uncovered = |day: usize| {
        let date = timeline.date(day);
        !(signals.signals.iter()).any(|signal| signal.leads_on(date))
    };
    // A series that saw the first wave lacks only the weeks in which that wave was still small.
    let is_late = |run: &Timeline| days_between(timeline.first(), run.last()) >= EARLY_START_DAYS;
    for run in runs_where(timeline, is_uncovered)
        .into_iter()
        .filter(is_late)
    {
        let days = in_words(run);
        audit.cautions.push(format!(
            "neither admissions nor deaths are known {days}; add a source that covers those days"
        ));
        let text = format!("Nothing was counted {days}, so infections then are a guess.");
        audit.caveat(CaveatKind::NoCounts, text);
    }
}

fn note_later_signal(signal: &Signal, audit: &mut Audit) {
    let is_notable = |run: &&Timeline| {
        run.days() >= NOTABLE_DAYS
            || (!signal.kind.is_counted() && run.last() == signal.timeline.last())
    };
    let runs = Vec::from_iter(
        signal
            .leads
            .iter()
            .filter(is_notable)
            .map(|&run| in_words(run)),
    );
    let (kind, what) = match signal.kind {
        SignalKind::Wastewater => (
            CaveatKind::FromWastewater,
            "wastewater, whose level is carried on from the last counts",
        ),
        SignalKind::AdmissionIndex => (
            CaveatKind::FromIndex,
            "an index of admissions, whose level is carried on from the last counts",
        ),
        _ => (
            CaveatKind::LaterSignal,
            "deaths, which time the waves less well",
        ),
    };
    if !runs.is_empty() {
        audit.caveat(
            kind,
            format!("Infections {} rest on {what}.", runs.join(" and ")),
        );
    }
}

fn note_few_counts(signals: &Signals, audit: &mut Audit) {
    let (kind, last) = (signals.ends_on, signals.timeline.last());
    let recent = Timeline::new(add_days(last, 1 - RECENT_DAYS), last);
    let count = (signals.of(kind).zip(recent)).map(|(signal, days)| signal.count_within(days));
    if let Some(count) = count.filter(|&count| kind.is_counted() && count < FEWEST_COUNTS) {
        let text =
            format!("The last eight weeks hold {count:.0} {kind}, so the trend is barely known.");
        audit.caveat(CaveatKind::FewCounts, text);
    }
}

fn compare_signals(signals: &Signals, audit: &mut Audit) {
    if let [Some(admissions), Some(deaths)] =
        [SignalKind::Admissions, SignalKind::Deaths].map(|kind| signals.of(kind))
    {
        let (admitted, died) = (
            shared_count(admissions, deaths),
            shared_count(deaths, admissions),
        );
        audit.admissions_per_death(admitted, died);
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
