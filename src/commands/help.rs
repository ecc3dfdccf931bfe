//! `-h` and `--help`. Both start with the examples, and `-h` fits a screen.

use clap::{Arg, Command};

/// The arguments that `-h` shows, by their ids, each with a few words.
pub(super) type Brief = &'static [(&'static str, &'static str)];

pub(super) const SIZE: (&str, &str) = ("size", "Width and height, as in 4x3");
pub(super) const GOAL: (&str, &str) = ("goal", "blank-last, blank-first, a board, ...");
pub(super) const FORMAT: (&str, &str) = ("format", "text, jsonl or csv");

const TEMPLATE: &str = "{about}\n\n{before-help}{usage-heading} {usage}\n\n{all-args}{after-help}";
const BRIEF_EXAMPLES: usize = 3;

/// `command`, whose text after the help starts with its examples, with those in front.
pub(super) fn examples_first(command: Command, brief: Option<Brief>) -> Command {
    let text = command.get_after_long_help().map(ToString::to_string).unwrap_or_default();
    let (examples, rest) = text.split_once("\n\n").unwrap_or((&text, ""));
    let command = command.help_template(TEMPLATE);
    let Some(brief) = brief else {
        let rest = rest.to_owned();
        return command.before_help(examples.to_owned()).after_help(&rest).after_long_help(rest);
    };
    let shorten = |argument: Arg| match brief.iter().find(|(id, _)| argument.get_id() == id) {
        Some(&(_, words)) => argument
            .help(words)
            .help_heading(None)
            .hide_default_value(true)
            .hide_possible_values(true),
        None => argument.hide(true),
    };
    let examples = examples.lines().filter(|line| line.len() <= 80).take(1 + BRIEF_EXAMPLES);
    command.before_help(Vec::from_iter(examples).join("\n")).after_help(None).mut_args(shorten)
}
