//! Building a table by backward breadth-first search.

mod cost;
mod graph;
mod output;
mod search;

pub(crate) use cost::BuildCost;
pub(crate) use search::{Built, build};
