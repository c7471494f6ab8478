//! The built-in deconvolution of one series, by the paper's method.

use flow_models::ride::{self, Seeds, Settings, Unfit};
use flow_workflow::step::Port;
use flow_workflow::{Context, Failure};
use serde::Serialize;

use super::outputs::{Deconvolved, Fit, Incidence};
use super::settings::DelayToDeath;
use crate::analysis::common::diagnostics::{Diagnose, Diagnostics};
use crate::analysis::common::settings::refused;

#[derive(Serialize)]
pub struct Ride {
    /// The series' name tells it from the other one that shares its random stream.
    pub series: String,
    pub delay: DelayToDeath,
    pub deconvolve: Settings,
    pub deaths: Port<Vec<u32>>,
}

impl Diagnose for Ride {
    type Output = Deconvolved;

    fn run(&self, context: &Context, found: &mut Diagnostics) -> Result<Deconvolved, Failure> {
        let counts = context.get(&self.deaths)?;
        let delay = self.delay.discretise().map_err(refused("check `delay`"))?;
        let seeds = seeds(context.seed(), &self.series);
        let posterior = ride::deconvolve(&counts, &delay, &self.deconvolve, seeds).map_err(
            refused("check the series in deaths.csv, and the `deconvolve` settings"),
        )?;
        let incidence = posterior.point();
        let expected = delay.apply(&incidence);
        posterior
            .warnings()
            .iter()
            .for_each(|text| found.warn(text));
        for unfit in self.unfit(&counts, &expected) {
            found.advise(
                unfit,
                r#"`deconvolve.method = "spline"` suits such a series"#,
            );
        }
        if let Some(text) = late_misfit(&counts, &expected) {
            found.warn(text);
        }
        Ok(Deconvolved {
            fit: Fit {
                dof: posterior.dof(),
                lambda: posterior.lambda(),
                ..Fit::new(&incidence, &expected)
            },
            incidence: Incidence::Ride(posterior),
        })
    }
}

impl Ride {
    /// Whoever allows fewer knots than the paper has asked for a rough fit, and is not told so.
    fn unfit(&self, counts: &[u32], expected: &[f64]) -> Vec<Unfit> {
        if self.deconvolve.most_knots() < Settings::default().most_knots() {
            return Vec::new();
        }
        Vec::from_iter(Unfit::find(counts, expected, &self.deconvolve))
    }
}

/// The seeds of one series. Those that have the same `shared` seed are extended by the same random
/// walk, and all their other random numbers differ.
pub fn seeds(shared: [u8; 32], series: &str) -> Seeds {
    Seeds {
        walk: shared,
        own: blake3::keyed_hash(&shared, series.as_bytes()).into(),
    }
}

/// A warning if the fit implies far more or fewer counts in the last two weeks than there are.
pub fn late_misfit(counts: &[u32], expected: &[f64]) -> Option<String> {
    let start = counts.len().saturating_sub(14);
    let counted: f64 = counts[start..].iter().copied().map(f64::from).sum();
    let implied: f64 = expected[start..].iter().sum();
    let (low, high) = (counted.min(implied), counted.max(implied));
    // The second term allows for chance, which matters where the counts are small.
    (high > 2.0 * low + 5.0 * (low + 4.0).sqrt()).then(|| {
        format!(
            "the fit implies {implied:.0} in the last 14 days, against {counted:.0} counted, so the \
             latest incidence is unreliable; counts that come in batches should be spread over their days"
        )
    })
}
