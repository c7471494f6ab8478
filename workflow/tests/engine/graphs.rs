//! Checking and drawing a graph.

use flow_workflow::{Node, Port};

use crate::world::{World, graph_from, writing};

fn needing(id: &str, producer: &str) -> Node {
    writing(id, &[]).input("x", Port::new(producer, "x"))
}

#[test]
fn a_cycle_is_spelt_out() {
    let graph = graph_from([
        needing("end", "a"),
        needing("a", "b"),
        needing("b", "c"),
        needing("c", "a"),
    ]);
    assert_eq!(
        graph.check().unwrap_err().message,
        "the inputs form a cycle: a needs b needs c needs a"
    );
    assert!(
        graph_from([needing("a", "a")])
            .check()
            .unwrap_err()
            .message
            .ends_with("a needs a")
    );
}

#[test]
fn unknown_and_repeated_names_are_reported() {
    let failure = graph_from([writing("clean", &[]), needing("fit", "claen")])
        .check()
        .unwrap_err();
    assert_eq!(failure.message, "fit: there is no node `claen`");
    assert_eq!(failure.hint.unwrap(), "did you mean `clean`?");
    let failure = World::new().graph().nodes_of_stage("xyzzy").unwrap_err();
    assert_eq!(failure.hint.unwrap(), "choose from fetch, fit, read, sum");
    let failure = graph_from([writing("a", &[]), writing("a", &[])])
        .check()
        .unwrap_err();
    assert_eq!(failure.message, "two nodes are called `a`");
}

#[test]
fn a_name_stays_text_in_a_drawing() {
    let name = "a\"]; <b>\\&\n";
    let graph = graph_from([writing(name, &[]), needing("end", name)]);
    assert!(
        graph
            .dot(None, false)
            .unwrap()
            .contains(r#"n0 [label="a\"]; <b>\\&amp; "];"#)
    );
    assert_eq!(
        graph.mermaid(None, false).unwrap(),
        "flowchart LR\n  n0[\"a#34;#93;#59; #60;b#62;#92;#38; \"]\n  n1[\"end\"]\n  n0 --> n1\n"
    );
}

#[test]
fn a_drawing_by_stage_has_one_box_for_each() {
    let graph = World::new().graph();
    let drawing = graph
        .dot(Some(&graph.nodes_of_stage("fit").unwrap()), true)
        .unwrap();
    assert_eq!(
        (
            drawing.matches("label").count(),
            drawing.matches("->").count()
        ),
        (3, 2)
    );
}
