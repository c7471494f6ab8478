//! After any sequence of edits, reverts, failures, kills, forced runs and cleanings, a run gives
//! what it would give from an empty cache.

use std::process::{Child, Stdio};
use std::time::Duration;

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use crate::support::Project;

const ITEMS: [&str; 3] = ["a", "b", "c"];

/// `MACHINE` stands for a folder outside the project, whose files are in no key.
const SHARED_START: &str = r#"
case $(cat "MACHINE/trouble") in
"fail $NAME") exit 1 ;;
"hang $NAME") echo part >out.txt; echo >"MACHINE/hanging"; exec sleep 60 ;;
esac
"#;

const STAGES: &str = r#"
[stages.fit]
command = ["sh", "fit.sh", "data/{item}.txt"]
for_each = ["a", "b", "c"]
params = { scale = SCALE }
outputs = ["out.txt"]

[stages.join]
command = ["sh", "join.sh"]
needs = ["fit"]
outputs = ["out.txt"]
"#;

#[derive(Clone, Copy, Debug)]
enum Trouble {
    None,
    /// This node fails. The places after the items' stand for `join`.
    Fails(usize),
    /// flow is killed while this node has written half of its output.
    KilledIn(usize),
}

/// Values come from a set of three, so many edits are reverts.
#[derive(Clone, Debug)]
enum Action {
    Edit {
        item: usize,
        value: u8,
    },
    SetParameter(u8),
    EditScript(u8),
    Run {
        trouble: Trouble,
        keep_going: bool,
    },
    KillAfter {
        milliseconds: u64,
    },
    /// The machine's package changes, so the user forces the stage that uses it.
    UpgradeAndForce {
        trouble: Trouble,
        keep_going: bool,
    },
    Clean {
        budget: u32,
    },
}

fn action() -> impl Strategy<Value = Action> {
    let run = || {
        let nodes = 0..=ITEMS.len();
        let fails = nodes.clone().prop_map(Trouble::Fails);
        (
            prop_oneof![
                Just(Trouble::None),
                fails,
                nodes.prop_map(Trouble::KilledIn)
            ],
            any::<bool>(),
        )
    };
    prop_oneof![
        3 => (0..ITEMS.len(), 0..3_u8).prop_map(|(item, value)| Action::Edit { item, value }),
        1 => (0..3_u8).prop_map(Action::SetParameter),
        1 => (0..3_u8).prop_map(Action::EditScript),
        4 => run().prop_map(|(trouble, keep_going)| Action::Run { trouble, keep_going }),
        1 => (0..80_u64).prop_map(|milliseconds| Action::KillAfter { milliseconds }),
        2 => run().prop_map(|(trouble, keep_going)| Action::UpgradeAndForce { trouble, keep_going }),
        1 => (0..8000_u32).prop_map(|budget| Action::Clean { budget }),
    ]
}

struct Scene {
    project: Project,
    machine: Project,
    package: u32,
}

impl Scene {
    fn new() -> Self {
        let mut scene = Self {
            project: Project::empty(),
            machine: Project::empty(),
            package: 0,
        };
        scene.machine.write("package", "0\n");
        scene.write_script("join.sh", "join", "cat fit/*/out.txt >out.txt");
        for item in 0..ITEMS.len() {
            scene.act(&Action::Edit { item, value: 0 });
        }
        scene.act(&Action::SetParameter(0));
        scene.act(&Action::EditScript(0));
        scene.run("run", Trouble::None, false);
        scene
    }

    fn write_script(&self, file: &str, name: &str, work: &str) {
        let script = format!("NAME={name}\n{SHARED_START}{work}\n");
        let machine = self.machine.path("");
        (self.project).write(file, script.replace("MACHINE", machine.to_str().unwrap()));
    }

    fn act(&mut self, action: &Action) {
        match *action {
            Action::Edit { item, value } => {
                (self.project).write(&format!("data/{}.txt", ITEMS[item]), format!("{value}\n"));
            }
            Action::SetParameter(value) => {
                (self.project).write("flow.toml", STAGES.replace("SCALE", &value.to_string()));
            }
            Action::EditScript(value) => {
                let work = format!(
                    r#"{{ echo {value} "$FLOW_PARAM_SCALE"; cat "$1" "MACHINE/package"; }} >out.txt"#
                );
                self.write_script("fit.sh", "$FLOW_ITEM", &work);
            }
            Action::Run {
                trouble,
                keep_going,
            } => self.run("run", trouble, keep_going),
            Action::KillAfter { milliseconds } => {
                let flow = self.start("run", Trouble::None);
                std::thread::sleep(Duration::from_millis(milliseconds));
                kill(flow);
            }
            Action::UpgradeAndForce {
                trouble,
                keep_going,
            } => {
                self.package += 1;
                self.machine.write("package", format!("{}\n", self.package));
                self.run("run -R fit", trouble, keep_going);
            }
            Action::Clean { budget } => {
                // A killed run's last process may hold the cache a moment longer.
                let cleaned = self.project.flow(&format!("cache gc --max-size {budget}"));
                assert!(
                    cleaned.status == Some(0) || cleaned.stderr.contains("is using this cache"),
                    "{cleaned:?}"
                );
            }
        }
    }

    fn start(&self, arguments: &str, trouble: Trouble) -> Child {
        let name = |node: usize| ITEMS.get(node).unwrap_or(&"join");
        self.machine.write(
            "trouble",
            match trouble {
                Trouble::None => String::new(),
                Trouble::Fails(node) => format!("fail {}", name(node)),
                Trouble::KilledIn(node) => format!("hang {}", name(node)),
            },
        );
        self.machine.write("hanging", "");
        let mut command = self.project.command(arguments);
        command
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .spawn()
            .unwrap()
    }

    /// Runs flow until it ends or a node hangs. A node that is cached causes no trouble.
    fn run(&self, arguments: &str, trouble: Trouble, keep_going: bool) {
        let flag = if keep_going { "-k" } else { "" };
        let mut flow = self.start(&format!("{arguments} {flag}"), trouble);
        while flow.try_wait().unwrap().is_none() && self.machine.read("hanging").is_empty() {
            std::thread::sleep(Duration::from_millis(5));
        }
        kill(flow);
    }
}

fn kill(mut flow: Child) {
    flow.kill().unwrap();
    flow.wait().unwrap();
}

proptest! {
    #![proptest_config(Config {
        cases: 24,
        rng_seed: RngSeed::Fixed(2021),
        failure_persistence: None,
        max_shrink_iters: 60,
        ..Config::default()
    })]

    #[test]
    fn the_outputs_are_those_of_a_run_from_an_empty_cache(actions in prop::collection::vec(action(), 4..14)) {
        let mut scene = Scene::new();
        actions.iter().for_each(|action| scene.act(action));
        scene.machine.write("trouble", "");
        scene.project.ok("run");
        scene.project.ok("run --cache empty --out fresh");
        let fresh = scene.project.outputs("fresh");
        prop_assert!(fresh.contains_key("join/out.txt"));
        prop_assert_eq!(scene.project.outputs("results"), fresh);
    }
}
