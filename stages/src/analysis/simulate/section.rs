//! The inferred infections and their fatality risk, in the report.

use flow_fetchers::records::Country;
use flow_models::age::{ByGroup, ByYear};
use flow_models::immunity::Daily;
use flow_models::interval::Interval;
use flow_report::chart::{Axis, Key, Layout, Plot, Stroke, Trace, colour};
use flow_workflow::step::Port;
use flow_workflow::{Context, Failure};
use serde::Serialize;

use super::tables::FatalityRisk;
use crate::analysis::common::drawing::{age_lines, by_age, figure_by_age, weekly};
use crate::analysis::common::report::{OVER_TIME, Report, Section};
use crate::analysis::common::tables::failed;
use crate::analysis::common::wiring::ByCountry;
use crate::analysis::protection::{DailyProtection, since_roll_out};

#[derive(Serialize)]
pub struct InfectionSection {
    pub infections: ByCountry<Shown>,
}

#[derive(Clone, Serialize)]
pub struct Shown {
    pub population: Port<ByYear>,
    pub states: Port<Daily>,
    pub risk: FatalityRisk,
}

struct Results<'a> {
    country: &'a Country,
    people: ByYear,
    states: Daily,
    unvaccinated_risk: ByGroup<Interval>,
    protection: DailyProtection,
}

impl Section for InfectionSection {
    fn missing(&self, context: &Context) -> Vec<String> {
        failed(&self.infections, context)
    }

    fn write(&self, context: &Context, report: &mut Report) -> Result<(), Failure> {
        let countries = report.load(&self.infections, |country, shown| {
            Ok(Results {
                country,
                people: context.get(&shown.population)?,
                states: context.get(&shown.states)?,
                unvaccinated_risk: context.get(&shown.risk.unvaccinated)?,
                protection: context.get(&shown.risk.protection)?,
            })
        })?;
        let panels = countries
            .iter()
            .map(|it| it.infections_by_age(&it.country.0));
        let figure = figure_by_age("infections", "Inferred infections by age", panels)
            .caption("Medians with 95% intervals; each panel has its own scale. The last three weeks rest on few deaths, and their intervals may run off the top.");
        report.add_figure(OVER_TIME, figure);

        let panels = countries.iter().map(Results::fatality_risk);
        let figure = figure_by_age("s1b-ifr", "Infection fatality risk by age", panels)
            .caption("Figure S1B. Outside care homes, averaged over the vaccinated and the unvaccinated, with 95% intervals.");
        report.add_figure(OVER_TIME, figure);

        for results in &countries {
            let panels = [
                results.all_infections(),
                results.infections_by_age("By age"),
            ];
            let figure = report
                .country_figure(
                    results.country,
                    "infections",
                    "inferred infections",
                    Layout::Large,
                    panels,
                )
                .keys([Key::new("All ages", colour::PURPLE, Stroke::Solid)])
                .keys(age_lines())
                .caption(
                    "Medians with 95% intervals, which may run off the top in the last weeks.",
                );
            report.add_country_figure(results.country, figure);
        }
        Ok(())
    }
}

impl Results<'_> {
    fn all_infections(&self) -> Plot {
        let points = weekly(self.states.timeline, |day| {
            self.states.all_ages[day].infections
        });
        Plot::new(
            "All ages",
            Axis::dates(),
            Axis::linear("infections a day").following_lines(),
        )
        .with([Trace::band("All ages", colour::PURPLE, points)])
    }

    fn infections_by_age(&self, title: &str) -> Plot {
        let curves = by_age(|group| {
            let per_100k = 1e5 / self.people.sum(group.band());
            weekly(self.states.timeline, |day| {
                self.states.groups[group][day].infections.scaled(per_100k)
            })
        });
        let rate = Axis::linear("a day per 100,000 of that age").following_lines();
        Plot::new(title, Axis::dates(), rate).with(curves)
    }

    fn fatality_risk(&self) -> Plot {
        let curves = by_age(|group| {
            since_roll_out(self.states.timeline, &self.protection, |day| {
                self.unvaccinated_risk[group]
                    .scaled(100.0 * self.protection[group][day].fatality_multiplier())
            })
        });
        Plot::new(&self.country.0, Axis::dates(), Axis::log("% of infections")).with(curves)
    }
}
