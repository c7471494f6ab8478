//! Noticing running totals where new counts were expected, and the reverse.

use flow_models::diagnostic::Kind;
use flow_models::series::Steps;

use super::combiner::Combiner;
use super::counts::PeriodCount;
use crate::decode::ReadError;

/// Running totals that have come to rest repeat their last value, at least this often.
const RESTING_ROWS: usize = 14;

impl Combiner<'_> {
    /// Refuses `counts` that plainly belie `cumulative` or its absence, and warns of those that may.
    pub(super) fn check_running(&mut self, counts: &[PeriodCount]) -> Result<(), ReadError> {
        let counts = Vec::from_iter(counts.iter().map(|it| it.count));
        match (self.layout.cumulative, Steps::of(counts.iter().copied())) {
            (Some(true), Steps { rises, falls }) if falls >= 5 && 2 * falls > rises => Err(self.table.error(
                format!("the values fall {falls} times and rise {rises} times, unlike running totals"),
                "set `cumulative = false` if they are new counts",
            )),
            (Some(_), _) => Ok(()),
            (None, _) => self.doubt_new_counts(&counts),
        }
    }

    fn doubt_new_counts(&mut self, counts: &[f64]) -> Result<(), ReadError> {
        let steps = Steps::between(counts);
        let is_long = steps.rises >= 14 || (steps.rises >= 4 && counts.len() >= 30);
        let rests = (counts.last_chunk::<RESTING_ROWS>())
            .is_some_and(|last| last.iter().all(|&it| it == last[0]));
        if !steps.look_running() || !(is_long || rests || steps.rises >= 6) {
            return Ok(());
        }
        let problem = "the values hardly ever fall, so they look like running totals";
        let hint =
            "set `cumulative = true` if they are, or `cumulative` to false if they are new counts";
        if is_long && (rests || !grows_steadily(counts)) {
            return Err(self.table.error(problem, hint));
        }
        self.warn(Kind::Doubted, format!("{problem}; {hint}"));
        Ok(())
    }
}

/// Whether growth is exponential or in a straight line, which new counts can be as well.
fn grows_steadily(values: &[f64]) -> bool {
    let third = values.len() / 3;
    let log = |index: usize| (values[index].max(0.0) + 1.0).ln();
    let (early, late) = (log(third) - log(0), log(values.len() - 1) - log(2 * third));
    let steps = || values.array_windows().map(|[one, next]| next - one);
    let spread = steps().fold(f64::MIN, f64::max) - steps().fold(f64::MAX, f64::min);
    late >= early / 2.0 || spread <= 1.0
}
