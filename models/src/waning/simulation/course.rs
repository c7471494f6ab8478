//! One block of draws on its way through the timeline, in steps of any length.

use super::disease::Disease;
use super::equations::{Flow, Model, State};
use super::join::Joined;
use super::lanes::Lanes;
use super::level::{Level, Path};
use super::steps::Step;
use super::targets::{Gauges, Target};
use crate::age::ByGroup;
use crate::waning::settings::Settings;

/// What one block of draws takes the disease and the level to be.
pub struct Unknowns {
    pub disease: Disease,
    pub path: Path,
}

impl Unknowns {
    pub fn new(factors: &[Lanes], settings: &Settings, level: &Level) -> Self {
        let (of_disease, of_level) = factors.split_at(Disease::FACTORS);
        Self {
            disease: Disease::new(of_disease, settings),
            path: level.path(of_level),
        }
    }
}

/// What every block goes through.
pub struct Route<'a> {
    pub model: &'a Model<'a>,
    pub level: &'a Level,
    pub targets: Vec<Target<'a>>,
    pub steps: Vec<Step>,
    anchors: usize,
}

impl<'a> Route<'a> {
    /// Steps have at most `length` days. One also ends where a target or a stretch of wastewater
    /// begins or ends.
    pub fn new(
        model: &'a Model<'a>,
        level: &'a Level,
        joined: &Joined,
        targets: Vec<Target<'a>>,
        length: usize,
    ) -> Self {
        // The level bends on the day of the takeover, and a whole number of weeks from it.
        let grid = (level.takeover % length..model.vaccination.timeline.days()).step_by(length);
        let spans = targets.iter().map(|it| &it.days);
        let spans = spans.chain(joined.anchors.iter().map(|it| &it.supplied));
        let ends = spans.flat_map(|days| [days.start, days.end]);
        let mut steps = Step::cut(grid.chain(ends), model.settings, model.vaccination);
        for step in &mut steps {
            step.targets = (0..targets.len())
                .filter(|&it| targets[it].needs(&step.days))
                .collect();
            for (index, anchor) in joined.anchors.iter().enumerate() {
                let shared = anchor.overlap.iter().filter(|day| step.days.contains(day));
                let share = shared.count() as f64 / step.days.len() as f64;
                step.anchoring
                    .extend((share > 0.0).then_some((index, share)));
                if anchor.supplied.contains(&step.days.start) {
                    step.anchor = Some(index);
                }
            }
        }
        Self {
            model,
            level,
            targets,
            steps,
            anchors: joined.anchors.len(),
        }
    }

    pub fn start(&self) -> Course {
        Course {
            states: ByGroup([State::NAIVE; 6]),
            gauges: Gauges::new(self.targets.len()),
            anchors: vec![Lanes::default(); self.anchors],
        }
    }

    /// Takes a `course` through a step on which the joined signal adds up to `signal`, with a hazard
    /// of at most `cap`. Returns the force of infection.
    #[inline(always)]
    pub fn advance(
        &self,
        course: &mut Course,
        unknowns: &Unknowns,
        step: &Step,
        signal: Lanes,
        cap: f64,
        flows: &mut ByGroup<Flow>,
    ) -> Lanes {
        let (model, disease, states) = (self.model, &unknowns.disease, &mut course.states);
        let level = self.level.on(&unknowns.path, step);
        let force = match step.anchor {
            None => model.force(disease, step, level * signal, states),
            Some(anchor) => {
                let infections = level * signal * course.anchors[anchor];
                model.force_of_infections(disease, step, infections, states)
            }
        };
        model.infect(disease, step, force, cap, states, flows);
        for &(anchor, share) in &step.anchoring {
            course.anchors[anchor] =
                course.anchors[anchor] + model.infections(flows) * share / level;
        }
        (course.gauges).follow(model, disease, &self.targets, step, states, flows);
        force
    }
}

/// What one block of draws carries from step to step.
pub struct Course {
    pub states: ByGroup<State>,
    pub gauges: Gauges,
    /// For each stretch of wastewater, these are the infections so far on the days by which it is
    /// scaled, divided by their level.
    anchors: Vec<Lanes>,
}
