//! What counts as one move.

use super::{Cell, Grid, Move, MoveSet};

/// What counts as one move. Moves are held as single steps of the blank in both.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Metric {
    /// Each tile that slides counts 1.
    #[default]
    SingleTile,
    /// Any number of tiles of one row or column that slide together count 1.
    MultiTile,
}

named!(Metric, "a metric", [SingleTile = "single-tile" | "stm", MultiTile = "multi-tile" | "mtm"]);

impl Metric {
    /// How many moves `steps` count as.
    pub fn length(self, steps: &[Move]) -> u32 {
        self.split(steps).count() as u32
    }

    /// The steps of each move.
    pub fn split(self, steps: &[Move]) -> impl Iterator<Item = &[Move]> {
        steps.chunk_by(move |&last, &step| self.free_steps(last).contains(step))
    }

    /// The steps that go on with the move whose `last` step that is. All else here follows from it.
    #[inline(always)]
    pub(crate) fn free_steps(self, last: Move) -> MoveSet {
        match self {
            Self::SingleTile => MoveSet(0),
            Self::MultiTile => MoveSet(1 << last.index()),
        }
    }

    /// Whether a move slides one tile, and so belongs to one pattern.
    #[inline(always)]
    pub(crate) fn is_additive(self) -> bool {
        self.free_steps(Move::Up) == MoveSet(0)
    }

    /// The cells that one move in the direction of `step` can take the `blank` to, the nearest first.
    #[inline(always)]
    pub(crate) fn stops(self, grid: Grid, blank: Cell, step: Move) -> impl Iterator<Item = Cell> {
        let (mut from, goes_on) = (Some(blank), self.free_steps(step).contains(step));
        std::iter::from_fn(
            #[inline(always)]
            move || {
                let stop = grid.neighbour(from?, step);
                from = stop.filter(|_| goes_on);
                stop
            },
        )
    }
}
