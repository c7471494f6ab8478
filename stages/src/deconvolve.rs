//! `deconvolve/COUNTRY/AGE/SETTING`: when those who died were infected.

use flow_models::delay::{Delay, Gamma};
use flow_models::error::{ModelError, require};
use flow_models::ride::{self, Seeds};
use flow_workflow::{Context, Failure};
use serde::{Deserialize, Serialize};

use crate::code::code;
use crate::stage::{Stage, refused, warn_all};

/// The time from infection to death.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct DelayToDeath {
    /// Until infectiousness (*d_E*).
    pub latent: Gamma,
    /// From then until death.
    pub to_death: Gamma,
    /// The day at which each part, and their sum, is cut.
    pub longest: u16,
}

impl Default for DelayToDeath {
    fn default() -> Self {
        Self {
            latent: Gamma {
                shape: 2.5,
                scale: 1.0,
            },
            to_death: Gamma {
                shape: 2.2,
                scale: 6.8,
            },
            longest: 60,
        }
    }
}

impl DelayToDeath {
    pub fn discretise(&self) -> Result<Delay, ModelError> {
        require(
            (1..=365).contains(&self.longest),
            "longest",
            self.longest,
            "from 1 to 365",
        )?;
        let cut = self.longest.into();
        Delay::discretise("latent", self.latent, cut)?
            .then(&Delay::discretise("to_death", self.to_death, cut)?, cut)
    }
}

#[derive(Serialize)]
pub struct Params {
    /// Tells apart the series that share a random stream.
    pub series: String,
    pub delay: DelayToDeath,
    pub deconvolve: ride::Settings,
}

/// What the tables and the report show of a posterior.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Fit {
    /// By day, the infections that end in death.
    pub incidence: Vec<f32>,
    /// By day, the deaths that they imply.
    pub expected: Vec<f32>,
    pub dof: Option<usize>,
    pub lambda: Option<f64>,
}

pub fn stage() -> Stage<Params> {
    Stage::new("deconvolve", code!(), run).seeded().taking(0.03)
}

/// The walk's steps come from `shared` alone; all else is the series' own.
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
    (high > 2.0 * low + 5.0 * (low + 4.0).sqrt()).then(|| {
        format!(
            "the fit implies {implied:.0} in the last 14 days, against {counted:.0} counted, so the \
             latest incidence is unreliable; counts that come in batches should be spread over their days"
        )
    })
}

fn run(params: &Params, context: &mut Context) -> Result<(), Failure> {
    let counts: Vec<u32> = context.read("deaths")?;
    let delay = params
        .delay
        .discretise()
        .map_err(refused("check `delay`"))?;
    let posterior = ride::deconvolve(
        &counts,
        &delay,
        &params.deconvolve,
        seeds(context.seed(), &params.series),
    )
    .map_err(refused(
        "check the series in deaths.csv, and the `deconvolve` settings",
    ))?;
    let narrow = |values: &[f64]| values.iter().map(|&value| value as f32).collect();
    let incidence = posterior.point();
    let expected = delay.apply(&incidence);
    let fit = Fit {
        expected: narrow(&expected),
        incidence: narrow(&incidence),
        dof: posterior.dof(),
        lambda: posterior.lambda(),
    };
    context.write("fit", &fit)?;
    context.write("posterior", &posterior)?;
    let warnings = posterior.warnings().iter().map(ToString::to_string);
    let warnings = warnings.chain(late_misfit(&counts, &expected));
    warn_all(context, &Vec::from_iter(warnings))
}
