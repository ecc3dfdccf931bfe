//! Searching for a good collection of partitions. Start with `annealing.rs`.

mod annealing;
mod evaluator;
mod propose;

pub use annealing::{FoundCollection, PartitionSearch};
