//! The released paths whose items now stand elsewhere. New code uses the real paths.
#![allow(deprecated)]

pub use flow_report::{chart, table};
use flow_workflow::{Context, Failure};

use crate::code::CODE;
pub use crate::project::{cluster, diff, headline, own, plan, series, session, snapshots};

/// The text in front of a warning that puts the results themselves in doubt.
#[deprecated(note = "ask `RunRecord::warnings_of` for `Severity::Caution`")]
pub const CAUTION: &str = "CAUTION: ";

/// A stage's function, in the form that `Node::compute` takes.
#[deprecated(note = "built-in stages are `flow_workflow::step::Step`s")]
#[non_exhaustive]
pub struct Stage<P> {
    pub name: &'static str,
    pub code: &'static str,
    pub run: fn(&P, &mut Context) -> Result<(), Failure>,
    pub seconds: f64,
    pub seeded: bool,
}

impl<P> Stage<P> {
    fn new(name: &'static str, run: fn(&P, &mut Context) -> Result<(), Failure>) -> Self {
        Self {
            name,
            code: &CODE,
            run,
            seconds: 0.005,
            seeded: false,
        }
    }

    pub fn seeded(self) -> Self {
        Self {
            seeded: true,
            ..self
        }
    }

    pub fn taking(self, seconds: f64) -> Self {
        Self { seconds, ..self }
    }
}

pub mod config {
    pub use crate::project::config::*;

    #[deprecated(note = "use `Parameters::default().companions`")]
    pub const COMPANIONS: [&str; 4] = ["severity", "strategies", "icu", "wave"];
}

pub mod demo {
    use flow_workflow::step::{Outputs, Step};

    use super::Stage;
    pub use crate::project::demo::*;

    #[deprecated(note = "a `Recipe` is a step; give it to `Node::step`")]
    pub fn stage() -> Stage<Recipe> {
        Stage::new("fetch", |recipe, context| {
            recipe.run(context)?.write(context)
        })
    }
}

pub mod history {
    use flow_fetchers::records::Country;
    use flow_models::calendar::Date;
    use flow_models::immunity::Daily;
    use flow_workflow::step::Outputs;
    use flow_workflow::{Context, Failure, Notice};

    use super::{CAUTION, Stage};
    use crate::project::history::{Analysed, Comparison};
    pub use crate::project::history::{AsOf, CAVEAT, Course, Revisions};

    /// Each country has the inputs `COUNTRY/burden DATE`, `COUNTRY/states DATE` and
    /// `COUNTRY/warnings DATE TOPIC`.
    #[deprecated(note = "`plan::history` wires a history")]
    #[derive(serde::Serialize)]
    pub struct Params {
        pub countries: Vec<Country>,
        /// The dates of the analyses, earliest first.
        pub dates: Vec<Date>,
        pub synthetic: bool,
    }

    #[deprecated(note = "`plan::history` wires a history")]
    pub fn stage() -> Stage<Params> {
        Stage::new("history", compare)
    }

    fn compare(params: &Params, context: &mut Context) -> Result<(), Failure> {
        let (mut comparison, mut missing) = (Comparison::default(), Vec::new());
        for Country(name) in &params.countries {
            let mut own =
                (context.input_names()).filter(|input| input.starts_with(&format!("{name}/")));
            if own.all(|input| context.is_ready(input)) {
                let analyses = params.dates.iter().map(|&date| read(context, name, date));
                comparison.add(name, &analyses.collect::<Result<Vec<_>, _>>()?)?;
            } else {
                missing.push(name.clone());
            }
        }
        comparison.finish(missing, params.synthetic)?.write(context)
    }

    fn read(context: &Context, country: &str, date: Date) -> Result<Analysed, Failure> {
        let mut analysed = Analysed {
            date,
            burden: context.read(&format!("{country}/burden {date}"))?,
            infections: context
                .read::<Daily>(&format!("{country}/states {date}"))?
                .into(),
            standing: None,
            warnings: Default::default(),
        };
        let start = format!("{country}/warnings {date} ");
        for input in context.input_names() {
            if let Some(topic) = input.strip_prefix(&start) {
                let notices = context.read::<Vec<String>>(input)?.into_iter().map(notice);
                analysed
                    .warnings
                    .insert(topic.to_owned(), notices.collect());
            }
        }
        Ok(analysed)
    }

    fn notice(text: String) -> Notice {
        (text.strip_prefix(CAUTION)).map_or_else(|| Notice::warning(&text), Notice::caution)
    }
}

pub mod shortcut {
    use flow_workflow::{RunRecord, Store};

    use crate::error::Result;
    use crate::project::{conclusion::Conclusion, config::Config, plan::Plan, session::Session};

    /// Every run looks up its nodes, so [`Shortcut::take`] always gives `None`.
    pub struct Shortcut<'a>(&'a Session);

    impl<'a> Shortcut<'a> {
        pub fn new(session: &'a Session, _: &'a Config, _until: Option<&str>) -> Result<Self> {
            Ok(Self(session))
        }

        pub fn store(&self) -> Result<Store> {
            Ok(Store::open(&self.0.cache)?)
        }

        pub fn take(&self) -> Result<Option<(RunRecord, Conclusion)>> {
            Ok(None)
        }

        pub fn keep_open(self, _: &Plan, _: &RunRecord) {}
    }
}
