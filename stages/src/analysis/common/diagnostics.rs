//! How a node's diagnostics reach the terminal, the grades, `repairs.csv` and the report.
//!
//! A step that has something to say of a country is a [`Diagnose`]. It cannot warn by itself, so a
//! grade never disagrees with what a run prints.

use std::collections::BTreeMap;
use std::ops::Deref;

use flow_models::audit::Audit;
use flow_models::diagnostic::{Diagnostic, Kind, Severity};

use flow_workflow::step::{Outputs, Port, Step};
use flow_workflow::{Context, Failure, NodeId, Notice, RunRecord, Store};
use serde::{Deserialize, Serialize};

/// The work of a node that gives diagnostics beside its outputs.
pub trait Diagnose: Serialize + Send + Sync + 'static {
    type Output: Outputs;

    fn run(&self, context: &Context, found: &mut Diagnostics) -> Result<Self::Output, Failure>;
}

/// What a node has found so far, in the order of finding it.
#[derive(Default, Serialize, Deserialize)]
pub struct Diagnostics(Vec<Diagnostic>);

impl Diagnostics {
    pub fn push(&mut self, diagnostic: impl Into<Diagnostic>) {
        self.0.push(diagnostic.into());
    }

    pub fn extend<D: Into<Diagnostic>>(&mut self, diagnostics: impl IntoIterator<Item = D>) {
        self.0.extend(diagnostics.into_iter().map(Into::into));
    }

    /// Records a doubt that can move the results.
    pub fn warn(&mut self, text: impl ToString) {
        self.push(Diagnostic::doubt(text.to_string()));
    }

    /// Like [`Diagnostics::warn`], with what the user can do about it.
    pub fn advise(&mut self, text: impl ToString, hint: impl Into<String>) {
        self.push(Diagnostic::warning(Kind::Doubted, text.to_string()).with_hint(hint));
    }

    /// Records a doubt about the results themselves.
    pub fn caution(&mut self, text: impl ToString) {
        self.push(Diagnostic::caution(Kind::Doubted, text.to_string()));
    }

    /// Calls a model's checks or cleaning, and keeps what they report.
    pub fn audit<R>(&mut self, call: impl FnOnce(&mut Audit) -> R) -> R {
        let mut audit = Audit::default();
        let result = call(&mut audit);
        self.extend(audit);
        result
    }

    pub fn iter(&self) -> impl Iterator<Item = &Diagnostic> {
        self.0.iter()
    }
}

/// A warning or a caution as the engine shows it.
pub fn shown(diagnostic: &Diagnostic) -> Notice {
    match diagnostic.severity {
        Severity::Caution => Notice::caution(diagnostic),
        _ => Notice::warning(diagnostic),
    }
}

/// Where one set of diagnostics is stored.
#[derive(Clone, PartialEq, Serialize)]
pub struct DiagnosticPorts {
    /// The warnings and cautions stand apart, so that one more repair leaves the grade cached.
    pub warnings: Port<Vec<Diagnostic>>,
    /// This is `None` where only the warnings are wanted.
    pub all: Option<Port<Vec<Diagnostic>>>,
}

impl DiagnosticPorts {
    /// The set that `node` stores under `name`.
    pub fn new(node: &NodeId, name: &str) -> Self {
        Self {
            warnings: Port::new(node, format!("{name}/warnings")),
            all: Some(Port::new(node, name)),
        }
    }

    pub fn write(context: &mut Context, name: &str, all: &[&Diagnostic]) -> Result<(), Failure> {
        let warnings = Vec::from_iter(all.iter().filter(|it| it.warns()));
        context.write(&format!("{name}/warnings"), &warnings)?;
        context.write(name, all)
    }

    pub fn only_warnings(&self) -> Self {
        Self {
            warnings: self.warnings.clone(),
            all: None,
        }
    }

    /// Reads as many of the diagnostics as are wanted.
    pub fn read(&self, context: &Context) -> Result<Vec<Diagnostic>, Failure> {
        context.get(self.all.as_ref().unwrap_or(&self.warnings))
    }
}

/// A country's diagnostics by what they are about, in the reader's words: `deaths`, say.
pub type Topics = BTreeMap<String, DiagnosticPorts>;

/// The topic of a country's caveats, each of which is a whole sentence.
pub const CAVEATS: &str = "caveats";

/// The topic of the doubts about a country's forecast.
pub const FORECAST: &str = "forecast";

const OUTPUT: &str = "diagnostics";

/// The diagnostics behind a finished node's warnings, in the same order. The list is empty if the
/// node is no [`Diagnose`], or if the cache no longer has its result in a form that can be read.
pub fn behind_warnings(run: &RunRecord, store: &Store, node: &NodeId) -> Vec<Diagnostic> {
    let warnings = run.read(store, node.as_str(), &format!("{OUTPUT}/warnings"));
    warnings.unwrap_or_default()
}

/// Makes a step of a [`Diagnose`].
#[derive(Serialize)]
#[serde(transparent)]
pub struct Diagnosing<S>(pub S);

impl<S: Diagnose> Step for Diagnosing<S> {
    type Output = WithDiagnostics<S::Output>;

    fn run(&self, context: &mut Context) -> Result<Self::Output, Failure> {
        let mut found = Diagnostics::default();
        let outputs = self.0.run(context, &mut found);
        // A warning often says why the step then failed.
        context.notify(found.iter().filter(|it| it.warns()).map(shown));
        Ok(WithDiagnostics(outputs?, found))
    }
}

pub struct WithDiagnostics<O>(O, Diagnostics);

impl<O: Outputs> Outputs for WithDiagnostics<O> {
    type Ports = Diagnosed<O::Ports>;

    fn ports(node: &NodeId) -> Self::Ports {
        Diagnosed {
            outputs: O::ports(node),
            diagnostics: DiagnosticPorts::new(node, OUTPUT),
        }
    }

    fn write(self, context: &mut Context) -> Result<(), Failure> {
        DiagnosticPorts::write(context, OUTPUT, &Vec::from_iter(self.1.iter()))?;
        self.0.write(context)
    }
}

/// The ports `P` of a [`Diagnose`], with those of its diagnostics.
#[derive(Clone)]
pub struct Diagnosed<P> {
    outputs: P,
    pub diagnostics: DiagnosticPorts,
}

impl<P> Diagnosed<P> {
    /// The topic of a node that cleans data, whose repairs belong in `repairs.csv`.
    pub fn all_about(&self, topic: &str) -> (String, DiagnosticPorts) {
        (topic.to_owned(), self.diagnostics.clone())
    }

    pub fn warnings_about(&self, topic: impl Into<String>) -> (String, DiagnosticPorts) {
        (topic.into(), self.diagnostics.only_warnings())
    }
}

impl<P> Deref for Diagnosed<P> {
    type Target = P;

    fn deref(&self) -> &P {
        &self.outputs
    }
}
