//! Turns the infections that ended in death into all infections, and follows everyone's state.

use flow_models::age::{AgeGroup, ByGroup, ByYear};
use flow_models::calendar::Timeline;
use flow_models::deaths::Setting;
use flow_models::immunity::{self, Daily, Inputs, LastDay, Parameters};
use flow_models::interval::Interval;
use flow_models::random::stream;
use flow_models::rates::FatalityDraws;
use flow_workflow::step::Port;
use flow_workflow::{Context, Failure, outputs};
use serde::Serialize;

use super::diagnostics;
use crate::analysis::common::diagnostics::{Diagnose, Diagnostics};
use crate::analysis::common::series::{BySeries, DeathSeries};
use crate::analysis::common::settings::refused;
use crate::analysis::deconvolve::{Curves, Incidence};
use crate::analysis::protection::DailyProtection;
use crate::analysis::rates::Risk;

#[derive(Serialize)]
pub struct Simulate {
    pub timeline: Timeline,
    pub immunity: Parameters,
    pub population: Port<ByYear>,
    pub protection: Port<DailyProtection>,
    pub ifr: Risk,
    pub incidence: BySeries<Port<Incidence>>,
}

outputs! {
    pub struct Simulated => StatePorts {
        /// The drawn fatality risk of the unvaccinated outside care homes.
        ifr: ByGroup<Interval>,
        daily: Daily,
        /// Only the last day's states are kept draw by draw.
        last_day: LastDay,
    }
}

impl Diagnose for Simulate {
    type Output = Simulated;

    fn run(&self, context: &Context, found: &mut Diagnostics) -> Result<Simulated, Failure> {
        let (mut curves, mut count) = (Vec::<(DeathSeries, Curves)>::new(), 0);
        for (series, port) in self.incidence.iter() {
            let incidence = context.get(port)?;
            count = incidence.draws();
            curves.push((series, incidence.into_curves()));
        }
        let mut stream = stream(context.seed());
        let fatality = FatalityDraws {
            community: self.ifr.draw(context, count, &mut stream)?,
            care_home: self.ifr.draw(context, count, &mut stream)?,
        };
        let inputs = Inputs {
            timeline: self.timeline,
            population: context.get(&self.population)?.group_sums(),
            protection: &context.get(&self.protection)?,
            fatality: &fatality,
            parameters: &self.immunity,
        };
        let mut incidence = |group: AgeGroup, setting: Setting, day: usize, draws: &mut [f64]| {
            let wanted = curves
                .iter()
                .filter(|(series, _)| *series == DeathSeries { group, setting });
            wanted.for_each(|(_, curves)| curves.on_day(day, draws));
        };
        let simulation = immunity::simulate(inputs, &mut incidence)
            .map_err(refused("check the IFR table and the country's deaths"))?;

        found.audit(|audit| audit.people_to_infect(&simulation.caps, self.timeline.first()));
        found.extend(diagnostics::beyond_certain(
            &fatality,
            self.immunity.care_home_frailty,
        ));
        Ok(Simulated {
            ifr: ByGroup::from_fn(|group| Interval::of(&mut fatality.community[group].clone())),
            daily: simulation.daily,
            last_day: simulation.last_day,
        })
    }
}
