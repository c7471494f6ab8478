//! Signs that the inferred infections disagree with the evidence, or rest on too little.

use flow_models::audit::Audit;
use flow_models::diagnostic::{Diagnostic, Kind};
use flow_models::waning::inputs::CaveatKind;
use flow_models::waning::{Basis, Daily, FloorCheck, Quantity, Span, SurveyCheck};
use flow_report::chart::{interval, number};

use crate::analysis::common::diagnostics::Diagnostics;

/// What holds in fewer of the draws than this lies outside every 95% interval.
const NOTABLE_SHARE: f64 = 0.025;

fn medians(daily: &Daily, quantity: Quantity) -> Vec<f64> {
    Vec::from_iter(daily.all_ages.days(quantity).map(|day| day.median))
}

pub fn find(daily: &Daily, basis: &Basis, people: f64, found: &mut Diagnostics) {
    let (infections, mut dwindled) = (medians(daily, Quantity::Infections), Audit::default());
    dwindled.infections_each_year(daily.timeline, &infections, people);
    for mut caution in dwindled {
        caution.kind = Kind::Caveat(CaveatKind::Dwindled);
        found.push(caution);
    }
    found.audit(|audit| {
        audit.possible_draws(basis.fit.possible);
        audit.mixed_draws(basis.fit.unmixed);
        audit.level_within_prior(basis.fit.shift, basis.fit.shift_date);
        audit.infected_before_omicron(daily.timeline, &medians(daily, Quantity::EverInfected));
    });
    found.extend(basis.spans.iter().filter_map(unscaled));
    found.extend(basis.floors.iter().filter_map(below_the_cases));
    found.extend(basis.surveys.iter().filter_map(against_a_survey));
    found.extend(capped(basis));
}

fn unscaled(span: &Span) -> Option<Diagnostic> {
    (span.signal > 0 && span.overlap_days == 0).then(|| {
        Diagnostic::caution(Kind::Doubted, format!(
            "infections from {} to {} rest on {}, which share no day with the other signal and so could not be scaled to agree with it",
            span.days.first(),
            span.days.last(),
            span.kind
        ))
    })
}

fn below_the_cases(floor: &FloorCheck) -> Option<Diagnostic> {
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

fn against_a_survey(check: &SurveyCheck) -> Option<Diagnostic> {
    (check.is_fitted && !check.agrees()).then(|| {
        Diagnostic::warning(
            Kind::Doubted,
            format!(
                "the survey `{}` found {}% infected, but even fitted to it the model expects {}%",
                check.survey.label,
                number(100.0 * check.survey.share),
                interval(check.predicted.scaled(100.0))
            ),
        )
    })
}

fn capped(basis: &Basis) -> Option<Diagnostic> {
    let most = Some(basis.capped()).filter(|&share| share > NOTABLE_SHARE)?;
    let first = basis.caps.iter().map(|cap| cap.first_date).min()?;
    let text = format!(
        "in {:.1}% of draws, the counts imply more infections a day than the model allows, first on {first}; those draws infer too few",
        100.0 * most
    );
    Some(as_grave_as(most, text).with_hint("`waning.highest_hazard` sets that limit"))
}

/// What holds in most draws holds for the median, and so puts the result itself in doubt.
fn as_grave_as(share_of_draws: f64, text: String) -> Diagnostic {
    match share_of_draws >= 0.5 {
        true => Diagnostic::caution(Kind::Doubted, text),
        false => Diagnostic::warning(Kind::Doubted, text),
    }
}
