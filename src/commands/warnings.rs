//! Prints a run's warnings: cautions and those that the user can act on in full, the rest counted.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::path::Path;

use flow_stages::project::warnings::{self, Explained, Subject};
use flow_workflow::{RunRecord, Severity};

use crate::layout;
use crate::output::{self, Detail};

/// Beyond this many in full, warnings would bury the result, so the rest are counted too.
const MOST_IN_FULL: usize = 10;

/// Prints the warnings that are not cautions.
pub fn tell_warnings(run: &RunRecord, cache: &Path) {
    let all = || warnings::of_run(run, cache, Severity::Warning);
    match output::detail() {
        Detail::Program => (by_node(run, Severity::Warning).iter()).for_each(output::warning),
        Detail::Verbose => alike(all()).iter().for_each(|group| tell(group)),
        Detail::Brief => {
            let (mut counted, others): (Vec<_>, Vec<_>) =
                all().into_iter().partition(|it| it.kind.is_some());
            let mut in_full = alike(others);
            in_full.sort_by_key(|group| !matches!(group[0].subject, Subject::Own(_)));
            counted.extend(in_full.split_off(in_full.len().min(MOST_IN_FULL)).concat());
            in_full.iter().for_each(|group| tell(group));
            tell_counts(&counted, &run.id);
        }
    }
}

pub fn tell_cautions(run: &RunRecord, cache: &Path) {
    match output::detail() {
        Detail::Program => (by_node(run, Severity::Caution).iter()).for_each(output::caution),
        _ => (alike(warnings::of_run(run, cache, Severity::Caution)).iter())
            .for_each(|group| tell(group)),
    }
}

/// The warning, after what the `subjects` call its place.
pub fn placed(subjects: &str, warning: &Explained) -> String {
    match subjects {
        "" => warning.text.clone(),
        _ => format!("{subjects}: {}", warning.text),
    }
}

/// Gathers the warnings that say the same, in the order of their first appearance.
fn alike(warnings: Vec<Explained>) -> Vec<Vec<Explained>> {
    let (mut groups, mut positions) = (Vec::new(), HashMap::new());
    for warning in warnings {
        let words = (warning.text.clone(), warning.hint.clone());
        let position = *positions.entry(words).or_insert_with(|| {
            groups.push(Vec::new());
            groups.len() - 1
        });
        groups[position].push(warning);
    }
    groups
}

/// Prints once what all of the group say.
fn tell(group: &[Explained]) {
    let mut labels = Vec::from_iter(group.iter().filter_map(|it| it.subject.label()));
    labels.dedup();
    let most = match group[0].subject {
        Subject::Country { .. } => 30,
        _ => 3,
    };
    output::warning(placed(&layout::list(&labels, most), &group[0]));
    group[0].hint.iter().for_each(output::hint);
}

fn tell_counts(warnings: &[Explained], run: &str) {
    if warnings.is_empty() {
        return;
    }
    let (mut kinds, mut countries) = (BTreeMap::<&str, usize>::new(), BTreeSet::new());
    for warning in warnings {
        let kind = match (&warning.kind, &warning.subject) {
            (Some(kind), _) => kind,
            (None, Subject::Own(_)) => "more of your own stages",
            (None, _) => "of other kinds",
        };
        *kinds.entry(kind).or_default() += 1;
        if let Subject::Country { name, .. } = &warning.subject {
            countries.insert(name.as_str());
        }
    }
    let about = match countries.len() {
        0 => String::new(),
        1 | 2 => format!(" for {}", layout::list(&Vec::from_iter(countries), 2)),
        many => format!(" in {many} countries"),
    };
    let findings = match warnings.len() {
        1 => "1 finding".to_owned(),
        many => format!("{many} findings"),
    };
    output::warning(format_args!(
        "{findings}{about}, which `flow log {run} --warnings` lists:"
    ));
    let mut kinds = Vec::from_iter(kinds);
    kinds.sort_by_key(|&(_, count)| Reverse(count));
    let cells = Vec::from_iter((kinds.iter()).map(|(kind, count)| format!("{count:>3} {kind}")));
    layout::grid(&cells).iter().for_each(output::note);
}

/// One line for each message of this severity, however many nodes gave it.
fn by_node(run: &RunRecord, severity: Severity) -> Vec<String> {
    let mut alike = BTreeMap::<&str, Vec<_>>::new();
    for warning in run.warnings_of(severity) {
        alike.entry(&warning.message).or_default().push(warning);
    }
    let line = |warning: &flow_workflow::Warning| {
        let same = alike.remove(warning.message.as_str())?;
        Some(match (&warning.node, same.len()) {
            (Some(node), count @ 2..) => {
                format!("{node} and {} more: {}", count - 1, warning.message)
            }
            _ => warning.to_string(),
        })
    };
    run.warnings_of(severity).filter_map(line).collect()
}
