//! Each country's infections, trend and immunity in the report, with its surveys beside the model.

use flow_fetchers::records::Country;
use flow_models::interval::Interval;
use flow_models::waning::{Basis, Daily, Quantity, Settings, SurveyCheck, Surveyed};
use flow_report::chart::{
    Axis, Colour, Figure, Key, Layout, Plot, Row, Stroke, Trace, colour, day_number,
};
use flow_workflow::step::Port;
use flow_workflow::{Context, Failure};
use serde::Serialize;

use super::assumed;
use crate::analysis::common::drawing::{by_age, figure_by_age, weekly};
use crate::analysis::common::report::{OVER_TIME, Report, Section};
use crate::analysis::common::tables::failed;
use crate::analysis::common::wiring::ByCountry;

/// The trend is drawn for so many days before the last, since over years it is only a blur.
const TREND_DAYS: usize = 364;

/// A share of the people, or of their risk, that is drawn over time.
struct Share {
    quantity: Quantity,
    name: &'static str,
    colour: Colour,
    stroke: Stroke,
}

const SHARES: [Share; 4] = [
    Share {
        quantity: Quantity::EverInfected,
        name: "Ever infected",
        colour: colour::GREY,
        stroke: Stroke::Solid,
    },
    Share {
        quantity: Quantity::AgainstInfection,
        name: "Protection against infection",
        colour: colour::SKY,
        stroke: Stroke::Solid,
    },
    Share {
        quantity: Quantity::AgainstHospitalisation,
        name: "against hospitalisation",
        colour: colour::BLUE,
        stroke: Stroke::Solid,
    },
    Share {
        quantity: Quantity::AgainstDeath,
        name: "against death",
        colour: colour::GREEN,
        // This line often lies on the one before, which must show through.
        stroke: Stroke::Dashed,
    },
];

#[derive(Serialize)]
pub struct ImmunitySection {
    pub waning: Settings,
    pub immunity: ByCountry<Shown>,
}

#[derive(Serialize)]
pub struct Shown {
    pub daily: Port<Daily>,
    pub basis: Port<Basis>,
}

struct Results<'a> {
    country: &'a Country,
    daily: Daily,
    basis: Basis,
}

impl Section for ImmunitySection {
    fn missing(&self, context: &Context) -> Vec<String> {
        failed(&self.immunity, context)
    }

    fn write(&self, context: &Context, report: &mut Report) -> Result<(), Failure> {
        let countries = report.load(&self.immunity, |country, shown| {
            let (daily, basis) = (context.get(&shown.daily)?, context.get(&shown.basis)?);
            Ok(Results {
                country,
                daily,
                basis,
            })
        })?;
        for results in &countries {
            results.add_infections(report);
            results.add_immunity(report);
            for block in assumed::of_country(&results.basis) {
                report.add_to_country(results.country, block);
            }
        }
        assumed::add_chapter(report, &self.waning);

        let panels = countries.iter().map(|it| it.infections(&it.country.0));
        let figure = Figure::new("infections", "Inferred infections", Layout::Small, panels)
            .caption("Medians with 95% intervals. Each panel has its own scale, and ends on its country's last date.");
        report.add_figure(OVER_TIME, figure);
        let panels = countries.iter().map(Results::protection_by_age);
        let figure = figure_by_age(
            "protection",
            "Protection against hospitalisation, by age",
            panels,
        );
        report.add_figure(OVER_TIME, figure.caption("Medians."));
        Ok(())
    }
}

impl Results<'_> {
    fn add_infections(&self, report: &mut Report) {
        let panels = [self.infections("Infections"), self.reproduction()];
        let figure = report
            .country_figure(self.country, "infections", "infections and their trend", Layout::Large, panels)
            .keys([Key::area("No signal has counts", colour::SHADE)])
            .caption("Medians with 95% intervals. The counts fix the timing of infections well, and their level poorly.");
        report.add_country_figure(self.country, figure);
    }

    fn add_immunity(&self, report: &mut Report) {
        let curves = SHARES.map(|share| {
            let percent = |day| self.daily.all_ages.on(share.quantity, day).scaled(100.0);
            Trace::band(
                share.name,
                share.colour,
                weekly(self.daily.timeline, percent),
            )
            .stroke(share.stroke)
        });
        let panel = Plot::new(
            "All ages",
            Axis::dates(),
            Axis::linear("%").including(100.0),
        )
        .with(curves);
        let figure = report
            .country_figure(self.country, "immunity", "immunity", Layout::Large, [panel])
            .keys(SHARES.map(|share| Key::new(share.name, share.colour, share.stroke)))
            .caption("Medians with 95% intervals. Protection is the share of the risk that vaccines and past infections remove.");
        report.add_country_figure(self.country, figure);

        let rows = self.basis.surveys.iter().map(survey_row);
        let panel = (!self.basis.surveys.is_empty())
            .then(|| Plot::rows("Infected", Axis::linear("% of people"), rows));
        let figure = report
            .country_figure(self.country, "surveys", "surveys against the model", Layout::Large, panel)
            .keys([Key::new("Model", colour::BLUE, Stroke::Dots), Key::new("Survey", colour::VERMILION, Stroke::Dots)])
            .caption("With 95% intervals. A floor only says that at least so many were infected. surveys.csv names each survey.");
        report.add_country_figure(self.country, figure);
    }

    fn infections(&self, title: &str) -> Plot {
        let points = weekly(self.daily.timeline, |day| {
            self.daily.all_ages.on(Quantity::Infections, day)
        });
        Plot::new(
            title,
            Axis::dates(),
            Axis::linear("infections a day").following_lines(),
        )
        .shade(self.unobserved())
        .with([Trace::band("All ages", colour::PURPLE, points)])
    }

    fn reproduction(&self) -> Plot {
        let days = self.daily.timeline.dates().zip(&self.daily.trend);
        let recent = days
            .skip(self.daily.timeline.days().saturating_sub(TREND_DAYS + 1))
            .step_by(7);
        let points =
            Vec::from_iter(recent.filter_map(|(date, trend)| {
                Some((day_number(date), trend.as_ref()?.reproduction))
            }));
        let steady = (points.first().into_iter().chain(points.last())).map(|&(x, _)| (x, 1.0));
        Plot::new(
            "The trend in the data's last year",
            Axis::dates(),
            Axis::fitted("reproduction number").including(1.0),
        )
        .with([
            Trace::line("Steady", colour::GREY, steady).stroke(Stroke::Dashed),
            Trace::band("Reproduction number", colour::VERMILION, points),
        ])
    }

    fn protection_by_age(&self) -> Plot {
        let curves = by_age(|group| {
            weekly(self.daily.timeline, |day| {
                Interval::exact(
                    100.0
                        * self.daily.groups[group]
                            .on(Quantity::AgainstHospitalisation, day)
                            .median,
                )
            })
        });
        Plot::new(
            &self.country.0,
            Axis::dates(),
            Axis::linear("%").including(100.0),
        )
        .with(curves)
    }

    /// The start and end on the axis of each stretch that no signal covers.
    fn unobserved(&self) -> impl Iterator<Item = (f64, f64)> {
        let spans = self.basis.spans.iter().filter(|span| !span.is_observed);
        spans.map(|span| (day_number(span.days.first()), day_number(span.days.last())))
    }
}

fn survey_row(check: &SurveyCheck) -> Row {
    let survey = &check.survey;
    let when = match survey.measure {
        Surveyed::InfectedWithin(period) => format!("{} days to {}", period.days(), period.last()),
        other => format!("by {}", other.last_day()),
    };
    let role = match (check.is_fitted, survey.is_floor) {
        (false, _) => ", not fitted",
        (true, true) => ", a floor",
        (true, false) => "",
    };
    let found = Interval {
        median: survey.share,
        lower: (survey.share - 1.96 * survey.standard_error).max(0.0),
        upper: (survey.share + 1.96 * survey.standard_error).min(1.0),
    };
    let label = format!("{}, ages {}", survey.label, survey.ages);
    let estimates = [
        ("model", colour::BLUE, check.model.scaled(100.0)),
        (label.as_str(), colour::VERMILION, found.scaled(100.0)),
    ];
    Row::estimates(&format!("{when}{role}"), estimates)
}
