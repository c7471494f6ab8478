//! Omicron's share of infections, fitted in the weeks in which it replaced the earlier variants.

use serde::{Deserialize, Serialize};

use crate::audit::Audit;
use crate::calendar::{Date, Timeline, add_days, days_between};
use crate::error::ModelError;
use crate::repair::RepairKind;
use crate::variants;

/// Omicron has taken over once it passes this share.
pub const TAKEN_OVER: f64 = 0.95;

/// After that the odds of the earlier variants keep at most this share of themselves a day, which
/// halves them in ten days.
const SLOWEST_DECLINE: f64 = 0.933;

/// The earlier variants are gone once their odds are below this.
const GONE: f64 = 1e-5;

/// A date with fewer sequences than this cannot show that Omicron has taken over.
const FEWEST_SEQUENCES: f64 = 10.0;

/// The fit takes in this many days after the first on which Omicron was seen to have taken over.
const DAYS_AFTER_TAKEOVER: i32 = 14;

/// A share under [`TAKEN_OVER`] is not carried further than this beyond the last sequence.
const LONGEST_EXTRAPOLATION: i32 = 60;

/// The sequences of known lineage from the day or the week that ends on `date`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Sequenced {
    pub date: Date,
    pub earlier: f64,
    pub omicron: f64,
}

impl Sequenced {
    pub fn new(date: Date, earlier: f64, omicron: f64) -> Self {
        Self {
            date,
            earlier,
            omicron,
        }
    }

    fn shows_takeover(&self) -> bool {
        let all = self.earlier + self.omicron;
        all >= FEWEST_SEQUENCES && self.omicron >= TAKEN_OVER * all
    }
}

/// Returns Omicron's share on each day: 0 before it `emerged`, never falling, and running on to
/// 1 once it has taken over. The `counts` must be in order of their dates.
pub fn share(
    counts: &[Sequenced],
    emerged: Date,
    timeline: Timeline,
    audit: &mut Audit,
) -> Result<Vec<f64>, ModelError> {
    let mut shares = vec![0.0; timeline.days()];
    note_impossible(counts, emerged, audit);
    let totals = Vec::from_iter(counts.iter().map(|count| count.earlier + count.omicron));
    audit.not_running_totals("sequences", &totals);
    let Some(days) = Timeline::new(emerged.max(timeline.first()), timeline.last()) else {
        return Ok(shares);
    };
    let window = window(counts, emerged, timeline.last());
    if let Some(first) = window.first().filter(|first| first.shows_takeover()) {
        return Err(ModelError::Data(format!(
            "the sequences begin on {}, when Omicron had already taken over, so they cannot say \
             when it did",
            first.date
        )));
    }
    if window.iter().any(|count| count.omicron > 0.0) {
        let fitted = fit(&window, days, audit)?;
        shares[timeline.days() - days.days()..].copy_from_slice(&fitted);
    }
    let last_seen = window.last().map_or(emerged, |count| count.date);
    let seen_taking_over = takeover(&window);
    let fitted_day = shares.iter().position(|&share| share >= TAKEN_OVER);
    match fitted_day.or(seen_taking_over.and_then(|date| timeline.index(date))) {
        Some(day) => run_on_from(day, &mut shares, timeline, audit),
        None if days_between(last_seen, timeline.last()) > LONGEST_EXTRAPOLATION => {
            return Err(ModelError::Data(format!(
                "there are no sequences of known lineage after {last_seen}, and those up to then \
                 do not show Omicron taking over"
            )));
        }
        None => {}
    }
    if seen_taking_over.is_none() && shares.last() >= Some(&TAKEN_OVER) {
        audit.warnings.push(format!(
            "the sequences up to {last_seen} are too few or end too soon to show Omicron taking \
             over, so its share is extrapolated"
        ));
    }
    Ok(shares)
}

fn note_impossible(counts: &[Sequenced], emerged: Date, audit: &mut Audit) {
    let is_impossible = |count: &&Sequenced| count.date < emerged && count.omicron > 0.0;
    let early = Vec::from_iter(counts.iter().filter(is_impossible));
    if let Some(period) = Timeline::covering(early.iter().map(|count| count.date)) {
        let amount = early.iter().map(|count| count.omicron).sum();
        let detail = "sequences of Omicron that are dated before it emerged";
        audit.repair(RepairKind::Excluded, period, Some(amount), detail);
    }
}

/// Returns the counts from Omicron's emergence until just after it took over.
fn window(counts: &[Sequenced], emerged: Date, last: Date) -> Vec<Sequenced> {
    let mut window = counts.to_vec();
    window.retain(|count| (emerged..=last).contains(&count.date));
    if let Some(date) = takeover(&window) {
        window.retain(|count| count.date <= add_days(date, DAYS_AFTER_TAKEOVER));
    }
    window
}

/// Returns the first date that shows a takeover which the days after it bear out. One week alone
/// may hold samples that were chosen because they looked like Omicron.
fn takeover(counts: &[Sequenced]) -> Option<Date> {
    let is_borne_out = |first: &&Sequenced| {
        let days = first.date..=add_days(first.date, DAYS_AFTER_TAKEOVER);
        let mut pooled = Sequenced::new(first.date, 0.0, 0.0);
        for count in counts.iter().filter(|count| days.contains(&count.date)) {
            pooled.earlier += count.earlier;
            pooled.omicron += count.omicron;
        }
        first.shows_takeover() && pooled.shows_takeover()
    };
    counts.iter().find(is_borne_out).map(|count| count.date)
}

fn fit(window: &[Sequenced], days: Timeline, audit: &mut Audit) -> Result<Vec<f64>, ModelError> {
    // Omicron doubled every three days, so a week's count must be dated by the week's middle.
    let is_weekly = (window.windows(2)).all(|pair| days_between(pair[0].date, pair[1].date) >= 7);
    let shift = if is_weekly { -3 } else { 0 };
    let dated = |it: &Sequenced| (add_days(it.date, shift), vec![it.earlier, it.omicron]);
    let fit = variants::fit(&Vec::from_iter(window.iter().map(dated)), days)?;
    if !fit.converged {
        audit
            .warnings
            .push("the fit of Omicron's share did not converge".into());
    }
    let mut highest = 0.0_f64;
    let never_falling = |shares: &Vec<f64>| {
        highest = highest.max(shares[1]);
        highest
    };
    Ok(fit.shares.iter().map(never_falling).collect())
}

/// Lets the earlier variants go on declining as fast as they did on `day`. A jump to 1 would change
/// the severity overnight, and so read as a burst of infections.
fn run_on_from(day: usize, shares: &mut [f64], timeline: Timeline, audit: &mut Audit) {
    let odds_against = |share: f64| (1.0 - share) / share.max(GONE);
    let mut odds = odds_against(shares[day]);
    let decline = (odds / odds_against(shares[day.saturating_sub(1)])).min(SLOWEST_DECLINE);
    for share in &mut shares[day + 1..] {
        odds *= decline;
        *share = if odds < GONE { 1.0 } else { 1.0 / (1.0 + odds) };
    }
    let period = Timeline::between(timeline.date(day), timeline.last());
    let detail =
        "Omicron has passed 95%, so its share runs on to 1 whatever later lineages are called";
    audit.repair(RepairKind::Extended, period, None, detail);
}
