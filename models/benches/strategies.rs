//! One scenario of the agent-based model, at the usual size and with ten times the agents.

mod support;

use flow_models::strategies::{
    Parameters, Population, Priority, Scenario, Strategy, Vaccine, simulate,
};
use support::{report, seconds};

fn main() {
    let scenario = Scenario {
        strategy: Strategy::Queue {
            homes_first: true,
            priority: Priority::Vulnerable,
        },
        vaccine: Vaccine::ASTRAZENECA,
    };
    let [usual, large] = [(100_000, 3), (1_000_000, 1)].map(|(agents, runs)| {
        let parameters = Parameters {
            agents,
            ..Parameters::default()
        };
        seconds(runs, || {
            simulate(&parameters, &Population::europe(), &scenario, [1; 32]).unwrap()
        })
    });
    report("strategies, 100 repetitions", usual, "s");
    report("strategies, ten times the agents", large / usual, "times");
}
