//! Uses `flow-workflow` as a program written against the first release does.

use std::path::Path;

use flow_workflow::{
    Cleaned, Cleaning, Context, Failure, Graph, Node, Options, Plan, Status, Store,
    collect_garbage, plan, run,
};

const _: fn(&Graph, &Store, &Options) -> Result<Plan, Failure> = plan;
const _: fn(&Path, &Cleaning) -> Result<Cleaned, Failure> = collect_garbage;

fn count(limit: &u32, context: &mut Context) -> Result<(), Failure> {
    context.write("numbers", &Vec::from_iter(1..=*limit))
}

fn add(_: &(), context: &mut Context) -> Result<(), Failure> {
    let total: u32 = context.read::<Vec<u32>>("numbers")?.iter().sum();
    context.write("total", &total)
}

#[tokio::test]
async fn a_graph_runs_once_and_is_then_served_from_the_cache() {
    let folder = tempfile::tempdir().unwrap();
    let mut graph = Graph::new();
    let counted = graph.add(Node::compute("count", "count", "1", 4, count));
    graph
        .add(Node::compute("add", "add", "1", (), add).input("numbers", counted.output("numbers")));
    let store = Store::open(folder.path().join("cache")).unwrap();
    let options = Options::new(folder.path());
    for status in [Status::Ran, Status::Cached] {
        let record = run(&graph, &store, &options, |_event| {}).await.unwrap();
        assert_eq!(record.count(status), 2);
        assert_eq!(record.read::<u32>(&store, "add", "total").unwrap(), 10);
    }
}

/// Each inner module names the released items of one public module.
/// Structs and enums are taken apart in full, so that a new field or variant does not compile.
#[allow(unused_imports, unreachable_patterns)]
mod paths {
    mod root {
        use flow_workflow::{
            Cancel, Cause, Cleaned, Cleaning, Command, Comparison, Context, Digest, Event,
            Executor, Explanation, Failure, Forecast, Graph, Handle, History, InputUse, Keyed,
            Node, NodeChange, NodeId, NodeResult, NodeRun, Options, Order, Outcome, Pending, Plan,
            Port, Problem, Reason, RunRecord, Seed, Status, Step, Stop, Store, Task, Warning, Why,
            collect_garbage, plan, run,
        };

        const _: fn() = || {
            let _ = Cancel::cancel;
            let _ = Cancel::is_cancelled;
            let _ = Cancel::cancelled;
            let _ = |Cause {
                         node: _,
                         depth: _,
                         reasons: _,
                     }: Cause| {};
            let _ = |Cleaned {
                         removed: _,
                         kept: _,
                         over_budget: _,
                         dry_run: _,
                     }: Cleaned| {};
            let _ = |Cleaning {
                         budget: _,
                         project: _,
                         dry_run: _,
                     }: Cleaning| {};
            let _ = Command::new(["program"]);
            let _: fn(_, String, String) -> _ = Command::env;
            let _: fn(_, String, String) -> _ = Command::output;
            let _: fn(_, String) -> _ = Command::logs_in;
            let _: fn(_, std::path::PathBuf, _) -> _ = Command::reads_original;
            let _ = Command::timeout;
            let _ = Command::retries;
            let _ = |Comparison {
                         changed: _,
                         added: _,
                         removed: _,
                         files: _,
                     }: Comparison| {};
            let _ = Comparison::between;
            let _ = Comparison::root_causes;
            let _ = Context::read::<u8>;
            let _ = Context::read_if_ready::<u8>;
            let _ = Context::write::<u8>;
            let _: fn(_, _, Vec<u8>) -> _ = Context::write_bytes;
            let _ = |context: &mut Context| context.warn("text");
            let _ = Context::is_ready;
            let _ = Context::input_names;
            let _ = Context::bytes;
            let _ = Context::path;
            let _ = Context::digest;
            let _ = Context::seed;
            let _ = Context::writer;
            let _ = Context::keep;
            let _ = |value: Event| match value {
                Event::Planned(_)
                | Event::Started(_)
                | Event::Finished(_, _)
                | Event::Reopened(_)
                | Event::Warning(_)
                | Event::Waiting(_) => (),
                _ => unreachable!(),
            };
            let _ = |Explanation {
                         name: _,
                         stage: _,
                         code: _,
                         parameters: _,
                         seed: _,
                         inputs: _,
                     }: Explanation| {};
            let _ = Explanation::key;
            let _ = Explanation::changes_since;
            let _ = Explanation::load;
            let _ = |Failure {
                         message: _,
                         hint: _,
                     }: Failure| {};
            let _ = Failure::new("message");
            let _ = |failure: Failure| failure.with_hint("hint");
            let _: fn(_, _, Vec<&'static str>) -> _ = Failure::unknown;
            let _ = |value: Forecast| match value {
                Forecast::Cached
                | Forecast::WouldRun { reasons: _ }
                | Forecast::MightRun { after: _ }
                | Forecast::WouldFail { failure: _ } => (),
            };
            let _ = Graph::new;
            let _ = Graph::add;
            let _ = Graph::nodes;
            let _ = Graph::node;
            let _ = Graph::contains;
            let _ = Graph::stages;
            let _ = Graph::nodes_of_stage;
            let _ = Graph::ancestors;
            let _ = Graph::check;
            let _ = Graph::dot;
            let _ = Graph::mermaid;
            let _ = Graph::task;
            let _: fn(_, String) -> _ = Handle::output;
            let _ = Handle::id;
            let _ = History::new;
            let _ = History::all;
            let _ = History::runs;
            let _ = History::find;
            let _ = History::why;
            let _ = |InputUse { digest: _, from: _ }: InputUse| {};
            let _ = |value: Keyed| match value {
                Keyed::Input(_) | Keyed::Digest(_) => (),
            };
            let _ = |run| Node::compute("id", "stage", "code", (), run);
            let _ = |command| Node::command("id", "stage", command);
            let _ = Node::source("id", "stage", None, |_| std::future::pending());
            let _ = Node::file("id", "stage", "path", None);
            let _: fn(_, String, _) -> _ = Node::input;
            let _: fn(_, String, _) -> _ = Node::input_if_ready;
            let _: fn(_, String) -> _ = Node::seeded_as;
            let _: fn(_, String) -> _ = Node::keyed_as;
            let _: fn(_, String) -> _ = Node::pinned_by;
            let _: fn(_, String) -> _ = Node::tag;
            let _ = Node::seeded;
            let _ = Node::cost;
            let _ = Node::id;
            let _ = Node::stage;
            let _ = Node::expected_seconds;
            let _ = Node::label;
            let _ = Node::inputs;
            let _ = |NodeChange {
                         node: _,
                         reasons: _,
                     }: NodeChange| {};
            let _ = NodeId::as_str;
            let _ = |NodeResult {
                         outputs: _,
                         warnings: _,
                         seconds: _,
                         explanation: _,
                     }: NodeResult| {};
            let _ = |store, key| NodeResult::recall(store, key, |_| {});
            let _ = NodeResult::load;
            let _ = NodeResult::output;
            let _ = |NodeRun {
                         id: _,
                         stage: _,
                         status: _,
                         key: _,
                         seconds: _,
                     }: NodeRun| {};
            let _ = |Options {
                         project: _,
                         targets: _,
                         jobs: _,
                         downloads: _,
                         keep_going: _,
                         forced: _,
                         seed: _,
                         out: _,
                         cancel: _,
                         executor: _,
                         version: _,
                         snapshot: _,
                         parameters: _,
                         extra: _,
                     }: Options| {};
            let _: fn(std::path::PathBuf) -> _ = Options::new;
            let _ = |Order {
                         node: _,
                         key: _,
                         seed: _,
                         inputs: _,
                     }: Order| {};
            let _ = |value: Outcome| match value {
                Outcome::Succeeded | Outcome::Failed | Outcome::Cancelled => (),
            };
            let _ = |Plan { steps: _, .. }: Plan| {};
            let _ = Plan::is_done;
            let _ = Plan::would_fail;
            let _ = |Port { node: _, output: _ }: Port| {};
            let _ = Port::new("node", "output");
            let _ = |Problem {
                         node: _,
                         message: _,
                         hint: _,
                     }: Problem| {};
            let _ = |value: Reason| match value {
                Reason::Forced
                | Reason::New
                | Reason::FailedBefore
                | Reason::Lost
                | Reason::Renamed { old: _, new: _ }
                | Reason::Code { old: _, new: _ }
                | Reason::Content { old: _, new: _ }
                | Reason::Parameter {
                    name: _,
                    old: _,
                    new: _,
                }
                | Reason::Seed { old: _, new: _ }
                | Reason::Input {
                    name: _,
                    from: _,
                    old: _,
                    new: _,
                }
                | Reason::Unrecorded => (),
                _ => unreachable!(),
            };
            let _ = |RunRecord {
                         format: _,
                         id: _,
                         version: _,
                         started: _,
                         seconds: _,
                         outcome: _,
                         snapshot: _,
                         seed: _,
                         parameters: _,
                         forced: _,
                         inputs: _,
                         published: _,
                         warnings: _,
                         failures: _,
                         nodes: _,
                         extra: _,
                     }: RunRecord| {};
            let _ = RunRecord::read::<u8>;
            let _ = RunRecord::succeeded;
            let _ = RunRecord::with_status;
            let _ = RunRecord::count;
            let _ = RunRecord::node;
            let _ = RunRecord::result;
            let _ = RunRecord::bytes;
            let _ = RunRecord::tally;
            let _ = |Seed { run: _, stream: _ }: Seed| {};
            let _ = Seed::bytes;
            let _ = |value: Status| match value {
                Status::Ran | Status::Cached | Status::Failed | Status::Skipped => (),
            };
            let _ = |Step {
                         id: _,
                         stage: _,
                         forecast: _,
                     }: Step| {};
            let _ = |value: Stop| match value {
                Stop::Failed(_)
                | Stop::Lost {
                    digest: _,
                    message: _,
                }
                | Stop::Cancelled => (),
            };
            let _ = Task::node;
            let _ = Task::store;
            let _ = Task::cancel;
            let _ = Task::order;
            let _ = Task::run;
            let _ = |Warning {
                         node: _,
                         message: _,
                     }: Warning| {};
            let _ = |Why {
                         node: _,
                         status: _,
                         latest_run: _,
                         last_ran: _,
                         compared_with: _,
                         causes: _,
                     }: Why| {};
        };
    }

    mod slurm {
        use flow_workflow::slurm::{Launch, Settings, Slurm, Word, Worker};

        const _: fn() = || {
            let _ = |Launch {
                         program: _,
                         arguments: _,
                         recipe: _,
                         keep_going: _,
                     }: Launch| {};
            let _ = |Settings {
                         cpus: _,
                         memory: _,
                         time: _,
                         partition: _,
                         account: _,
                         options: _,
                         seconds: _,
                         min_seconds: _,
                         batch_seconds: _,
                         max_jobs: _,
                         retries: _,
                         poll_seconds: _,
                         latency_seconds: _,
                         outage_seconds: _,
                     }: Settings| {};
            let _ = Settings::check;
            let _ = Slurm::new;
            let _ = |Word(_): Word| {};
            let _ = async |worker: Worker, cancel| {
                worker
                    .run(|_| Ok(flow_workflow::Graph::new()), cancel)
                    .await
            };
            let _ = Worker::open;
        };
    }
}

#[test]
fn a_program_that_asks_for_the_short_way_is_sent_the_long_way() {
    use flow_stages::project::shortcut::Shortcut;
    use flow_workflow::{Digest, Idle, Unchanged};

    let _ = (
        Shortcut::new,
        Shortcut::store,
        Shortcut::take,
        Shortcut::keep_open,
    );
    let _ = (
        Idle::earlier_run,
        Idle::after_run,
        Unchanged::run,
        Unchanged::repeat,
    );
    let folder = tempfile::tempdir().unwrap();
    let store = Store::open(folder.path()).unwrap();
    assert!(Idle::before_run(&store, folder.path(), folder.path(), Digest::of(b"")).is_none());
    assert_eq!(store.state_of(flow_cache::Bucket("nodes-v1")), None);
}
