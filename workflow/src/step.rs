//! Nodes whose inputs and outputs have types, so that wrong wiring does not compile.
//!
//! A [`Step`] is a struct. Its [`Port`] fields are the node's inputs, and its other fields are the
//! parameters. One pass over the struct finds both, so neither can be left out of the key.
//!
//! ```
//! use flow_workflow::step::{Outputs, Port, Step};
//! use flow_workflow::{Context, Failure, Graph, Node, Options, Store, outputs, run};
//! use serde::Serialize;
//!
//! outputs!(struct Counted => CountedPorts { numbers: Vec<u32> });
//! outputs!(struct Added => AddedPorts { total: u32 });
//!
//! #[derive(Serialize)]
//! struct Count { limit: u32 }
//!
//! impl Step for Count {
//!     type Output = Counted;
//!     fn run(&self, _: &mut Context) -> Result<Counted, Failure> {
//!         Ok(Counted { numbers: (1..=self.limit).collect() })
//!     }
//! }
//!
//! #[derive(Serialize)]
//! struct Add { numbers: Port<Vec<u32>> }
//!
//! impl Step for Add {
//!     type Output = Added;
//!     fn run(&self, context: &mut Context) -> Result<Added, Failure> {
//!         Ok(Added { total: context.get(&self.numbers)?.iter().sum() })
//!     }
//! }
//!
//! # #[tokio::main] async fn main() -> Result<(), Box<dyn std::error::Error>> {
//! # let scratch = tempfile::tempdir()?;
//! let mut graph = Graph::new();
//! let count = graph.add(Node::step("count", "count", "1", Count { limit: 4 }));
//! let numbers = Counted::ports(count.id()).numbers;
//! graph.add(Node::step("add", "add", "1", Add { numbers }));
//!
//! let store = Store::open(scratch.path())?;
//! let record = run(&graph, &store, &Options::new(scratch.path()), |_| {}).await?;
//! assert_eq!(record.read::<u32>(&store, "add", "total")?, 10);
//! # Ok(()) }
//! ```
//!
//! A port of another type is refused by the compiler:
//!
//! ```compile_fail,E0308
//! # use flow_workflow::step::{Outputs, Port};
//! flow_workflow::outputs!(struct Added => AddedPorts { total: u32 });
//! struct Add { numbers: Port<Vec<u32>> }
//!
//! Add { numbers: Added::ports(&"add".into()).total };
//! ```

use std::fmt;
use std::marker::PhantomData;
use std::path::PathBuf;

use flow_cache::Digest;
use serde::de::DeserializeOwned;
use serde::{Serialize, Serializer};

use crate::context::Context;
use crate::failure::Failure;
use crate::id::NodeId;
use crate::node::{Computation, Node, Work};
use crate::notice::Notice;
use crate::parameters::{self, Fields, PORT, Parameters};

/// The output in which every step's warnings are kept for later steps.
const WARNINGS: &str = "warnings";

/// The work of one node.
pub trait Step: Serialize + Send + Sync + 'static {
    /// What it gives to later steps. [`outputs!`](crate::outputs) declares such a type.
    type Output: Outputs;

    /// Computes the outputs from the step's fields and what [`Context::get`] reads through them.
    fn run(&self, context: &mut Context) -> Result<Self::Output, Failure>;
}

/// The values that a step gives, each of which is stored and compared on its own.
pub trait Outputs {
    /// A port for each value.
    type Ports;

    /// The ports of the node `node`, which gives these outputs.
    fn ports(node: &NodeId) -> Self::Ports;

    /// Stores each value under the name that its port has.
    fn write(self, context: &mut Context) -> Result<(), Failure>;
}

/// Declares a step's outputs, and a struct with a port for each and one for its `warnings`.
#[macro_export]
macro_rules! outputs {
    (
        $(#[$about:meta])*
        $visibility:vis struct $values:ident => $ports:ident {
            $($(#[$about_field:meta])* $field:ident: $kind:ty),* $(,)?
        }
    ) => {
        $(#[$about])*
        $visibility struct $values {
            $($(#[$about_field])* pub $field: $kind,)*
        }

        #[doc = concat!("A port for each field of [`", stringify!($values), "`].")]
        #[derive(Clone, Debug)]
        #[allow(dead_code)]
        $visibility struct $ports {
            $($(#[$about_field])* pub $field: $crate::step::Port<$kind>,)*
            /// What the node warned of.
            pub warnings: $crate::step::Port<Vec<$crate::Notice>>,
        }

        impl $crate::step::Outputs for $values {
            type Ports = $ports;

            fn ports(node: &$crate::NodeId) -> $ports {
                $ports {
                    $($field: $crate::step::Port::new(node, stringify!($field)),)*
                    warnings: $crate::step::Port::warnings(node),
                }
            }

            fn write(self, context: &mut $crate::Context) -> ::std::result::Result<(), $crate::Failure> {
                $(context.write(stringify!($field), &self.$field)?;)*
                Ok(())
            }
        }
    };
}

/// An output of a node that holds a `T`. As a field of a [`Step`], it is one of that step's inputs.
pub struct Port<T> {
    untyped: crate::id::Port,
    holds: PhantomData<fn() -> T>,
}

/// What a port holds if its output is a file's own bytes, and not an encoded value.
#[derive(Debug)]
#[non_exhaustive]
pub enum File {}

impl<T> Port<T> {
    /// Asserts that the output `output` of `node` holds a `T`. It is meant for [`Outputs::ports`].
    pub fn new(node: &NodeId, output: impl Into<String>) -> Self {
        Self {
            untyped: crate::id::Port::new(node.clone(), output),
            holds: PhantomData,
        }
    }

    /// The same port without its type, as a command's input takes it.
    pub fn untyped(&self) -> &crate::id::Port {
        &self.untyped
    }
}

impl Port<Vec<Notice>> {
    /// The warnings of `node`, which must be a step.
    pub fn warnings(node: &NodeId) -> Self {
        Self::new(node, WARNINGS)
    }
}

impl<T> Clone for Port<T> {
    fn clone(&self) -> Self {
        Self::new(&self.untyped.node, &self.untyped.output)
    }
}

impl<T> PartialEq for Port<T> {
    fn eq(&self, other: &Self) -> bool {
        self.untyped == other.untyped
    }
}

impl<T> fmt::Debug for Port<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.untyped.fmt(f)
    }
}

impl<T> Serialize for Port<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_newtype_struct(PORT, &self.untyped)
    }
}

/// The node behind each port in `value`, however deep the port lies.
pub fn producers(value: &impl Serialize) -> Result<Vec<NodeId>, Failure> {
    let ports = parameters::split(value)?.inputs.into_values();
    Ok(ports.map(|port| port.node).collect())
}

impl Context {
    /// The value of one of the step's inputs.
    pub fn get<T: DeserializeOwned>(&self, port: &Port<T>) -> Result<T, Failure> {
        self.read(self.name_of(&port.untyped)?)
    }

    /// Like [`Context::get`], for an input whose producer may have failed.
    pub fn get_if_ready<T: DeserializeOwned>(&self, port: &Port<T>) -> Result<Option<T>, Failure> {
        self.read_if_ready(self.name_of(&port.untyped)?)
    }

    /// An input as a verified file, which must not be changed.
    pub fn file(&self, port: &Port<File>) -> Result<PathBuf, Failure> {
        self.path(self.name_of(&port.untyped)?)
    }

    /// The bytes of an input that is a file.
    pub fn file_bytes(&self, port: &Port<File>) -> Result<Vec<u8>, Failure> {
        self.bytes(self.name_of(&port.untyped)?)
    }

    /// The hash of an input, or `None` if its producer failed.
    pub fn content<T>(&self, port: &Port<T>) -> Option<Digest> {
        self.digest(self.name_of(&port.untyped).ok()?).ok()
    }

    /// Whether every port in `value` has its input.
    pub fn has_all(&self, value: &impl Serialize) -> bool {
        let is_there =
            |port: &crate::id::Port| self.name_of(port).is_ok_and(|name| self.is_ready(name));
        parameters::split(value).is_ok_and(|fields| fields.inputs.values().all(is_there))
    }
}

type Run = Box<dyn Fn(&mut Context) -> Result<(), Failure> + Send + Sync>;

/// A step whose parameters have been taken apart from its inputs. It does not name the step's type,
/// so that its code is compiled once and not for each of a program's many steps.
struct Described {
    run: Run,
    parameters: Result<Parameters, Failure>,
}

impl Computation for Described {
    fn parameters(&self) -> Result<Parameters, Failure> {
        self.parameters.clone()
    }

    fn run(&self, context: &mut Context) -> Result<(), Failure> {
        (self.run)(context)?;
        let notices = context.notices().to_vec();
        context.write(WARNINGS, &notices)
    }
}

impl Node {
    /// A node whose inputs are the ports among `step`'s fields, each named after its field.
    ///
    /// `code` must change whenever the step's behaviour may have. The name of the step's type is in
    /// the key too, so all the steps of a program can share one `code`.
    pub fn step<S: Step>(
        id: impl Into<NodeId>,
        stage: impl Into<String>,
        code: &str,
        step: S,
    ) -> Self {
        let fields = parameters::split(&step);
        let run: Run = Box::new(move |context| step.run(context)?.write(context));
        let identity = [code, std::any::type_name::<S>()];
        Self::described(id.into(), stage.into(), identity, fields, run)
    }

    fn described(
        id: NodeId,
        stage: String,
        identity: [&str; 2],
        fields: Result<Fields, Failure>,
        run: Run,
    ) -> Self {
        let (parameters, inputs) = match fields {
            Ok(fields) => (Ok(fields.parameters), fields.inputs),
            // The node fails with this when its key is first needed.
            Err(failure) => (Err(failure), Default::default()),
        };
        let code = Digest::of(identity.join(" ").as_bytes()).to_string();
        let work = Work::Compute(Box::new(Described { run, parameters }));
        let node = Self::new(id, stage, &code, work);
        (inputs.into_iter()).fold(node, |node, (name, port)| node.input(name, port))
    }

    /// Makes every input declared so far one that [may be absent](Node::input_if_ready).
    pub fn tolerating_failures(mut self) -> Self {
        for input in self.inputs.values_mut() {
            input.required = false;
        }
        self
    }

    /// Whether both compute the same from the same outputs of the same nodes, whatever their names.
    pub fn is_same_work(&self, other: &Self) -> bool {
        let (Work::Compute(own), Work::Compute(others)) = (&self.work, &other.work) else {
            return false;
        };
        self.code == other.code
            && self.stream == other.stream
            && self.inputs == other.inputs
            && own.parameters() == others.parameters()
    }

    /// Gives the node another name, and keeps its present one in the key.
    pub fn renamed(mut self, id: impl Into<NodeId>) -> Self {
        let old = std::mem::replace(&mut self.id, id.into());
        self.key_name.get_or_insert_with(|| old.to_string());
        self
    }
}
