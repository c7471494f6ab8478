//! Warnings about counts that can be fitted, but may not be what they seem.

use super::settings::Settings;
use super::total::{Total, by_day, span};
use super::{batches, collapse};
use crate::calendar::{Date, Timeline, days_between};
use crate::chance;
use crate::diagnostic::Diagnostic;

/// A shorter run of zeros may be a pause in reporting, which the next count makes up for.
const SILENT_DAYS: usize = 21;

/// How often a series of values rises and falls.
#[derive(Clone, Copy, Debug, Default)]
pub struct Steps {
    pub rises: usize,
    pub falls: usize,
}

impl Steps {
    /// Counts the signs of the `changes` themselves.
    pub fn of(changes: impl IntoIterator<Item = f64>) -> Self {
        let count = |sum: Self, change: f64| Self {
            rises: sum.rises + usize::from(change > 0.0),
            falls: sum.falls + usize::from(change < 0.0),
        };
        changes.into_iter().fold(Self::default(), count)
    }

    /// Counts the changes from each of the `values` to the next.
    pub fn between(values: &[f64]) -> Self {
        Self::of(values.array_windows().map(|[one, next]| next - one))
    }

    /// Whether the values rise, and fall no more often than revised running totals do.
    pub fn look_running(self) -> bool {
        self.rises > 0 && 10 * self.falls <= self.rises
    }
}

/// Looks for moving sums, and for reporting that stops or winds down. None of the `totals` may be
/// negative. A doubt that has a period is about those days alone.
pub fn check(totals: &[Total], settings: &Settings) -> Vec<Diagnostic> {
    let merged = batches::merged(totals);
    let totals = merged.as_deref().unwrap_or(totals);
    let mut found = Vec::from_iter(moving_sum(totals));
    let runs = totals.chunk_by(|one, next| one.value == 0.0 && next.value == 0.0);
    found.extend(runs.filter_map(|run| silence(run, totals)));
    found.extend(token_counts(totals, settings));
    found
}

/// A day's noise leaves a moving sum seven days after it entered. So the bends of such a series
/// have a correlation of −0.5 with those a week later, where plain counts have 0 or more.
fn moving_sum(totals: &[Total]) -> Option<Diagnostic> {
    // Zeros are left out, since batches between them bend in the same way.
    let root = |count: f64| if count > 0.0 { count.sqrt() } else { f64::NAN };
    let roots = Vec::from_iter(by_day(totals).into_iter().map(root));
    let bends = Vec::from_iter(roots.array_windows().map(|[a, b, c]| a - 2.0 * b + c));
    let (mut products, mut squares, mut pairs) = (0.0, 0.0, 0.0_f64);
    for (bend, later) in bends.iter().zip(bends.iter().skip(7)) {
        if (bend + later).is_finite() {
            products += bend * later;
            squares += (bend * bend + later * later) / 2.0;
            pairs += 1.0;
        }
    }
    let beyond_chance = (4.5 / pairs.sqrt()).max(0.3);
    let are_days = totals.iter().all(|one| one.days() == 1);
    (are_days && products < -beyond_chance * squares).then(|| {
        Diagnostic::doubt(
            "the values move like sums or averages over 7 days, but are taken for daily counts",
        )
        .with_hint("for sums set `rolling_days` to 7, and for averages set `scale` to 7 as well")
    })
}

/// Doubts a long `run` of zeros that starts too suddenly for an epidemic's end.
fn silence(run: &[Total], all: &[Total]) -> Option<Diagnostic> {
    let days: usize = run.iter().map(|one| one.days()).sum();
    let period = span(run).filter(|_| run[0].value == 0.0 && days >= SILENT_DAYS)?;
    let due = due_after(all, period.first(), days);
    chance::is_too_few(0.0, due).then(|| {
        let sign = format!(
            "drop suddenly to 0 for {days} days from {}, where at least {due:.0} were due",
            period.first()
        );
        false_fall(&sign, period)
    })
}

/// Doubts a collapse to counts above 0. The last week or two are low in any series that is late.
fn token_counts(totals: &[Total], settings: &Settings) -> Option<Diagnostic> {
    let collapse = collapse::find(totals, settings).filter(|it| !it.is_late_reporting)?;
    // The fall may lie anywhere within the first low week.
    let low = &totals[collapse.first_total..];
    let period = span(low)?;
    let is_token =
        |it: &Total| it.value > 0.0 && days_between(period.first(), it.period.first()) >= 7;
    let sign = format!("collapse to token counts from {} on", period.first());
    low.iter().any(is_token).then(|| false_fall(&sign, period))
}

fn false_fall(sign: &str, period: Timeline) -> Diagnostic {
    let text = format!("the counts {sign}; if reporting stopped, the fall in incidence is false");
    Diagnostic::doubt(text).during(period)
}

/// A cautious figure for the counts of the `days` from `start` on, which continues any decline.
///
/// Small counts need many weeks to show their level, so it looks back for as long as that was steady.
fn due_after(all: &[Total], start: Date, days: usize) -> f64 {
    let daily = by_day(&all[..all.partition_point(|it| it.period.first() < start)]);
    let elapsed = days_between(all[0].period.first(), start) as usize;
    let counted = |back: usize| -> f64 {
        let recent = daily.iter().skip(elapsed.saturating_sub(back));
        recent.filter(|count| !count.is_nan()).sum()
    };
    let mut back = 7;
    for further in [14, 28, 56, 112, 224] {
        let if_steady = counted(further) * back as f64 / further as f64;
        if counted(back) < if_steady - 2.0 * if_steady.sqrt() {
            break;
        }
        back = further;
    }
    let (recent, earlier) = (counted(back), counted(2 * back) - counted(back));
    recent * (recent / earlier).min(1.0) * (days as f64 / back as f64).min(2.0)
}
