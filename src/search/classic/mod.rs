//! The searches that need no iterations.

pub(super) mod a_star;
pub(super) mod rbfs;
pub(super) mod table_walk;
