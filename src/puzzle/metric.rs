//! What counts as one move.

use super::Move;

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
        steps.chunk_by(move |a, b| self == Self::MultiTile && a == b)
    }
}
