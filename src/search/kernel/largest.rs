//! The sieve of IDA* in any rules, for byte tables that count every move. Their values cannot be added,
//! so a child is kept if each is within the moves that are left.

use super::children::{Children, NodeFormat};
use super::nodes::{Head, Nodes};
use super::stack_search::Sieve;
use crate::machine::{Row, Simd, Slots};
use crate::puzzle::{Cost, Move};

/// The last step of a root.
const NO_STEP: u8 = 4;

/// After the bytes of the sums, which it does not use, a node has the moves that are left and its last
/// step.
pub(super) struct WithinCost {
    /// By the last step and then the next: 255 if that is free.
    is_free: [u8; 32],
    /// By step, and by the blank's cell: the steps that are free after it, and those that are legal.
    free_steps: [u8; 16],
    legal_steps: Row,
    /// The children of the last bundle whose steps were free, and those that may only go on for free.
    free: Slots,
    cut: Slots,
}

impl WithinCost {
    pub(super) const MORE_ROWS: usize = 2;

    pub(super) fn new(format: &NodeFormat<'_>) -> Self {
        let (mut is_free, mut free_steps, mut legal_steps) = ([0; _], [0; _], Row::ZERO);
        for last in Move::ALL {
            let free = format.rules.free_steps(last);
            free.for_each(|step| is_free[4 * last.index() + step.index()] = u8::MAX);
            free_steps[last.index()] = free.0;
        }
        format
            .grid
            .cells()
            .for_each(|cell| legal_steps.0[cell.index()] = format.grid.legal_moves(cell).0);
        Self { is_free, free_steps, legal_steps, free: Slots::NONE, cut: Slots::NONE }
    }

    /// The sieve's bytes of a start. With more moves left than a byte holds, no table cuts off.
    pub(super) fn bytes(
        sum_count: usize,
        left: Cost,
        last: Option<Move>,
    ) -> impl Iterator<Item = u8> {
        let own = [left.min(u8::MAX.into()) as u8, last.map_or(NO_STEP, |last| last as u8)];
        std::iter::repeat_n(0, sum_count).chain(own)
    }
}

impl Sieve for WithinCost {
    #[inline(always)]
    fn sift<S: Simd>(&mut self, simd: S, children: &mut Children<'_>, _: &Nodes) -> Slots {
        let [.., left, last] = &mut children.rows[..] else {
            unreachable!("a node has these bytes")
        };
        let twice = last.add(simd, last);
        self.free = twice
            .add(simd, &twice)
            .add(simd, &children.steps)
            .look_up(simd, &self.is_free)
            .slots(simd);
        let within_bound = children.slots - (left.holding(simd, 0) - self.free);
        *left = left.decremented(simd, !(self.free | left.holding(simd, u8::MAX)));
        *last = children.steps;

        let (left, mut live) = (*left, within_bound);
        for number in 0..children.sums.len() {
            children.look_up(simd, |own, _| if own == number { live } else { Slots::NONE });
            live &= children.values(number).is_within(simd, &left).slots(simd);
        }
        // A move that is cut off may yet be made longer for free.
        let legal = children.format.tables.by_cell(simd, &self.legal_steps, &children.from);
        let ended =
            legal.and(simd, &children.steps.look_up(simd, &self.free_steps)).holding(simd, 0);
        self.cut = within_bound - live - ended;
        live | self.cut
    }

    #[inline(always)]
    fn keep(&mut self, head: &mut Head, children: &Children<'_>, slot: usize) {
        let free = self.free_steps[children.step(slot).index()];
        head.cost -= u16::from(self.free.has(slot));
        head.state = head.state.only(if self.cut.has(slot) { free } else { u8::MAX });
    }
}
