//! Each country's deaths beside their fit, in the report.

use flow_models::age::{AgeGroup, ByGroup};
use flow_models::deaths::{Deaths, Origin};
use flow_report::chart::{Key, Layout, Plot, Stroke, Trace, colour, day_number};
use flow_workflow::step::Port;
use flow_workflow::{Context, Failure};
use serde::Serialize;

use super::outputs::Fit;
use crate::analysis::clean::daily_deaths;
use crate::analysis::common::drawing::weekly_mean;
use crate::analysis::common::report::{Report, Section};
use crate::analysis::common::series::BySeries;
use crate::analysis::common::tables::failed;
use crate::analysis::common::wiring::ByCountry;

#[derive(Serialize)]
pub struct FitSection {
    pub fitted: ByCountry<CountryFits>,
}

#[derive(Serialize)]
pub struct CountryFits {
    pub deaths: Port<Deaths>,
    pub fits: BySeries<Port<Fit>>,
}

impl Section for FitSection {
    fn missing(&self, context: &Context) -> Vec<String> {
        failed(&self.fitted, context)
    }

    fn write(&self, context: &Context, report: &mut Report) -> Result<(), Failure> {
        let countries = report.load(&self.fitted, |country, fits| {
            Ok((country, fits.panels(context)?))
        })?;
        for (country, panels) in countries {
            let figure = report
                .country_figure(
                    country,
                    "deaths",
                    "deaths and their fit",
                    Layout::Small,
                    panels,
                )
                .keys([
                    Key::new("Deaths", colour::GREY, Stroke::Dots),
                    Key::new("Fit", colour::VERMILION, Stroke::Solid),
                    Key::area("Filled in from the all-age series", colour::SHADE),
                ])
                .caption("Means over seven days, in the community and in care homes together.");
            report.add_country_figure(country, figure);
        }
        Ok(())
    }
}

impl CountryFits {
    /// A panel for each age group, with its two settings added up.
    fn panels(&self, context: &Context) -> Result<[Plot; 6], Failure> {
        let deaths = context.get(&self.deaths)?;
        let mut expected = ByGroup::from_fn(|_| vec![0.0; deaths.timeline.days()]);
        for (series, port) in self.fits.iter() {
            for (sum, part) in expected[series.group]
                .iter_mut()
                .zip(context.get(port)?.expected)
            {
                *sum += f64::from(part);
            }
        }
        Ok(AgeGroup::ALL.map(|group| {
            let fit = weekly_mean(deaths.timeline, |day| expected[group][day]);
            Plot::over_time(&format!("Ages {group}"), "deaths a day")
                .shade(filled(&deaths))
                .with([
                    Trace::band("Deaths", colour::GREY, daily_deaths(&deaths, group))
                        .stroke(Stroke::Dots),
                    Trace::band("Fit", colour::VERMILION, fit),
                ])
        }))
    }
}

/// The start and end on the axis of each stretch whose daily deaths follow the all-age series.
fn filled(deaths: &Deaths) -> Vec<(f64, f64)> {
    let is_filled = |origin: &Origin| matches!(origin, Origin::Filled | Origin::Extended);
    let mut start = day_number(deaths.timeline.first()) - 0.5;
    let mut stretches = Vec::new();
    for days in deaths.origin.chunk_by(|a, b| is_filled(a) == is_filled(b)) {
        let end = start + days.len() as f64;
        stretches.extend(is_filled(&days[0]).then_some((start, end)));
        start = end;
    }
    stretches
}
