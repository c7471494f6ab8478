//! One day of infection and waning, for one block of draws.

use rand::RngExt;

use super::country::Country;
use super::lanes::Lanes;
use crate::age::{AgeGroup, ByGroup};
use crate::random::Stream;
use crate::simd::LANES;
use crate::waning::settings::{Settings, Uncertain};
use crate::waning::signal::SignalKind;
use crate::waning::vaccines::{ByOutcome, Vaccination};

/// Keeps a quotient finite where nobody is left at risk.
const LEAST_AT_RISK: f64 = 1e-100;

/// What is the same in every draw.
pub struct Model<'a> {
    pub settings: &'a Settings,
    pub vaccination: &'a Vaccination,
    pub population: ByGroup<f64>,
    /// The joined signal is in units of this kind.
    pub kind: SignalKind,
    /// This share of the protection by an infection before Omicron is kept from day to day.
    pub earlier_kept: f64,
}

/// What a block of draws assumes of the disease.
#[derive(Clone, Copy)]
pub struct Disease {
    admission: Severity,
    death: Severity,
    pub reinfection_severity: Lanes,
    cross_protection: Lanes,
    /// This share of the protection by an infection with Omicron is kept from day to day.
    pub omicron_kept: Lanes,
}

/// The risk of one outcome for someone who is infected without any immunity.
#[derive(Clone, Copy)]
pub struct Severity {
    pub base: ByGroup<Lanes>,
    omicron: Lanes,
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

/// What one day did to an age group.
#[derive(Clone, Copy, Default)]
pub struct Flow {
    /// This share of the unprotected was infected (*h*).
    pub hazard: Lanes,
    /// This share of the group was infected.
    pub infected: Lanes,
    /// This share would have been infected too, but for the cap on the hazard.
    pub lost: Lanes,
}

pub fn kept_daily(half_life: f64) -> f64 {
    libm::exp2(-1.0 / half_life)
}

impl Disease {
    /// Draws what is uncertain, and returns it block by block.
    pub fn draw(country: &Country<'_>, settings: &Settings, stream: &mut Stream) -> Vec<Self> {
        let mut draw = |range: Uncertain| -> Vec<f64> {
            (0..country.draws())
                .map(|_| range.quantile(stream.random()))
                .collect()
        };
        let admission = draw(settings.omicron_admission);
        let death = draw(settings.omicron_death);
        let reinfection = draw(settings.reinfection_severity);
        let cross_protection = draw(settings.omicron_cross_protection);
        let kept: Vec<f64> = draw(settings.omicron_half_life)
            .into_iter()
            .map(kept_daily)
            .collect();
        let in_homes = country.care_home_share;
        let frailty = 1.0 / (1.0 - in_homes + in_homes / settings.care_home_frailty);
        let of_block = |block| Self {
            admission: Severity {
                base: ByGroup::from_fn(|group| Lanes::of_block(&country.ihr[group], block)),
                omicron: Lanes::of_block(&admission, block),
            },
            death: Severity {
                base: ByGroup::from_fn(|group| {
                    let factor = if group.has_care_homes() { frailty } else { 1.0 };
                    (Lanes::of_block(&country.ifr[group], block) * factor).min(Lanes::all(1.0))
                }),
                omicron: Lanes::of_block(&death, block),
            },
            reinfection_severity: Lanes::of_block(&reinfection, block),
            cross_protection: Lanes::of_block(&cross_protection, block),
            omicron_kept: Lanes::of_block(&kept, block),
        };
        (0..country.draws().div_ceil(LANES)).map(of_block).collect()
    }

    #[inline(always)]
    pub fn severity(&self, kind: SignalKind) -> &Severity {
        match kind {
            SignalKind::Admissions => &self.admission,
            SignalKind::Deaths => &self.death,
        }
    }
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
        SignalKind::Admissions => risks.admission,
        SignalKind::Deaths => risks.death,
    }
}

impl Model<'_> {
    /// Returns how far an infection before Omicron protects against the day's variants (*c*).
    #[inline(always)]
    pub fn cross_protection(&self, disease: &Disease, day: usize) -> Lanes {
        let omicron = self.vaccination.omicron[day];
        self.settings.earlier_cross_protection * (1.0 - omicron)
            + disease.cross_protection * omicron
    }

    /// Returns the factor by which the day's variants multiply the base risk.
    #[inline(always)]
    pub fn variant_severity(&self, severity: &Severity, day: usize) -> Lanes {
        let omicron = self.vaccination.omicron[day];
        self.settings.earlier_severity * (1.0 - omicron) + severity.omicron * omicron
    }

    #[inline(always)]
    fn exposed(&self, group: AgeGroup) -> f64 {
        self.population[group] * self.settings.exposure[group as usize]
    }

    /// Returns the admissions or deaths that a force of 1 would cause if nobody had been infected.
    pub fn yield_without_infections(
        &self,
        disease: &Disease,
        kind: SignalKind,
        day: usize,
    ) -> Lanes {
        let severity = disease.severity(kind);
        let mut sum = Lanes::all(0.0);
        for group in AgeGroup::ALL {
            let left = of_kind(self.vaccination.remaining[group][day], kind);
            sum = sum + severity.base[group] * (self.exposed(group) * left);
        }
        sum * self.variant_severity(severity, day)
    }

    /// Infects as many as it takes to cause `outcomes` admissions or deaths, and lets protection wane.
    /// It overwrites `flows`, since returning them would cost a copy.
    #[inline(always)]
    pub fn step(
        &self,
        disease: &Disease,
        day: usize,
        outcomes: Lanes,
        states: &mut ByGroup<State>,
        flows: &mut ByGroup<Flow>,
    ) {
        let omicron = self.vaccination.omicron[day];
        let cross = self.cross_protection(disease, day);
        let severity = disease.severity(self.kind);
        let mut at_risk = Lanes::all(LEAST_AT_RISK);
        for group in AgeGroup::ALL {
            let (state, vaccines) = (&states[group], self.vaccination.remaining[group][day]);
            let left = state.remaining(state.protected(cross), vaccines, self.kind, disease);
            at_risk = at_risk + severity.base[group] * self.exposed(group) * left;
        }
        let force = outcomes / (at_risk * self.variant_severity(severity, day));

        for group in AgeGroup::ALL {
            let state = &mut states[group];
            let vaccines = self.vaccination.remaining[group][day].infection;
            let due = force * (self.settings.exposure[group as usize] * vaccines);
            let hazard = due.min(Lanes::all(self.settings.highest_hazard));
            let open = (1.0 - state.protected(cross)).max(Lanes::all(0.0));
            let infected = hazard * open;
            let earlier = state.earlier * (1.0 - hazard * (1.0 - cross));
            *state = State {
                never: state.never * (1.0 - hazard),
                earlier: (earlier + infected * (1.0 - omicron)) * self.earlier_kept,
                omicron: (state.omicron + infected * omicron) * disease.omicron_kept,
            };
            flows[group] = Flow {
                hazard,
                infected,
                lost: (due - hazard) * open,
            };
        }
    }
}
