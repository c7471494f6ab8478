//! Whether the deaths, the fatality risks and the population agree with one another.

use super::limits::{DRAWS_RUN_OUT, DRAWS_RUN_OUT_EARLY, FIRST_DAYS};
use super::verdict::Audit;
use crate::calendar::{Date, days_between};
use crate::immunity::Cap;

impl Audit {
    /// No age group runs out of people to infect in an analysis that begins on `first`.
    pub fn people_to_infect(&mut self, caps: &[Cap], first: Date) {
        let ages = Vec::from_iter(caps.iter().map(describe)).join(", ");
        let text = format!(
            "more infections were inferred than there were people to infect, at ages {ages}"
        );
        let is_early = |cap: &&Cap| days_between(first, cap.first_date) < FIRST_DAYS;
        let early = largest_share(caps.iter().filter(is_early));
        match early > DRAWS_RUN_OUT_EARLY.caution {
            true => self.weigh(early, DRAWS_RUN_OUT_EARLY, text),
            false => self.weigh(largest_share(caps.iter()), DRAWS_RUN_OUT, text),
        }
    }
}

fn largest_share<'a>(caps: impl Iterator<Item = &'a Cap>) -> f64 {
    caps.map(|cap| cap.share_of_draws).fold(0.0, f64::max)
}

fn describe(cap: &Cap) -> String {
    let percent = 100.0 * cap.share_of_draws;
    format!(
        "{} ({percent:.1}% of draws, from {})",
        cap.group, cap.first_date
    )
}
