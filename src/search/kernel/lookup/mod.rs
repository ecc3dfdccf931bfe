//! From the moves of a bundle of boards to the new values of some sums of bit tables. The kernel
//! and the beam both look up this way. Start with `lookups.rs`.
//!
//! A move raises or lowers each sum by 1, so the answer to a lookup is only whether it rose.

mod lookups;
mod rank;
mod tables;
#[cfg(test)]
mod tests;

pub(crate) use lookups::Lookups;
pub(crate) use rank::Moved;
pub(crate) use tables::SumTables;
