//! What tells one search on the vector kernel from another.

use super::{NodeColumns, Nodes};
use crate::machine::{Mask, Vector};

/// The lowest bit of each nibble. A set of sums is a word with some of these bits.
pub(crate) const NIBBLES: u64 = u64::MAX / 15;

/// A rule has a counter for each sum in a nibble. This one marks a sum that is not looked up any
/// more.
pub(crate) const DROPPED: u64 = 15;

/// The sums that are still looked up.
#[inline(always)]
pub(crate) fn active(counters: Vector) -> Vector {
    !(counters & (counters >> 1) & (counters >> 2) & (counters >> 3)) & NIBBLES
}

/// The sums whose counter is below 1, 2, 3 and 4.
#[inline(always)]
pub(crate) fn below(counters: Vector) -> [Vector; 4] {
    let below_4 = !((counters >> 2) | (counters >> 3)) & NIBBLES;
    let below_2 = below_4 & !(counters >> 1);
    [below_2 & !counters, below_2, below_4 & !(counters & (counters >> 1)), below_4]
}

#[inline(always)]
pub(crate) fn with_dropped(counters: Vector, sums: Vector) -> Vector {
    counters | ((sums << 4) - sums)
}

/// How far the lookups of a child have come: four sets of sums, interleaved in one word.
#[derive(Clone, Copy)]
pub(crate) struct Check(pub(super) Vector);

impl Check {
    /// `ahead` and `behind` are the sums that could cut the child off, so they go first.
    #[inline(always)]
    pub(crate) fn new(pending: Vector, ahead: Vector, behind: Vector) -> Self {
        Self(pending | (ahead << 2) | (behind << 3))
    }

    /// With no sum that could cut the child off.
    #[inline(always)]
    pub(crate) fn without_urgency(self) -> Self {
        Self(self.0 & (3 * NIBBLES))
    }

    /// The sums that have risen.
    #[inline(always)]
    pub(crate) fn raised(self) -> Vector {
        (self.0 >> 1) & NIBBLES
    }

    /// Whether one of `ahead` has risen.
    #[inline(always)]
    pub(crate) fn has_ahead_risen(self) -> Mask {
        self.raised().meets(self.0 >> 2)
    }

    /// Whether all of `behind` have fallen.
    #[inline(always)]
    pub(crate) fn has_behind_fallen(self) -> Mask {
        !((self.0 | (self.0 >> 1)) & NIBBLES).meets(self.0 >> 3)
    }

    #[inline(always)]
    pub(super) fn is_pending(self) -> Mask {
        self.0.meets(NIBBLES)
    }

    /// The bit of the sum to look up next.
    #[inline(always)]
    pub(super) fn next_bit(self) -> Vector {
        let pending = self.0 & NIBBLES;
        let (ahead, behind) = (self.0 >> 2, self.0 >> 3);
        let urgent = pending.replace(pending.meets(behind), pending & behind);
        urgent.replace(pending.meets(ahead), pending & ahead).trailing_zeros()
    }

    /// After the lookup of the sum at `bit`. `rise` is 1 if that rose, else 0.
    #[inline(always)]
    pub(super) fn after(self, bit: Vector, rise: Vector) -> Self {
        Self(self.0 ^ (((rise + rise) | 1) << bit))
    }
}

/// Which nodes a search keeps. A node has `WORDS` for its board and `MARGIN` for the rule. Until
/// its lookups are done, a child has its parent's margin.
pub(crate) trait VectorRule<const WORDS: usize, const MARGIN: usize> {
    /// Whether the children that are cut off are listed, as they were before their last lookup.
    const LISTS_CUT: bool = false;
    const STOPS_AT_GOAL: bool = true;

    /// The lookups that the children of a node need.
    fn check(&self, margin: &[Vector; MARGIN]) -> Check;

    /// The children that their lookups so far cut off.
    fn cuts(&self, margin: &[Vector; MARGIN], check: Check) -> Mask;

    /// Turns a parent's margin into its child's. Gives the children that are kept.
    fn settle(&self, margin: &mut [Vector; MARGIN], check: Check) -> Mask;

    /// Hears of the nodes that are expanded.
    #[inline(always)]
    fn record(&mut self, _nodes: &Nodes<WORDS, MARGIN>, _live: Mask) {}

    /// Called before each batch. It may take nodes from `cut` and put nodes on `stack`, and says
    /// whether it has work left.
    #[inline(always)]
    fn refill(
        &mut self,
        _cut: &mut NodeColumns<WORDS, MARGIN>,
        _stack: &mut NodeColumns<WORDS, MARGIN>,
    ) -> bool {
        false
    }
}
