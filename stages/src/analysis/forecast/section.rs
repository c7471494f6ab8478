//! Each country's forecast, in the report.

use flow_models::forecast::{FEWEST_RELEASES, Score};
use flow_report::chart::Layout;
use flow_workflow::step::Port;
use flow_workflow::{Context, Failure};
use serde::Serialize;

use super::chart;
use super::rows::USUAL_WEEKS;
use super::steps::Admissions;
use crate::analysis::common::report::{Report, Section};
use crate::analysis::common::tables::failed;
use crate::analysis::common::wiring::ByCountry;

#[derive(Serialize)]
pub struct ForecastSection {
    pub countries: ByCountry<Port<Option<Admissions>>>,
}

impl Section for ForecastSection {
    fn missing(&self, context: &Context) -> Vec<String> {
        failed(&self.countries, context)
    }

    fn write(&self, context: &Context, report: &mut Report) -> Result<(), Failure> {
        let all = report.load(&self.countries, |country, port| {
            Ok((country, context.get(port)?))
        })?;
        for (country, admissions) in all {
            let Some(it) = admissions else { continue };
            let panel = chart::panel("Admissions", it.shown(), it.reported.iter().copied());
            let title = "the next four weeks";
            let figure = report.country_figure(country, "forecast", title, Layout::Large, [panel]);
            report.add_country_figure(country, figure.keys(chart::keys()).caption(caption(&it)));
        }
        Ok(())
    }
}

fn caption(admissions: &Admissions) -> String {
    let mut caption = chart::CAPTION.to_owned();
    if admissions.learned_from < FEWEST_RELEASES {
        caption += " There are too few earlier releases to allow for late reports.";
    }
    let all: Score = admissions.scores[..USUAL_WEEKS].iter().copied().sum();
    if all.forecasts > 0 {
        let (held, of) = (all.held_95, all.forecasts);
        caption += &format!(" Of {of} earlier 95% bands, {held} held the final count.");
    }
    caption
}
