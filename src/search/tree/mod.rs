//! The tree of moves from one board. `depth_first` walks it, within what the `automaton` allows.
//! `units` splits one walk for the threads, and `sampling` says how large it will be.

pub(super) mod automaton;
pub(super) mod depth_first;
pub(super) mod problem;
pub(super) mod sampling;
pub(super) mod sum_choice;
pub(super) mod tailoring;
pub(super) mod units;
