//! The flags and the boards of `pdb-cluster`, which the Python package then runs.

use std::ffi::OsString;
use std::num::NonZeroUsize;
use std::path::PathBuf;

use clap::Parser;
use serde_json::{Value, json};
use tilepdb::streams::Input;

use super::flags::{PuzzleFlags, ReadFlags, SearchFlags, parse_bytes};
use super::help::{Brief, FORMAT, GOAL, SIZE};
use super::method::MethodFlags;
use super::{Ending, advice, inputs};

const EXAMPLES: &str = "\
Examples:
  pdb-cluster boards.csv --heuristic best-500mb --checkpoint boards.checkpoint --format csv
  pdb-cluster --scheduler tcp://head:8786 hard.txt

Exit status: 0 if every board was solved, 1 if some board was not, 2 if the command could not run, 130 after Ctrl-C.";

pub(super) const BRIEF: Brief = &[
    ("inputs", "Boards or files; the default is standard input"),
    SIZE,
    GOAL,
    ("scheduler", "The default is a new cluster on 127.0.0.1"),
    ("workers", "How many workers to start or wait for"),
    ("heuristic", "A name from pdb-build --list, such as 7-8"),
    ("checkpoint", "Save progress, and go on from it"),
    FORMAT,
];

/// Solve sliding-tile puzzles as pdb-solve does, on a Dask cluster.
#[derive(Debug, Parser)]
#[command(name = "pdb-cluster", after_help = EXAMPLES, allow_negative_numbers = true)]
pub(super) struct ClusterArguments {
    /// Boards, files of boards, or - for standard input, which is the default
    #[arg(value_name = "BOARD|FILE|-")]
    inputs: Vec<OsString>,
    #[command(flatten)]
    puzzle: PuzzleFlags,
    #[command(flatten)]
    method: MethodFlags,
    /// Save progress to FILE on this machine, and go on from it if it exists. pdb-solve reads it too
    #[arg(long, value_name = "FILE")]
    checkpoint: Option<PathBuf>,
    #[command(flatten)]
    search: SearchFlags,
    /// How to write results
    #[arg(long, default_value = "text", value_parser = ["text", "jsonl", "json", "csv"])]
    format: String,
    /// The address of a scheduler [default: a new cluster on 127.0.0.1]
    #[arg(long, value_name = "ADDRESS")]
    scheduler: Option<String>,
    /// The processes of a new cluster, or how many workers to wait for
    #[arg(long, value_name = "N")]
    workers: Option<NonZeroUsize>,
    /// The folder of tables on each worker
    #[arg(long, value_name = "DIR")]
    store: Option<String>,
    /// The most memory for each worker's searches, as in 500M or 4G
    #[arg(long, value_name = "BYTES", value_parser = parse_bytes)]
    max_memory: Option<u64>,
    #[command(flatten)]
    reading: ReadFlags,
}

/// What `pdb-cluster` was asked to do.
#[derive(Debug)]
#[non_exhaustive]
pub struct ClusterCommand {
    /// The flags, by name, and the search's as `settings`.
    pub flags: Value,
    /// The checkpoint's file.
    pub checkpoint: Option<PathBuf>,
    /// The boards, with the goals that the settings make of theirs.
    pub inputs: Vec<Input>,
}

pub(super) fn read(arguments: ClusterArguments) -> Ending<ClusterCommand> {
    let (search, board) = (&arguments.search, &arguments.puzzle.board);
    let settings = arguments.method.settings(&arguments.puzzle, search)?;
    let adapt = |input: tilepdb::Result<Input>| {
        let mut input = input?;
        let with_goal = |(board, goal)| Ok((board, settings.goal_in(input.labels.as_ref(), goal)?));
        input.puzzle = input.puzzle.and_then(with_goal).map_err(advice::advised);
        Ok(input)
    };
    let inputs = inputs::read(&arguments.inputs, arguments.reading.options(board))?;
    let inputs = inputs.map(adapt).collect::<tilepdb::Result<_>>()?;
    let flags = json!({
        "settings": settings,
        "time_limit": search.time_limit.map(|limit| limit.as_secs_f64()),
        "build": !search.no_build,
        "notation": search.notation,
        "format": arguments.format,
        "scheduler": arguments.scheduler,
        "workers": arguments.workers,
        "store": arguments.store,
        "max_memory": arguments.max_memory,
    });
    Ok(ClusterCommand { flags, checkpoint: arguments.checkpoint, inputs })
}
