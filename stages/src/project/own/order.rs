//! Checks what the stages need of each other.

use std::collections::HashMap;

use flow_fetchers::manifest::Fault;

use super::declaration::{OwnStage, Stages};
use crate::error::suggest;

/// An entry of `needs`.
pub struct Need<'a> {
    pub name: &'a str,
    pub stage: &'a OwnStage,
    pub outputs: Vec<&'a str>,
}

/// Finds the stage and the outputs that `STAGE` or `STAGE/OUTPUT` names.
pub fn need<'a>(text: &'a str, stages: &'a Stages) -> Result<Need<'a>, Fault> {
    let (name, output) = (text.split_once('/')).map_or((text, None), |(a, b)| (a, Some(b)));
    let stage = stages.get(name).ok_or_else(|| {
        let hint = suggest(name, stages.keys().map(String::as_str));
        Fault::new(
            format!("there is no own stage `{name}`"),
            format!("{hint} (built-in results go under `tables`, files under `inputs`)"),
        )
    })?;
    let outputs = match output {
        None if stage.outputs.is_empty() => {
            let hint = match stage.replaces {
                Some(_) => "take the replaced stage's results under `tables`",
                None => "declare the files that it writes",
            };
            return Err(Fault::new(format!("`{name}` has no `outputs`"), hint));
        }
        None => stage.output_names(),
        Some(output) => {
            let output = output.strip_suffix('/').unwrap_or(output);
            let found = stage
                .output_names()
                .into_iter()
                .find(|known| *known == output);
            vec![found.ok_or_else(|| {
                let hint = suggest(output, stage.outputs.iter().map(String::as_str));
                Fault::new(format!("`{name}` has no output `{output}`"), hint)
            })?]
        }
    };
    Ok(Need {
        name,
        stage,
        outputs,
    })
}

/// Refuses an unknown name or a cycle. It does not recurse, since a chain may be very long.
pub fn check(stages: &Stages) -> Result<(), Fault> {
    // This is a depth-first search. `open` says of each stage reached whether it is still on the
    // path, and the path holds each stage with the index of its next need.
    let mut open = HashMap::<&str, bool>::new();
    for start in stages.keys() {
        let mut path = vec![(start.as_str(), 0)];
        while let Some((name, index)) = path.pop() {
            let next = stages[name].dependency(index);
            open.insert(name, next.is_some());
            let Some(next) = next else { continue };
            let place = |fault: Fault| match index < stages[name].needs.len() {
                true => fault.at("needs", index).under(name),
                false => fault.under("for_each").under(name),
            };
            let next = need(next, stages).map_err(place)?.name;
            path.push((name, index + 1));
            match open.get(next) {
                None => path.push((next, 0)),
                Some(false) => {}
                Some(true) => {
                    let names = path.iter().map(|(name, _)| *name);
                    let ring: Vec<_> = names.skip_while(|&name| name != next).collect();
                    let message = format!("a cycle: {} needs {next}", ring.join(" needs "));
                    return Err(place(Fault::new(message, "remove one of these needs")));
                }
            }
        }
    }
    Ok(())
}
