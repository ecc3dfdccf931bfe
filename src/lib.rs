//! Pattern databases and optimal solvers for sliding-tile puzzles.
//!
//! Open a [`Heuristic`] for a [`Goal`], which builds its tables once and keeps them in a [`Store`].
//! Then give it to a [`Solver`]:
//!
//! ```
//! use tilepdb::{Board, Goal, Heuristic, Solver, Store};
//!
//! # let folder = tempfile::tempdir()?;
//! let board: Board = "11 3 1 7 / 4 6 8 2 / 15 9 10 13 / 14 12 5 0".parse()?;
//! let goal = Goal::blank_last(board.size());
//! let store = Store::new(folder.path()); // or Store::from_env()?, which the commands use
//! let solver = Solver::new(Heuristic::open("6-6-3", &goal, &store)?);
//!
//! let solution = solver.solve(&board)?;
//! assert_eq!(solution.moves.len(), 56);
//! assert!(solver.heuristic().estimate(&board)? <= 56);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! | to | use |
//! | --- | --- |
//! | take one board with its goal and labels, from text or cells | [`Puzzle`] |
//! | set limits, cancel, watch progress | [`SolveOptions`], and [`TableOptions`] for building |
//! | let it choose the search, or settle for a short solution | [`Algorithm::Auto`], [`Algorithm::Beam`], [`Score`] |
//! | count multi-tile moves, or bring only some tiles home | [`Goal::with_metric`], [`Goal::with_only`] |
//! | give hints, judge a player's moves | [`Solver::optimal_moves`], [`Solver::review`], [`Notation`] |
//! | read, make and write many boards | [`Reader`], [`Scrambler`], [`ResultWriter`] |
//! | make boards of a known distance | [`DistanceScrambler`] |
//! | solve or estimate many | [`Solver::solve_all`], [`Heuristic::estimate_all`] |
//! | solve a stream with mixed goals and a checkpoint | [`Batch`] |
//! | share one search between machines | [`Solver::plan`] |
//! | build, pack, list and verify tables | [`HeuristicSpec`], [`Store`] |
//! | compare heuristics, or find better ones | [`Comparison`], [`Predictor`], [`PartitionSearch`] |
//! | write a search of your own | [`Heuristic::partitions`] |
//!
//! The library prints nothing and never exits. The default feature `cli` adds the commands and
//! their dependencies; a program that needs only the library can turn it off.

#[macro_use]
mod names;

// The commands name the library as any other program does, and `tests/commands_outside.rs` compiles
// them as one.
#[cfg(feature = "cli")]
extern crate self as tilepdb;

mod batch;
mod build;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod commands;
#[cfg_attr(target_family = "wasm", allow(dead_code, reason = "it has no HTML report"))]
mod compare;
mod distance;
mod error;
mod heuristic;
mod lines;
mod machine;
mod optimize;
mod pattern;
mod predict;
mod puzzle;
mod read;
mod search;
mod store;
#[cfg(any(test, feature = "train"))]
#[doc(hidden)]
pub mod train;
mod wording;
mod write;

/// What a WebAssembly program gives the library, in place of an operating system. It has no files, so
/// open heuristics with [`HeuristicSpec::open_in_memory`].
#[cfg(target_family = "wasm")]
pub mod wasm {
    pub use crate::machine::set_clock;
    pub use crate::search::set_weights;
}

/// Compiles the README's example.
#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;

pub use batch::{Batch, Checkpoint, Event, Record, Saved, Settings};
pub use compare::{Case, Comparison, MethodSummary, Run, Summary, TextTable};
pub use distance::DistanceScrambler;
pub use error::{Error, ErrorKind, Remedy, Result};
pub use heuristic::{
    Entry, Heuristic, HeuristicSpec, NamedHeuristic, NeededTable, Packed, PatternTable,
};
pub use optimize::{FoundCollection, PartitionSearch};
pub use predict::{Prediction, Predictor};
pub use puzzle::{
    Board, Cells, Face, Goal, GoalSpec, Labels, Metric, Move, Notation, Puzzle, Scrambler, Size,
};
pub use read::{Form, Input, Numbers, ReadOptions, Reader, Source};
pub use search::{
    Algorithm, Budget, Decision, Effort, Engine, Filter, Method, Outcome, Plan, Progress, Pruning,
    Review, Score, SearchState, Solution, SolveOptions, Solver, StopReason, Stopped, UnitResult,
    WorkUnit,
};
pub use store::{BuildProgress, OutputFile, Requirements, Store, TableInfo, TableOptions};
pub use write::{Format, ResultWriter};
