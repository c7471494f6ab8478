//! A cached DAG: node keys, scheduler, executors and run records.
//!
//! Add [`Node`]s to a [`Graph`] and [`run`] it. A node runs only if the cache has no result for its
//! code, its parameters and the content of its inputs. [`plan`] is the dry run, and [`History`]
//! says why a node ran. The module [`step`] makes nodes whose inputs and outputs have types.
//!
//! ```
//! use flow_workflow::{Context, Failure, Graph, Node, Options, Status, Store, run};
//!
//! fn count(limit: &u32, context: &mut Context) -> Result<(), Failure> {
//!     context.write("numbers", &(1..=*limit).collect::<Vec<u32>>())
//! }
//!
//! fn add(_: &(), context: &mut Context) -> Result<(), Failure> {
//!     let total: u32 = context.read::<Vec<u32>>("numbers")?.iter().sum();
//!     context.write_bytes("out/total.txt", total.to_string())
//! }
//!
//! # #[tokio::main] async fn main() -> Result<(), Box<dyn std::error::Error>> {
//! # let scratch = tempfile::tempdir()?;
//! # let folder = scratch.path();
//! // The third argument stands for the code; flow-fingerprint computes it from the source.
//! let mut graph = Graph::new();
//! let counted = graph.add(Node::compute("count", "count", "1", 4, count));
//! graph.add(Node::compute("add", "add", "1", (), add).input("numbers", counted.output("numbers")));
//!
//! let store = Store::open(folder.join("cache"))?;
//! let options = Options { out: Some(folder.join("out")), ..Options::new(folder) };
//! let first = run(&graph, &store, &options, |_event| {}).await?;
//! assert_eq!(first.count(Status::Ran), 2);
//! assert_eq!(std::fs::read_to_string(folder.join("out/total.txt"))?, "10");
//!
//! let second = run(&graph, &store, &options, |_event| {}).await?;
//! assert_eq!(second.count(Status::Cached), 2);
//! assert_eq!(second.read::<Vec<u32>>(&store, "count", "numbers")?, [1, 2, 3, 4]);
//! # Ok(()) }
//! ```

mod accept;
mod aspect;
mod attempt;
mod cancel;
mod command;
mod compare;
mod compat;
mod context;
mod demand;
mod event;
mod executable;
mod explain;
mod failure;
mod family;
mod file_set;
mod found;
mod function;
mod garbage;
mod graph;
mod grounds;
mod harvest;
mod history;
mod id;
mod key;
mod last_good;
mod ledger;
mod log;
mod lookup;
mod node;
mod notice;
mod options;
mod origin;
mod original;
mod parameters;
mod paths;
mod pending;
mod place;
mod plan;
mod prelude;
mod process;
mod progress;
mod publish;
mod reason;
mod record;
mod remote;
mod render;
mod result;
mod revoked;
mod run;
mod schedule;
mod scratch;
mod setting;
mod shared;
pub mod slurm;
mod source;
pub mod step;
mod stop;
mod task;
mod threads;
mod watch;
mod watchdog;
mod why;

pub use cancel::Cancel;
pub use command::Command;
pub use compare::{Comparison, NodeChange};
#[doc(hidden)]
pub use compat::{Idle, Unchanged};
pub use context::Context;
pub use demand::parse_memory;
pub use event::Event;
pub use failure::Failure;
pub use flow_cache::{Digest, Store};
pub use found::Found;
pub use garbage::{Cleaned, Cleaning, collect_garbage};
pub use graph::Graph;
pub use history::History;
pub use id::{Handle, NodeId, Port};
pub use key::{Explanation, InputUse, Seed};
pub use node::Node;
pub use notice::{Notice, Severity};
pub use options::Options;
pub use original::Keyed;
pub use pending::Pending;
pub use plan::{Forecast, Plan, Step, plan};
pub use prelude::Prelude;
pub use reason::Reason;
pub use record::{NodeRun, Outcome, Problem, RunRecord, Status, Warning};
pub use result::NodeResult;
pub use run::run;
pub use stop::Stop;
pub use task::{Executor, Order, Task};
pub use why::{Cause, Why};
