//! Optimal search from both ends, which meet in a Bloom filter. Start with `direction.rs`.
//!
//! With consistent estimates `ahead` and `behind`, a board that is reached in `g` moves has the
//! *waste* `((g + ahead - ahead(root)) + (g - behind)) / 2` (the idea of BAE*: Sadhukhan 2013).
//! Waste never falls along a path, and at every board of a solution of length `C` the wastes from
//! the two ends add up to `K = (2C - both roots' estimates) / 2`. So the boards of backward waste up
//! to some level `X` go into a filter, and the forward search keeps a board if its waste is below
//! `K - X` or if it is in the filter. A false positive costs a node or two, and a solution is only
//! ever found by reaching the goal.

mod choice;
mod direction;
mod filter;
mod search;
mod sides;
mod vector_waste;
mod waste;

pub(super) use choice::{Meeting, open_if_wanted};
pub use filter::Filter;
pub(super) use search::TwoEnded;
pub(super) use sides::Sides;
