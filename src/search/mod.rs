//! Finding solutions. Start with `ida/mod.rs` and `tree/depth_first.rs`, which are Korf's IDA*, or
//! follow a board from `solver/mod.rs`.
//!
//! Each module imports only from those before it:
//!
//! | modules | job |
//! | --- | --- |
//! | `choices`, `run` | what was asked for; limits, threads, memory, progress and saved state |
//! | `tree` | one board's tree of moves: pruning it, walking it, splitting it, sizing it |
//! | `kernel` | the same walk on 64 nodes at a time |
//! | `ida`, `two_ended`, `classic`, `beam` | the searches |
//! | `strategy` | the choice among them |
//! | `solver` | the public doors |

pub(crate) mod beam;
mod choices;
mod classic;
mod ida;
mod kernel;
pub(crate) mod run;
mod solver;
mod strategy;
#[cfg(test)]
mod testing;
mod tree;
mod two_ended;

#[cfg(target_family = "wasm")]
pub use beam::set_weights;
pub use choices::{Algorithm, Engine, Pruning, Score};
pub use run::{
    Budget, Decision, Effort, Method, Outcome, Progress, SearchState, Solution, SolveOptions,
    StopReason, Stopped,
};
pub(crate) use solver::Attempt;
pub use solver::{Plan, Review, Solver, UnitResult, WorkUnit};
pub(crate) use tree::automaton::Automaton;
pub(crate) use tree::sampling::predict_solve;
pub use two_ended::Filter;
