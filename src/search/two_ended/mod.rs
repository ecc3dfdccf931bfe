//! Optimal search from both ends, which meet in a Bloom filter. `waste.rs` has the idea; then read
//! `search.rs`.
//!
//! The wastes of a solution's boards from the two ends add up to some `K`. So the boards of backward
//! waste up to some level `X` go into a filter, and the forward search keeps a board if its waste is
//! below `K - X` or if it is in the filter. A false positive costs a node or two, and a solution is
//! only ever found by reaching the goal.

pub(super) mod filter;
pub(super) mod meet;
mod meeting;
mod search;
mod sums;
pub(super) mod waste;

pub use filter::Filter;
pub(super) use meeting::Meeting;
pub(super) use search::TwoEnded;
