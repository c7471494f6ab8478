//! One source of a signal, and which of its totals can be believed.

use crate::audit::Audit;
use crate::calendar::{Date, Timeline, add_days};
use crate::forecast::LateReports;
use crate::repair::RepairKind;
use crate::series::{self, Settings, Total, carry_corrections_back, collapse, span, sum};
use crate::waning::SignalKind;

/// A source that has resumed is used for this long after its last high count. Otherwise a wave would
/// be kept without its fall, and seem to be rising still.
const DAYS_OF_A_FALL: i32 = 84;

/// What one source reports of a signal.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SignalSource {
    pub name: String,
    pub kind: SignalKind,
    /// These are in order, and never overlap. A signal without a unit has its value times the days.
    pub totals: Vec<Total>,
    /// A total is used only if it ends within the spans of every one of these.
    pub limits: Vec<Limit>,
    /// No collapse is looked for if this is set.
    pub keep_low_counts: bool,
    /// This is set if the source's last counts are still to be revised.
    pub late_reports: Option<LateReports>,
    pub resumes: Option<Resumption>,
    /// The publisher still adds to a live source, so a limit that ends it gets a warning.
    pub is_live: bool,
}

/// Says which totals are used again, whatever the limits say.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Resumption {
    pub from: Date,
    pub least_weekly_count: f64,
}

impl Resumption {
    pub fn new(from: Date, least_weekly_count: f64) -> Self {
        Self {
            from,
            least_weekly_count,
        }
    }

    /// Widens a `limit` so that it admits those of the `totals` that are used again.
    pub fn widen(self, limit: &mut Limit, totals: &[Total]) {
        let is_high = |total: &&Total| {
            total.period.last() >= self.from
                && 7.0 * total.per_day().max(0.0) >= self.least_weekly_count
        };
        let ends = totals.iter().filter(is_high).map(|it| it.period.last());
        (limit.spans).extend(ends.map(|end| Timeline::between(end, add_days(end, DAYS_OF_A_FALL))));
    }
}

impl SignalSource {
    pub fn new(name: impl Into<String>, kind: SignalKind, totals: Vec<Total>) -> Self {
        Self {
            name: name.into(),
            kind,
            totals,
            limits: Vec::new(),
            keep_low_counts: false,
            late_reports: None,
            resumes: None,
            is_live: false,
        }
    }
}

/// The days for which a source is credible, and why it is not for the others.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Limit {
    pub spans: Vec<Timeline>,
    pub reason: String,
}

impl Limit {
    pub fn new(spans: Vec<Timeline>, reason: impl Into<String>) -> Self {
        let reason = reason.into();
        Self { spans, reason }
    }

    /// Whether a report for `period` can be believed.
    pub fn admits(&self, period: Timeline) -> bool {
        (self.spans.iter()).any(|span| (span.first()..=span.last()).contains(&period.last()))
    }
}

/// The part of a source that is used.
pub(super) struct Credible<'a> {
    pub name: &'a str,
    /// These are as they are expected to end up, once their late reports are in.
    pub totals: Vec<Total>,
    pub late_reports: Option<&'a LateReports>,
    /// This is set if the source goes on after the last total that is used.
    pub cut: Option<Cut>,
    /// A collapse is warned of only if no other source stands in for it.
    pub collapse: Option<Collapsed>,
}

pub(super) struct Collapsed {
    pub from: Date,
    pub warning: String,
}

/// The point at which a source stops being credible.
pub(super) struct Cut {
    pub last_credible: Date,
    /// This is a whole sentence.
    pub reason: String,
}

impl SignalSource {
    /// Returns the totals within `timeline` that are credible, with none of them negative.
    pub(super) fn credible(
        &self,
        timeline: Timeline,
        settings: &Settings,
        audit: &mut Audit,
    ) -> Credible<'_> {
        let mut credible = Credible {
            name: &self.name,
            totals: self.totals.clone(),
            late_reports: self.late_reports.as_ref(),
            cut: None,
            collapse: None,
        };
        credible.totals.retain(|total| {
            timeline.first() <= total.period.first() && total.period.last() <= timeline.last()
        });
        let newest = credible.totals.last().copied();

        for mut limit in self.limits.iter().cloned() {
            (self.resumes.iter()).for_each(|it| it.widen(&mut limit, &self.totals));
            credible.apply(&limit, audit);
        }
        if let Some(newest) = newest.filter(|it| self.is_live && credible.totals.last() != Some(it))
        {
            audit.warnings.push(self.unused_news(newest));
        }
        let counts = Vec::from_iter(credible.totals.iter().map(|total| total.value));
        if !self.kind.is_counted() {
            return credible;
        }
        audit.audit_order(&self.name, &self.kind.to_string(), &counts);
        credible.absorb_corrections(audit);
        credible.allow_for_late_reports(audit);
        if !self.keep_low_counts {
            credible.cut_at_collapse(self.kind, settings, audit);
            let what = format!("{} in `{}`", self.kind, self.name);
            audit.doubts_of(&what, series::check(&credible.totals, settings));
        }
        credible
    }

    /// Says how to take the `newest` total of a live source, which a limit has kept out.
    fn unused_news(&self, newest: Total) -> String {
        let (name, last) = (&self.name, newest.period.last());
        let advice = match self.resumes {
            None => format!("set the country's `sources.{name}.resumes.from`"),
            Some(rule) if last < rule.from => {
                format!("move the country's `sources.{name}.resumes.from` earlier")
            }
            Some(_) => format!("lower the country's `sources.{name}.resumes.least_weekly_count`"),
        };
        format!(
            "`{name}` goes on to {last}, but the country's rules keep its last reports out; if they \
             are credible, {advice}"
        )
    }
}

impl Credible<'_> {
    fn apply(&mut self, limit: &Limit, audit: &mut Audit) {
        let admits = |total: &Total| limit.admits(total.period);
        let runs = self.totals.chunk_by(|a, b| admits(a) == admits(b));
        for run in runs.filter(|run| !admits(&run[0])) {
            exclude(self.name, run, &limit.reason, audit);
        }
        let lost_end = self.totals.iter().rev().take_while(|total| !admits(total));
        let lost_days: usize = lost_end.map(|total| total.period.days()).sum();
        self.totals.retain(admits);
        // Any series that is reported late loses a week or two, which is no weakness to show.
        if lost_days > 7 * collapse::INCOMPLETE_WEEKS {
            self.note_cut(limit.reason.clone());
        }
    }

    fn absorb_corrections(&mut self, audit: &mut Audit) {
        let values = self.totals.iter_mut().map(|total| &mut total.value);
        let corrections = carry_corrections_back(values);
        if let Some(period) = span(&self.totals).filter(|_| corrections < 0.0) {
            let detail = format!("{}: negative counts are taken off earlier ones", self.name);
            audit.repair(RepairKind::Corrected, period, Some(corrections), detail);
        }
    }

    fn allow_for_late_reports(&mut self, audit: &mut Audit) {
        let Some(late) = self.late_reports.filter(|late| late.are_known()) else {
            return;
        };
        let settled = (self.totals).partition_point(|total| !late.bear_on(total.period.last()));
        let recent = &mut self.totals[settled..];
        let reported = sum(recent);
        for total in recent.iter_mut() {
            total.value = late.corrected(total.period, total.value);
        }
        if let Some(period) = span(recent) {
            let detail = format!(
                "{}: the reports that are still to come are added",
                self.name
            );
            audit.repair(
                RepairKind::Corrected,
                period,
                Some(sum(recent) - reported),
                detail,
            );
        }
    }

    fn cut_at_collapse(&mut self, kind: SignalKind, settings: &Settings, audit: &mut Audit) {
        let Some(collapse) = collapse::find(&self.totals, settings) else {
            return;
        };
        let dropped = self.totals.split_off(collapse.first_total);
        let (name, from) = (self.name, dropped[0].period.first());
        let sign = match collapse.is_late_reporting {
            true => "are so low that they look incomplete",
            false => "have collapsed to token counts",
        };
        exclude(name, &dropped, &format!("the counts {sign}"), audit);
        let warning = format!(
            "the {kind} of `{name}` from {from} on {sign}, and are not used; if they are right, \
             set the country's `sources.{name}.keep_low_counts`"
        );
        self.collapse = Some(Collapsed { from, warning });
        if !collapse.is_late_reporting {
            self.note_cut(format!("Later reports {sign}."));
        }
    }

    fn note_cut(&mut self, reason: String) {
        self.cut = span(&self.totals).map(|period| Cut {
            last_credible: period.last(),
            reason,
        });
    }
}

fn exclude(source: &str, totals: &[Total], reason: &str, audit: &mut Audit) {
    if let Some(period) = span(totals) {
        let detail = format!("{source}: {reason}");
        audit.repair(RepairKind::Excluded, period, Some(sum(totals)), detail);
    }
}
