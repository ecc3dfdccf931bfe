//! What surrounds any search: its limits, threads and memory, what it reports, and what it saves.
//! Start with `monitor.rs`.

mod decision;
mod forecast;
mod memory;
mod meter;
mod monitor;
mod options;
mod outcome;
mod schedule;
mod state;
mod threads;

pub use decision::{Decision, Method};
pub(crate) use memory::Lease;
pub use meter::StopReason;
pub(crate) use meter::{Counts, Halt, Meter};
pub(crate) use monitor::Monitor;
pub use options::SolveOptions;
pub use outcome::{Effort, Outcome, Progress, Solution, Stopped};
pub(crate) use schedule::{Unit, UnitList, UnitResults, run_units};
pub use state::SearchState;
pub(crate) use state::{Finished, Measure, Prefix, Role, Tailored, TwoEndedSplit};
pub use threads::Budget;
