//! `fsvp reference`: the page `docs/command-line.md`, from the same definitions as the help.

use std::fmt::Write;

use clap::{Arg, Command};

pub fn page(mut root: Command) -> String {
    root.build();
    let mut page =
        "# The command line\n\n`fsvp reference` prints this page, and `fsvp help COMMAND` a part of it.\n".into();
    section(&mut page, &mut root.clone(), |_| true);
    for command in root.get_subcommands_mut().filter(|command| command.get_name() != "help") {
        _ = write!(page, "\n## fsvp {}\n\n{}.\n", command.get_name(), command.get_about().cloned().unwrap_or_default());
        section(&mut page, command, |argument| !argument.is_global_set() && argument.get_id() != "help");
    }
    page
}

fn section(page: &mut String, command: &mut Command, is_shown: fn(&Arg) -> bool) {
    _ = writeln!(page, "\n    {}", command.render_usage().to_string().trim_start_matches("Usage: "));
    let rows: String = command.get_arguments().filter(|one| is_shown(one) && !one.is_hide_set()).map(row).collect();
    if !rows.is_empty() {
        _ = write!(page, "\n| Argument | Means | Default |\n|---|---|---|\n{rows}");
    }
    if let Some(examples) = command.get_after_help() {
        _ = writeln!(
            page,
            "\n{}",
            examples.to_string().replace("\n  ", "\n    ").replace("Examples:\n", "Examples:\n\n")
        );
    }
}

fn row(argument: &Arg) -> String {
    let mut help = argument.get_help().cloned().unwrap_or_default().to_string();
    let mut default = String::new();
    if let Some((rest, said)) = help.clone().split_once(" [default: ") {
        (help, default) = (rest.into(), said.trim_end_matches(']').into());
    }
    if argument.get_action().takes_values() {
        default.extend(argument.get_default_values().iter().map(|value| format!("`{}`", value.display())));
        let values =
            Vec::from_iter(argument.get_possible_values().iter().map(|value| format!("`{}`", value.get_name())));
        if !values.is_empty() {
            help += &format!(". One of {}", values.join(", "));
        }
    }
    if let Some(name) = argument.get_env() {
        default = format!("`${}`", name.display());
    }
    format!("| `{}` | {} | {default} |\n", argument.to_string().replace('|', "\\|"), help.replace('|', "\\|"))
}
