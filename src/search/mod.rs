//! Finding solutions: IDA* with its tuned kernel and pruning automaton, A*, and RBFS.

mod astar;
mod automaton;
mod crew;
mod depth_first;
mod dives;
mod duplicates;
mod ida;
mod kernel;
mod options;
mod outcome;
mod pass;
mod rbfs;
mod solver;
mod units;
mod watch;

pub(crate) use automaton::Automaton;
pub(crate) use ida::Milestone;
pub(crate) use options::Weight;
pub use options::{Algorithm, Pruning, SolveOptions};
pub use outcome::{Effort, Outcome, Progress, Solution, StopReason, Stopped};
pub use solver::Solver;
