//! The kernel for processors with AVX-512, on boards of up to 25 cells. Start with `expander.rs`.
//!
//! A node is a few words, and eight nodes fill a few vectors. It carries no cursors: each lookup
//! ranks its pattern from scratch, which for eight lanes at once is cheaper than following moves.
//! A child takes one lookup at a time, and goes back on the stack between two, so it is cut off by
//! the first sum that can do it.

mod expander;
mod lookup;
mod nodes;
mod packing;
mod rule;
mod tables;

pub(crate) use expander::VectorExpander;
pub(crate) use nodes::{NodeColumns, Nodes};
pub(crate) use packing::{Packing, hash_boards};
pub(crate) use rule::{Check, DROPPED, NIBBLES, VectorRule, active, below, with_dropped};
pub(crate) use tables::VectorTables;
