//! The sieve of IDA*: keep the nodes within a bound.
//!
//! A move either keeps a sum's *slack*, `(bound - depth - sum) / 2`, or lowers it by 1. So only a sum
//! with no slack, a *tight* one, can cut a child off, and it is looked up first. A sum with much more
//! slack than the tightest is dropped for the whole subtree, which will nearly always end before
//! that sum could matter.

use super::children::{Children, DROPPED};
use super::nodes::Nodes;
use super::stack_search::Sieve;
use crate::machine::{Row, Simd, Slots};
use crate::puzzle::Cost;

#[derive(Clone, Copy)]
pub(super) struct WithinBound {
    /// The byte of a sum is its slack plus this.
    pub(super) tight: u8,
    /// While the least slack is at most `near`, a sum is dropped if it has over `spare` more.
    pub(super) near: u8,
    pub(super) spare: u8,
}

impl WithinBound {
    /// The byte of a sum that leaves `spare_moves` of the bound. One with too much slack for it is
    /// dropped, which only weakens the heuristic.
    pub(super) fn byte(&self, spare_moves: Cost) -> u8 {
        u8::try_from(spare_moves / 2 + Cost::from(self.tight)).unwrap_or(DROPPED)
    }
}

impl Sieve for WithinBound {
    #[inline(always)]
    fn sift<S: Simd>(&mut self, simd: S, children: &mut Children<'_>, _: &Nodes) -> Slots {
        let (format, mut any_tight) = (children.format, Slots::NONE);
        children.find_tight(simd, self.tight);
        // A tile that moves away from home is likely cut off by one lookup. The others get all at once.
        let doomed = children.moving_away(simd, &format.homes) & children.any(.., |sum| sum.tight);
        children.look_up(simd, |_, sum| {
            let first_tight = sum.tight - any_tight;
            any_tight |= sum.tight;
            first_tight | !doomed
        });
        let live = children.slots - children.any(.., |sum| sum.tight & sum.risen);
        children.look_up(simd, |_, _| live);

        let (slacks, dropped) =
            (&mut children.rows[format.first_sieve_row..], Row::splat(simd, DROPPED));
        let mut least = dropped;
        for (number, (slack, sum)) in slacks.iter_mut().zip(&children.sums).enumerate() {
            *slack = slack.decremented(simd, sum.risen);
            // A tight table that is not added would let a large subtree through on its own.
            if format.tables.is_additive(number) {
                least = least.min(simd, slack);
            }
        }
        let is_near = least.is_within(simd, &Row::splat(simd, self.tight + self.near));
        let most = is_near.select(simd, &least.add(simd, &Row::splat(simd, self.spare)), &dropped);
        for slack in slacks {
            *slack = slack.is_within(simd, &most).select(simd, slack, &dropped);
        }
        live - children.any(.., |sum| sum.tight & sum.risen)
    }
}
