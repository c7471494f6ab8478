//! `simulate/COUNTRY`: infections and immune states, for every posterior draw.

use flow_models::age::{AgeGroup, ByGroup, ByYear};
use flow_models::calendar::{Timeline, days_between};
use flow_models::deaths::Setting;
use flow_models::immunity::{self, Cap, Inputs};
use flow_models::interval::Interval;
use flow_models::random::stream;
use flow_models::rates::FatalityDraws;
use flow_workflow::{Context, Failure};
use serde::Serialize;

use crate::code::code;
use crate::incidence::Incidence;
use crate::risk;
use crate::stage::{CAUTION, Stage, refused, warn_all};

#[derive(Serialize)]
pub struct Params {
    pub timeline: Timeline,
    pub immunity: immunity::Parameters,
}

pub fn stage() -> Stage<Params> {
    Stage::new("simulate", code!(), run).seeded().taking(0.2)
}

fn run(params: &Params, context: &mut Context) -> Result<(), Failure> {
    let posteriors = Setting::series()
        .map(|(group, setting)| Incidence::read(context, &format!("{group}/{setting}")));
    let posteriors = posteriors.collect::<Result<Vec<_>, _>>()?;
    let curves: Vec<_> = Setting::series().zip(&posteriors).collect();

    let (count, mut stream) = (posteriors[0].draws(), stream(context.seed()));
    let mut draw = || risk::draws(context, "ifr", count, &mut stream);
    let fatality = FatalityDraws {
        community: draw()?,
        care_home: draw()?,
    };
    let inputs = Inputs {
        timeline: params.timeline,
        population: context.read::<ByYear>("population")?.group_sums(),
        protection: &context.read("protection")?,
        fatality: &fatality,
        parameters: &params.immunity,
    };
    let mut incidence = |group: AgeGroup, setting: Setting, day: usize, draws: &mut [f64]| {
        let wanted = curves
            .iter()
            .filter(|(series, _)| *series == (group, setting));
        wanted.for_each(|(_, curves)| curves.on_day(day, draws));
    };
    let simulation = immunity::simulate(inputs, &mut incidence)
        .map_err(refused("check the IFR table and the country's deaths"))?;

    let risk = ByGroup::from_fn(|group| Interval::of(&mut fatality.community[group].clone()));
    context.write("ifr", &risk)?;
    context.write("daily", &simulation.daily)?;
    context.write("last day", &simulation.last_day)?;
    context.write("caps", &simulation.caps)?;
    let frailty = params.immunity.care_home_frailty;
    let warnings = [
        capped(&simulation.caps, params.timeline),
        beyond_certain(&fatality, frailty),
    ];
    warn_all(context, &Vec::from_iter(warnings.into_iter().flatten()))
}

/// A fatality risk above 1 infers fewer infections than there were deaths.
fn beyond_certain(fatality: &FatalityDraws, frailty: f64) -> Option<String> {
    let risks = &fatality.care_home[AgeGroup::From80];
    let beyond = risks.iter().filter(|&risk| risk * frailty > 1.0).count();
    (beyond > 0).then(|| {
        format!(
            "at ages 80+ the fatality risk in care homes is above 1 in {:.1}% of draws, which infer too few infections there; lower `immunity.care_home_frailty`",
            100.0 * beyond as f64 / risks.len() as f64
        )
    })
}

fn capped(caps: &[Cap], timeline: Timeline) -> Option<String> {
    let each = |cap: &Cap| {
        format!(
            "{} ({:.1}% of draws, from {})",
            cap.group,
            100.0 * cap.share_of_draws,
            cap.first_date
        )
    };
    let ages = caps.iter().map(each).collect::<Vec<_>>().join(", ");
    // No epidemic runs out of people in its first month: the fit has too few deaths to hold it.
    let is_early = |cap: &Cap| {
        days_between(timeline.first(), cap.first_date) < 30 && cap.share_of_draws > 0.025
    };
    let mark = if caps.iter().any(is_early) {
        CAUTION
    } else {
        ""
    };
    (!caps.is_empty()).then(|| {
        format!(
            "{mark}more infections were inferred than there were people to infect, at ages {ages}"
        )
    })
}
