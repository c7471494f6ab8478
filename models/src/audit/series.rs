//! The checks that hold for any series of counts. Each names what is counted, such as `deaths`.

use super::limits::{
    GUESSED, LOST, PERIODS_WITHOUT_A_FALL, RISES_PER_REVISION, SHARED_OUT, TAKEN_BACK,
};
use super::record::Audit;
use crate::diagnostic::Diagnostic;
use crate::series::Steps;

impl Audit {
    /// New counts rise and fall, and are seldom negative. `new` has a count for each period.
    pub fn new_counts(&mut self, what: &str, new: &[f64]) {
        let given: f64 = new.iter().map(|count| count.max(0.0)).sum();
        let taken_back: f64 = new.iter().map(|count| (-count).max(0.0)).sum();
        let falls = new.iter().filter(|&&count| count < 0.0).count();
        let text = format!(
            "the running total of {what} falls {falls} times, by {:.0}% of all that it rises; if \
             the file has new counts, set `cumulative = false`",
            100.0 * taken_back / given
        );
        self.weigh(taken_back / given, TAKEN_BACK, text);
    }

    /// New counts that hardly ever fall are running totals. `new` has a count for each period.
    pub fn not_running_totals(&mut self, what: &str, new: &[f64]) {
        let Steps { rises, falls } = Steps::between(new);
        if falls * RISES_PER_REVISION <= rises {
            let how_often = if falls == 0 { "never" } else { "hardly ever" };
            let text = format!(
                "the new {what} {how_often} fall from one period to the next; if the file has \
                 running totals, set `cumulative = true`"
            );
            self.weigh(rises as f64, PERIODS_WITHOUT_A_FALL, text);
        }
    }

    /// The `new` counts of each period, which are `what` the `source` has, are neither running
    /// totals nor the differences of new counts.
    pub fn audit_order(&mut self, source: &str, what: &str, new: &[f64]) {
        let what = format!("{what} in `{source}`");
        self.new_counts(&what, new);
        self.not_running_totals(&what, new);
    }

    /// Keeps the `doubts` that [`crate::series::check`] has of `what`.
    pub(crate) fn doubts_of(&mut self, what: &str, doubts: Vec<Diagnostic>) {
        (self.warnings).extend(doubts.iter().map(|doubt| format!("{what}: {doubt}")));
    }

    /// Few of `all` that were counted are of `unknown` age.
    pub fn unknown_ages(&mut self, what: &str, unknown: f64, all: f64) {
        let text = format!(
            "{unknown:.0} {what} ({:.0}%) have no age, and are shared out over the age bands",
            100.0 * unknown / all
        );
        self.weigh(unknown / all, SHARED_OUT, text);
    }

    /// Only a small `share` of an input is left out, as `text` tells.
    pub fn lost(&mut self, share: f64, text: String) {
        self.weigh(share, LOST, text);
    }

    /// No `share` of an input is taken for something that it may not be, as `text` tells.
    pub fn guessed(&mut self, share: f64, text: String) {
        self.weigh(share, GUESSED, text);
    }
}
