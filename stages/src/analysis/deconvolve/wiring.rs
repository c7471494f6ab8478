//! The nodes of `deconvolve`.

use flow_fetchers::records::Country;
use flow_models::calendar::Timeline;
use flow_models::deaths::Deaths;
use flow_workflow::step::Port;

use super::choice::{Choice, Method};
use super::outputs::{Fit, SeriesPorts};
use super::ride::Ride;
use super::section::{CountryFits, FitSection};
use super::settings::{DelayToDeath, Settings};
use super::spline::Spline;
use super::stand_in::{EXCHANGE, Given, ReadOutput};
use super::tables::{DailyFits, FitChoices};
use crate::analysis::clean;
use crate::analysis::common::diagnostics::{Diagnosed, Topics};
use crate::analysis::common::program::Call;
use crate::analysis::common::report::Section;
use crate::analysis::common::series::{BySeries, DeathSeries};
use crate::analysis::common::stage::Stage;
use crate::analysis::common::tables::Spec;
use crate::analysis::common::wiring::{ByCountry, Draft, Wiring, map_countries};
use crate::error::Result;

pub struct Wired {
    pub countries: ByCountry<CountryPorts>,
    timeline: Timeline,
}

pub struct CountryPorts {
    pub series: BySeries<Diagnosed<SeriesPorts>>,
    /// The report draws the deaths beside their fit.
    deaths: Port<Deaths>,
}

pub fn wire(
    wiring: &mut Wiring<'_>,
    delay: &DelayToDeath,
    settings: &Settings,
    choice: &Choice,
    clean: &clean::Wired,
) -> Result<Wired> {
    let timeline = wiring.timeline;
    let countries = wiring.each_country(|wiring, country| {
        let deaths = &clean.deaths[country];
        let series = BySeries::from_fn(|series| {
            let given = Given {
                timeline,
                delay: *delay,
                deaths: deaths.series(series),
            };
            wire_series(wiring, country, series, given, settings, choice)
        });
        let deaths = deaths.deaths.clone();
        CountryPorts { series, deaths }
    });
    Ok(Wired {
        countries,
        timeline,
    })
}

fn wire_series(
    wiring: &mut Wiring<'_>,
    country: &Country,
    series: DeathSeries,
    given: Given,
    settings: &Settings,
    choice: &Choice,
) -> Diagnosed<SeriesPorts> {
    let id = format!("deconvolve/{country}/{series}");
    let Some(stage) = wiring.programs.name_for(EXCHANGE) else {
        let draft = match choice.method {
            Method::Ride => {
                let step = Ride {
                    series: series.to_string(),
                    delay: given.delay,
                    deconvolve: settings.clone(),
                    deaths: given.deaths,
                };
                Draft::diagnosing(id, step).taking(0.03)
            }
            Method::Spline => {
                let step = Spline {
                    timeline: given.timeline,
                    delay: given.delay,
                    deconvolve: choice.clone(),
                    deaths: given.deaths,
                };
                Draft::diagnosing(id, step)
            }
        };
        // Both settings of an age group are shares of one series, so they wander alike.
        let stream = format!("deconvolve/{country}/{}", series.group);
        return wiring.add(draft.of(country).seeded_as(stream));
    };
    let draws = settings.extensions * settings.draws_per_extension;
    let call = Call {
        country,
        part: Some(series.to_string()),
        inputs: &wiring.add(Draft::new(format!("{id}/input"), given.clone()).of(country)),
        variables: vec![
            ("FLOW_SERIES", series.to_string()),
            ("FLOW_DRAWS", draws.to_string()),
        ],
    };
    let output = wiring.call(EXCHANGE, call);
    let step = ReadOutput {
        given,
        stage,
        draws,
        output,
    };
    wiring.add(Draft::diagnosing(id, step).of(country).taking(0.3))
}

impl CountryPorts {
    fn fits(&self) -> BySeries<Port<Fit>> {
        self.series.map(|ports| ports.fit.clone())
    }
}

impl Stage for Wired {
    fn tables(&self) -> Vec<Spec> {
        let daily = map_countries(&self.countries, |it| DailyFits {
            timeline: self.timeline,
            fits: it.fits(),
        });
        let choices = map_countries(&self.countries, |it| FitChoices(it.fits()));
        vec![Spec::by_country(daily), Spec::by_country(choices)]
    }

    fn section(&self) -> Option<Box<dyn Section>> {
        let fitted = map_countries(&self.countries, |it| CountryFits {
            deaths: it.deaths.clone(),
            fits: it.fits(),
        });
        Some(Box::new(FitSection { fitted }))
    }

    fn diagnostics(&self, country: &Country) -> Topics {
        (self.countries[country].series.iter())
            .map(|(series, ports)| ports.warnings_about(format!("fit {series}")))
            .collect()
    }
}
