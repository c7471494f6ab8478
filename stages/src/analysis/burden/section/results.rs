//! One country's burden as the section reads it.

use flow_fetchers::records::Country;
use flow_models::age::ByYear;
use flow_models::burden::{Burden, Measure, Measures};
use flow_models::immunity::Daily;
use flow_report::chart::{Colour, Key, colour};
use flow_workflow::step::Port;
use flow_workflow::{Context, Failure};
use serde::Serialize;

use crate::analysis::burden::tables::Scenarios;
use crate::analysis::common::grade::Grade;

/// One of the three immune states among which the burden is split.
#[derive(Clone, Copy)]
pub struct State {
    pub name: &'static str,
    pub colour: Colour,
    pub people: Measure,
}

pub const STATES: [State; 3] = [
    State {
        name: "Unvaccinated and never infected",
        colour: colour::VERMILION,
        people: Measure::Susceptible,
    },
    State {
        name: "Vaccinated and never infected",
        colour: colour::BLUE,
        people: Measure::Vaccinated,
    },
    State {
        name: "Previously infected",
        colour: colour::GREEN,
        people: Measure::Recovered,
    },
];

pub fn state_keys() -> [Key; 3] {
    STATES.map(|state| Key::area(state.name, state.colour))
}

#[derive(Clone, Serialize)]
pub struct Shown {
    pub population: Port<ByYear>,
    pub states: Port<Daily>,
    pub grade: Port<Grade>,
    pub burdens: Scenarios,
}

pub struct Results<'a> {
    pub country: &'a Country,
    pub people: ByYear,
    pub states: Daily,
    pub burden: Burden,
    pub grade: Grade,
    /// The baseline and then each scenario, by name.
    pub cases: Vec<(&'a str, Burden)>,
}

impl Shown {
    pub(super) fn read<'a>(
        &'a self,
        country: &'a Country,
        context: &Context,
    ) -> Result<Results<'a>, Failure> {
        Ok(Results {
            country,
            people: context.get(&self.population)?,
            states: context.get(&self.states)?,
            burden: context.get(&self.burdens.baseline)?,
            grade: context.get(&self.grade)?,
            cases: self.burdens.read(context)?,
        })
    }
}

impl Results<'_> {
    pub fn name(&self) -> &str {
        &self.country.0
    }

    /// The name with the letter of its grade, for wherever the country's number stands alone.
    pub fn graded_name(&self) -> String {
        format!("{} (grade {})", self.name(), self.grade.letter)
    }

    /// The baseline's measures at all ages.
    pub fn all(&self) -> &Measures {
        &self.burden.all_ages
    }

    pub fn population(&self) -> f64 {
        self.all()[Measure::Population].median
    }
}

/// The countries with the highest `measure` first.
pub fn ranked<'a, 'b>(countries: &'a [Results<'b>], measure: Measure) -> Vec<&'a Results<'b>> {
    let mut ranked = Vec::from_iter(countries);
    ranked.sort_by(|a, b| b.all()[measure].median.total_cmp(&a.all()[measure].median));
    ranked
}
