//! A run's progress: a bar for each stage on a terminal, a line for each node elsewhere.

use std::collections::{HashMap, HashSet};
use std::io::IsTerminal;

use flow_workflow::{Event, Node, NodeId, Status};
use indicatif::{MultiProgress, ProgressBar, ProgressStyle};

use crate::output;

/// If there are more stages than this they share one bar, so as to fit a small terminal.
const MOST_BARS: usize = 20;

pub struct Progress {
    /// The bars on the screen, or `None` if standard error is not a terminal.
    screen: Option<MultiProgress>,
    bars: HashMap<String, ProgressBar>,
    /// A run is planned again when a stage has found its items, and what is done stays done.
    done: HashSet<NodeId>,
    /// Whether all that commands print is shown.
    follows: bool,
    total: usize,
}

impl Progress {
    pub fn new() -> Self {
        let screen = Some(MultiProgress::new())
            .filter(|screen| std::io::stderr().is_terminal() && !screen.is_hidden());
        Self {
            screen,
            bars: HashMap::new(),
            done: HashSet::new(),
            follows: false,
            total: 0,
        }
    }

    pub fn following(mut self, follows: bool) -> Self {
        self.follows = follows;
        self
    }

    pub fn observe(&mut self, event: Event<'_>) {
        match event {
            Event::Planned(nodes) => self.plan(nodes),
            Event::Started(node) => self.on_bar(node.stage(), |bar| {
                bar.set_message(output::plain(node.id()))
            }),
            Event::Reopened(node) => {
                self.done.remove(node.id());
                self.on_bar(node.stage(), |bar| bar.dec(1));
            }
            Event::Finished(node, _) => {
                self.done.insert(node.id.clone());
                self.on_bar(&node.stage, |bar| {
                    bar.inc(1);
                    if Some(bar.position()) == bar.length() {
                        bar.set_message("");
                    }
                });
                if self.screen.is_none() && matches!(node.status, Status::Ran | Status::Failed) {
                    output::note(format_args!(
                        "[{}/{}] {} {} in {:.2} s",
                        self.done.len(),
                        self.total,
                        node.id,
                        node.status,
                        node.seconds
                    ));
                }
            }
            Event::Waiting(folder) => self.note(format!(
                "waiting for another run that writes to {}",
                folder.display()
            )),
            Event::Printed(node, text) => self.show_printed(node, text),
            _ => {}
        }
    }

    fn plan(&mut self, nodes: &[&Node]) {
        let planned: HashSet<&NodeId> = nodes.iter().map(|node| node.id()).collect();
        self.done.retain(|node| planned.contains(node));
        self.total = nodes.len();
        self.bars
            .drain()
            .for_each(|(_, bar)| bar.finish_and_clear());
        let Some(screen) = &self.screen else { return };
        let template = "{prefix:>12} {bar:28.cyan/dim} {pos:>4}/{len:<4} {wide_msg:.dim}";
        let style = ProgressStyle::with_template(template)
            .expect("the template is valid")
            .progress_chars("━╸─");
        let new = |name: &str| {
            let bar = ProgressBar::new(0).with_style(style.clone());
            screen.add(bar.with_prefix(output::plain(name)))
        };
        let stages: HashSet<&str> = nodes.iter().map(|node| node.stage()).collect();
        let shared = (stages.len() > MOST_BARS).then(|| new("all stages"));
        for node in nodes {
            let bar = self
                .bars
                .entry(node.stage().to_owned())
                .or_insert_with(|| shared.clone().unwrap_or_else(|| new(node.stage())));
            bar.inc_length(1);
            bar.inc(self.done.contains(node.id()).into());
        }
    }

    fn show_printed(&self, node: &NodeId, text: &str) {
        let lines = text
            .split(['\r', '\n'])
            .filter(|line| !line.trim().is_empty());
        let mut lines = lines.map(|line| format!("{node} | {line}"));
        if self.follows {
            let lines = Vec::from_iter(lines);
            if !lines.is_empty() {
                self.note(lines.join("\n"));
            }
        } else if self.screen.is_some()
            && let Some(last) = lines.next_back()
        {
            let stage = node.as_str().split('/').next().unwrap_or_default();
            self.on_bar(stage, |bar| bar.set_message(output::plain(last)));
        }
    }

    /// Prints a line above the bars.
    fn note(&self, text: String) {
        let tell = || output::note(&text);
        self.screen
            .as_ref()
            .map_or_else(tell, |screen| screen.suspend(tell));
    }

    fn on_bar(&self, stage: &str, change: impl FnOnce(&ProgressBar)) {
        self.bars.get(stage).map(change);
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.bars.values().for_each(ProgressBar::finish_and_clear);
    }
}
