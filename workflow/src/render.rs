//! The graph as text for Graphviz and Mermaid.

use std::collections::BTreeSet;

use crate::failure::Failure;
use crate::graph::Graph;
use crate::id::NodeId;

/// Labelled boxes and the arrows between them.
struct Drawing {
    labels: Vec<String>,
    arrows: BTreeSet<(usize, usize)>,
}

impl Graph {
    /// Graphviz DOT for `targets` with their ancestors, or for everything. With `by_stage` there
    /// is one box per stage.
    pub fn dot(&self, targets: Option<&[NodeId]>, by_stage: bool) -> Result<String, Failure> {
        let drawing = self.draw(targets, by_stage)?;
        let mut text = String::from("digraph flow {\n  rankdir=LR;\n  node [shape=box];\n");
        for (number, label) in drawing.labels.iter().enumerate() {
            text += &format!("  n{number} [label=\"{}\"];\n", escape(label, dot_escape));
        }
        for (from, to) in drawing.arrows {
            text += &format!("  n{from} -> n{to};\n");
        }
        Ok(text + "}\n")
    }

    /// Like [`Graph::dot`], as a Mermaid flowchart.
    pub fn mermaid(&self, targets: Option<&[NodeId]>, by_stage: bool) -> Result<String, Failure> {
        let drawing = self.draw(targets, by_stage)?;
        let mut text = String::from("flowchart LR\n");
        for (number, label) in drawing.labels.iter().enumerate() {
            text += &format!("  n{number}[\"{}\"]\n", escape(label, mermaid_escape));
        }
        for (from, to) in drawing.arrows {
            text += &format!("  n{from} --> n{to}\n");
        }
        Ok(text)
    }

    fn draw(&self, targets: Option<&[NodeId]>, by_stage: bool) -> Result<Drawing, Failure> {
        let wiring = self.wiring()?;
        let needed = self.needed(targets)?;
        let shown = || (0..needed.len()).filter(|&node| needed[node]);
        let mut labels: Vec<String> = Vec::new();
        let mut boxes = vec![0; needed.len()];
        for position in shown() {
            let node = &self.nodes[position];
            let (label, existing) = if by_stage {
                let existing = labels.iter().position(|label| label == node.stage());
                (node.stage(), existing)
            } else {
                (node.id.as_str(), None)
            };
            boxes[position] = existing.unwrap_or_else(|| {
                labels.push(label.to_owned());
                labels.len() - 1
            });
        }
        let arrows = shown()
            .flat_map(|to| wiring.producers(to).map(move |from| (from, to)))
            .map(|(from, to)| (boxes[from], boxes[to]))
            .filter(|(from, to)| from != to)
            .collect();
        Ok(Drawing { labels, arrows })
    }
}

fn escape(label: &str, rule: fn(char) -> String) -> String {
    let printable = |letter: char| if letter.is_control() { ' ' } else { letter };
    label.chars().map(printable).map(rule).collect()
}

fn dot_escape(letter: char) -> String {
    match letter {
        '"' | '\\' => format!("\\{letter}"),
        '&' => "&amp;".to_owned(),
        _ => letter.to_string(),
    }
}

fn mermaid_escape(letter: char) -> String {
    if letter.is_alphanumeric() || " /+-.,".contains(letter) {
        letter.to_string()
    } else {
        format!("#{};", u32::from(letter))
    }
}
