//! One series on its way from counts to infections.

use flow_models::calendar::{Date, add_days};
use flow_models::diagnostic::{Diagnostic, Kind};
use flow_models::interval::Interval;
use flow_models::spline::Observation;

/// A series that is ready to be fitted.
pub(super) struct Counts {
    /// The date of day 0.
    pub first: Date,
    /// Each day's share of its period's count as the file gives it, or NaN if there is none. A
    /// value that is no count stands whole on each of its days.
    pub reported: Vec<f64>,
    /// The totals to fit, in order and with corrections applied. There is at least one.
    pub observations: Vec<Observation>,
    pub diagnostics: Vec<Diagnostic>,
}

impl Counts {
    pub fn days(&self) -> usize {
        self.reported.len()
    }

    pub fn date(&self, day: usize) -> Date {
        add_days(self.first, day as i32)
    }

    pub fn warn(&mut self, kind: Kind, detail: impl Into<String>) {
        self.diagnostics.push(Diagnostic::warning(kind, detail));
    }
}

/// The daily infections that were inferred.
pub(super) struct Estimate {
    pub counts: Counts,
    /// The fit's value for each of the totals.
    pub expected: Vec<f64>,
    pub incidence: Vec<f64>,
    /// Each day's interval. A single fit has none.
    pub intervals: Vec<Interval>,
    /// This and the next are empty for RIDE, and for a series of zeros.
    pub growth_rate: Vec<Interval>,
    pub reproduction_number: Vec<Interval>,
}

impl Estimate {
    /// An estimate without bands.
    pub fn new(counts: Counts, expected: Vec<f64>, incidence: Vec<f64>) -> Self {
        Self {
            counts,
            expected,
            incidence,
            intervals: Vec::new(),
            growth_rate: Vec::new(),
            reproduction_number: Vec::new(),
        }
    }

    /// The point estimate of `day` within its band, whose bounds are NaN if there is none.
    pub fn incidence_on(&self, day: usize) -> Interval {
        let band = self.intervals.get(day).copied();
        Interval {
            median: self.incidence[day],
            ..band.unwrap_or(Interval::exact(f64::NAN))
        }
    }
}

/// An estimate with the names that tell its series from the file's others.
pub(super) struct Fitted<'a> {
    pub names: &'a [String],
    pub estimate: Estimate,
}

impl Fitted<'_> {
    /// The names as one, if the series has any.
    pub fn name(&self) -> Option<String> {
        (!self.names.is_empty()).then(|| self.names.join(", "))
    }
}
