//! A run's progress: a line for each stage that had work to do, and on a terminal bars as well.

use std::collections::{HashMap, HashSet, VecDeque};
use std::io::IsTerminal;

use flow_workflow::{Event, Node, NodeId, NodeRun, Status};
use indicatif::{MultiProgress, ProgressBar, ProgressStyle};

use crate::output::{self, Detail};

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
    /// The stages that have had no line yet, in the order of the analysis.
    stages: VecDeque<Tally>,
}

/// What a stage has done since it last had a line.
#[derive(Default)]
struct Tally {
    stage: String,
    unfinished: usize,
    statuses: Vec<Status>,
    seconds: f64,
}

impl Tally {
    /// The counts in words, unless nothing ran or failed.
    fn in_words(&self) -> Option<String> {
        let count = |status| self.statuses.iter().filter(|&&it| it == status).count();
        let counts = [Status::Ran, Status::Cached, Status::Failed, Status::Skipped]
            .into_iter()
            .filter(|&status| count(status) > 0)
            .map(|status| format!("{} {status}", count(status)));
        let counts = Vec::from_iter(counts).join(", ");
        (count(Status::Ran) + count(Status::Failed) > 0)
            .then(|| format!("{counts} ({:.2} s of work)", self.seconds))
    }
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
            stages: VecDeque::new(),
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
                self.tally(node.stage()).unfinished += 1;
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
                match output::detail() {
                    Detail::Brief => self.count(node),
                    Detail::Program if self.screen.is_some() => {}
                    _ => self.tell_node(node),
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

    fn tally(&mut self, stage: &str) -> &mut Tally {
        let known = self.stages.iter().position(|it| it.stage == stage);
        let position = known.unwrap_or_else(|| {
            self.stages.push_back(Tally {
                stage: stage.to_owned(),
                ..Tally::default()
            });
            self.stages.len() - 1
        });
        &mut self.stages[position]
    }

    /// Counts a finished node, and prints the line of each stage that is done with all before it.
    fn count(&mut self, node: &NodeRun) {
        // The stage may go on for hours, and a failure should not wait for that.
        if node.status == Status::Failed {
            self.tell_node(node);
        }
        let tally = self.tally(&node.stage);
        tally.statuses.push(node.status);
        tally.seconds += node.seconds;
        tally.unfinished = tally.unfinished.saturating_sub(1);
        while let Some(done) = self.stages.pop_front_if(|it| it.unfinished == 0) {
            if let Some(words) = done.in_words() {
                self.above_bars(|| output::stage(&done.stage, words));
            }
        }
    }

    fn tell_node(&self, node: &NodeRun) {
        if matches!(node.status, Status::Ran | Status::Failed) {
            self.note(format!(
                "[{}/{}] {} {} in {:.2} s",
                self.done.len(),
                self.total,
                node.id,
                node.status,
                node.seconds
            ));
        }
    }

    fn plan(&mut self, nodes: &[&Node]) {
        let planned: HashSet<&NodeId> = nodes.iter().map(|node| node.id()).collect();
        self.done.retain(|node| planned.contains(node));
        self.total = nodes.len();
        self.stages.clear();
        for node in nodes {
            let is_done = self.done.contains(node.id());
            self.tally(node.stage()).unfinished += usize::from(!is_done);
        }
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

    fn note(&self, text: String) {
        self.above_bars(|| output::note(text));
    }

    fn above_bars(&self, print: impl FnOnce()) {
        match &self.screen {
            Some(screen) => screen.suspend(print),
            None => print(),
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
