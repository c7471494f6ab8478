//! The mathematics of flow: pure functions on typed arrays. No I/O and no async.
//!
//! The main analysis goes through these modules in turn:
//!
//! | Modules | Give |
//! |---|---|
//! | [`population`], [`deaths`], [`doses`] | complete series by [`age`] group, from what was reported |
//! | [`series`], [`audit`] | warnings where a cleaned input is not what it must be |
//! | [`variants`], [`protection`] | daily variant shares, and what the doses protect against |
//! | [`delay`], [`ride`], [`spline`] | when those who died were infected |
//! | [`rates`], [`immunity`] | all infections, and who is still susceptible |
//! | [`burden`] | the hospitalisations and deaths that would follow if everyone were exposed |
//!
//! Beside it, [`forecast`] corrects weekly counts for late reports and foretells the next.
//!
//! A daily series is a slice over a [`calendar::Timeline`]. Whatever is random takes a
//! [`random::Seed`], and a refused input is an [`error::ModelError`]. [`synthetic`] makes up data
//! whose truth is known. For a whole program, see `examples/deconvolve.rs`.
//!
//! ```
//! use flow_models::{delay::Delay, ride};
//!
//! // Each death comes 10 days after infection, and deaths peak on day 50.
//! let delay = Delay::new((0..=10).map(|lag| f64::from(lag == 10)).collect())?;
//! let wave = |day: i32| 300.0 * (-(f64::from(day - 50) / 15.0).powi(2)).exp();
//! let deaths: Vec<u32> = (0..100).map(|day| wave(day).round() as u32).collect();
//!
//! let incidence = ride::fit_once(&deaths, &delay, 10, 1e-4)?.incidence;
//! let peak = (0..100).max_by(|&a, &b| incidence[a].total_cmp(&incidence[b]));
//! assert!(matches!(peak, Some(39..=41)));
//! # Ok::<(), flow_models::error::ModelError>(())
//! ```

pub mod age;
pub mod audit;
mod banded;
pub mod burden;
pub mod calendar;
mod cap;
mod caveat;
pub mod chance;
pub mod checks;
pub mod deaths;
pub mod delay;
pub mod diagnostic;
pub mod doses;
pub mod error;
pub mod forecast;
pub mod icu;
pub mod immunity;
pub mod interval;
pub mod population;
pub mod protection;
pub mod random;
pub mod rates;
pub mod repair;
pub mod ride;
pub mod series;
pub mod severity;
pub mod simd;
pub mod spline;
pub mod strategies;
pub mod synthetic;
pub mod vaccine;
pub mod variants;
pub mod waning;
pub mod wave;
