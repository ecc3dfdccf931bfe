//! What the searches share: limits, threads and memory, pruning, work units, and the two engines
//! that search a subtree, `depth_first` and `kernel`. Start with `iteration.rs`.

mod automaton;
mod depth_first;
mod duplicates;
mod iteration;
pub(super) mod kernel;
mod memory;
mod monitor;
mod sampling;
mod schedule;
mod state;
mod threads;
mod units;

pub(crate) use automaton::Automaton;
pub(super) use automaton::PruningState;
pub(super) use depth_first::{Flow, first_solution, walk};
pub(super) use iteration::{Iteration, Origin, Poll, Searched, Task};
pub(super) use memory::Lease;
pub(super) use monitor::{Counts, Halt, Monitor, POLL_NODES};
pub(crate) use sampling::predict_solve;
pub(super) use sampling::sample_tree;
pub(super) use schedule::{Finished, Ledger, run_units};
pub use state::SearchState;
pub(super) use state::TwoEndedSplit;
pub use threads::Budget;
pub(super) use units::{Prefix, Unit, UnitList};
