//! Optimal search in the variants of the puzzle: multi-tile moves, and goals of only some tiles.
//! Start with `deepening.rs`.
//!
//! Their solutions have no one parity, and their tables are not added, so they share only the
//! limits and the work units with the other searches.

pub(super) mod best_first;
pub(super) mod deepening;
