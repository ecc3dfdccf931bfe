//! Short solutions with no proof, by beam search. Start with `anytime.rs`.
//!
//! `levels` keeps the best boards of each depth, as `score` ranks them. A board that has no tables
//! is first cut down, line by line, in `stages`. `constructive` always finds some solution.

mod anytime;
mod constructive;
mod levels;
mod lines;
mod pace;
mod score;
mod stages;

pub(super) use anytime::{find_any, shorten, tighten};
