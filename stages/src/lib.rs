//! The stages of the analysis, and the [`project`] that runs them.
//!
//! This crate is internal to flow. Its paths and functions stay from one release to the next, but
//! its structs and enums may gain fields and variants.

/// One folder a stage, with its settings, computation, wiring, tables and section of the report.
mod analysis {
    pub mod burden;
    pub mod checks;
    pub mod clean;
    pub mod common;
    pub mod deconvolve;
    pub mod forecast;
    pub mod icu;
    pub mod protection;
    pub mod rates;
    pub mod read;
    pub mod severity;
    pub mod simulate;
    pub mod strategies;
    pub mod summarise;
    pub mod tables;
    pub mod variants;
    pub mod wave;
}
mod code;
mod compat;
mod error;
pub mod project;

use analysis::common::list::stages;
use analysis::*;
#[doc(hidden)]
pub use compat::*;
pub use error::{Error, Result};

// `tables` and `summarise` are not listed, because they take whatever the listed stages offer.
stages! {
    method Paper {
        for every case {
            read {} takes [];
            clean { deaths: clean::DeathSettings, doses: clean::DoseSettings } takes [read];
            deconvolve {
                delay: deconvolve::DelayToDeath,
                deconvolve: deconvolve::Settings where deconvolution: deconvolve::Choice => deconvolve::Keys
            } takes [clean];
            variants { variants: variants::Settings } takes [read];
            protection {} takes [clean, variants];
            severity { severity: severity::Settings } takes [read] as companion;
            rates { rates: rates::Rates } takes [read, severity];
            simulate { immunity: simulate::Settings } takes [clean, deconvolve, protection, rates];
            burden { burden: burden::Settings } takes [read, clean, deconvolve, variants, protection, rates, simulate];
        }
        for the main case {
            checks {} takes [read, clean, simulate, burden];
            strategies { strategies: strategies::Settings } takes [clean, protection, simulate] as companion;
            icu { icu: icu::Settings } takes [clean, simulate] as companion;
            wave { wave: wave::Settings } takes [clean, variants, simulate, burden] as companion;
        }
    }
    method Waning {
        for every case {
            read {} takes [];
            clean::waning { signals: clean::waning::SignalSettings, surveys: clean::waning::SurveySettings } reads [doses] takes [read];
            deconvolve::waning { admission_delay: deconvolve::waning::DelayToAdmission, wastewater_delay: deconvolve::waning::DelayToWastewater, spline: deconvolve::waning::Settings } reads [delay] takes [clean];
            variants::waning { omicron_share: variants::waning::Settings } reads [variants] takes [read, clean];
            protection::waning { vaccines: protection::waning::Settings } takes [clean, variants];
            severity {} reads [severity] takes [read];
            rates {} reads [rates] takes [read, severity];
            simulate::waning { waning: simulate::waning::Settings } reads [immunity] takes [clean, deconvolve, protection, rates];
            burden::waning { campaign: burden::waning::Campaign } reads [burden] takes [read, clean, deconvolve, variants, protection, simulate];
        }
        for the main case {
            forecast {} takes [read, clean];
            strategies::waning {} takes [];
            icu::waning {} reads [icu] takes [simulate];
            wave::waning {} reads [wave] takes [simulate, burden];
        }
    }
}
