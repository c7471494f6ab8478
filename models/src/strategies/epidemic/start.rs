//! Who is already infected, recovered or vaccinated on the first day.

use super::{Epidemic, Setting};
use crate::age::ByGroup;
use crate::strategies::census::Protection;
use crate::strategies::chance::{Chance, Purpose};
use crate::strategies::population::Start;

impl Setting<'_> {
    /// The exposed, infectious and patients that one infection a day keeps up.
    fn steady_state(&self) -> [f64; 3] {
        [
            self.parameters.incubation,
            self.parameters.infectious,
            self.parameters.stay * self.hospital_risk.min(1.0),
        ]
    }
}

impl Epidemic<'_> {
    pub(super) fn start_as_set(&mut self, chance: Chance) {
        let parameters = self.setting.parameters;
        let [exposed, infectious, patients] = self
            .setting
            .steady_state()
            .map(|people| people * parameters.initial_incidence);
        let mut picks = (0..).map(|pick| chance.nth(pick).below(parameters.agents as usize) as u32);
        for (stage, per_100k) in [exposed, infectious, patients, parameters.initial_recovered]
            .into_iter()
            .enumerate()
        {
            let people = (per_100k * f64::from(parameters.agents) / 1e5).round() as u32;
            for _ in 0..people.min(self.susceptible) {
                let id = picks
                    .find(|&id| self.agents.all[id as usize].susceptible)
                    .expect("the picks never end");
                self.begin_at(stage, id);
            }
        }
    }

    pub(super) fn start_as_estimated(&mut self, start: &ByGroup<Start>) {
        let [exposed, infectious, patients] = self.setting.steady_state();
        for id in 0..self.agents.all.len() as u32 {
            let Start {
                infected,
                recovered,
                vaccinated,
                coverage,
            } = start[self.agents.all[id as usize].class.group()];
            let (chance, incidence) = (
                self.agents.chance(Purpose::Start, id),
                infected / (exposed + infectious),
            );
            // The main analysis counts those in hospital as recovered.
            let in_hospital = (incidence * patients).min(recovered);
            let limits = [
                incidence * exposed,
                infected,
                infected + in_hospital,
                infected + recovered,
                infected + recovered + vaccinated,
            ];
            let stage = limits.partition_point(|&limit| limit <= chance.uniform());
            if stage == 4 || (stage < 4 && chance.nth(0).uniform() < coverage) {
                self.protect(id, Protection::Earlier);
            }
            if stage < 4 {
                self.begin_at(stage, id);
            }
        }
    }

    /// Puts someone at a uniform point of being exposed (0), infectious (1) or in hospital (2),
    /// or among the recovered.
    fn begin_at(&mut self, stage: usize, id: u32) {
        let (setting, risks, luck) = (
            self.setting,
            self.risks(id),
            self.agents.chance(Purpose::Fate, id).uniform(),
        );
        let luck = luck
            * if stage == 2 {
                risks.hospital
            } else {
                risks.asymptomatic + risks.symptomatic
            };
        let case = self.take(id, luck, risks);
        let left = |days: usize| 1 + self.agents.chance(Purpose::Progress, id).below(days);
        match stage {
            0 => {
                let days = left(
                    setting
                        .incubation
                        .draw(self.agents.chance(Purpose::Incubation, id)),
                );
                self.exposed += 1;
                self.onsets.book(days, case);
            }
            1 => {
                let days = self.infectious_days(id);
                self.make_infectious(case, days, left(days));
            }
            2 => self.admit(
                case,
                left(setting.stay.draw(self.agents.chance(Purpose::Stay, id))),
            ),
            _ => {}
        }
    }
}
