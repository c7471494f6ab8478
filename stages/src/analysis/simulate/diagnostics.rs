//! Signs that the inferred infections cannot be right.

use flow_models::age::AgeGroup;
use flow_models::diagnostic::{Diagnostic, Kind};
use flow_models::rates::FatalityDraws;

/// A fatality risk above 1 infers fewer infections than there were deaths.
pub fn beyond_certain(fatality: &FatalityDraws, frailty: f64) -> Option<Diagnostic> {
    let risks = &fatality.care_home[AgeGroup::From80];
    let beyond = risks.iter().filter(|&risk| risk * frailty > 1.0).count();
    (beyond > 0).then(|| {
        Diagnostic::warning(Kind::Doubted, format!(
            "at ages 80+ the fatality risk in care homes is above 1 in {:.1}% of draws, which infer too few infections there",
            100.0 * beyond as f64 / risks.len() as f64
        ))
        .with_hint("lower `immunity.care_home_frailty`")
    })
}
