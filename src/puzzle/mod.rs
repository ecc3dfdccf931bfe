//! The puzzle itself: sizes, boards, goals, moves, symmetry and scrambling. Start with `goal.rs`,
//! which turns the user's `Board` into the `Position` that everything below works on.

mod board;
mod goal;
mod metric;
mod moves;
mod notation;
mod position;
mod scramble;
mod serial;
mod size;
mod symmetry;
mod tile_set;

pub use board::Board;
pub use goal::Goal;
pub use metric::Metric;
pub use moves::Move;
pub(crate) use moves::MoveSet;
pub use notation::Notation;
pub(crate) use notation::Written;
pub(crate) use position::{Position, Slide};
pub(crate) use scramble::Random;
pub use scramble::Scrambler;
pub(crate) use serial::letters;
pub use size::Size;
pub(crate) use size::{Cell, MAX_CELLS};
pub(crate) use symmetry::Symmetry;
pub(crate) use tile_set::TileSet;

/// A number of moves.
pub(crate) type Cost = u32;
