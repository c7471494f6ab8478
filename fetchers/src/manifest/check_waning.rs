//! Whether the rules that only the method `waning` reads make sense.

use super::country::CountryEntry;
use super::fault::Fault;
use super::waning::{SourceRules, TypeAShare, TypedSurvey};
use crate::records::Measured;

/// `sources` names the country's sources of signals, cases and doses, and `indices` those of its
/// index of admissions.
pub(super) fn check_rules(
    entry: &CountryEntry,
    sources: &[&str],
    indices: &[&str],
) -> Result<(), Fault> {
    for (name, rules) in &entry.sources {
        check_source_rules(name, rules, sources)
            .and_then(|()| check_product(name, rules, indices))
            .map_err(|fault| fault.under(name).under("sources"))?;
    }
    for (name, survey) in &entry.surveys {
        check_survey(survey).map_err(|fault| fault.under(name).under("surveys"))?;
    }
    for (name, rule) in &entry.survey_rules {
        if rule.exclude == rule.ages.is_some() {
            let fault = Fault::new("must do one thing", "set either `exclude = true` or `ages`");
            return Err(fault.under(name).under("survey_rules"));
        }
    }
    (entry.doses.type_a_share.iter())
        .try_for_each(check_type_a_share)
        .map_err(|fault| fault.under("type_a_share").under("doses"))
}

fn check_source_rules(name: &str, rules: &SourceRules, sources: &[&str]) -> Result<(), Fault> {
    if !sources.contains(&name) {
        return Err(Fault::new(
            "is not among this country's sources of admissions, deaths, other signals, cases or doses",
            format!("choose from {}", sources.join(", ")),
        ));
    }
    if (rules.factor).is_some_and(|factor| !(factor > 0.0 && factor.is_finite())) {
        return Err(Fault::new("must be above 0", "write 94% as 0.94").under("factor"));
    }
    let ends = rules.credible.iter().map(|span| span.from.zip(span.to));
    match ends.flatten().any(|(from, to)| to.0 < from.0) {
        true => Err(Fault::new("`to` comes before `from`", "swap them").under("credible")),
        false => Ok(()),
    }
}

fn check_product(name: &str, rules: &SourceRules, indices: &[&str]) -> Result<(), Fault> {
    match rules.times.as_deref() {
        Some(other) if other == name || !indices.contains(&name) || !indices.contains(&other) => {
            let hint = "list both sources in the country's `inputs.admission_index`";
            Err(Fault::new("must join two sources of an index of admissions", hint).under("times"))
        }
        _ => Ok(()),
    }
}

fn check_survey(survey: &TypedSurvey) -> Result<(), Fault> {
    let refuse = |key, message, hint| Err(Fault::new(message, hint).under(key));
    let is_around = |[lower, upper]: [f64; 2]| {
        0.0 <= lower && lower < survey.percent && survey.percent < upper && upper <= 100.0
    };
    if !(survey.percent > 0.0 && survey.percent < 100.0) {
        return refuse(
            "percent",
            "must be above 0 and below 100",
            "write 35% as 35",
        );
    }
    if !survey.interval.is_none_or(is_around) {
        let hint = "write it as [lower, upper], in percent";
        return refuse("interval", "must lie around `percent`", hint);
    }
    if survey.sample_size == Some(0) {
        return refuse("sample_size", "must be above 0", "leave it out if unknown");
    }
    match survey.to {
        Some(to) if to.0 < survey.from.0 => refuse("to", "comes before `from`", "swap them"),
        None if survey.measure == Measured::InfectedInPeriod => {
            refuse("measure", "needs the period's last day", "give `to`")
        }
        _ => Ok(()),
    }
}

fn check_type_a_share(rule: &TypeAShare) -> Result<(), Fault> {
    let bands = Vec::from_iter(rule.by_age.keys().map(|band| band.0));
    let overlaps =
        (bands.windows(2)).any(|pair| pair[0].last.is_none_or(|last| last >= pair[1].first));
    if overlaps || (rule.by_age.values()).any(|share| !(0.0..=1.0).contains(share)) {
        return Err(Fault::new(
            "has overlapping bands or a share outside 0 to 1",
            "give each age one share, and write 35% as 0.35",
        ));
    }
    Ok(())
}
