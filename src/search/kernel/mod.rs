//! The *kernel*: depth-first search on tables, a *bundle* of 64 children at a time. Start with
//! `stack_search.rs`.
//!
//! A textbook search waits for memory at every lookup, and mispredicts a branch or two at every
//! node. Here a node is a column of bytes, so a vector instruction works on a whole bundle, and the
//! bundle's lookups wait together. A `Sieve` says which lookups a child needs and whether it is kept.
//!
//! | sieve | search |
//! | --- | --- |
//! | `bound` | IDA* on sums of bit tables |
//! | `frontier` | the same, with a memory of where the last iteration was cut off |
//! | `two_ended::meet` | the two searches from both ends |
//! | `largest` | IDA* under the other rules, on byte tables |

mod bound;
pub(super) mod children;
mod frontier;
mod iteration;
mod largest;
pub(super) mod lookup;
pub(super) mod nodes;
pub(super) mod stack_search;
#[cfg(test)]
mod tests;

pub(super) use frontier::Frontier;
pub(super) use iteration::Kernel;
