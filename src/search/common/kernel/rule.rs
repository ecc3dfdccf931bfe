//! What tells one search on the kernel from another.

use crate::puzzle::Slide;

/// Some of a heuristic's sums, a bit each.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Sums(pub(crate) u32);

impl Sums {
    pub(crate) const MOST: usize = u32::BITS as usize;

    pub(crate) fn insert(&mut self, sum: usize) {
        self.0 |= 1 << sum;
    }

    #[inline(always)]
    pub(crate) fn is_empty(self) -> bool {
        self.0 == 0
    }

    #[inline(always)]
    pub(crate) fn first(self) -> usize {
        self.0.trailing_zeros() as usize % Self::MOST
    }

    #[inline(always)]
    pub(crate) fn meets(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }

    #[inline(always)]
    pub(crate) fn without(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }
}

/// Which nodes a search keeps.
pub(crate) trait Rule {
    /// What a node carries for the rule.
    type Margin: Copy + Default;

    /// Whether expanded nodes stay, each with the moves that were cut off and with its parent.
    const KEEPS_FRINGE: bool = false;
    /// Whether a child that is cut off may be kept after all, through [`Self::readmits`].
    const READMITS: bool = false;
    /// Whether [`Self::record`] is to hear of each node that is expanded.
    const RECORDS: bool = false;

    /// The sums that are still looked up.
    fn active(&self, margin: &Self::Margin) -> Sums;

    /// The sums that cut a child off if they rise.
    fn tight(&self, margin: &Self::Margin) -> Sums;

    /// Turns a parent's margin into its child's, as far as that needs no lookup.
    #[inline(always)]
    fn slide(&self, _margin: &mut Self::Margin, _slide: Slide) {}

    /// The rest of that, given the sums that rose. Says whether the child is kept.
    fn settle(&self, margin: &mut Self::Margin, raised: Sums) -> bool;

    /// Gets ready for [`Self::readmits`] or [`Self::record`].
    #[inline(always)]
    fn prefetch(&self, _margin: &Self::Margin) {}

    #[inline(always)]
    fn readmits(&self, _margin: &Self::Margin) -> bool {
        false
    }

    #[inline(always)]
    fn record(&self, _margin: &Self::Margin) {}
}
