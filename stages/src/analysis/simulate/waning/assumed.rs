//! What the method assumes, for all countries and for each.

use flow_models::waning::{Basis, Settings, Span, Uncertain};
use flow_report::chart::{interval, number};
use flow_report::page::Block;

use crate::analysis::common::report::{LIMITS, Report};

const LIMITS_TEXTS: [&str; 7] = [
    "Counts fix the timing of infections well. They fix the level only as infections × severity × reporting, and reporting differs between countries by a factor of three. So the level is drawn widely, and is narrowed only by surveys, by confirmed cases, and by the people that there are to infect.",
    "The burden is what would follow if everyone were exposed once on the country's last date. It is neither a ceiling nor a forecast, and countries whose data end on different dates cannot be ranked by it.",
    "Differences between scenarios are far better known than the level, because they are taken within each draw.",
    "Falling reporting looks like rising susceptibility. Where a campaign is missing from the dose data, protection is understated.",
    "In the later years, the burden moves threefold over the assumed range of a reinfection's severity.",
    "All ages are exposed alike unless `waning.exposure` says otherwise. Vaccination and infection are taken as independent, and nobody ages or dies.",
    "All lineages of Omicron count as one variant. A new variant is a scenario.",
];

/// Adds the method's limits, and the values that the data cannot fix.
pub fn add_chapter(report: &mut Report, settings: &Settings) {
    let items = LIMITS_TEXTS.map(str::to_owned).into();
    report.add(LIMITS, Block::List { items });
    let drawn = [
        (
            "Omicron's risk of admission, against earlier variants'",
            "omicron_admission",
            settings.omicron_admission,
        ),
        (
            "Omicron's risk of death, against earlier variants'",
            "omicron_death",
            settings.omicron_death,
        ),
        (
            "Severity of a reinfection, against a first one",
            "reinfection_severity",
            settings.reinfection_severity,
        ),
        (
            "Protection against Omicron by an earlier infection",
            "omicron_cross_protection",
            settings.omicron_cross_protection,
        ),
        (
            "Days in which protection by an Omicron infection halves",
            "omicron_half_life",
            settings.omicron_half_life,
        ),
    ];
    let rows = drawn
        .map(|(what, key, value)| vec![what.to_owned(), format!("waning.{key}"), range(value)]);
    let header = ["Assumed", "Setting", "Median (range)"];
    report.add(
        LIMITS,
        Block::table(
            "The ranges within which each draw is fitted",
            &header,
            2,
            rows,
        ),
    );
}

fn range(value: Uncertain) -> String {
    format!(
        "{} ({}–{})",
        number(value.median),
        number(value.low),
        number(value.high)
    )
}

/// Says which counts one country's infections rest on, and what level was fitted to them.
pub fn of_country(basis: &Basis) -> [Block; 2] {
    let header = ["From", "To", "Infections rest on", "Scaled by"];
    let spans = Block::table(
        "What is assumed",
        &header,
        3,
        basis.spans.iter().map(span_row),
    );
    let evidence = match basis.surveys.iter().filter(|check| check.is_fitted).count() {
        0 => "No survey narrows it".to_owned(),
        1 => "One survey narrows it".to_owned(),
        surveys => format!("{surveys} surveys narrow it"),
    };
    let level = Block::text(format!(
        "The level is the true number of admissions or deaths for each one counted. It is fitted as {} on average before Omicron, and as {} on the last date. {evidence}.",
        interval(basis.first_level),
        interval(basis.last_level)
    ));
    [spans, level]
}

fn span_row(span: &Span) -> Vec<String> {
    let counts = match span.is_observed {
        true => span.kind.in_words(),
        false => format!(
            "no counts; the curve of {} is carried over",
            span.kind.in_words()
        ),
    };
    vec![
        span.days.first().to_string(),
        span.days.last().to_string(),
        counts,
        match span.kind.is_counted() {
            true => interval(span.scale),
            false => format!("{} days of counts", span.overlap_days),
        },
    ]
}
