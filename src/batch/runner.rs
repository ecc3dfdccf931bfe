//! The run of one stream.

use std::fmt;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Duration;

use super::solvers::Solvers;
use super::{Checkpoint, Record, Saved, Settings, in_order};
use crate::error::{Error, ErrorKind, Result};
use crate::heuristic::HeuristicSpec;
use crate::puzzle::{Board, Notation};
use crate::read::Input;
use crate::search::{
    Attempt, Budget, Decision, Outcome, Progress, Review, SearchState, SolveOptions, Solver,
};
use crate::store::{BuildProgress, Store, TableOptions};

/// The boards that go to a thread at once, where each takes microseconds.
const INSTANT_BOARDS: usize = 64;

/// Solves a stream of boards of any sizes and goals, side by side, and gives their records in order.
///
/// ```
/// use tilepdb::solving::Settings;
/// use tilepdb::streams::{Batch, ReadOptions, Reader};
/// use tilepdb::Store;
///
/// # let folder = tempfile::tempdir()?;
/// let boards = Reader::new("8 6 7 2 5 4 3 0 1\n1 2/0 3".as_bytes(), "the text", ReadOptions::new());
/// let mut lengths = Vec::new();
/// Batch::new(Store::new(folder.path()), Settings::default()).run(boards, |records| {
///     lengths.extend(records.iter().filter_map(|record| Some(record.solution()?.length())));
///     Ok::<(), tilepdb::Error>(())
/// })?;
/// assert_eq!(lengths, [31, 1]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct Batch<'a> {
    pub(super) store: Store,
    pub(super) settings: Settings,
    pub(super) budget: Budget,
    pub(super) may_build: bool,
    solver: Option<Solver>,
    time_limit: Option<Duration>,
    checkpoint: Option<PathBuf>,
    moves_to_check: Option<(MovesToCheck, Notation)>,
    cancel: Option<&'a AtomicBool>,
    on_event: Option<EventReporter<'a>>,
    tells_decisions: bool,
}

#[derive(Clone)]
enum MovesToCheck {
    Same(String),
    Answers,
}

type EventReporter<'a> = Arc<dyn Fn(Event<'_>) + Send + Sync + 'a>;

/// Something that a [`Batch`] is doing, for a front end to show.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub enum Event<'e> {
    /// Tables are about to be built or unpacked.
    #[non_exhaustive]
    Building {
        /// Their heuristic.
        spec: &'e HeuristicSpec,
        /// Whether the settings name none.
        is_default: bool,
    },
    /// A heuristic is ready.
    #[non_exhaustive]
    Opened {
        /// Which it is.
        spec: &'e HeuristicSpec,
        /// Whether the settings name none.
        is_default: bool,
    },
    /// Tables are being built, for a heuristic or for a search.
    BuildProgress(&'e BuildProgress),
    /// The store cannot be written to, so the default tables stay in memory.
    InMemory(&'e Error),
    /// A board has been searched for a while.
    #[non_exhaustive]
    Searching {
        /// Its place in the stream, from 0.
        at: usize,
        /// The input.
        input: &'e Input,
        /// How far its search has come.
        progress: &'e Progress,
    },
    /// With [`Batch::decisions`]: a search has taken a board, or has declined it.
    #[non_exhaustive]
    Decided {
        /// Its place in the stream, from 0.
        at: usize,
        /// The input.
        input: &'e Input,
        /// Which search, and why.
        decision: &'e Decision,
    },
    /// The search of the board in this place has ended, after some [`Event::Searching`] or not.
    Finished(usize),
    /// The checkpoint could not be saved. The search goes on, and so do the tries.
    SaveFailed(&'e Error),
}

/// An input with its solver, or with the reason why it has none.
struct Job {
    at: usize,
    /// Boxed, since it is handed on many times and has room for two of the largest boards.
    input: Box<Input>,
    solver: Result<Arc<Solver>>,
}

impl<'a> Batch<'a> {
    /// On all cores, with no limits, and with missing tables built into `store`.
    pub fn new(store: Store, settings: Settings) -> Self {
        Self {
            store,
            settings,
            budget: Budget::default(),
            may_build: true,
            solver: None,
            time_limit: None,
            checkpoint: None,
            moves_to_check: None,
            cancel: None,
            on_event: None,
            tells_decisions: false,
        }
    }

    /// The threads and memory of all its searches and builds together.
    pub fn budget(self, budget: Budget) -> Self {
        Self { budget, ..self }
    }

    /// With `false`, a missing table is an error.
    pub fn build(self, allowed: bool) -> Self {
        Self { may_build: allowed, ..self }
    }

    /// Uses `solver`, which its settings have made, for the boards of that solver's goal.
    pub fn solver(self, solver: Solver) -> Self {
        Self { solver: Some(solver), ..self }
    }

    /// The time for each board.
    pub fn time_limit(self, limit: Duration) -> Self {
        Self { time_limit: Some(limit), ..self }
    }

    /// Saves progress to `path` every few seconds, and goes on from it if it exists.
    pub fn checkpoint(self, path: impl Into<PathBuf>) -> Self {
        Self { checkpoint: Some(path.into()), ..self }
    }

    /// Gives each record a [`Review`](crate::Review) of these moves.
    pub fn check(self, moves: &str, notation: Notation) -> Self {
        Self { moves_to_check: Some((MovesToCheck::Same(moves.to_owned()), notation)), ..self }
    }

    /// Gives each record a [`Review`](crate::Review) of its [`Input::answer`], or else a
    /// [`Record::check_error`]. A board's single moves get about as much search as the board took,
    /// and those that need more are left unjudged.
    pub fn check_answers(self, notation: Notation) -> Self {
        Self { moves_to_check: Some((MovesToCheck::Answers, notation)), ..self }
    }

    /// Winds up once `flag` is set: the boards under way get their records, and no more are begun.
    /// The batch sets it too when it fails, so that a reader that shares it stops waiting.
    pub fn cancel_on(self, flag: &'a AtomicBool) -> Self {
        Self { cancel: Some(flag), ..self }
    }

    /// Calls `report`, from any of its threads, with what it is doing.
    pub fn on_event(self, report: impl Fn(Event<'_>) + Send + Sync + 'a) -> Self {
        Self { on_event: Some(Arc::new(report)), ..self }
    }

    /// With `true`, its events include each [`Event::Decided`].
    pub fn decisions(self, tells_decisions: bool) -> Self {
        Self { tells_decisions, ..self }
    }

    pub(super) fn tell(&self, event: Event<'_>) {
        self.on_event.iter().for_each(|report| report(event));
    }

    pub(super) fn table_options(&self) -> TableOptions<'_> {
        let options = TableOptions::new()
            .build(self.may_build)
            .on_progress(|progress| self.tell(Event::BuildProgress(progress)));
        self.cancel.into_iter().fold(options, TableOptions::cancel_on)
    }

    /// Hands `sink` the records of `inputs` in order, a few at a time, each as soon as its turn
    /// comes. A bad board gets a record like any other. An error of the stream, of the tables or of
    /// `sink` ends the run, after all the records before it.
    pub fn run<E: From<Error> + Send>(
        &self,
        inputs: impl Iterator<Item = Result<Input>> + Send,
        sink: impl FnMut(Vec<Record>) -> Result<(), E> + Send,
    ) -> Result<(), E> {
        let own_flag = AtomicBool::new(false);
        let stop = self.cancel.unwrap_or(&own_flag);
        let batch = Batch { cancel: Some(stop), ..self.clone() };
        self.settings.heuristic.as_deref().map(HeuristicSpec::check).transpose()?;
        let Some(path) = &self.checkpoint else {
            return batch.solve_stream(inputs, None, stop, sink);
        };
        if self.moves_to_check.is_some() {
            return Err(
                Error::invalid("a checkpoint holds solutions, and no verdicts on moves").into()
            );
        }
        let (checkpoint, mut inputs) = (Checkpoint::claim(path, &self.settings)?, inputs.fuse());
        let first: Vec<Input> = inputs.by_ref().take(checkpoint.reach()).collect::<Result<_>>()?;
        checkpoint.check_boards(&first)?;
        let work = || {
            batch.solve_stream(
                first.into_iter().map(Ok).chain(inputs),
                Some(&checkpoint),
                stop,
                sink,
            )
        };
        checkpoint.keep_saved(work, |error| self.tell(Event::SaveFailed(error)))?
    }

    fn solve_stream<E: From<Error> + Send>(
        &self,
        inputs: impl Iterator<Item = Result<Input>> + Send,
        checkpoint: Option<&Checkpoint>,
        stop: &AtomicBool,
        sink: impl FnMut(Vec<Record>) -> Result<(), E> + Send,
    ) -> Result<(), E> {
        let mut solvers = Solvers::of(self.solver.as_ref());
        let jobs =
            inputs.enumerate().map(|(at, input)| self.job(at, Box::new(input?), &mut solvers));
        let mut jobs = jobs
            .take_while(|job| {
                !job.as_ref().is_err_and(|error| error.kind() == ErrorKind::Cancelled)
            })
            .fuse();
        let mut deferred = None;
        let is_instant = |job: &Job| {
            job.solver.as_ref().is_ok_and(|solver| solver.is_instant()) && !self.settings.all
        };
        let turns = std::iter::from_fn(|| {
            let mut turn = match deferred.take().or_else(|| jobs.next())? {
                Ok(job) => vec![job],
                Err(error) => return Some(Err(error.into())),
            };
            while deferred.is_none()
                && turn.len() < INSTANT_BOARDS
                && turn.last().is_some_and(|last| last.input.is_followed && is_instant(last))
            {
                match jobs.next() {
                    Some(Ok(job)) if is_instant(&job) => turn.push(job),
                    None => break,
                    other => deferred = other,
                }
            }
            Some(Ok(turn))
        });
        let work = |turn: Vec<Job>| {
            let mut records = Vec::with_capacity(turn.len());
            for job in turn {
                records.push(self.solve(job, checkpoint)?);
            }
            Ok(records)
        };
        in_order((self.budget.threads().get(), stop), turns, work, sink)
    }

    fn job(&self, at: usize, mut input: Box<Input>, solvers: &mut Solvers) -> Result<Job> {
        let labels = input.labels.as_ref();
        let goal = match &mut input.puzzle {
            Ok((board, goal)) if self.settings.keeps_goals() => {
                goal.check_in(labels, board).map(|()| &*goal)
            }
            Ok((board, goal)) => self.settings.goal_in(labels, *goal).and_then(|adapted| {
                *goal = adapted;
                goal.check_in(labels, board).map(|()| &*goal)
            }),
            Err(fault) => Err(fault.clone()),
        };
        let solver = match goal.map(|goal| solvers.get(goal, self)) {
            // A heuristic that suits other boards of the run is no reason to stop it.
            Ok(Err(error)) if error.kind() != ErrorKind::Invalid || solvers.is_empty() => {
                return Err(error);
            }
            solver => solver.and_then(|solver| solver),
        };
        Ok(Job { at, input, solver })
    }

    fn solve(
        &self,
        Job { at, input, solver }: Job,
        checkpoint: Option<&Checkpoint>,
    ) -> Result<Record> {
        let (solver, puzzle) = match (solver, &input.puzzle) {
            (Ok(solver), Ok(puzzle)) => (solver, puzzle),
            (solver, _) => {
                return Ok(Record::new(
                    at,
                    *input,
                    solver.and(Err(Error::invalid("no board is given"))),
                ));
            }
        };
        let resumed = match checkpoint.map(|checkpoint| checkpoint.get(at, puzzle)).transpose()? {
            Some(Saved::Solved(solution)) if solver.could_shorten(&solution, self.time_limit) => {
                Some(SearchState::knowing(solution.moves, solution.lower_bound))
            }
            Some(Saved::Solved(solution)) => {
                return Ok(Record::new(at, *input, Ok(Outcome::Solved(solution))));
            }
            Some(Saved::Searching(state)) => Some(state),
            None => None,
        };
        let mut options = SolveOptions::new().all_solutions(self.settings.all);
        (options.time_limit, options.cancel) = (self.time_limit, self.cancel);
        if let Some(state) = resumed {
            options = options.resume(state);
        }
        if !solver.is_instant() || self.settings.all {
            options = options
                .on_build(|progress| self.tell(Event::BuildProgress(progress)))
                .on_progress(|progress| {
                    self.tell(Event::Searching { at, input: &input, progress });
                    checkpoint.inspect(|checkpoint| {
                        checkpoint.put(at, puzzle, Saved::Searching(progress.state.clone()))
                    });
                });
        }
        if self.tells_decisions {
            options = options
                .on_decision(|decision| self.tell(Event::Decided { at, input: &input, decision }));
        }
        let searched = self.search(&solver, &puzzle.0, &input, &options);
        drop(options);
        self.tell(Event::Finished(at));
        let (outcome, review) = searched?;
        // An interrupted beam has a solution, but not the one that was asked for.
        let is_cut_short = self.cancel.is_some_and(|flag| flag.load(Relaxed))
            && matches!(&outcome, Outcome::Solved(solution) if !solution.optimal);
        checkpoint
            .filter(|_| !is_cut_short)
            .inspect(|checkpoint| checkpoint.put(at, puzzle, outcome.clone().into()));
        let mut record = Record::new(at, *input, Ok(outcome));
        match review {
            Some(Ok(review)) => record.review = Some(review),
            Some(Err(fault)) => record.check_error = Some(fault),
            None => {}
        }
        Ok(record)
    }

    /// The outcome, and the verdict on any moves to check.
    fn search(
        &self,
        solver: &Solver,
        board: &Board,
        input: &Input,
        options: &SolveOptions<'_>,
    ) -> Result<(Outcome, Option<Result<Box<Review>>>)> {
        let (text, notation, is_one_of_many) = match &self.moves_to_check {
            None => return Ok((solver.solve_with(board, options)?, None)),
            Some((MovesToCheck::Same(text), notation)) => (Some(text), *notation, false),
            Some((MovesToCheck::Answers, notation)) => (input.answer.as_ref(), *notation, true),
        };
        let (text, labels) =
            (text.ok_or_else(|| Error::invalid("no answer is given")), input.labels.as_ref());
        let attempt = text.map(|text| Attempt { text, notation, labels, is_one_of_many });
        match attempt.and_then(|attempt| solver.review_attempt(board, attempt, options)) {
            Ok(review) => Ok((review.outcome.clone(), Some(Ok(Box::new(review))))),
            Err(fault) if is_one_of_many && fault.kind() == ErrorKind::Invalid => {
                Ok((solver.solve_with(board, options)?, Some(Err(fault))))
            }
            Err(error) => Err(error),
        }
    }
}

impl fmt::Debug for Batch<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Batch")
            .field("store", &self.store)
            .field("settings", &self.settings)
            .finish_non_exhaustive()
    }
}
