//! Sets of tiles on a board of any size.

use super::{Cell, MAX_CELLS};

/// Tiles, each named by a cell, a bit each.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(crate) struct TileSet([u64; MAX_CELLS / 64]);

impl TileSet {
    #[inline(always)]
    pub(crate) fn contains(&self, tile: Cell) -> bool {
        self.0[tile.index() / 64] >> (tile.0 % 64) & 1 == 1
    }

    /// Says whether `tile` is new.
    #[inline(always)]
    pub(crate) fn insert(&mut self, tile: Cell) -> bool {
        let is_new = !self.contains(tile);
        self.0[tile.index() / 64] |= 1 << (tile.0 % 64);
        is_new
    }
}
