//! The five commands. This module is public only so that the binaries can reach it.

mod batch;
mod build;
mod checkpoint;
mod compare;
mod console;
mod flags;
mod inputs;
mod inspect;
mod interrupt;
mod optimize;
mod predict;
mod scramble;
mod solve;
mod store;
mod tables;

use std::io;
use std::process::ExitCode;

use clap::{Arg, ArgAction, ArgMatches, Command, Parser, value_parser};
use clap_complete::Shell;

use crate::error::Error;

/// How a command that could run has ended.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Verdict {
    Success,
    /// Some board was not solved, or some file is damaged.
    Partial,
}

/// Why a command could not go on.
#[derive(Debug, thiserror::Error)]
enum Failure {
    #[error(transparent)]
    Error(#[from] Error),
    #[error("cannot write the output: {0}")]
    Output(#[from] io::Error),
}

type Ending<T = Verdict> = Result<T, Failure>;

impl Verdict {
    fn of(is_success: bool) -> Self {
        if is_success { Self::Success } else { Self::Partial }
    }
}

/// `pdb-build`
pub fn build() -> ExitCode {
    run(build::run)
}

/// `pdb-compare`
pub fn compare() -> ExitCode {
    run(compare::run)
}

/// `pdb-scramble`
pub fn scramble() -> ExitCode {
    run(scramble::run)
}

/// `pdb-solve`
pub fn solve() -> ExitCode {
    run(solve::run)
}

/// `pdb-store`
pub fn store() -> ExitCode {
    run(store::run)
}

fn run<A: Parser>(command: fn(A) -> Ending) -> ExitCode {
    let completions = Arg::new("completions")
        .long("completions")
        .value_name("SHELL")
        .value_parser(value_parser!(Shell));
    let manual = Arg::new("man").long("man").action(ArgAction::SetTrue);
    let extras = [
        completions.help("Print a completion script for this shell"),
        manual.help("Print the manual page"),
    ];
    let mut definition = A::command()
        .version(env!("CARGO_PKG_VERSION"))
        .args(extras.map(|extra| extra.exclusive(true).help_heading("Setting up")));
    let matches = definition.get_matches_mut();
    let ending = print_manual(&mut definition, &matches).unwrap_or_else(|| {
        command(A::from_arg_matches(&matches).unwrap_or_else(|usage| usage.exit()))
    });
    match ending {
        Ok(Verdict::Success) => ExitCode::SUCCESS,
        Ok(Verdict::Partial) => ExitCode::from(1),
        // Whoever read our output has all that they want.
        Err(Failure::Output(cause)) if cause.kind() == io::ErrorKind::BrokenPipe => {
            ExitCode::SUCCESS
        }
        Err(failure) => {
            console::error(&failure);
            ExitCode::from(2)
        }
    }
}

/// Prints the completions or the manual page, if one was asked for.
fn print_manual(definition: &mut Command, matches: &ArgMatches) -> Option<Ending> {
    let mut text = Vec::new();
    if let Some(&shell) = matches.get_one::<Shell>("completions") {
        let name = definition.get_name().to_owned();
        clap_complete::generate(shell, definition, name, &mut text);
    } else if matches.get_flag("man") {
        clap_mangen::Man::new(definition.clone()).render(&mut text).ok()?;
    } else {
        return None;
    }
    Some(console::print(String::from_utf8_lossy(&text)))
}
