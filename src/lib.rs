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
//! - [`Solver::solve_with`] takes limits, a cancel flag and a progress callback in [`SolveOptions`].
//! - [`Heuristic::open_with`] takes the same for building, in [`TableOptions`].
//! - [`Heuristic::partitions`] gives the tables to a search of your own.
//!
//! The library prints nothing and never exits. The default feature `cli` adds the commands and
//! their dependencies; a program that needs only the library can turn it off.

// Some of the internals serve only the commands. The default build still reports what nothing uses.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

mod build;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod commands;
#[cfg(feature = "cli")]
mod compare;
mod error;
mod heuristic;
mod machine;
mod pattern;
mod puzzle;
mod search;
mod store;
mod text;
mod wording;

/// Compiles the README's example.
#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;

pub use error::{Error, ErrorKind, Result};
pub use heuristic::{Entry, Heuristic, PatternTable};
pub use puzzle::{Board, Goal, Move, Size};
pub use search::{
    Algorithm, Effort, Outcome, Progress, Pruning, Solution, SolveOptions, Solver, StopReason,
    Stopped,
};
pub use store::{BuildProgress, Store, TableOptions};
