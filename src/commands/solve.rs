//! `pdb-solve`

use std::ffi::OsString;
use std::path::PathBuf;

use clap::Parser;
use tilepdb::solving::{Algorithm, Settings};
use tilepdb::streams::{Input, Record, ResultWriter};

use super::flags::{FormatFlag, MachineFlags, PuzzleFlags, ReadFlags, SearchFlags};
use super::help::{Brief, FORMAT, GOAL, SIZE};
use super::method::MethodFlags;
use super::progress::Display;
use super::tally::Tally;
use super::text::TextWriter;
use super::{Ending, Verdict, advice, console, inputs, interrupt, usage};

const EXAMPLES: &str = "\
Examples:
  pdb-solve 11 3 1 7 4 6 8 2 15 9 10 13 14 12 5 0
  pdb-solve '8 6 7/2 5 4/3 0 1' --steps
  pdb-solve boards.csv --heuristic 7-8 --format csv
  pdb-scramble --size 7x7 | pdb-solve --fast
  pdb-solve hard.txt --checkpoint hard.checkpoint
  pdb-solve '8 6 7/2 5 4/3 0 1' --only 1,2,3 --metric multi-tile --notation words
  pdb-solve '1 2 3/0 5 6/4 7 8' --check RLDRR
  pdb-solve --size 4x4 --notation tile --after D2R3ULDL2U
  pdb-solve answers.csv --check-column answer --format csv

Exit status: 0 if every board was solved, 1 if some board was not, 2 if the command could not run.";

pub(super) const BRIEF: Brief = &[
    ("inputs", "Boards or files; the default is standard input"),
    SIZE,
    GOAL,
    ("fast", "A short solution in a second, with no proof"),
    ("heuristic", "A name from pdb-build --list, such as 7-8"),
    ("time_limit", "Give up on a board after this long"),
    ("checkpoint", "Save progress, and go on from it"),
    FORMAT,
];

/// Solve sliding-tile puzzles in the fewest moves.
#[derive(Debug, Parser)]
#[command(name = "pdb-solve", after_help = EXAMPLES, allow_negative_numbers = true)]
pub(super) struct SolveArguments {
    /// Boards, files of boards, or - for standard input, which is the default
    #[arg(value_name = "BOARD|FILE|-")]
    inputs: Vec<OsString>,
    #[command(flatten)]
    puzzle: PuzzleFlags,
    #[command(flatten)]
    method: MethodFlags,
    /// Save progress to FILE, and go on from it if it exists
    #[arg(long, value_name = "FILE")]
    checkpoint: Option<PathBuf>,
    /// Replay these moves, in --notation: do they solve the board, and how many too many are they?
    #[arg(long, value_name = "MOVES")]
    check: Option<String>,
    /// --check for each board, with the moves in this column or key of the input
    #[arg(long, value_name = "NAME", conflicts_with = "check")]
    check_column: Option<String>,
    /// Play these moves, in --notation, before solving. With no board, play them from the goal
    #[arg(long, value_name = "MOVES")]
    after: Option<String>,
    #[command(flatten)]
    search: SearchFlags,
    /// Draw the board after each move
    #[arg(long)]
    steps: bool,
    /// Say on standard error which heuristic and files are used, and each change of method with its reason
    #[arg(long, short)]
    verbose: bool,
    /// How to write results
    #[arg(long, value_enum, default_value_t)]
    format: FormatFlag,
    #[command(flatten)]
    reading: ReadFlags,
    #[command(flatten)]
    machine: MachineFlags,
}

type Inputs = Box<dyn Iterator<Item = tilepdb::Result<Input>> + Send>;

impl SolveArguments {
    fn checks(&self) -> bool {
        self.check.is_some() || self.check_column.is_some()
    }

    /// The boards, after any moves that are to be played on them.
    fn inputs(&self) -> Ending<Inputs> {
        let flags = &self.puzzle.board;
        let solved = match self.after.is_some() && self.inputs.is_empty() && inputs::none_piped() {
            false => None,
            true if flags.size.or_else(|| flags.goal.as_ref()?.size()).is_none() => {
                return usage(
                    "--after needs a board to start from, or --size to start from the goal",
                );
            }
            true => Some(Ok(flags.solved(None)?.into())),
        };
        let options = self
            .check_column
            .iter()
            .fold(self.reading.options(flags), |options, name| options.answers(name));
        let inputs: Inputs = match solved {
            Some(input) => Box::new(std::iter::once(input)),
            None => Box::new(inputs::read(&self.inputs, options)?),
        };
        let notation = self.search.notation;
        Ok(match self.after.clone() {
            Some(moves) => Box::new(inputs.map(move |input| Ok(input?.after(&moves, notation)))),
            None => inputs,
        })
    }

    fn settings(&self) -> Ending<Settings> {
        let settings = self.method.settings(&self.puzzle, &self.search)?;
        let is_optimal = settings.algorithm != Algorithm::Beam && settings.weight <= 1.0;
        match () {
            () if self.checks() && (!is_optimal || settings.all) => usage(
                "--check compares with the optimum, so it cannot go with --fast, --weight or --all; --time-limit bounds its work",
            ),
            () if self.steps && self.format != FormatFlag::Text => {
                usage("--steps draws boards, so it needs --format text")
            }
            () => Ok(settings),
        }
    }
}

pub(super) fn run(arguments: SolveArguments) -> Ending {
    let (settings, notation) = (arguments.settings()?, arguments.search.notation);
    let inputs = arguments.inputs()?;
    let mut display = Display::default();
    display.is_verbose = arguments.verbose;
    display.is_open_ended = settings.algorithm != Algorithm::Beam
        && arguments.search.time_limit.is_none()
        && settings.weight < 1.2;
    let mut batch = arguments
        .search
        .batch(settings, &arguments.machine, &display)?
        .decisions(arguments.verbose);
    batch = arguments.checkpoint.iter().fold(batch, |batch, path| batch.checkpoint(path));
    batch = arguments.check.iter().fold(batch, |batch, moves| batch.check(moves, notation));
    batch = arguments.check_column.iter().fold(batch, |batch, _| batch.check_answers(notation));

    let rows = arguments
        .format
        .for_programs()
        .map(|format| ResultWriter::new(console::Data, format, notation));
    let mut rows = rows.map(|rows| rows.reviews(arguments.checks()));
    let mut text = TextWriter { notation, steps: arguments.steps, has_written: false };
    let (mut all_solved, mut tally) = (true, Tally::default());
    batch.run(inputs, |mut records: Vec<Record>| -> Ending<()> {
        let mut styled = Vec::new();
        for record in &mut records {
            all_solved &= match &record.review {
                Some(review) => review.solves,
                None => record.solution().is_some() && record.check_error.is_none(),
            };
            tally.add(record);
            for error in record.answer.as_mut().err().into_iter().chain(&mut record.check_error) {
                *error = advice::advised(error.clone());
            }
            match &mut rows {
                Some(rows) => rows.write(record)?,
                None => text.write(&mut styled, record)?,
            }
        }
        Ok(rows.as_mut().map_or_else(|| console::print_styled(&styled), ResultWriter::flush)?)
    })?;
    if arguments.check_column.is_some() {
        console::note(tally);
    }
    if interrupt::is_requested() {
        let advice = match arguments.checkpoint {
            Some(_) => "the same command goes on from here",
            None => "with --checkpoint FILE a run can be taken up again",
        };
        console::note(format!("interrupted, and any later boards were not begun; {advice}"));
    }
    Ok(Verdict::of(all_solved && !interrupt::is_requested()))
}
