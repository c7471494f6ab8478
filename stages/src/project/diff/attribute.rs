//! Shares a move out among its causes, by rerunning the old analysis with one change at a time.

use flow_workflow::{Event, Outcome, RunRecord, Store};

use super::{Diff, result};
use crate::error::{Error, Result};
use crate::project::config::{Analysis, Config};
use crate::project::headline::{self, Headline};
use crate::project::plan;
use crate::project::session::Session;

/// What the old analysis gives when it is merely run again.
const RERUN: &str = "code (the old run's analysis under this version)";

/// What the single changes do not add up to.
const REMAINDER: &str = "remainder (changes acting together)";

impl Diff {
    /// Fills in each move's causes. `observer` hears of each trial run, by what it tries.
    pub async fn attribute(
        &mut self,
        session: &Session,
        store: &Store,
        runs: [&RunRecord; 2],
        mut observer: impl FnMut(&str, Event<'_>) + Send,
    ) -> Result<()> {
        if let Some(stage) = runs
            .into_iter()
            .flat_map(crate::project::session::stand_ins)
            .next()
        {
            let message =
                format!("a record cannot rerun `{stage}`, which stood in for a built-in stage");
            return Err(Error::new(message).hint("leave out --attribute"));
        }
        let [old, new] = runs.map(Analysis::of_run);
        let (mut old, new) = (old?, new?);
        self.moves.iter_mut().for_each(|moved| moved.causes.clear());
        old.countries
            .retain(|country| self.moves.iter().any(|moved| moved.country == country.0));
        if old.countries.is_empty() {
            return Err(
                Error::new("the two runs have no country's burden in common")
                    .hint("compare two runs that reached `burden`"),
            );
        }
        // A source that only the new run read matters just once a change names it.
        for (name, source) in &new.manifest.sources {
            if runs[0].node(&format!("read/{name}")).is_none() {
                old.manifest.sources.insert(name.clone(), source.clone());
            }
        }
        let base = trial(session, store, &old, RERUN, &mut observer).await?;
        self.add_cause(RERUN, &base, |moved| Some(moved.old.median));
        for change in self.changes.clone() {
            let name = format!("{} {}", change.kind, change.name);
            let tried = match change.apply(&old, &new) {
                Ok(analysis) => trial(session, store, &analysis, &name, &mut observer).await,
                Err(error) => Err(error),
            };
            match tried {
                Ok(tried) => self.add_cause(&name, &tried, |moved| {
                    Some(result(&base, &moved.country, moved.measure)?.median)
                }),
                Err(error) if session.cancel.is_cancelled() => return Err(error),
                Err(error) => self.notes.push(format!(
                    "{name} cannot be tried alone, so its part is in the remainder: {error}"
                )),
            }
        }
        if (self.moves.iter()).any(|moved| result(&base, &moved.country, moved.measure).is_none()) {
            self.notes
                .push("the scenarios' moves are not attributed".into());
        }
        for moved in self
            .moves
            .iter_mut()
            .filter(|moved| result(&base, &moved.country, moved.measure).is_some())
        {
            let explained: f64 = moved.causes.iter().map(|(_, part)| part).sum();
            moved
                .causes
                .push((REMAINDER.into(), moved.change - explained));
        }
        Ok(())
    }

    fn add_cause(
        &mut self,
        name: &str,
        tried: &[Headline],
        from: impl Fn(&super::Move) -> Option<f64>,
    ) {
        for moved in &mut self.moves {
            let part = result(tried, &moved.country, moved.measure)
                .zip(from(moved))
                .map(|(to, from)| to.median - from);
            moved.causes.extend(
                part.filter(|&part| part != 0.0)
                    .map(|part| (name.to_owned(), part)),
            );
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
    let mut plan = session.plan(&config, Some("burden"))?;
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
