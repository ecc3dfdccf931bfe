//! Iterative deepening, and the choice of a method for each iteration. Start with `ida.rs`.

mod exact;
mod fringe;
mod ida;
mod listing;
mod restarts;
mod slack;
mod stage;
mod vector_fringe;
mod vector_slack;

pub(super) use exact::{exact_view, walk_down};
pub(super) use ida::{Deepening, Next, Shortcuts, mirrored_first_moves};
pub(super) use listing::all_solutions;
pub(super) use stage::{Stage, StageMethod};
