//! The choice among the searches.

pub(super) mod iterations;
mod numberings;
