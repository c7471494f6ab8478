//! `clean/COUNTRY/population`: people by single year of age.

use flow_fetchers::records::{Country, People};
use flow_models::age::ByYear;
use flow_models::population::by_year;
use flow_workflow::step::{Port, Step};
use flow_workflow::{Context, Failure, outputs};
use serde::Serialize;

use crate::analysis::common::settings::refused;
use crate::analysis::common::wiring::{Draft, Wiring};
use crate::analysis::read::{self, Rows, roles};

#[derive(Serialize)]
pub struct CountPeople {
    /// These are added up, as when each sex has a file.
    sources: Vec<Rows<Vec<People>>>,
    /// These serve a country that the first ones lack.
    fallback: Vec<Rows<Vec<People>>>,
}

outputs!(pub struct Population => PopulationPorts { population: ByYear });

impl CountPeople {
    pub fn new(wiring: &mut Wiring<'_>, read: &read::Wired, country: &Country) -> Self {
        Self {
            sources: read.unordered(wiring, country, roles::POPULATION),
            fallback: read.unordered(wiring, country, roles::FALLBACK_POPULATION),
        }
    }

    /// Adds the country's node.
    pub fn wire(wiring: &mut Wiring<'_>, read: &read::Wired, country: &Country) -> Port<ByYear> {
        let step = Self::new(wiring, read, country);
        let draft = Draft::new(format!("clean/{country}/population"), step);
        wiring.add(draft.of(country)).population
    }

    pub fn people(&self, context: &Context) -> Result<ByYear, Failure> {
        let mut first_lack = None;
        for sources in [&self.sources, &self.fallback] {
            let (mut parts, mut lack) = (Vec::new(), None);
            for source in sources {
                match source.optional(context)? {
                    Some(rows) => parts.push(
                        rows.iter()
                            .map(|row| (row.ages.into(), row.count))
                            .collect(),
                    ),
                    None => lack = Some(source.lacking()),
                }
            }
            match lack {
                // One sex without the other would halve the country.
                Some(lack) if !parts.is_empty() => return Err(lack),
                None if !parts.is_empty() => {
                    return by_year(&parts).map_err(refused("mend the source of the population"));
                }
                _ => first_lack = first_lack.or(lack),
            }
        }
        Err(first_lack.unwrap_or_else(|| {
            Failure::new("there is no source of the population")
                .with_hint("set `inputs.population`")
        }))
    }
}

impl Step for CountPeople {
    type Output = Population;

    fn run(&self, context: &mut Context) -> Result<Population, Failure> {
        let population = self.people(context)?;
        Ok(Population { population })
    }
}
