//! Signs that the inferred infections disagree with the evidence, or rest on too little.

use flow_models::waning::{Basis, Daily, FloorCheck, Quantity, Span, SurveyCheck};
use flow_report::chart::{interval, number};
use flow_workflow::Notice;

use crate::analysis::common::audit::audited;

/// What holds in fewer of the draws than this lies outside every 95% interval.
const NOTABLE_SHARE: f64 = 0.025;

fn medians(daily: &Daily, quantity: Quantity) -> Vec<f64> {
    Vec::from_iter(daily.all_ages.days(quantity).map(|day| day.median))
}

pub fn dwindled(daily: &Daily, people: f64) -> Vec<Notice> {
    let infections = medians(daily, Quantity::Infections);
    audited(|audit| audit.infections_each_year(daily.timeline, &infections, people))
}

pub fn of(daily: &Daily, basis: &Basis) -> Vec<Notice> {
    let mut notices = audited(|audit| {
        audit.possible_draws(basis.fit.possible);
        audit.level_within_prior(basis.fit.shift, basis.fit.shift_date);
        audit.infected_before_omicron(daily.timeline, &medians(daily, Quantity::EverInfected));
    });
    notices.extend(basis.spans.iter().filter_map(unscaled));
    notices.extend(basis.floors.iter().filter_map(below_the_cases));
    notices.extend(basis.surveys.iter().filter_map(against_a_survey));
    notices.extend(capped(basis));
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

fn capped(basis: &Basis) -> Option<Notice> {
    let most = Some(basis.capped()).filter(|&share| share > NOTABLE_SHARE)?;
    let first = basis.caps.iter().map(|cap| cap.first_date).min()?;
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
