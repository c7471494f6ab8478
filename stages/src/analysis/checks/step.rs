//! Sets a country's inferred infections against evidence that the analysis did not use.

use flow_fetchers::records::{Cases, Serosurvey};
use flow_fetchers::typed::AnyCounts;
use flow_models::age::{AgeBand, ByYear};
use flow_models::calendar::{Date, add_days, days_between};
use flow_models::checks::{CaseSeries, Reported, against_cases, infected_or_vaccinated};
use flow_models::delay::{Delay, Gamma};
use flow_models::error::ModelError;
use flow_models::immunity::Daily;
use flow_models::interval::Interval;
use flow_workflow::step::{Port, Step};
use flow_workflow::{Context, Failure, outputs};
use serde::{Deserialize, Serialize};

use super::followed::Followed;
use crate::analysis::common::settings::refused;
use crate::analysis::read::Rows;

#[derive(Serialize)]
pub struct Check {
    /// This and `preclinical` make up the incubation period. Each is cut at `longest_stay` days.
    pub latent: Gamma,
    pub preclinical: Gamma,
    pub longest_stay: u8,
    pub population: Port<ByYear>,
    pub states: Port<Daily>,
    pub cases: Vec<Rows<Vec<Cases>>>,
    pub serology: Vec<Rows<Vec<Serosurvey>>>,
    pub all_age_deaths: Option<Rows<AnyCounts>>,
}

outputs!(pub struct Checked => CheckedPorts { checks: Checks });

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Checks {
    pub cases: Vec<CaseSeries>,
    pub surveys: Vec<Survey>,
    pub followed: Option<Followed>,
}

/// A serosurvey beside the model, on the survey's middle day.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Survey {
    pub study: String,
    pub date: Date,
    pub ages: AgeBand,
    pub national: bool,
    /// The share of people with antibodies.
    pub observed: Interval,
    /// The share that the model has as infected or vaccinated.
    pub modelled: Interval,
}

/// How far the model lies above the surveys, as a share of the people.
pub struct SurveyError {
    pub surveys: usize,
    pub mean: f64,
    pub mean_absolute: f64,
}

impl Checks {
    /// A country without surveys has no such error.
    pub fn survey_error(&self) -> Option<SurveyError> {
        let errors = || {
            self.surveys
                .iter()
                .map(|it| it.modelled.median - it.observed.median)
        };
        let surveys = self.surveys.len();
        (surveys > 0).then(|| SurveyError {
            surveys,
            mean: errors().sum::<f64>() / surveys as f64,
            mean_absolute: errors().map(f64::abs).sum::<f64>() / surveys as f64,
        })
    }
}

impl Step for Check {
    type Output = Checked;

    fn run(&self, context: &mut Context) -> Result<Checked, Failure> {
        let (daily, people) = (context.get(&self.states)?, context.get(&self.population)?);
        let incubation = self
            .incubation()
            .map_err(refused("check the `immunity` settings"))?;
        let (mut reported, mut surveys) = (Vec::new(), Vec::new());
        for source in &self.cases {
            reported.extend(
                source
                    .optional(context)?
                    .into_iter()
                    .flatten()
                    .map(as_reported),
            );
        }
        for source in &self.serology {
            let rows = source.optional(context)?.into_iter().flatten();
            surveys.extend(rows.filter_map(|row| beside_the_model(row, &daily, &people)));
        }
        surveys.sort_by_key(|survey| survey.date);
        let cases = against_cases(&reported, &daily, &incubation);
        let totals = self
            .all_age_deaths
            .as_ref()
            .map(|rows| rows.running_deaths(&people, daily.timeline.last(), context));
        let totals = totals.transpose()?.flatten().unwrap_or_default().rows;
        let followed = Followed::of(&totals, daily.timeline.last());
        Ok(Checked {
            checks: Checks {
                cases,
                surveys,
                followed,
            },
        })
    }
}

impl Check {
    fn incubation(&self) -> Result<Delay, ModelError> {
        let cut = usize::from(self.longest_stay);
        Delay::discretise("latent", self.latent, cut)?.then(
            &Delay::discretise("preclinical", self.preclinical, cut)?,
            2 * cut,
        )
    }
}

fn as_reported(row: Cases) -> Reported {
    Reported {
        first_day: row.period.first,
        last_day: row.period.last,
        band: row.ages.into(),
        cases: row.count,
    }
}

/// A survey that had not ended by the last day of the analysis is left out.
fn beside_the_model(row: Serosurvey, daily: &Daily, people: &ByYear) -> Option<Survey> {
    let date = add_days(
        row.period.first,
        days_between(row.period.first, row.period.last) / 2,
    );
    let day = (daily.timeline.index(date)).filter(|_| row.period.last <= daily.timeline.last())?;
    let (lower, upper) = row.interval.unwrap_or((row.prevalence, row.prevalence));
    Some(Survey {
        study: row.study,
        date,
        ages: row.ages.into(),
        national: row.national,
        observed: Interval {
            median: row.prevalence,
            lower,
            upper,
        },
        modelled: infected_or_vaccinated(daily, people, row.ages.into(), day),
    })
}
