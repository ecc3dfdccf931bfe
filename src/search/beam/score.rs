//! What a beam needs of a score. Lower is better, and a score need not bound anything.

use crate::error::Result;
use crate::machine::Simd;
use crate::puzzle::{Cell, Cost, Grid, Move, Position, Slide};

/// The score of one move.
pub(crate) const UNIT: i32 = 256;

/// A board of a beam, less its bytes. It gets those only if it is kept.
#[derive(Clone, Copy)]
pub(crate) struct Node<C> {
    /// Linear in the cells of the tiles.
    pub(super) hash: u64,
    /// The part of the score that its children go on from.
    pub(super) base: i32,
    /// Its Manhattan distance.
    pub(super) distance: u16,
    /// The move that made it: from which node of the chunk, which way, and with which tile.
    pub(super) parent: u16,
    pub(super) step: Move,
    pub(super) tile: Cell,
    pub(super) blank: Cell,
    pub(super) carried: C,
}

/// Which children are worth keeping.
#[derive(Clone, Copy)]
pub(super) struct Limits {
    pub(super) moves_left: Cost,
    /// A score above which a child is unlikely to be kept.
    pub(super) most_likely: i32,
}

/// The children of some nodes, with the bytes of those nodes.
pub(super) struct Family<'a, C> {
    pub(super) parents: &'a [Node<C>],
    pub(super) boards: &'a [u8],
    pub(super) children: &'a mut [Node<C>],
    pub(super) scores: &'a mut [i32],
}

/// A way to rank boards. Each node has bytes, which begin with the tile on each cell. The rest of
/// them are the score's.
#[allow(private_interfaces, reason = "the trainer names a score, and only a beam calls it")]
pub(crate) trait Score: Sync {
    /// What else a node carries for the score.
    type Carried: Copy + Default + Send + Sync;
    /// What the children of one node are ranked by.
    type Outlook;

    fn grid(&self) -> Grid;

    fn board_bytes(&self) -> usize;

    /// Fills the bytes of a first node, and gives its base and what it carries.
    fn start(&self, position: &Position, board: &mut [u8]) -> Result<(i32, Self::Carried)>;

    /// Makes a move on the bytes of a parent, and gives the change of the base.
    fn play<S: Simd>(&self, simd: S, board: &mut [u8], slide: Slide) -> i32;

    fn outlook<S: Simd>(&self, simd: S, board: &[u8], blank: Cell) -> Self::Outlook;

    /// The score of a child, whose base is still its parent's and whose Manhattan distance has changed
    /// by `rise`. A child that has none is left out.
    fn rank<S: Simd>(
        &self,
        simd: S,
        outlook: &Self::Outlook,
        child: &mut Node<Self::Carried>,
        slide_and_rise: (Slide, i32),
        limits: Limits,
    ) -> Option<i32>;

    /// Adds what is cheaper for many children at once. `i32::MAX` rules a child out.
    fn finish(&self, _family: Family<'_, Self::Carried>, _limits: Limits) {}
}
