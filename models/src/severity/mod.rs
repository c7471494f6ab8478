//! The risk of severe, critical and fatal infection by age (Herrera-Esposito and de los Campos).
//!
//! [`fit_mortality`] runs once for each [`Ward`], [`correct`] adds the deaths outside them to the
//! serology rows, and [`fit_outcome`] runs once for each [`Outcome`]. [`ratio_of_ratios`] is a
//! second opinion that uses no serology. Every rate is a fraction.

mod arithmetic;
mod correction;
mod density;
mod diagnostics;
mod fit;
mod likelihood;
mod made_up;
mod posterior;
mod prevalence;
mod ratio;
mod rows;
mod sampler;
mod settings;
#[cfg(test)]
mod tests;

pub use correction::{Corrections, correct};
pub use diagnostics::{Convergence, Diagnostics};
pub use fit::{fit_mortality, fit_outcome};
pub use made_up::{MadeUp, true_mortality, true_risk};
pub use posterior::{Curve, Estimate, Posterior, Sample};
pub use prevalence::rogan_gladen;
pub use ratio::{IndirectRisk, ratio_of_ratios};
pub use rows::{LiteratureRow, MortalityRow, Outcome, SerologyRow, Ward};
pub use settings::Settings;
