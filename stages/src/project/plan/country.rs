//! One country's way from its sources to its burden.

use flow_fetchers::manifest::Role;
use flow_fetchers::records::Country;
use flow_models::calendar::Timeline;
use flow_models::deaths::Setting;
use flow_workflow::{Handle, Port};

use super::wiring::{Draft, Ports, Wiring, ports};
use crate::incidence::Draws;
use crate::project::config::{Parameters, RatesFrom};
use crate::{burden, clean, deconvolve, protection, risk, simulate, variants};

const POPULATION: [Role; 2] = [Role::Population, Role::FallbackPopulation];

/// The main analysis, a scenario, or the analysis as of another date.
#[derive(Clone, Copy)]
pub struct Case<'a> {
    pub parameters: &'a Parameters,
    pub timeline: Timeline,
}

impl Wiring<'_> {
    /// Adds the country's nodes. Returns what tables, the report and other models can take.
    pub fn country(&mut self, country: &Country, case: Case<'_>) -> Ports {
        let Case {
            parameters,
            timeline,
        } = case;
        let inputs = self.records(country, &POPULATION);
        let population = Draft::new(
            format!("clean/{country}/population"),
            clean::population::stage(),
            (),
            inputs,
        );
        let population = self.add(population.of(country)).output("population");
        let deaths = self.deaths(country, case, &population);
        let doses = self.doses(country, case, &population);
        let variants = self.variants(country, case);

        let (groups, effectiveness) = (
            parameters.variants.lineages().groups(),
            parameters.variants.effectiveness(),
        );
        let params = protection::Params {
            lags: parameters.doses.lags,
            groups,
            effectiveness,
        };
        let inputs = ports([
            ("doses", doses.output("doses")),
            ("shares", variants.output("shares")),
        ]);
        let protection = self.add(
            Draft::new(
                format!("protection/{country}"),
                protection::stage(),
                params,
                inputs,
            )
            .of(country),
        );

        let mut parts = Ports::new();
        let mut inputs = ports([
            ("population", population.clone()),
            ("protection", protection.output("daily")),
        ]);
        inputs.extend(self.risk("ifr", &parameters.rates.ifr, parameters));
        for (group, setting) in Setting::series() {
            let series = format!("{group}/{setting}");
            let params = deconvolve::Params {
                series: series.clone(),
                delay: parameters.delay,
                deconvolve: parameters.deconvolve.clone(),
            };
            let counts = ports([("deaths", deaths.output(&series))]);
            let own = self.own_deconvolve(country, &series, case, &counts);
            let input = own
                .as_ref()
                .map_or(series.clone(), |_| Draws::input(&series));
            let built_in = Draft {
                // Both settings of an age group are shares of one series, so they wander alike.
                stream: Some(format!("deconvolve/{country}/{group}")),
                ..Draft::new(
                    format!("deconvolve/{country}/{series}"),
                    deconvolve::stage(),
                    params,
                    counts,
                )
                .of(country)
            };
            let fit = own.unwrap_or_else(|| self.add(built_in));
            parts.insert(format!("fit {series}"), fit.output("fit"));
            parts.insert(format!("warnings of fit {series}"), fit.output("warnings"));
            inputs.insert(input, fit.output("posterior"));
        }
        let params = simulate::Params {
            timeline,
            immunity: parameters.immunity.clone(),
        };
        let simulate = self.add(
            Draft::new(
                format!("simulate/{country}"),
                simulate::stage(),
                params,
                inputs,
            )
            .of(country),
        );

        let mut inputs = ports([
            ("states", simulate.output("last day")),
            ("protection", protection.output("last day")),
        ]);
        inputs.extend(self.risk("ihr", &parameters.rates.ihr, parameters));
        let params = burden::Params {
            burden: parameters.burden.clone(),
        };
        let burden = self.add(
            Draft::new(format!("burden/{country}"), burden::stage(), params, inputs).of(country),
        );

        for (name, node) in [
            ("deaths", &deaths),
            ("doses", &doses),
            ("variants", &variants),
        ] {
            parts.insert(name.to_owned(), node.output(name));
            parts.insert(format!("repairs of {name}"), node.output("repairs"));
            parts.insert(format!("warnings of {name}"), node.output("warnings"));
        }
        parts.extend(ports([
            ("population", population),
            ("shares", variants.output("shares")),
            ("warnings of infections", simulate.output("warnings")),
            ("protection", protection.output("daily")),
            ("last protection", protection.output("last day")),
            ("warnings of coverage", protection.output("warnings")),
            ("ifr", simulate.output("ifr")),
            ("states", simulate.output("daily")),
            ("last states", simulate.output("last day")),
            ("caps", simulate.output("caps")),
            ("burden", burden.output("burden")),
        ]));
        parts
    }

    /// The input from which [`crate::risk::draws`] draws the risk `name`.
    fn risk(&mut self, name: &str, source: &str, parameters: &Parameters) -> Ports {
        match parameters.rates.from {
            RatesFrom::Tables => ports([(name, self.read(source).output("shared"))]),
            RatesFrom::Severity => {
                let samples = self.severity(&parameters.severity)[name].clone();
                ports([(&risk::samples_input(name), samples)])
            }
        }
    }

    fn deaths(&mut self, country: &Country, case: Case<'_>, population: &Port) -> Handle {
        let (manifest, settings) = (self.manifest, &case.parameters.deaths);
        let mut inputs = self.records(country, &[Role::Deaths, Role::AllAgeDeaths]);
        inputs.extend(ports([
            ("population", population.clone()),
            ("weights", self.read(&settings.weights).output("shared")),
        ]));
        for source in manifest.sources_of(country, Role::CareHomes) {
            let table = self.read(source);
            let own = table.output(format!("country/{country}"));
            inputs.extend(ports([
                ("care homes", own),
                ("care homes' mean", table.output("shared")),
            ]));
        }
        let sources = manifest.sources_of(country, Role::Deaths);
        let added_up =
            (sources.iter()).filter(|&name| manifest.sources[name].reader.adds_up_deaths());
        let params = clean::deaths::Params {
            timeline: case.timeline,
            longest_interpolation: settings.longest_interpolation,
            sources: sources.to_vec(),
            added_up: added_up.cloned().collect(),
            rules: manifest.countries[country].deaths.clone(),
        };
        self.add(
            Draft::new(
                format!("clean/{country}/deaths"),
                clean::deaths::stage(),
                params,
                inputs,
            )
            .of(country),
        )
    }

    fn doses(&mut self, country: &Country, case: Case<'_>, population: &Port) -> Handle {
        let mut inputs = self.records(country, &[Role::Doses]);
        inputs.extend(ports([
            ("population", population.clone()),
            ("pool", self.dose_pool(case).output("pool")),
        ]));
        let params = clean::doses::Params {
            timeline: case.timeline,
            source: self.manifest.sources_of(country, Role::Doses).concat(),
            products: case.parameters.doses.products.clone(),
            rules: self.manifest.countries[country].doses.clone(),
        };
        self.add(
            Draft::new(
                format!("clean/{country}/doses"),
                clean::doses::stage(),
                params,
                inputs,
            )
            .of(country),
        )
    }

    fn dose_pool(&mut self, case: Case<'_>) -> Handle {
        let pool = &self.manifest.dose_pool;
        let mut inputs = Ports::new();
        let doses = pool
            .donors
            .iter()
            .chain(&pool.others)
            .map(|member| (member, &[Role::Doses][..]));
        for (member, roles) in doses.chain(pool.donors.iter().map(|donor| (donor, &POPULATION[..])))
        {
            let records = self.records(member, roles).into_iter();
            inputs.extend(records.map(|(name, port)| (format!("{member}/{name}"), port)));
        }
        let params = clean::dose_pool::Params {
            until: case.timeline.last(),
            products: case.parameters.doses.products.clone(),
            donors: pool.donors.clone(),
            others: pool.others.clone(),
        };
        self.add(Draft::new(
            "clean/dose-pool",
            clean::dose_pool::stage(),
            params,
            inputs,
        ))
    }

    fn variants(&mut self, country: &Country, case: Case<'_>) -> Handle {
        let settings = &case.parameters.variants;
        let params = variants::Params {
            timeline: case.timeline,
            source: self.manifest.sources_of(country, Role::Variants).concat(),
            lineages: settings.lineages(),
            database: settings.database.clone(),
            covered_until: settings.covered_until,
            rules: self.manifest.countries[country].variants.clone(),
        };
        let inputs = self.records(country, &[Role::Variants]);
        let id = format!("variants/{country}");
        self.any_variants(country, Draft::new(id, variants::stage(), params, inputs))
    }
}
