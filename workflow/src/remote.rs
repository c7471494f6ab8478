//! Turns an order back into a task, in another process that has built the same graph.

use flow_cache::Store;

use crate::cancel::Cancel;
use crate::failure::Failure;
use crate::graph::Graph;
use crate::key::Explanation;
use crate::task::{Order, Task};

impl Graph {
    /// The task for an order. Fails if this graph's code or parameters give another key.
    pub fn task(&self, order: &Order, store: &Store, cancel: &Cancel) -> Result<Task, Failure> {
        let node = self.nodes[self.position(order.node.as_str())?].clone();
        let content = |name: &str, _: &_| order.inputs.get(name).copied();
        let explanation = Explanation::of(&node, order.seed, content)?;
        if explanation.key() != order.key {
            return Err(
                Failure::new("the code or parameters changed after the run began")
                    .at(&order.node)
                    .with_hint("run again, with the same flow and settings on every machine"),
            );
        }
        Ok(Task {
            node,
            explanation,
            store: store.clone(),
            cancel: cancel.clone(),
            printer: None,
        })
    }
}
