//! Shares a move out among its causes, by rerunning the old analysis with one change at a time.

use flow_workflow::{Event, Outcome, RunRecord, Store};

use super::changes::Side;
use super::compare::Diff;
use super::moves::Move;
use crate::error::{Error, Result};
use crate::project::config::{Analysis, Config};
use crate::project::headline::{self, Headline};
use crate::project::session::Session;
use crate::project::{plan, record};

/// The name of the cause that is found by running the old analysis again unchanged.
const RERUN: &str = "code (the old run's analysis under this version)";

/// The name of the part of a move that the single changes do not account for.
const REMAINDER: &str = "remainder (changes acting together)";

impl Diff {
    /// Fills in each move's causes. `observer` is given the events of each trial run, with the name
    /// of the change that it tries.
    pub async fn attribute(
        &mut self,
        session: &Session,
        store: &Store,
        runs: [&RunRecord; 2],
        mut observer: impl FnMut(&str, Event<'_>) + Send,
    ) -> Result<()> {
        if let Some(stage) = runs.into_iter().flat_map(record::stand_ins).next() {
            let message = format!(
                "the causes cannot be found, because your stage `{stage}` stood in for a built-in stage and a run's record is not enough to rerun it"
            );
            return Err(Error::new(message).hint("leave out --attribute"));
        }
        let [old, new] = runs.map(Side::of);
        let (old, new) = (old?, new?.analysis);
        self.moves.iter_mut().for_each(|moved| moved.causes.clear());
        let old = self.starting_point(&old, &new)?;
        // Each change is measured from this rerun, so that a change of code is not put down to it.
        let base = trial(session, store, &old, RERUN, &mut observer).await?;
        self.add_cause(RERUN, &base, |moved| Some(moved.old.median));
        for change in self.changes.clone() {
            let name = format!("{} {}", change.kind, change.name);
            let tried = match change.apply(&old, &new) {
                Ok(analysis) => trial(session, store, &analysis, &name, &mut observer).await,
                Err(error) => Err(error),
            };
            match tried {
                Ok(tried) => self.add_cause(&name, &tried, |moved| moved.median_in(&base)),
                Err(error) if session.cancel.is_cancelled() => return Err(error),
                Err(error) => self.notes.push(format!(
                    "{name} cannot be tried alone, so its part is in the remainder: {error}"
                )),
            }
        }
        self.add_remainders(&base);
        Ok(())
    }

    /// The old analysis, cut down to the countries that both runs have a result for.
    fn starting_point(&self, old: &Side, new: &Analysis) -> Result<Analysis> {
        let mut start = old.analysis.clone();
        (start.countries)
            .retain(|country| self.moves.iter().any(|moved| moved.country == country.0));
        if start.countries.is_empty() {
            return Err(Error::new("no country has a remaining burden in both runs")
                .hint("compare two runs that reached `burden`"));
        }
        // A change may switch to a source that only the new run read, so it has to be at hand.
        for (name, source) in &new.manifest.sources {
            if !old.has_read(name) {
                start.manifest.sources.insert(name.clone(), source.clone());
            }
        }
        Ok(start)
    }

    /// Credits the cause `name` with the distance from each move's `baseline` to its `tried` result.
    fn add_cause(
        &mut self,
        name: &str,
        tried: &[Headline],
        baseline: impl Fn(&Move) -> Option<f64>,
    ) {
        for moved in &mut self.moves {
            if let Some(to) = moved.median_in(tried)
                && let Some(from) = baseline(moved)
                && to - from != 0.0
            {
                moved.causes.push((name.to_owned(), to - from));
            }
        }
    }

    /// Ends each list of causes with what they leave unexplained.
    fn add_remainders(&mut self, base: &[Headline]) {
        let mut has_scenarios = false;
        for moved in &mut self.moves {
            // The trials leave out the scenarios, so their results are missing from `base`.
            if moved.median_in(base).is_none() {
                has_scenarios = true;
                continue;
            }
            let explained: f64 = moved.causes.iter().map(|(_, part)| part).sum();
            moved
                .causes
                .push((REMAINDER.into(), moved.change - explained));
        }
        if has_scenarios {
            self.notes
                .push("the scenarios' moves are not attributed".into());
        }
    }
}

/// Runs as far as `burden`, publishing nothing and leaving the project's log as it is.
async fn trial(
    session: &Session,
    store: &Store,
    analysis: &Analysis,
    name: &str,
    observer: &mut (impl FnMut(&str, Event<'_>) + Send),
) -> Result<Vec<Headline>> {
    let mut analysis = analysis.clone();
    analysis.parameters.scenarios.clear();
    let config = Config::of(&analysis, name)?;
    let session = Session {
        keep_going: false,
        ..session.aside(store)
    };
    let mut plan = session.plan(&config, Some(crate::analysis::burden::STAGE))?;
    plan.targets.retain(|id| {
        plan.graph
            .node(id.as_str())
            .is_ok_and(|node| node.stage() != plan::TABLES)
    });
    let run = session
        .run(&config, &plan, store, |event| observer(name, event))
        .await?;
    match (run.outcome, run.failures.first()) {
        (Outcome::Succeeded, _) => headline::of_run(&run, store),
        (_, Some(failure)) => Err(Error {
            hint: failure.hint.clone(),
            ..Error::new(failure.to_string())
        }),
        (_, None) => Err(Error::new("interrupted")),
    }
}
