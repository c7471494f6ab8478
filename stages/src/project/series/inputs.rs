//! The checked settings that all series of a file share.

use std::path::Path;

use flow_fetchers::decode::Decoding;
use flow_fetchers::reader::{Holds, Layout, read_delay};
use flow_models::delay::Delay;
use flow_models::diagnostic::Diagnostic;
use flow_models::error::ModelError;
use flow_models::waning::{INFECTION_TO_ADMISSION, INFECTION_TO_WASTEWATER, delay_to_admission};
use flow_models::{ride, spline};
use flow_workflow::Seed;

use super::request::{Options, Request};
use crate::analysis::deconvolve::{DelayToDeath, Method};
use crate::error::{Error, Result};
use crate::project::counts::{self, layout};
use crate::project::files;

pub(super) struct Inputs<'a> {
    pub request: &'a Request,
    pub options: &'a Options,
    pub layout: Layout,
    pub delay: Delay,
    pub generation_time: Delay,
    pub ride: ride::Settings,
    pub spline: spline::Settings,
}

impl<'a> Inputs<'a> {
    pub fn new(
        request: &'a Request,
        options: &'a Options,
        found: &mut Vec<Diagnostic>,
    ) -> Result<Self> {
        check_flags(request, options)?;
        let refused = |error| refusal(&request.counts, error);
        let ride = ride::Settings {
            dof: request.dof,
            lambda: request.lambda,
            ..ride::Settings::default()
        };
        ride.validate().map_err(refused)?;
        let mut spline = spline::Settings::default();
        spline.knot_spacing = options.knot_spacing.unwrap_or(spline.knot_spacing);
        spline.validate().map_err(refused)?;

        let layout = layout(&request.settings)?;
        if layout.holds.is_unitless() && options.method == Method::Ride {
            let message = "--method ride needs counts, which wastewater and indices are not";
            return Err(Error::usage(message).hint("use --method spline"));
        }
        let delay = match (&request.delay, options.delay) {
            (Some(file), _) => delay_from_file(file, &layout.decoding, found)?,
            (None, Some(time)) => {
                spline::gamma_time("delay", time.mean, time.sd).map_err(refused)?
            }
            (None, None) => match layout.holds {
                Holds::Wastewater => delay_to_admission("delay", INFECTION_TO_WASTEWATER),
                Holds::AdmissionIndex => delay_to_admission("delay", INFECTION_TO_ADMISSION),
                _ => DelayToDeath::default().discretise(),
            }
            .map_err(refused)?,
        };
        let generation_time = match options.generation_time {
            Some(time) => spline::gamma_time("generation", time.mean, time.sd),
            None => spline::generation_time(&Default::default()),
        };
        Ok(Self {
            request,
            options,
            layout,
            delay,
            generation_time: generation_time.map_err(refused)?,
            ride,
            spline,
        })
    }

    /// Every series has the same seed, so that its result does not depend on the file's others.
    pub fn seed(&self) -> [u8; 32] {
        let seed = Seed {
            run: self.request.seed,
            stream: "deconvolve".into(),
        };
        seed.bytes()
    }

    /// Whether RIDE has nothing to choose, and so fits the counts once, as they are given.
    pub fn is_single_fit(&self) -> bool {
        self.ride.dof.is_some() && self.ride.lambda.is_some()
    }

    /// Whether the values are wastewater or an index, and so no counts.
    pub fn are_levels(&self) -> bool {
        self.layout.holds.is_unitless()
    }

    /// An error about the file of counts.
    pub fn error(&self, problem: impl std::fmt::Display, hint: &str) -> Error {
        counts::error(&self.request.counts, problem, hint)
    }

    pub fn refusal(&self, error: ModelError) -> Error {
        refusal(&self.request.counts, error)
    }
}

/// The method for a file with these `settings`, where the user names none.
pub fn usual_method(settings: &[String]) -> Method {
    match layout(settings).is_ok_and(|layout| layout.holds.is_unitless()) {
        true => Method::Spline,
        false => Method::default(),
    }
}

/// Refuses a flag that would otherwise do nothing.
fn check_flags(request: &Request, options: &Options) -> Result<()> {
    let of_one_method = [
        ("--dof", request.dof.is_some(), Method::Ride),
        ("--lambda", request.lambda.is_some(), Method::Ride),
        (
            "--generation-mean",
            options.generation_time.is_some(),
            Method::Spline,
        ),
        (
            "--knot-spacing",
            options.knot_spacing.is_some(),
            Method::Spline,
        ),
    ];
    for (flag, is_given, method) in of_one_method {
        if is_given && method != options.method {
            let message = format!("{flag} is only for --method {method}");
            return Err(Error::usage(message).hint("choose that method, or leave the flag out"));
        }
    }
    if request.delay.is_some() && options.delay.is_some() {
        return Err(Error::usage("--delay and --delay-mean both give the delay")
            .hint("leave one of them out"));
    }
    options.plot.as_deref().map_or(Ok(()), files::check_plot)
}

/// Blames a flag for a parameter that the model refuses, and the file at `path` for its data.
fn refusal(path: &Path, error: ModelError) -> Error {
    match error {
        ModelError::Parameter {
            name,
            value,
            requirement,
        } => {
            let flag = name.replace(['.', '_'], "-");
            Error::usage(format!("--{flag} is {value}, but must be {requirement}"))
        }
        ModelError::Data(message) => counts::error(path, message, "check the file's values"),
    }
}

/// Reads a delay distribution. Of the settings for the counts, only the encoding and the decimal
/// mark are taken to hold for this file too.
fn delay_from_file(
    path: &Path,
    of_counts: &Decoding,
    found: &mut Vec<Diagnostic>,
) -> Result<Delay> {
    let decoding = Decoding {
        encoding: of_counts.encoding.clone(),
        decimal: of_counts.decimal,
        ..Decoding::default()
    };
    let read = read_delay(path, &path.display().to_string(), &decoding)?;
    found.extend(read.diagnostics);
    Delay::new(read.probabilities).map_err(|error| refusal(path, error))
}
