//! A run's progress: a bar for each stage on a terminal, a line for each node elsewhere.

use std::collections::{HashMap, HashSet};
use std::io::IsTerminal;

use flow_workflow::{Event, Node, Status};
use indicatif::{MultiProgress, ProgressBar, ProgressStyle};

use crate::output;

/// If there are more stages than this they share one bar, so as to fit a small terminal.
const MOST_BARS: usize = 20;

pub struct Progress {
    /// The bars on the screen, or `None` if standard error is not a terminal.
    screen: Option<MultiProgress>,
    bars: HashMap<String, ProgressBar>,
    done: usize,
    total: usize,
}

impl Progress {
    pub fn new() -> Self {
        let screen = Some(MultiProgress::new())
            .filter(|screen| std::io::stderr().is_terminal() && !screen.is_hidden());
        Self {
            screen,
            bars: HashMap::new(),
            done: 0,
            total: 0,
        }
    }

    pub fn observe(&mut self, event: Event<'_>) {
        match event {
            Event::Planned(nodes) => self.plan(nodes),
            Event::Started(node) => self.on_bar(node.stage(), |bar| {
                bar.set_message(output::plain(node.id()))
            }),
            Event::Reopened(node) => {
                self.done = self.done.saturating_sub(1);
                self.on_bar(node.stage(), |bar| bar.dec(1));
            }
            Event::Finished(node, _) => {
                self.done += 1;
                self.on_bar(&node.stage, |bar| {
                    bar.inc(1);
                    if Some(bar.position()) == bar.length() {
                        bar.set_message("");
                    }
                });
                if self.screen.is_none() && matches!(node.status, Status::Ran | Status::Failed) {
                    output::note(format_args!(
                        "[{}/{}] {} {} in {:.2} s",
                        self.done, self.total, node.id, node.status, node.seconds
                    ));
                }
            }
            Event::Waiting(folder) => {
                let tell = || {
                    output::note(format_args!(
                        "waiting for another run that writes to {}",
                        folder.display()
                    ))
                };
                self.screen
                    .as_ref()
                    .map_or_else(tell, |screen| screen.suspend(tell));
            }
            _ => {}
        }
    }

    fn plan(&mut self, nodes: &[&Node]) {
        (self.done, self.total) = (0, nodes.len());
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
            self.bars
                .entry(node.stage().to_owned())
                .or_insert_with(|| shared.clone().unwrap_or_else(|| new(node.stage())))
                .inc_length(1);
        }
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
