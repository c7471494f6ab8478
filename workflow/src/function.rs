//! A node for a Rust function whose name is in the key.

use std::any::type_name;

use serde::Serialize;

use crate::context::Context;
use crate::failure::Failure;
use crate::id::NodeId;
use crate::node::{Computation, Node, Work};
use crate::parameters::{self, Parameters};

struct Named<P, F> {
    parameters: P,
    run: F,
}

impl<P, F> Computation for Named<P, F>
where
    P: Serialize + Send + Sync,
    F: Fn(&P, &mut Context) -> Result<(), Failure> + Send + Sync,
{
    fn parameters(&self) -> Result<Parameters, Failure> {
        parameters::flatten(&self.parameters)
    }

    fn run(&self, context: &mut Context) -> Result<(), Failure> {
        (self.run)(&self.parameters, context)
    }
}

impl Node {
    /// Like [`Node::compute`], but the function's full name joins `code` in the key. A node that is
    /// pointed at another function therefore runs again, even if `code` is the same.
    ///
    /// # Panics
    ///
    /// If `run` is a closure, since all the closures in one function have the same name.
    ///
    /// A function pointer has no name either, and does not compile:
    ///
    /// ```compile_fail
    /// # use flow_workflow::{Context, Failure, Node};
    /// let pointer: fn(&(), &mut Context) -> Result<(), Failure> = |_, _| Ok(());
    /// Node::function("node", "stage", "1", (), pointer);
    /// ```
    pub fn function<P, F>(
        id: impl Into<NodeId>,
        stage: impl Into<String>,
        code: &str,
        parameters: P,
        run: F,
    ) -> Self
    where
        P: Serialize + Send + Sync + 'static,
        F: Fn(&P, &mut Context) -> Result<(), Failure> + Send + Sync + 'static,
    {
        const {
            assert!(
                size_of::<F>() == 0,
                "name the function itself: a pointer or a captured value would not be in the key"
            );
        }
        let name = type_name::<F>();
        assert!(
            !name.contains("{{closure}}"),
            "`{name}` has no name of its own for the key; make it a function of its module"
        );
        let work = Work::Compute(Box::new(Named { parameters, run }));
        Self::new(id.into(), stage.into(), &format!("{code} {name}"), work)
    }
}
