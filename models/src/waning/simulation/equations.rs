//! One step of infection and waning, for one block of draws.

use super::country::Country;
use super::disease::Disease;
use super::lanes::Lanes;
use super::steps::Step;
use crate::age::{AgeGroup, ByGroup};
use crate::waning::settings::Settings;
use crate::waning::signal::SignalKind;
use crate::waning::vaccines::{ByOutcome, Vaccination};

/// Keeps a quotient finite where nobody is left at risk.
const LEAST_AT_RISK: f64 = 1e-100;

/// What is the same in every draw and on every day.
pub struct Model<'a> {
    pub settings: &'a Settings,
    pub vaccination: &'a Vaccination,
    pub population: ByGroup<f64>,
    /// The joined signal is in units of this kind.
    kind: SignalKind,
    /// A force of 1 would admit this many people without any immunity, at the mean IHR. The level
    /// covers that risk's error, so its draws enter only the burden.
    admitted: ByGroup<f64>,
    /// This is the same for deaths, at the mean IFR.
    dying: ByGroup<f64>,
}

/// Shares of an age group. The rest have been infected and are no longer protected by it.
#[derive(Clone, Copy)]
pub struct State {
    /// These have never been infected (*U*).
    pub never: Lanes,
    /// These are protected by an infection before Omicron (*P₀*).
    pub earlier: Lanes,
    /// These are protected by an infection with Omicron (*P₁*).
    pub omicron: Lanes,
}

/// What one step did to an age group.
#[derive(Clone, Copy, Default)]
pub struct Flow {
    /// This share of the unprotected was infected (*h*).
    pub hazard: Lanes,
    /// This share of the group was infected.
    pub infected: Lanes,
    /// This share would have been infected too, but for the cap on the hazard.
    pub lost: Lanes,
}

impl State {
    pub const NAIVE: Self = Self {
        never: Lanes::all(1.0),
        earlier: Lanes::all(0.0),
        omicron: Lanes::all(0.0),
    };

    /// Returns the share that a past infection keeps from being infected (*P*).
    #[inline(always)]
    pub fn protected(&self, cross_protection: Lanes) -> Lanes {
        cross_protection * self.earlier + self.omicron
    }

    /// Returns the share of the risk of a severe outcome that vaccines and infections leave.
    #[inline(always)]
    pub fn remaining(
        &self,
        protected: Lanes,
        vaccines: ByOutcome,
        kind: SignalKind,
        disease: &Disease,
    ) -> Lanes {
        let first = of_kind(vaccines, kind);
        let again = (disease.reinfection_severity * vaccines.infection).min(Lanes::all(first));
        self.never * first + (1.0 - self.never - protected).max(Lanes::all(0.0)) * again
    }
}

#[inline(always)]
fn of_kind(risks: ByOutcome, kind: SignalKind) -> f64 {
    match kind {
        SignalKind::Deaths => risks.death,
        _ => risks.admission,
    }
}

impl<'a> Model<'a> {
    pub fn new(country: &Country<'a>, settings: &'a Settings, kind: SignalKind) -> Self {
        let population = country.people.group_sums();
        let outcomes = |kind| {
            ByGroup::from_fn(|group| {
                let risks = (0..country.draws()).map(|it| country.risk(kind, group, it, settings));
                let mean = risks.sum::<f64>() / country.draws() as f64;
                population[group] * settings.exposure[group as usize] * mean
            })
        };
        Self {
            settings,
            vaccination: country.vaccination,
            population,
            kind,
            admitted: outcomes(SignalKind::Admissions),
            dying: outcomes(SignalKind::Deaths),
        }
    }

    #[inline(always)]
    fn outcomes(&self, kind: SignalKind) -> &ByGroup<f64> {
        match kind {
            SignalKind::Deaths => &self.dying,
            _ => &self.admitted,
        }
    }

    /// Returns how far an infection before Omicron protects against the step's variants (*c*).
    #[inline(always)]
    pub fn cross_protection(&self, disease: &Disease, step: &Step) -> Lanes {
        self.settings.earlier_cross_protection * (1.0 - step.omicron)
            + disease.omicron_cross_protection * step.omicron
    }

    /// Returns the factor by which the step's variants multiply the base risk.
    #[inline(always)]
    pub fn variant_severity(&self, disease: &Disease, kind: SignalKind, step: &Step) -> Lanes {
        self.settings.earlier_severity * (1.0 - step.omicron)
            + disease.omicron_severity(kind) * step.omicron
    }

    /// Returns what one of a signal's counts is worth on a day, in the units of the joined signal. An
    /// index is taken as admissions, and wastewater is left as it is.
    pub fn conversion(&self, kind: SignalKind, day: usize) -> f64 {
        if kind == SignalKind::Wastewater {
            return 1.0;
        }
        self.yield_without_infections(self.kind, day) / self.yield_without_infections(kind, day)
    }

    /// Returns the admissions or deaths that a force of 1 would cause if nobody had been infected,
    /// at Omicron's median severity.
    fn yield_without_infections(&self, kind: SignalKind, day: usize) -> f64 {
        let (settings, omicron) = (self.settings, self.vaccination.omicron[day]);
        let severity = match kind {
            SignalKind::Deaths => settings.omicron_death.median,
            _ => settings.omicron_admission.median,
        };
        let left = |(group, outcomes): (AgeGroup, &f64)| {
            outcomes * of_kind(self.vaccination.remaining[group][day], kind)
        };
        let sum: f64 = self.outcomes(kind).iter().map(left).sum();
        sum * (settings.earlier_severity * (1.0 - omicron) + severity * omicron)
    }

    /// Returns the force of infection that it takes to cause `outcomes` admissions or deaths.
    #[inline(always)]
    pub fn force(
        &self,
        disease: &Disease,
        step: &Step,
        outcomes: Lanes,
        states: &ByGroup<State>,
    ) -> Lanes {
        let cross = self.cross_protection(disease, step);
        let mut at_risk = Lanes::all(LEAST_AT_RISK);
        for group in AgeGroup::ALL {
            let (state, vaccines) = (&states[group], step.vaccines[group]);
            let left = state.remaining(state.protected(cross), vaccines, self.kind, disease);
            at_risk = at_risk + self.outcomes(self.kind)[group] * left;
        }
        outcomes / (at_risk * self.variant_severity(disease, self.kind, step))
    }

    /// Returns the force that it takes to cause this many `infections`.
    #[inline(always)]
    pub fn force_of_infections(
        &self,
        disease: &Disease,
        step: &Step,
        infections: Lanes,
        states: &ByGroup<State>,
    ) -> Lanes {
        let cross = self.cross_protection(disease, step);
        let mut at_risk = Lanes::all(LEAST_AT_RISK);
        for group in AgeGroup::ALL {
            let open = (1.0 - states[group].protected(cross)).max(Lanes::all(0.0));
            at_risk = at_risk + open * (self.population[group] * step.hazard[group]);
        }
        infections / at_risk
    }

    /// Returns the infections at all ages.
    #[inline(always)]
    pub fn infections(&self, flows: &ByGroup<Flow>) -> Lanes {
        let mut sum = Lanes::default();
        for group in AgeGroup::ALL {
            sum = sum + flows[group].infected * self.population[group];
        }
        sum
    }

    /// Infects people with a hazard of at most `cap`, and lets protection wane. It overwrites
    /// `flows`, since returning them would cost a copy.
    #[inline(always)]
    pub fn infect(
        &self,
        disease: &Disease,
        step: &Step,
        force: Lanes,
        cap: f64,
        states: &mut ByGroup<State>,
        flows: &mut ByGroup<Flow>,
    ) {
        let cross = self.cross_protection(disease, step);
        let omicron_kept = disease.omicron_kept(step.days.len());
        for group in AgeGroup::ALL {
            let state = &mut states[group];
            let due = force * step.hazard[group];
            let hazard = due.min(Lanes::all(cap));
            let open = (1.0 - state.protected(cross)).max(Lanes::all(0.0));
            let infected = hazard * open;
            let earlier = state.earlier * (1.0 - hazard * (1.0 - cross));
            *state = State {
                never: state.never * (1.0 - hazard),
                earlier: (earlier + infected * (1.0 - step.omicron)) * step.earlier_kept,
                omicron: (state.omicron + infected * step.omicron) * omicron_kept,
            };
            flows[group] = Flow {
                hazard,
                infected,
                lost: (due - hazard) * open,
            };
        }
    }
}
