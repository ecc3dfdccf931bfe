//! The puzzle itself: sizes, boards, goals, moves, symmetry and scrambling.

mod board;
mod goal;
mod moves;
mod position;
mod scramble;
mod size;
mod symmetry;

pub use board::Board;
pub use goal::Goal;
pub use moves::Move;
pub(crate) use moves::MoveSet;
pub(crate) use position::{Position, Slide};
pub(crate) use scramble::Random;
pub use size::Size;
pub(crate) use size::{Cell, MAX_CELLS};
pub(crate) use symmetry::Symmetry;

/// A number of moves.
pub(crate) type Cost = u32;
