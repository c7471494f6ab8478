//! RIDE, the robust incidence deconvolution estimator (Miller et al. 2020).
//!
//! Log incidence is a natural cubic spline, and the counts are Poisson around its convolution
//! with a delay. The spline's size and roughness penalty are chosen from the data. The end of the
//! series says little about its last days, so it is extended in many random ways and each is fitted.

mod basis;
#[doc(hidden)]
pub mod dense;
mod extend;
mod likelihood;
mod newton;
mod posterior;
mod select;
mod settings;
#[cfg(test)]
mod tests;
mod unfit;

use rand::RngExt;
use rand_distr::StandardNormal;

use crate::delay::Delay;
use crate::error::ModelError;
use crate::random::{Seed, stream};
use crate::simd::Cpu;

use basis::Basis;
#[doc(hidden)]
pub use likelihood::information::Workload;
use likelihood::{Curvature, Likelihood};
pub use posterior::{Curves, Posterior, Warning};
pub use settings::Settings;
pub use unfit::Unfit;

/// Where the random numbers come from.
#[derive(Clone, Copy, Debug)]
pub struct Seeds {
    /// This seeds the random walks that extend the series. Parts of one series are given the same.
    pub walk: Seed,
    /// This seeds the random splits of the counts and the posterior draws.
    pub own: Seed,
}

/// One fit to counts as they stand.
#[derive(Clone, Debug, PartialEq)]
pub struct Fit {
    pub incidence: Vec<f64>,
    /// The fit minimised this value, −log-likelihood ÷ N + λ Σ(Δ²β)². It is NaN without any count.
    pub objective: f64,
    pub warnings: Vec<Warning>,
}

/// Estimates daily infections, with posterior draws, from daily counts and the delay to them.
pub fn deconvolve(
    counts: &[u32],
    delay: &Delay,
    settings: &Settings,
    seeds: Seeds,
) -> Result<Posterior, ModelError> {
    deconvolve_on(Cpu::detect(), counts, delay, settings, seeds)
}

/// [`deconvolve`] with a chosen instruction set, which changes no byte of the result.
pub fn deconvolve_on(
    cpu: Cpu,
    counts: &[u32],
    delay: &Delay,
    settings: &Settings,
    seeds: Seeds,
) -> Result<Posterior, ModelError> {
    settings.validate()?;
    settings.validate_for_days(counts.len())?;
    let mut posterior = Posterior::empty(counts.len(), settings, Warning::of_counts(counts)?);
    if posterior.warnings().contains(&Warning::NoCounts) {
        return Ok(posterior);
    }
    let extended = extend::Extended::new(counts, settings, &mut stream(seeds.walk));
    let mut own = stream(seeds.own);
    let median = extended.median();
    let basis = |dof| Basis::new(median.len(), dof, settings.knot_overhang);
    let (basis, start) = select::dof(cpu, &median, delay, settings, basis);
    let mut base = Likelihood::new(cpu, &basis, delay, &median, &start);
    let lambda = settings
        .lambda
        .unwrap_or_else(|| select::lambda(&base, &median, settings, &mut own));

    newton::minimise(&mut base, lambda, newton::TOLERANCE);
    // With both matrices up to date here, each extension recomputes only the part that it moves.
    base.information(Curvature::Expected);
    base.information(Curvature::Observed);
    posterior.begin(&basis, lambda);
    let (mut fit, mut unconverged) = (base.clone(), 0);
    for tail in extended.tails() {
        fit.reset_to(&base);
        fit.set_counts(median.len() - tail.len(), tail);
        unconverged += usize::from(!newton::minimise(&mut fit, lambda, newton::TOLERANCE));
        // The draws come from a normal approximation around this fit, with the penalty as prior.
        let weight = lambda * fit.total();
        let mut precision = fit.information(Curvature::Expected).clone();
        precision.add(2.0 * weight, &basis.roughness);
        precision.add(settings.ridge * weight, &basis.size);
        let factor = precision
            .steady_cholesky()
            .ok_or_else(|| ModelError::Data("the uncertainty of the fitted infections cannot be computed; try a smaller `dof` or a larger `lambda`".into()))?;
        posterior.push(fit.coefficients(), |offset| {
            offset.fill_with(|| own.sample(StandardNormal));
            factor.solve_transposed(offset);
        });
    }
    posterior.finish(unconverged);
    Ok(posterior)
}

/// One fit at a given `dof` and `lambda`, with no padding in front and no extension.
pub fn fit_once(counts: &[u32], delay: &Delay, dof: usize, lambda: f64) -> Result<Fit, ModelError> {
    let settings = Settings {
        dof: Some(dof),
        lambda: Some(lambda),
        ..Settings::default()
    };
    settings.validate()?;
    settings.validate_for_days(counts.len())?;
    let mut warnings = Warning::of_counts(counts)?;
    if warnings.contains(&Warning::NoCounts) {
        return Ok(Fit {
            incidence: vec![0.0; counts.len()],
            objective: f64::NAN,
            warnings,
        });
    }
    let counts: Vec<f64> = counts.iter().map(|&count| count.into()).collect();
    let basis = Basis::new(counts.len(), dof, settings.knot_overhang);
    let mut fit = Likelihood::new(
        Cpu::detect(),
        &basis,
        delay,
        &counts,
        &basis.guess(&counts, delay),
    );
    if !newton::minimise(&mut fit, lambda, 1e-4 * newton::TOLERANCE) {
        warnings.push(Warning::NotConverged(1));
    }
    let log_likelihood = likelihood::saturated(&counts) - fit.misfit();
    let objective = -log_likelihood / fit.total() + lambda * basis.penalty(fit.coefficients());
    Ok(Fit {
        incidence: fit.incidence().to_vec(),
        objective,
        warnings,
    })
}
