//! Each country's counts against their fit, in the report.

use std::collections::BTreeMap;

use flow_models::waning::SignalKind;
use flow_models::waning::inputs::signals::Signal;
use flow_report::chart::{Axis, Key, Layout, Plot, Stroke, Trace, colour, day_number};
use flow_workflow::step::Port;
use flow_workflow::{Context, Failure};
use serde::Serialize;

use super::fit::Deconvolved;
use crate::analysis::common::card::WEEKS_SHOWN;
use crate::analysis::common::drawing::over_weeks;
use crate::analysis::common::report::{Report, Section};
use crate::analysis::common::tables::failed;
use crate::analysis::common::wiring::ByCountry;

#[derive(Serialize)]
pub struct SignalSection {
    pub fits: ByCountry<BTreeMap<SignalKind, Port<Option<Deconvolved>>>>,
}

impl Section for SignalSection {
    fn missing(&self, context: &Context) -> Vec<String> {
        failed(&self.fits, context)
    }

    fn write(&self, context: &Context, report: &mut Report) -> Result<(), Failure> {
        for (country, fits) in report.load(&self.fits, |country, fits| Ok((country, fits)))? {
            let mut panels = Vec::new();
            for port in fits.values() {
                let Some(fit) = context.get(port)? else {
                    continue;
                };
                let weeks = weeks(&fit);
                panels.push(panel(&fit, &weeks));
                let year = last_year(&fit.signal, &weeks);
                report.card(country).signals.insert(fit.signal.kind, year);
            }
            let figure = report
                .country_figure(
                    country,
                    "counts",
                    "counts against their fit",
                    Layout::Large,
                    panels,
                )
                .keys([
                    Key::new("Counted", colour::GREY, Stroke::Dots),
                    Key::new("Fit", colour::VERMILION, Stroke::Solid),
                    Key::area("No credible counts", colour::SHADE),
                ])
                .caption("The first panel leads wherever it has values, and each later one fills in the rest.");
            report.add_country_figure(country, figure);
        }
        Ok(())
    }
}

/// Neighbouring totals added up to a week or more, so that daily and weekly counts look alike.
/// They are counted back from the last, which is therefore whole.
#[derive(Default)]
struct Week {
    end: f64,
    days: f64,
    counted: f64,
    expected: f64,
}

fn weeks(fit: &Deconvolved) -> Vec<Week> {
    let (mut weeks, mut week) = (Vec::new(), Week::default());
    let totals = Vec::from_iter(fit.signal.observed.iter().zip(fit.posterior.expected()));
    for (total, expected) in totals.into_iter().rev() {
        if week.days == 0.0 {
            week.end = day_number(total.period.last());
        }
        week.days += total.period.days() as f64;
        week.counted += total.count;
        week.expected += expected;
        if week.days >= 7.0 || !fit.signal.kind.is_counted() {
            weeks.push(std::mem::take(&mut week));
        }
    }
    weeks.reverse();
    weeks
}

/// The factor from a day's mean to what is drawn, which for counts is a week's total. Values without
/// a unit are shown against their peak, since their own numbers say nothing.
fn factor(kind: SignalKind, weeks: &[Week]) -> f64 {
    let daily = weeks.iter().map(|week| week.counted / week.days);
    match kind.is_counted() {
        true => 7.0,
        false => 100.0 / daily.fold(0.0, f64::max),
    }
}

/// The chart for the card of a country that has no forecast.
fn last_year(signal: &Signal, weeks: &[Week]) -> Plot {
    let last = signal.timeline.last();
    let before = day_number(last) - f64::from(7 * WEEKS_SHOWN);
    let weeks = &weeks[weeks.partition_point(|week| week.end <= before)..];
    let unit = match signal.kind {
        SignalKind::Admissions => "Admissions a week",
        SignalKind::Deaths => "Deaths a week",
        SignalKind::AdmissionIndex => "Admissions index, % of peak",
        _ => "Virus in wastewater, % of peak",
    };
    let factor = factor(signal.kind, weeks);
    let points = (weeks.iter()).map(|week| (week.end, factor * week.counted / week.days));
    let columns = Trace::columns(unit, colour::SLATE, points);
    over_weeks("", Axis::linear(unit), last, WEEKS_SHOWN).with([columns])
}

fn panel(fit: &Deconvolved, weeks: &[Week]) -> Plot {
    let factor = factor(fit.signal.kind, weeks);
    let unit = match fit.signal.kind.is_counted() {
        true => "a week",
        false => "% of the highest value",
    };
    let points = |total: fn(&Week) -> f64| {
        weeks
            .iter()
            .map(move |week| (week.end, factor * total(week) / week.days))
    };
    let gaps = (fit.signal.covered.runs().windows(2))
        .map(|runs| (day_number(runs[0].last()), day_number(runs[1].first())));
    Plot::over_time(&format!("COVID-19 {}", fit.signal.kind.in_words()), unit)
        .shade(gaps)
        .with([
            Trace::line("Counted", colour::GREY, points(|week| week.counted)).stroke(Stroke::Dots),
            Trace::line("Fit", colour::VERMILION, points(|week| week.expected)),
        ])
}
