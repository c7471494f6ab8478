//! Signs that the inferred infections cannot be right.

use flow_models::age::AgeGroup;
use flow_models::calendar::{Timeline, days_between};
use flow_models::immunity::Cap;
use flow_models::rates::FatalityDraws;
use flow_workflow::Notice;

/// A fatality risk above 1 infers fewer infections than there were deaths.
pub fn beyond_certain(fatality: &FatalityDraws, frailty: f64) -> Option<Notice> {
    let risks = &fatality.care_home[AgeGroup::From80];
    let beyond = risks.iter().filter(|&risk| risk * frailty > 1.0).count();
    (beyond > 0).then(|| {
        Notice::warning(format!(
            "at ages 80+ the fatality risk in care homes is above 1 in {:.1}% of draws, which infer too few infections there; lower `immunity.care_home_frailty`",
            100.0 * beyond as f64 / risks.len() as f64
        ))
    })
}

/// Tells of the age groups that ran out of people to infect.
pub fn capped(caps: &[Cap], timeline: Timeline) -> Option<Notice> {
    if caps.is_empty() {
        return None;
    }
    let ages = Vec::from_iter(caps.iter().map(describe)).join(", ");
    let text =
        format!("more infections were inferred than there were people to infect, at ages {ages}");
    // No epidemic runs out of people in its first month: the fit has too few deaths to hold it.
    let is_early = |cap: &Cap| {
        days_between(timeline.first(), cap.first_date) < 30 && cap.share_of_draws > 0.025
    };
    Some(match caps.iter().any(is_early) {
        true => Notice::caution(text),
        false => Notice::warning(text),
    })
}

fn describe(cap: &Cap) -> String {
    let percent = 100.0 * cap.share_of_draws;
    format!(
        "{} ({percent:.1}% of draws, from {})",
        cap.group, cap.first_date
    )
}
