//! Best-first searches: A*, which keeps every node, and RBFS, which keeps one path. Start with
//! `astar.rs`.

pub(super) mod astar;
pub(super) mod rbfs;
