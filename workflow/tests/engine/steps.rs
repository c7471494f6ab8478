//! Steps: nodes whose inputs and parameters are the fields of one struct.

use flow_workflow::step::{Outputs, Port, Step};
use flow_workflow::{Context, Failure, Graph, Node, Severity, outputs};
use serde::Serialize;

use crate::world::World;

outputs!(struct Number => NumberPorts { value: f64 });

#[derive(Serialize)]
struct Constant {
    value: f64,
}

impl Step for Constant {
    type Output = Number;

    fn run(&self, context: &mut Context) -> Result<Number, Failure> {
        context.warn("CAUTION: this only looks like one");
        if self.value < 0.0 {
            context.caution("the value is negative");
        }
        Ok(Number { value: self.value })
    }
}

#[derive(Serialize)]
struct Negated {
    value: f64,
}

impl Step for Negated {
    type Output = Number;

    fn run(&self, _: &mut Context) -> Result<Number, Failure> {
        Ok(Number { value: -self.value })
    }
}

#[derive(Serialize)]
struct Difference {
    terms: Vec<Port<f64>>,
}

impl Step for Difference {
    type Output = Number;

    fn run(&self, context: &mut Context) -> Result<Number, Failure> {
        let value = context.get(&self.terms[0])? - context.get(&self.terms[1])?;
        Ok(Number { value })
    }
}

fn add(graph: &mut Graph, id: &str, step: impl Step<Output = Number>) -> Port<f64> {
    Number::ports(graph.add(Node::step(id, "stage", "1", step)).id()).value
}

fn value(world: &World, graph: &Graph, id: &str) -> f64 {
    world.run(graph).read(&world.store(), id, "value").unwrap()
}

fn difference(names: [&str; 2], values: [f64; 2], order: [usize; 2]) -> Graph {
    let mut graph = Graph::new();
    let ports = [0, 1].map(|at| add(&mut graph, names[at], Constant { value: values[at] }));
    let terms = order.map(|at| ports[at].clone()).into();
    add(&mut graph, "difference", Difference { terms });
    graph
}

#[test]
fn two_steps_with_one_name_code_and_parameters_have_their_own_results() {
    let (world, mut first, mut second) = (World::new(), Graph::new(), Graph::new());
    add(&mut first, "number", Constant { value: 2.0 });
    add(&mut second, "number", Negated { value: 2.0 });
    assert_eq!(value(&world, &first, "number"), 2.0);
    assert_eq!(value(&world, &second, "number"), -2.0);
}

#[test]
fn the_order_of_inputs_is_in_the_key_and_their_producers_names_are_not() {
    let world = World::new();
    let forwards = difference(["a", "b"], [5.0, 3.0], [0, 1]);
    let backwards = difference(["a", "b"], [5.0, 3.0], [1, 0]);
    assert_eq!(value(&world, &forwards, "difference"), 2.0);
    assert_eq!(value(&world, &backwards, "difference"), -2.0);
    assert_eq!(
        world.ran(&difference(["c", "d"], [5.0, 3.0], [0, 1])),
        "c d"
    );
}

#[test]
fn a_warning_keeps_its_severity_in_the_cache_whatever_its_text() {
    let (world, graph) = (World::new(), difference(["a", "b"], [1.0, -1.0], [0, 1]));
    for record in [world.run(&graph), world.run(&graph)] {
        let cautions = record.warnings_of(Severity::Caution);
        let cautions = Vec::from_iter(cautions.map(ToString::to_string));
        assert_eq!(cautions, ["b: CAUTION: the value is negative"]);
        assert_eq!(record.warnings_of(Severity::Warning).count(), 2);
    }
}
