//! `flow deconvolve`: the series of one file, outside any graph.

mod estimate;
mod gaps;
mod inputs;
mod late_reports;
mod plot;
mod request;
mod ride;
mod spline;
mod table;
mod tidy;

use std::num::NonZero;
use std::sync::atomic::{AtomicUsize, Ordering};

use flow_fetchers::reader::PlaceCounts;
use flow_models::diagnostic::Diagnostic;
use flow_models::forecast::LateReports;
use flow_report::table::Table;

pub use crate::analysis::deconvolve::Method;
use crate::error::{Error, Result};
pub use crate::project::counts::layout;
use crate::project::counts::{self, name_of};
use estimate::{Estimate, Fitted};
use inputs::Inputs;
pub use inputs::usual_method;
pub use request::{MeanAndSd, Options, Request};

#[derive(Clone, Debug)]
pub struct Deconvolved {
    /// One row for each day, with the columns `date`, `count`, `incidence`, `lower` and `upper`. The
    /// spline adds the growth rate and the reproduction number, and `by` puts its columns first.
    /// Wastewater and indices have `value` in the place of `count`.
    pub table: Table,
    /// The sentences of the diagnostics, each after the name of its series.
    pub notes: Vec<String>,
}

/// The series that could be deconvolved, and why the others could not.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome {
    pub deconvolved: Deconvolved,
    pub failures: Vec<Error>,
    /// The error to end with, if any series failed.
    pub verdict: Option<Error>,
}

/// Reads a series of delayed counts and infers the daily infections behind it, by RIDE.
pub fn deconvolve(request: &Request) -> Result<Deconvolved> {
    Ok(deconvolve_with(request, &Options::default())?.deconvolved)
}

/// [`deconvolve`] by either method, for one series or many. Where `by` names columns, a series that
/// fails is listed in the outcome and the others are kept.
pub fn deconvolve_with(request: &Request, options: &Options) -> Result<Outcome> {
    let mut found = Vec::new();
    let inputs = Inputs::new(request, options, &mut found)?;
    let file = counts::read(&request.counts, &inputs.layout, &options.by, false)?
        .without_lone_place(&options.by);
    let places = &file.releases[0].places;
    let mut table = table::empty(&file.headings, &inputs)?;
    found.extend(file.diagnostics.iter().cloned());

    let late = late_reports::learn(&file, &inputs, &mut found)?;
    let estimates = concurrently(places, |place| estimate(place, late.of(place), &inputs));
    let (mut fitted, mut failures) = (Vec::new(), Vec::new());
    for (place, estimate) in places.iter().zip(estimates) {
        let names = &place.names;
        match estimate {
            Ok(estimate) => fitted.push(Fitted { names, estimate }),
            Err(error) if names.is_empty() => return Err(error),
            Err(error) => failures.push(error.context(name_of(place))),
        }
    }
    for series in &fitted {
        table::add_rows(&mut table, series, options.method);
        let mut own = series.estimate.counts.diagnostics.clone();
        own.iter_mut().for_each(|it| it.place = series.name());
        found.append(&mut own);
    }
    if let Some(path) = options.plot.as_ref().filter(|_| !fitted.is_empty()) {
        plot::write(path, &fitted, inputs.are_levels())?;
    }
    let verdict = (!failures.is_empty()).then(|| {
        let (failed, all) = (failures.len(), places.len());
        Error::new(format!(
            "{failed} of {all} series failed; the table has the others"
        ))
        .hint("mend them, or leave them out with --set exclude.COLUMN=VALUE")
    });
    let notes = found.iter().map(Diagnostic::with_place).collect();
    Ok(Outcome {
        deconvolved: Deconvolved { table, notes },
        failures,
        verdict,
    })
}

fn estimate(
    place: &PlaceCounts,
    late: Option<&LateReports>,
    inputs: &Inputs<'_>,
) -> Result<Estimate> {
    let counts = tidy::tidy(place, late, inputs)?;
    match inputs.options.method {
        Method::Ride => ride::estimate(counts, inputs),
        Method::Spline => spline::estimate(counts, inputs),
    }
}

/// The result of `work` for each item, in their order, with all cores at work.
fn concurrently<T: Sync, R: Send>(items: &[T], work: impl Fn(&T) -> R + Sync) -> Vec<R> {
    let next = AtomicUsize::new(0);
    let work_through = || {
        let indices = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
        Vec::from_iter(indices.map_while(|index| Some((index, work(items.get(index)?)))))
    };
    let cores = std::thread::available_parallelism().map_or(1, NonZero::get);
    let mut results = std::thread::scope(|scope| {
        let others = Vec::from_iter((1..cores.min(items.len())).map(|_| scope.spawn(work_through)));
        let mut results = work_through();
        for other in others {
            results.extend(
                other
                    .join()
                    .unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
            );
        }
        results
    });
    results.sort_unstable_by_key(|&(index, _)| index);
    results.into_iter().map(|(_, result)| result).collect()
}
