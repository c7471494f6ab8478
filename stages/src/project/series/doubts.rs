//! Warnings about counts that can be fitted, but may not be what they seem.

use flow_models::chance;
use flow_models::diagnostic::{Diagnostic, Kind};
use flow_models::spline::{Observation, Shortfall};

use super::estimate::Counts;
use super::inputs::Inputs;
use crate::error::Result;

/// A series of fewer days than this is no longer than most delays.
const SHORT_SERIES: usize = 28;

/// A shorter run of zeros may be a pause in reporting, which the next count makes up for.
const SILENT_DAYS: usize = 21;

/// No count of people can be larger than this.
const EVERYONE: f64 = 1e10;

const SET_HOLDS: &str =
    r#"set `holds = "wastewater"` or `holds = "admission-index"` for values that are no counts"#;

pub(super) fn doubted(detail: impl Into<String>) -> Diagnostic {
    Diagnostic::warning(Kind::Doubted, detail)
}

/// Refuses values that cannot be counts, and warns of those that do not look like them.
pub(super) fn no_counts(counts: &Counts, inputs: &Inputs<'_>) -> Result<Option<Diagnostic>> {
    let all = &counts.observations;
    if let Some(one) = all.iter().find(|one| one.total > EVERYONE) {
        let date = counts.date(one.first_day);
        let problem = format!("the count on {date} is above the number of people in the world");
        return Err(inputs.error(problem, &format!("check the file's values, or {SET_HOLDS}")));
    }
    let has_fractions = all.iter().any(|one| one.total.fract() != 0.0);
    Ok((has_fractions && inputs.layout.scale.is_none()).then(|| {
        doubted(format!(
            "some values are not whole numbers, but the band takes them for counts; if they are rates, \
             set `scale` to turn them into counts, and prefer raw counts to a moving average; {SET_HOLDS}"
        ))
    }))
}

/// A day's noise leaves a moving sum seven days after it entered. So the bends of such a series
/// have a correlation of −0.5 with those a week later, where plain counts have 0 or more.
pub(super) fn moving_sum(counts: &Counts) -> Option<Diagnostic> {
    // Zeros are left out, since batches between them bend in the same way.
    let root = |&count: &f64| if count > 0.0 { count.sqrt() } else { f64::NAN };
    let roots = Vec::from_iter(counts.reported.iter().map(root));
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
    let are_days = counts.observations.iter().all(|one| one.days == 1);
    (are_days && products < -beyond_chance * squares).then(|| {
        doubted("the values move like sums or averages over 7 days, but are taken for daily counts; for \
         sums set `rolling_days` to 7, and for averages set `scale` to 7 as well")
    })
}

pub(super) fn shortness(days: usize) -> Option<Diagnostic> {
    (days < SHORT_SERIES).then(|| {
        doubted(format!(
            "the series covers under {SHORT_SERIES} days, so growth and R are mostly assumption"
        ))
    })
}

/// A warning for each long run of zeros that starts too suddenly for an epidemic's end.
pub(super) fn silences(counts: &Counts, inputs: &Inputs<'_>) -> Vec<Diagnostic> {
    let all = &counts.observations;
    let mut found = Vec::new();
    for zeros in all.chunk_by(|one, next| one.total == 0.0 && next.total == 0.0) {
        let start = zeros[0].first_day;
        let days: usize = zeros.iter().map(|one| one.days).sum();
        if zeros[0].total > 0.0 || days < SILENT_DAYS {
            continue;
        }
        let due = due_after(all, start, days);
        if !chance::is_too_few(0.0, due) {
            continue;
        }
        let next_step = match zeros.last() == all.last() {
            true => {
                let dropped = inputs.options.drop_last + counts.days() - start;
                format!("--drop-last {dropped} leaves them out")
            }
            false => "remove their rows to make them unknown".to_owned(),
        };
        found.push(doubted(format!(
            "the counts drop suddenly to 0 for {days} days from {}, where at least {due:.0} were due; \
             if reporting stopped, the fall in incidence is false, and {next_step}",
            counts.date(start)
        )));
    }
    found
}

/// A cautious figure for the counts of the `days` from `start` on, which continues any decline.
///
/// Small counts need many weeks to show their level, so it looks back for as long as that was steady.
fn due_after(all: &[Observation], start: usize, days: usize) -> f64 {
    let counted = |back: usize| {
        let share = |one: &Observation| {
            let shared = one
                .period()
                .filter(|&day| day < start && day + back >= start);
            one.total * shared.count() as f64 / one.days as f64
        };
        all.iter().map(share).sum::<f64>()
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

pub(super) fn incomplete_end(counts: &Counts, inputs: &Inputs<'_>) -> Option<Diagnostic> {
    let shortfall = Shortfall::find(&counts.observations, &inputs.delay)?;
    let unfitted = counts.days() - counts.observations.last()?.period().end;
    Some(doubted(format!(
        "the last {} days look incomplete, with {:.0} counted where the weeks before lead to about \
         {:.0}, so the latest incidence may be far too low; --drop-last {} leaves them out",
        shortfall.days,
        shortfall.counted,
        shortfall.expected,
        inputs.options.drop_last + unfitted + shortfall.days
    )))
}
