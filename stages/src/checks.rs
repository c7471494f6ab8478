//! `checks/COUNTRY`: the estimates beside reported cases and serosurveys.

use flow_fetchers::records::{Cases, Serosurvey};
use flow_models::age::{AgeBand, ByYear};
use flow_models::calendar::{Date, add_days, days_between};
use flow_models::checks::{CaseSeries, Reported, against_cases, infected_or_vaccinated};
use flow_models::delay::{Delay, Gamma};
use flow_models::immunity::Daily;
use flow_models::interval::Interval;
use flow_workflow::{Context, Failure};
use serde::{Deserialize, Serialize};

use crate::code::code;
use crate::records::{names_under, optional};
use crate::stage::{Stage, band, refused};

/// The two parts of the incubation period, each cut at `longest_stay`.
#[derive(Serialize)]
pub struct Params {
    pub latent: Gamma,
    pub preclinical: Gamma,
    pub longest_stay: u8,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Checks {
    pub cases: Vec<CaseSeries>,
    pub surveys: Vec<Survey>,
}

/// Shares with antibodies, and infected or vaccinated, on the survey's middle day.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Survey {
    pub study: String,
    pub date: Date,
    pub ages: AgeBand,
    pub national: bool,
    pub observed: Interval,
    pub modelled: Interval,
}

impl Checks {
    /// The number of surveys, and the mean and mean absolute of modelled less observed.
    pub fn survey_error(&self) -> (usize, f64, f64) {
        let errors = || {
            self.surveys
                .iter()
                .map(|survey| survey.modelled.median - survey.observed.median)
        };
        let count = self.surveys.len();
        (
            count,
            errors().sum::<f64>() / count as f64,
            errors().map(f64::abs).sum::<f64>() / count as f64,
        )
    }
}

pub fn stage() -> Stage<Params> {
    Stage::new("checks", code!(), run)
}

fn run(params: &Params, context: &mut Context) -> Result<(), Failure> {
    let (daily, people): (Daily, ByYear) = (context.read("states")?, context.read("population")?);
    let cut = usize::from(params.longest_stay);
    let incubation = || {
        Delay::discretise("latent", params.latent, cut)?.then(
            &Delay::discretise("preclinical", params.preclinical, cut)?,
            2 * cut,
        )
    };
    let incubation = incubation().map_err(refused("check the `immunity` settings"))?;

    let reported = |row: Cases| Reported {
        first_day: row.period.first,
        last_day: row.period.last,
        band: band(row.ages),
        cases: row.count,
    };
    let reported: Vec<_> = all(context, "cases")?.into_iter().map(reported).collect();
    let survey = |row: Serosurvey| {
        let date = add_days(
            row.period.first,
            days_between(row.period.first, row.period.last) / 2,
        );
        let day = daily
            .timeline
            .index(date)
            .filter(|_| row.period.last <= daily.timeline.last())?;
        let (lower, upper) = row.interval.unwrap_or((row.prevalence, row.prevalence));
        let modelled = infected_or_vaccinated(&daily, &people, band(row.ages), day);
        Some(Survey {
            study: row.study,
            date,
            ages: band(row.ages),
            national: row.national,
            observed: Interval {
                median: row.prevalence,
                lower,
                upper,
            },
            modelled,
        })
    };
    let mut surveys: Vec<_> = all(context, "serology")?
        .into_iter()
        .filter_map(survey)
        .collect();
    surveys.sort_by_key(|survey| survey.date);
    context.write(
        "checks",
        &Checks {
            cases: against_cases(&reported, &daily, &incubation),
            surveys,
        },
    )
}

fn all<T>(context: &Context, role: &str) -> Result<Vec<T>, Failure>
where
    Vec<T>: crate::records::Rows,
{
    let sources = names_under(context, role)
        .into_iter()
        .map(|name| optional::<Vec<T>>(context, &name));
    Ok(sources
        .collect::<Result<Vec<_>, _>>()?
        .into_iter()
        .flatten()
        .flatten()
        .collect())
}
