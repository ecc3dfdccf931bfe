//! The slack of up to 32 sums at once.

use std::hint::select_unpredictable;

use crate::puzzle::Cost;

/// Some of a heuristic's sums, a bit each.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Sums(pub(super) u32);

impl Sums {
    pub(super) const MOST: usize = u32::BITS as usize;

    pub(super) fn insert(&mut self, sum: usize) {
        self.0 |= 1 << sum;
    }

    #[inline(always)]
    pub(super) fn is_empty(self) -> bool {
        self.0 == 0
    }

    #[inline(always)]
    pub(super) fn first(self) -> usize {
        self.0.trailing_zeros() as usize % Self::MOST
    }

    #[inline(always)]
    pub(super) fn meets(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }

    #[inline(always)]
    pub(super) fn without(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }
}

/// Four-bit counters, with bit `n` of every counter in `planes[n]`.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Slack {
    planes: [u32; 4],
    /// The sums that are still looked up.
    pub(super) active: Sums,
}

impl Slack {
    /// Drops the sums whose slack does not fit, which only weakens the heuristic. `None` if none
    /// fits.
    pub(super) fn new(slacks: impl Iterator<Item = Cost>) -> Option<Self> {
        let mut all = Self::default();
        for (sum, slack) in slacks.enumerate().filter(|&(_, slack)| slack < 16) {
            all.active.insert(sum);
            for (bit, plane) in all.planes.iter_mut().enumerate() {
                *plane |= (slack >> bit & 1) << sum;
            }
        }
        (!all.active.is_empty()).then_some(all)
    }

    /// The sums that have no slack.
    #[inline(always)]
    pub(super) fn tight(&self) -> Sums {
        let [ones, twos, fours, eights] = self.planes;
        self.active.without(Sums(ones | twos | fours | eights))
    }

    /// The slack after a move that raised the sums in `raised`, none of them tight. With a tight
    /// sum, only those with a slack of 1 stay beside it; with a least slack of 1, those with 2.
    #[inline(always)]
    pub(super) fn after(mut self, raised: Sums) -> Self {
        let mut borrow = raised.0;
        for plane in &mut self.planes {
            *plane ^= borrow;
            borrow &= *plane;
        }
        let [ones, twos, fours, eights] = self.planes;
        let below_4 = self.active.without(Sums(fours | eights));
        let below_3 = below_4.without(Sums(ones & twos));
        let below_2 = below_4.without(Sums(twos));
        let below_1 = below_2.without(Sums(ones));
        let kept = select_unpredictable(below_2.is_empty(), self.active, below_3);
        self.active = select_unpredictable(below_1.is_empty(), kept, below_2);
        self
    }
}
