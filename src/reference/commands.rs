//! The reference of commands and the man pages, both from the definitions that `--help` prints.

use clap::{Arg, Command, CommandFactory};

use super::{cell, heading};
use crate::args::Cli;

/// The program and all its visible commands, each before its own subcommands.
fn all() -> Vec<Command> {
    fn add(command: &Command, all: &mut Vec<Command>) {
        all.push(command.clone());
        let visible = command.get_subcommands().filter(|it| !it.is_hide_set());
        visible.for_each(|it| add(it, all));
    }
    let mut program = Cli::command().disable_help_subcommand(true);
    program.build();
    let mut all = Vec::new();
    add(&program, &mut all);
    all
}

/// Each page's file name, with its content.
pub fn man_pages() -> Vec<(String, String)> {
    let pages = all().into_iter().map(|command| {
        let (man, mut page) = (clap_mangen::Man::new(command).source("flow"), Vec::new());
        man.render(&mut page).unwrap();
        (man.get_filename(), String::from_utf8(page).unwrap())
    });
    pages.collect()
}

pub fn page() -> String {
    let sections = all().into_iter().map(section);
    heading("Commands") + &String::from_iter(sections)
}

fn section(mut command: Command) -> String {
    let name = command.get_bin_name().unwrap_or("flow").to_owned();
    let usage = command.render_usage().to_string();
    let about = command.get_long_about().or(command.get_about());
    let mut text = format!(
        "\n## {name}\n\n{}.\n\n```text\n{usage}\n```\n",
        about
            .expect("every command has a description")
            .to_string()
            .trim_end_matches('.')
    );
    // The flags of every command are listed once, under the program itself.
    let is_listed = |arg: &&Arg| {
        let is_everywhere = arg.is_global_set() || arg.get_id() == "help";
        !arg.is_hide_set() && (name == "flow" || !is_everywhere)
    };
    let rows = String::from_iter(command.get_arguments().filter(is_listed).map(row));
    if !rows.is_empty() {
        text += &format!("\n| Argument | Meaning |\n|---|---|\n{rows}");
    }
    if let Some(more) = command.get_after_help() {
        text += &format!("\n```text\n{more}\n```\n");
    }
    text
}

fn row(arg: &Arg) -> String {
    let mut spellings = Vec::from_iter(arg.get_short().map(|short| format!("`-{short}`")));
    spellings.push(format!("`{arg}`"));
    let aliases = arg.get_visible_aliases().into_iter().flatten();
    spellings.extend(aliases.map(|alias| format!("`--{alias}`")));

    let help = arg.get_long_help().or(arg.get_help());
    let mut meaning = help.map(ToString::to_string).unwrap_or_default();
    if arg.get_action().takes_values() {
        let values = arg.get_possible_values();
        let values = Vec::from_iter(values.iter().map(|it| format!("`{}`", it.get_name())));
        if !values.is_empty() {
            meaning += &format!(" [one of: {}]", values.join(", "));
        }
        if let [default] = arg.get_default_values() {
            meaning += &format!(" [default: {}]", default.display());
        }
    }
    if let Some(variable) = arg.get_env() {
        meaning += &format!(" [variable: `{}`]", variable.display());
    }
    format!("| {} | {} |\n", cell(&spellings.join(", ")), cell(&meaning))
}

#[test]
fn every_argument_has_a_description() {
    let mut lacking = Vec::new();
    for command in all() {
        let bare = command.get_arguments().filter(|it| it.get_help().is_none());
        lacking.extend(bare.map(|arg| format!("{} {arg}", command.get_name())));
    }
    assert_eq!(lacking, [""; 0]);
}
