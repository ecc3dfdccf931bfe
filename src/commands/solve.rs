//! `pdb-solve`

use std::collections::HashMap;
use std::ffi::OsString;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};

use clap::Parser;
use indicatif::ProgressBar;

use super::checkpoint::{Checkpoint, Known};
use super::flags::{AlgorithmFlag, HEURISTIC_HELP, PuzzleFlags, SearchFlags, parse_weight, typed};
use super::inputs::{self, Numbered};
use super::{Ending, Verdict, batch, console, interrupt, tables};
use crate::error::{Error, ErrorKind, Result};
use crate::heuristic::{Heuristic, Manhattan, Recipe};
use crate::puzzle::{Board, Goal, Position};
use crate::search::{Progress, Solver};
use crate::text::{Answer, Format, Notation, Record, ResultWriter, duration};
use crate::wording::{grouped, printable};

const EXAMPLES: &str = "\
Examples:
  pdb-solve 11 3 1 7 4 6 8 2 15 9 10 13 14 12 5 0
  pdb-solve '8 6 7/2 5 4/3 0 1' --steps
  pdb-solve boards.csv --heuristic 7-8 --format csv
  pdb-scramble --size 5x5 | pdb-solve --weight 2
  pdb-solve hard.txt --checkpoint hard.checkpoint

Exit status: 0 if every board was solved, 1 if some board was not, 2 if the command could not run.";

/// Solve sliding-tile puzzles in the fewest moves.
#[derive(Debug, Parser)]
#[command(name = "pdb-solve", after_help = EXAMPLES, allow_negative_numbers = true)]
pub(super) struct Arguments {
    /// Boards, files of boards, or - for standard input, which is the default
    #[arg(value_name = "BOARD|FILE|-")]
    inputs: Vec<OsString>,
    #[command(flatten)]
    puzzle: PuzzleFlags,
    /// What guides the search [default: the strongest in the store, else a quick one]
    #[arg(long, long_help = HEURISTIC_HELP)]
    heuristic: Option<String>,
    /// How to search
    #[arg(long, value_enum, default_value_t)]
    algorithm: AlgorithmFlag,
    /// Accept a solution up to W times the optimum, found much sooner
    #[arg(long, value_name = "W", default_value = "1", value_parser = parse_weight)]
    weight: f64,
    #[command(flatten)]
    search: SearchFlags,
    /// Save progress to FILE, and go on from it if it exists
    #[arg(long, value_name = "FILE")]
    checkpoint: Option<PathBuf>,
    /// List every optimal solution
    #[arg(long)]
    all: bool,
    /// How to write moves
    #[arg(long, value_enum, default_value_t)]
    notation: Notation,
    /// Draw the board after each move
    #[arg(long)]
    steps: bool,
    /// How to write results
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

/// A board with its solver, or with the reason why it has none.
struct Job {
    at: usize,
    id: String,
    puzzle: Option<(Board, Goal)>,
    solver: Result<Arc<Solver>>,
}

/// Turns boards into jobs, one at a time, and opens each goal's heuristic when it is first needed.
struct Dispatcher<'a> {
    arguments: &'a Arguments,
    solvers: HashMap<Goal, Arc<Solver>>,
    has_warned: bool,
}

pub(super) fn run(arguments: Arguments) -> Ending {
    if arguments.all && arguments.weight > 1.0 {
        return Err(
            Error::invalid("--all lists optimal solutions, so it cannot go with --weight").into()
        );
    } else if arguments.steps && arguments.format != Format::Text {
        return Err(Error::invalid("--steps draws boards, so it needs --format text").into());
    }
    arguments.heuristic.iter().try_for_each(|text| Recipe::check_spelling(text))?;
    arguments.search.machine.limit_threads();
    let mut inputs = inputs::read(&arguments.inputs, arguments.puzzle.given())?;
    let Some(path) = &arguments.checkpoint else {
        return solve_all(&arguments, inputs, None);
    };
    let checkpoint = Checkpoint::open(path, arguments.settings())?;
    let first: Vec<Numbered> = inputs.by_ref().take(checkpoint.reach()).collect::<Result<_>>()?;
    checkpoint.check_boards(|at| first.get(at)?.puzzle.clone().ok())?;
    checkpoint.keep_saved(|| {
        solve_all(&arguments, first.into_iter().map(Ok).chain(inputs), Some(&checkpoint))
    })?
}

impl Arguments {
    fn settings(&self) -> String {
        let (algorithm, pruning) = (typed(self.algorithm), typed(self.search.pruning));
        let heuristic =
            self.heuristic.as_ref().map(|name| format!("--heuristic {name} ")).unwrap_or_default();
        format!(
            "{heuristic}--algorithm {algorithm} --pruning {pruning} --weight {}{}",
            self.weight,
            if self.all { " --all" } else { "" }
        )
    }
}

fn solve_all(
    arguments: &Arguments,
    inputs: impl Iterator<Item = Result<Numbered>> + Send,
    checkpoint: Option<&Checkpoint>,
) -> Ending {
    interrupt::catch();
    let mut dispatcher = Dispatcher { arguments, solvers: HashMap::new(), has_warned: false };
    let jobs = inputs.enumerate().map(|(at, input)| Ok(dispatcher.job(at, input?)?));
    let writer = ResultWriter {
        format: arguments.format,
        notation: arguments.notation,
        steps: arguments.steps,
    };
    let work = |job: Job| {
        let is_first = job.at == 0;
        let record = solve(job, arguments, checkpoint)?;
        let mut text = Vec::new();
        writer.write(&mut text, &record, &[], is_first)?;
        Ok((text, record.solution().is_some()))
    };
    let mut all_solved = true;
    batch::in_order(arguments.search.machine.thread_count(), jobs, work, |(text, is_solved)| {
        all_solved &= is_solved;
        console::print(String::from_utf8_lossy(&text)).map(drop)
    })?;
    if interrupt::is_requested() {
        let advice = if checkpoint.is_some() {
            "the same command goes on from here"
        } else {
            "with --checkpoint FILE a run can be taken up again"
        };
        console::note(format!("interrupted, and any later boards were not begun; {advice}"));
    }
    Ok(Verdict::of(all_solved && !interrupt::is_requested()))
}

fn solve(job: Job, arguments: &Arguments, checkpoint: Option<&Checkpoint>) -> Result<Record> {
    let record = |answer| Ok(Record { id: job.id.clone(), puzzle: job.puzzle, answer });
    let (solver, puzzle) = match (&job.solver, &job.puzzle) {
        (Ok(solver), Some(puzzle)) => (solver, puzzle),
        (Err(error), _) => return record(Answer::Refused(error.clone())),
        (Ok(_), None) => unreachable!("only a board gets a solver"),
    };
    let milestone =
        match checkpoint.map(|checkpoint| checkpoint.known(job.at, puzzle)).transpose()? {
            Some(Known::Solution(solution)) => return record(Answer::Solved(solution)),
            Some(Known::Progress(milestone)) => milestone,
            None => None,
        };
    let display = ProgressDisplay::default();
    let options =
        arguments.search.limits().all_solutions(arguments.all).resume(milestone).on_progress(
            |progress| {
                display.show(&job.id, progress);
                checkpoint.inspect(|checkpoint| {
                    checkpoint.note_progress(job.at, puzzle, &progress.milestone)
                });
            },
        );
    let outcome = solver.solve_with(&puzzle.0, &options)?;
    checkpoint.inspect(|checkpoint| checkpoint.note_outcome(job.at, puzzle, &outcome));
    record(outcome.into())
}

impl Dispatcher<'_> {
    fn job(&mut self, at: usize, Numbered { id, puzzle }: Numbered) -> Result<Job> {
        let position =
            puzzle.clone().and_then(|(board, goal)| Ok((goal.position_of(&board)?, goal)));
        let solver = match position {
            Err(error) => Err(error),
            Ok((position, goal)) => {
                self.warn_if_long(&position, &goal);
                match self.solver(&goal) {
                    // A heuristic that suits other boards of the run is no reason to stop it.
                    Err(error)
                        if error.kind() == ErrorKind::Invalid && !self.solvers.is_empty() =>
                    {
                        Err(error)
                    }
                    solver => Ok(solver?),
                }
            }
        };
        Ok(Job { at, id, puzzle: puzzle.ok(), solver })
    }

    fn solver(&mut self, goal: &Goal) -> Result<Arc<Solver>> {
        const MOST_GOALS: usize = 32;
        if let Some(solver) = self.solvers.get(goal) {
            return Ok(solver.clone());
        }
        let Arguments { search, algorithm, weight, .. } = self.arguments;
        let store = search.machine.store()?;
        let heuristic = match &self.arguments.heuristic {
            _ if *algorithm == AlgorithmFlag::Ids => Heuristic::open("none", goal, &store)?,
            Some(text) => tables::open(&Recipe::parse(text, goal)?, &store, search)?,
            None => tables::open_default(goal, &store, search)?,
        };
        let threads = NonZeroUsize::new(search.machine.thread_count()).unwrap_or(NonZeroUsize::MIN);
        let solver = Arc::new(search.solver(heuristic, *algorithm, *weight)?.threads(threads));
        if self.solvers.len() == MOST_GOALS {
            self.solvers.clear();
        }
        self.solvers.insert(*goal, solver.clone());
        Ok(solver)
    }

    fn warn_if_long(&mut self, position: &Position, goal: &Goal) {
        const FAR: u32 = 58;
        let size = goal.size();
        let is_open_ended =
            self.arguments.weight <= 1.0 && self.arguments.search.time_limit.is_none();
        if !self.has_warned
            && is_open_ended
            && size.cell_count() > 20
            && Manhattan::new(size).total(position) >= FAR
        {
            self.has_warned = true;
            let (time, weight) =
                if size.cell_count() <= 25 { ("minutes to days", 2) } else { ("far too long", 4) };
            console::note(format!(
                "an optimal solution of a {size} board this mixed may take {time}; --weight {weight} finds a good one quickly, and --time-limit SECONDS sets a limit"
            ));
        }
    }
}

/// The progress of one board: a live line on a terminal, else a note each minute.
#[derive(Default)]
struct ProgressDisplay {
    line: OnceLock<ProgressBar>,
    minutes: AtomicU64,
}

impl ProgressDisplay {
    fn show(&self, id: &str, progress: &Progress) {
        let seconds = progress.elapsed.as_secs_f64();
        let left = progress
            .iteration_left
            .map(|left| format!(", about {} left at this bound", duration(left.as_secs_f64())));
        let text = format!(
            "board {}: bound {}, {} nodes, {:.1} M a second{}",
            printable(id),
            progress.lower_bound,
            grouped(progress.generated),
            progress.generated as f64 / seconds / 1e6,
            left.unwrap_or_default()
        );
        let minutes = progress.elapsed.as_secs() / 60;
        if console::shows_bars() && seconds >= 1.0 {
            self.line.get_or_init(console::status_line).set_message(text);
        } else if self.minutes.fetch_max(minutes, Relaxed) < minutes {
            console::note(text);
        }
    }
}
