//! Solves the equations day by day for the fitted draws, and takes each day's intervals.

use pulp::Simd;

use super::country::Country;
use super::course::{Course, Route, Unknowns};
use super::join::Joined;
use super::lanes::{Lanes, flatten};
use super::trend::Trends;
use crate::age::{AgeGroup, ByGroup};
use crate::cap::Cap;
use crate::interval::{Interval, Singles, Tracker};
use crate::simd::LANES;
use crate::waning::results::{Daily, DailyIntervals, Draw, GroupDraw, LastDay, Quantity};
use crate::waning::signal::SignalKind::{Admissions, Deaths};

const QUANTITIES: usize = Quantity::ALL.len();

pub struct Solver<'a> {
    pub country: &'a Country<'a>,
    /// Its steps are single days.
    pub route: &'a Route<'a>,
    pub joined: &'a Joined,
    pub unknowns: &'a [Unknowns],
}

pub struct Solved {
    pub daily: Daily,
    pub last_day: LastDay,
    pub caps: Vec<Cap>,
    /// These are the draws of each target's value.
    pub values: Vec<Vec<f64>>,
}

/// What one block of draws carries from day to day.
struct Block {
    course: Course,
    cumulative: ByGroup<Lanes>,
    /// These infections were left out by the cap.
    lost: ByGroup<Lanes>,
}

/// One day's draws of each quantity at some ages, and the intervals of the days so far. The draws
/// have the single precision in which the intervals are stored.
struct Summary {
    today: [Singles; QUANTITIES],
    trackers: [Tracker; QUANTITIES],
    series: DailyIntervals,
}

impl Summary {
    fn new(draws: usize) -> Self {
        Self {
            today: std::array::from_fn(|_| Singles::new(draws)),
            trackers: Default::default(),
            series: DailyIntervals::default(),
        }
    }

    #[inline(always)]
    fn set(&mut self, block: usize, values: &[Lanes; QUANTITIES]) {
        for (row, value) in self.today.iter_mut().zip(values) {
            row.set(block, &value.0);
        }
    }

    #[inline(always)]
    fn close_day<S: Simd>(&mut self, simd: S) {
        for quantity in Quantity::ALL {
            let row = &mut self.today[quantity as usize];
            let interval = self.trackers[quantity as usize].next_singles(simd, row);
            self.series.push(quantity, interval);
        }
    }
}

impl pulp::WithSimd for Solver<'_> {
    type Output = Solved;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Solved {
        let (timeline, draws) = (self.country.vaccination.timeline, self.country.draws());
        let start = |_| Block {
            course: self.route.start(),
            cumulative: ByGroup::default(),
            lost: ByGroup::default(),
        };
        let mut blocks = Vec::from_iter(self.unknowns.iter().map(start));
        let mut groups = ByGroup::from_fn(|_| Summary::new(draws));
        let mut all_ages = Summary::new(draws);
        let mut trends = Trends::new(self.country.generation_time, draws);
        let mut infections = vec![[0.0; LANES]; blocks.len()];
        let mut first_capped = ByGroup::<Option<usize>>::default();
        for day in 0..timeline.days() {
            let mut lost = ByGroup::<Lanes>::default();
            for (index, block) in blocks.iter_mut().enumerate() {
                let sums = self.advance(index, block, day, &mut groups);
                all_ages.set(index, &sums);
                infections[index] = sums[Quantity::Infections as usize].0;
                for group in AgeGroup::ALL {
                    lost[group] = lost[group].max(block.lost[group]);
                }
            }
            for group in AgeGroup::ALL {
                groups[group].close_day(simd);
                if lost[group] != Lanes::default() {
                    first_capped[group].get_or_insert(day);
                }
            }
            all_ages.close_day(simd);
            trends.push(simd, &infections.as_flattened()[..draws]);
        }
        let cap = |group| self.cap(&blocks, group, first_capped[group]?);
        let values = |target| {
            flatten(
                blocks.iter().map(|it| it.course.gauges.values[target]),
                draws,
            )
        };
        Solved {
            values: (0..self.route.targets.len()).map(values).collect(),
            daily: Daily {
                timeline,
                groups: ByGroup(groups.0.map(|summary| summary.series)),
                all_ages: all_ages.series,
                trend: trends.finish(),
            },
            last_day: self.last_day(&blocks),
            caps: AgeGroup::ALL.into_iter().filter_map(cap).collect(),
        }
    }
}

impl Solver<'_> {
    /// Takes a block through a day, notes each group's quantities, and returns those of all ages.
    #[inline(always)]
    fn advance(
        &self,
        index: usize,
        block: &mut Block,
        day: usize,
        groups: &mut ByGroup<Summary>,
    ) -> [Lanes; QUANTITIES] {
        let (model, step, unknowns) = (
            self.route.model,
            &self.route.steps[day],
            &self.unknowns[index],
        );
        let (signal, cap) = (self.joined.on(day, index), model.settings.highest_hazard);
        let (disease, mut flows) = (&unknowns.disease, ByGroup::default());
        (self.route).advance(&mut block.course, unknowns, step, signal, cap, &mut flows);
        let cross = model.cross_protection(disease, step);
        let everyone: f64 = model.population.0.iter().sum();
        let mut sums = [Lanes::default(); QUANTITIES];
        for group in AgeGroup::ALL {
            let (state, people) = (&block.course.states[group], model.population[group]);
            let vaccines = step.vaccines[group];
            let protected = state.protected(cross);
            let infections = flows[group].infected * people;
            block.cumulative[group] = block.cumulative[group] + infections;
            block.lost[group] = block.lost[group] + flows[group].lost * people;
            let values = [
                infections,
                block.cumulative[group],
                1.0 - state.never,
                1.0 - (1.0 - protected) * vaccines.infection,
                1.0 - state.remaining(protected, vaccines, Admissions, disease),
                1.0 - state.remaining(protected, vaccines, Deaths, disease),
            ];
            groups[group].set(index, &values);
            let share = people / everyone;
            let weights = [1.0, 1.0, share, share, share, share];
            for quantity in 0..QUANTITIES {
                sums[quantity] = sums[quantity] + values[quantity] * weights[quantity];
            }
        }
        sums
    }

    fn cap(&self, blocks: &[Block], group: AgeGroup, first_day: usize) -> Option<Cap> {
        let draws = self.country.draws();
        let mut lost = flatten(blocks.iter().map(|block| block.lost[group]), draws);
        lost.retain(|&lost| lost > 0.0);
        (!lost.is_empty()).then(|| Cap {
            group,
            share_of_draws: lost.len() as f64 / draws as f64,
            first_date: self.country.vaccination.timeline.date(first_day),
            lost: Interval::of(&mut lost),
        })
    }

    fn last_day(&self, blocks: &[Block]) -> LastDay {
        let vaccination = self.country.vaccination;
        let Route { model, steps, .. } = self.route;
        let step = &steps[steps.len() - 1];
        let draw = |draw: usize| {
            let (disease, lane) = (&self.unknowns[draw / LANES].disease, draw % LANES);
            let cross = model.cross_protection(disease, step);
            let factor = |kind| model.variant_severity(disease, kind, step).0[lane];
            let risk = |kind, group| {
                (self.country.risk(kind, group, draw, model.settings) * factor(kind)).min(1.0)
            };
            let states = &blocks[draw / LANES].course.states;
            Draw {
                reinfection_severity: disease.reinfection_severity.0[lane],
                admission_severity: factor(Admissions),
                groups: ByGroup::from_fn(|group| GroupDraw {
                    never_infected: states[group].never.0[lane],
                    protected: states[group].protected(cross).0[lane],
                    admission_risk: risk(Admissions, group),
                    fatality_risk: risk(Deaths, group),
                }),
            }
        };
        LastDay {
            date: vaccination.timeline.last(),
            people: self.country.people.clone(),
            vaccinated: vaccination.last_day.clone(),
            draws: (0..self.country.draws()).map(draw).collect(),
        }
    }
}
