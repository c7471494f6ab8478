//! Fills the placeholders of a command. An argument stays one argument, and a value is never code.

use flow_fetchers::manifest::Fault;

use super::declaration::OwnStage;
use super::items::Item;
use super::words::{is_word, program_name};
use crate::error::suggest;

/// Programs that run an argument as code, with the letters of the flags that make them do so.
const INTERPRETERS: [(&str, &str); 13] = [
    ("sh", "c"),
    ("bash", "c"),
    ("dash", "c"),
    ("ksh", "c"),
    ("zsh", "c"),
    ("fish", "c"),
    ("python", "c"),
    ("R", "e"),
    ("Rscript", "e"),
    ("julia", "eE"),
    ("node", "ep"),
    ("perl", "eE"),
    ("ruby", "e"),
];

/// Fills in the stage's command. `item` is the current one if the stage has a fan-out.
pub fn fill(stage: &OwnStage, item: Option<&Item>) -> Result<Vec<String>, Fault> {
    let arguments = stage.command.iter().enumerate();
    let filled = arguments.map(|(index, argument)| {
        let filled = match is_code(&stage.command[..index], argument) {
            true => unfilled(argument),
            false => fill_one(argument, stage, item),
        };
        filled.map_err(|fault| fault.at("command", index))
    });
    filled.collect()
}

/// Whether an interpreter among the arguments `before` would run this one.
fn is_code(before: &[String], argument: &str) -> bool {
    let Some(flag) = before.last().and_then(|flag| flag.strip_prefix('-')) else {
        return false;
    };
    let runs_code = |(index, program): (usize, &String)| {
        let name = program_name(program);
        // After a script's name, the flags are the script's.
        let has_script = (before[index + 1..].iter())
            .any(|word| is_word(word, "._-/") && word.contains('.') && !word.starts_with('-'));
        INTERPRETERS.iter().any(|(known, letters)| {
            *known == name && is_word(flag, "") && flag.contains(|c| letters.contains(c))
        }) && !has_script
    };
    argument.contains('{') && before.iter().enumerate().any(runs_code)
}

/// Passes code on as it is, and refuses a placeholder in it, whose value would be run as code.
fn unfilled(code: &str) -> Result<String, Fault> {
    if ["{item}", "{item.", "{params."]
        .iter()
        .any(|start| code.contains(start))
    {
        return Err(Fault::new(
            "a value cannot be pasted into code",
            "read FLOW_ITEM or FLOW_PARAM_NAME from the environment, or pass a further argument",
        ));
    }
    Ok(code.to_owned())
}

/// Replaces each `{name}` by its value and each `{{name}}` by `{name}`. Other braces stay.
fn fill_one(argument: &str, stage: &OwnStage, item: Option<&Item>) -> Result<String, Fault> {
    let (mut filled, mut rest) = (String::new(), argument);
    while let Some((before, after)) = rest.split_once('{') {
        filled += before;
        let named = |text, end| str::split_once(text, end).filter(|(name, _)| is_word(name, "_."));
        if let Some((name, after)) = after.strip_prefix('{').and_then(|text| named(text, "}}")) {
            filled += &format!("{{{name}}}");
            rest = after;
        } else if let Some((name, after)) = named(after, "}")
            && name.starts_with(char::is_alphabetic)
        {
            filled += &value(name, stage, item)?;
            rest = after;
        } else {
            filled.push('{');
            rest = after;
        }
    }
    Ok(filled + rest)
}

fn value(name: &str, stage: &OwnStage, item: Option<&Item>) -> Result<String, Fault> {
    let found = match name.split_once('.') {
        Some(("params", param)) => stage.param(param),
        Some(("item", axis)) => item.and_then(|item| item.values.get(axis).cloned()),
        None if name == "threads" => Some(stage.threads.unwrap_or(1).to_string()),
        _ => item
            .filter(|_| name == "item")
            .map(|item| item.text.clone()),
    };
    found.ok_or_else(|| {
        let params = stage.params.keys().map(|name| format!("params.{name}"));
        let axes = item
            .iter()
            .flat_map(|item| item.values.keys())
            .map(|name| format!("item.{name}"));
        let known: Vec<_> = params
            .chain(axes)
            .chain(item.map(|_| "item".into()))
            .collect();
        let hint = match name {
            "item" => "give the stage a `for_each`".into(),
            _ if known.is_empty() => "the stage has no `params` and no `for_each`".into(),
            _ => suggest(name, known.iter().map(String::as_str)),
        };
        Fault::new(
            format!("there is no placeholder `{{{name}}}`"),
            format!("{hint} (for the text itself, write `{{{{{name}}}}}`)"),
        )
    })
}
