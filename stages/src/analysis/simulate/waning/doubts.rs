//! Signs that the inferred infections disagree with the evidence, or rest on too little.

use flow_models::immunity::Cap;
use flow_models::waning::{Basis, FloorCheck, Span, SurveyCheck};
use flow_report::chart::{interval, number};
use flow_workflow::Notice;

/// What holds in fewer of the draws than this lies outside every 95% interval.
const NOTABLE_SHARE: f64 = 0.025;

pub fn of(basis: &Basis) -> Vec<Notice> {
    let mut notices = Vec::from_iter(basis.spans.iter().filter_map(unscaled));
    notices.extend(basis.floors.iter().filter_map(below_the_cases));
    notices.extend(basis.surveys.iter().filter_map(against_a_survey));
    notices.extend(capped(&basis.caps));
    notices
}

fn unscaled(span: &Span) -> Option<Notice> {
    (span.signal > 0 && span.overlap_days == 0).then(|| {
        Notice::caution(format!(
            "infections from {} to {} rest on {}, which share no day with the other signal and so could not be scaled to agree with it",
            span.days.first(),
            span.days.last(),
            span.kind
        ))
    })
}

fn below_the_cases(floor: &FloorCheck) -> Option<Notice> {
    (floor.share_below > NOTABLE_SHARE).then(|| {
        let text = format!(
            "in {:.0}% of draws, fewer infections are inferred from {} to {} than the {} cases that were confirmed",
            100.0 * floor.share_below,
            floor.days.first(),
            floor.days.last(),
            number(floor.cases)
        );
        as_grave_as(floor.share_below, text)
    })
}

fn against_a_survey(check: &SurveyCheck) -> Option<Notice> {
    (check.is_fitted && !check.agrees()).then(|| {
        Notice::warning(format!(
            "the survey `{}` found {}% infected, but even fitted to it the model expects {}%",
            check.survey.label,
            number(100.0 * check.survey.share),
            interval(check.predicted.scaled(100.0))
        ))
    })
}

fn capped(caps: &[Cap]) -> Option<Notice> {
    let most = caps.iter().map(|cap| cap.share_of_draws).reduce(f64::max)?;
    let first = caps.iter().map(|cap| cap.first_date).min()?;
    let text = format!(
        "in {:.1}% of draws, the counts imply more infections a day than `waning.highest_hazard` allows, first on {first}; those draws infer too few",
        100.0 * most
    );
    Some(as_grave_as(most, text))
}

/// What holds in most draws holds for the median, and so puts the result itself in doubt.
fn as_grave_as(share_of_draws: f64, text: String) -> Notice {
    match share_of_draws >= 0.5 {
        true => Notice::caution(text),
        false => Notice::warning(text),
    }
}
