//! Vaccine coverage in the report.

use flow_models::calendar::Timeline;
use flow_models::interval::Interval;
use flow_report::chart::{Axis, Plot};
use flow_workflow::step::Port;
use flow_workflow::{Context, Failure};
use serde::Serialize;

use super::step::DailyProtection;
use crate::analysis::common::drawing::{Points, by_age, figure_by_age, weekly};
use crate::analysis::common::report::{OVER_TIME, Report, Section};
use crate::analysis::common::tables::failed;
use crate::analysis::common::wiring::ByCountry;

#[derive(Serialize)]
pub struct CoverageSection {
    pub timeline: Timeline,
    pub protection: ByCountry<Port<DailyProtection>>,
}

impl Section for CoverageSection {
    fn missing(&self, context: &Context) -> Vec<String> {
        failed(&self.protection, context)
    }

    fn write(&self, context: &Context, report: &mut Report) -> Result<(), Failure> {
        let panels = report.load(&self.protection, |country, port| {
            Ok(self.panel(&country.0, &context.get(port)?))
        })?;
        let figure = figure_by_age("s1a-coverage", "Vaccine coverage by age", panels)
            .caption("Figure S1A. First doses, from the day they take effect.");
        report.add_figure(OVER_TIME, figure);
        Ok(())
    }
}

impl CoverageSection {
    fn panel(&self, title: &str, protection: &DailyProtection) -> Plot {
        let curves = by_age(|group| {
            since_roll_out(self.timeline, protection, |day| {
                Interval::exact(100.0 * protection[group][day].coverage)
            })
        });
        Plot::new(
            title,
            Axis::dates(),
            Axis::linear("% of the age group").including(100.0),
        )
        .with(curves)
    }
}

/// Weekly values from a month before the first dose took effect.
pub fn since_roll_out(
    timeline: Timeline,
    protection: &DailyProtection,
    value: impl Fn(usize) -> Interval,
) -> Points {
    let covered = weekly(timeline, |day| {
        Interval::exact(protection.iter().map(|(_, days)| days[day].coverage).sum())
    });
    let first = covered
        .iter()
        .position(|(_, coverage)| coverage.median > 0.0);
    weekly(timeline, value).split_off(first.unwrap_or(0).saturating_sub(4))
}
