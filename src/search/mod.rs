//! Finding solutions. Start with `solver.rs`, which hands a board to one family of searches.
//!
//! `common` holds what the families share. `deepening` is IDA*, and decides when to call on `beam`
//! for an upper bound and on `two_ended` for a long iteration. `plan.rs` offers the same
//! iterations as values, to be searched elsewhere.

mod beam;
mod best_first;
mod common;
mod deepening;
mod dispatch;
mod options;
mod outcome;
mod plan;
mod review;
mod solver;
mod two_ended;
mod variants;

pub(crate) use common::{Automaton, predict_solve};
pub use common::{Budget, SearchState};
pub(crate) use options::Weight;
pub use options::{Algorithm, Engine, Pruning, SolveOptions};
pub use outcome::{Effort, Outcome, Progress, Solution, StopReason, Stopped};
pub use plan::{Plan, UnitResult, WorkUnit};
pub use review::Review;
pub use solver::Solver;
pub use two_ended::Filter;
