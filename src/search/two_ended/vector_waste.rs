//! Both searches on the vector kernel, by the rule of `waste.rs`.
//!
//! A margin is two words. The first has each sum's gap in a nibble, those ahead in the low half of
//! each byte. The second has the waste that is left, and the slack.

use super::filter::Words;
use super::waste::{Gaps, SPARE_GAP, WasteMargin};
use crate::machine::{LANES, Mask, Vector};
use crate::search::common::kernel::vector::{
    Check, DROPPED, NodeColumns, Nodes, VectorRule, VectorTables, active, below, hash_boards,
    with_dropped,
};

/// The sums of each side.
const AHEAD: u64 = u64::MAX / 255;
const BEHIND: u64 = AHEAD << 4;
/// A counter is offset by this, so that it has this bit until it falls below 0.
const WASTE_LEFT: u64 = 1 << 15;
const SLACK: u64 = WASTE_LEFT << 16;
/// Beside the counters of a child that is in the filter.
const READMITTED: u64 = 1 << 32;

pub(super) struct WithinWaste<'a, const WORDS: usize, const IS_FORWARD: bool> {
    words: Words<'a>,
    /// The boards whose words of the filter are loading, and in the forward search their nodes.
    awaited: Vec<u64>,
    awaited_nodes: NodeColumns<WORDS, 2>,
    /// In the backward search, the boards since the last batch.
    recorded: Vec<u64>,
}

/// The margin of an origin. `None` if it has so much waste left that a gap may outgrow its nibble.
pub(super) fn margin(start: WasteMargin) -> Option<[u64; 2]> {
    let offset = |counter: i16| u64::from(counter as u16) ^ WASTE_LEFT;
    let nibbles = |gaps: Gaps| {
        let gap =
            |sum| if gaps.active >> sum & 1 == 1 { gaps.of(sum).min(DROPPED) } else { DROPPED };
        (0..size_of::<u64>()).map(|sum| gap(sum) << (8 * sum)).sum::<u64>()
    };
    let gaps = nibbles(start.ahead) | nibbles(start.behind) << 4;
    (start.waste_left < DROPPED as i16)
        .then(|| [gaps, offset(start.waste_left) | offset(start.slack) << 16])
}

impl<'a, const WORDS: usize, const IS_FORWARD: bool> WithinWaste<'a, WORDS, IS_FORWARD> {
    pub(super) fn new(tables: &VectorTables<'_>, words: Words<'a>) -> Self {
        Self {
            words,
            awaited: Vec::new(),
            awaited_nodes: NodeColumns::new(tables.cpu),
            recorded: Vec::new(),
        }
    }

    /// Stacks the awaited nodes that are in the filter, and awaits those of `cut`.
    #[inline(always)]
    fn readmit(&mut self, cut: &mut NodeColumns<WORDS, 2>, stack: &mut NodeColumns<WORDS, 2>) {
        for (hashes, first) in self.awaited.chunks(LANES).zip((0..).step_by(LANES)) {
            let found = hashes
                .iter()
                .rfold(0, |mask, &hash| mask << 1 | Mask::from(self.words.contains(hash)));
            if found != 0 {
                let (mut nodes, _) = self.awaited_nodes.get(first);
                nodes.margin[1] = nodes.margin[1] | READMITTED;
                stack.push(nodes, found);
            }
        }
        std::mem::swap(&mut self.awaited_nodes, cut);
        cut.truncate(0);
        self.awaited.clear();
        for first in (0..self.awaited_nodes.len()).step_by(LANES) {
            self.awaited.extend(hash_boards(&self.awaited_nodes.get(first).0.board).words());
        }
        self.awaited.truncate(self.awaited_nodes.len());
    }
}

impl<const WORDS: usize, const IS_FORWARD: bool> VectorRule<WORDS, 2>
    for WithinWaste<'_, WORDS, IS_FORWARD>
{
    const LISTS_CUT: bool = IS_FORWARD;
    const STOPS_AT_GOAL: bool = IS_FORWARD;

    #[inline(always)]
    fn check(&self, &[gaps, _]: &[Vector; 2]) -> Check {
        let largest = below(gaps)[0];
        Check::new(active(gaps), largest & AHEAD, largest & BEHIND)
    }

    #[inline(always)]
    fn cuts(&self, &[_, counters]: &[Vector; 2], check: Check) -> Mask {
        let counters = counters.replace(check.has_ahead_risen(), counters - 1);
        !counters.replace(check.has_behind_fallen(), counters - 1).meets(WASTE_LEFT | READMITTED)
    }

    #[inline(always)]
    fn settle(&self, [gaps, counters]: &mut [Vector; 2], check: Check) -> Mask {
        let (is_farther, is_back) = (check.has_ahead_risen(), check.has_behind_fallen());
        let (active, raised) = (active(*gaps), check.raised());
        *gaps =
            *gaps + (active & AHEAD).only(is_farther) + (active & BEHIND).only(!is_back) - raised;
        *counters = counters.replace(is_farther, *counters - (1 << 16 | 1));
        *counters = counters.replace(is_back, *counters - 1) & !READMITTED;
        // In each byte, what takes a gap that exceeds the waste left to 16.
        let left = (*counters & 15).only(counters.meets(WASTE_LEFT));
        let [to_ahead, to_behind] = [(left + SPARE_GAP as u64).min(15) ^ 15, left ^ 15];
        let far_ahead = (((*gaps & (15 * AHEAD)) + to_ahead.bytes_at(0)) >> 4) & AHEAD;
        let far_behind = (((*gaps >> 4) & (15 * AHEAD)) + to_behind.bytes_at(0)) & BEHIND;
        *gaps = with_dropped(*gaps, far_ahead | far_behind);
        counters.meets(SLACK)
    }

    #[inline(always)]
    fn record(&mut self, nodes: &Nodes<WORDS, 2>, live: Mask) {
        if !IS_FORWARD {
            let len = self.recorded.len() + live.count_ones() as usize;
            self.recorded.extend(hash_boards(&nodes.board).compress(live).words());
            self.recorded.truncate(len);
        }
    }

    #[inline(always)]
    fn refill(
        &mut self,
        cut: &mut NodeColumns<WORDS, 2>,
        stack: &mut NodeColumns<WORDS, 2>,
    ) -> bool {
        if IS_FORWARD {
            self.readmit(cut, stack);
        } else {
            self.awaited.drain(..).for_each(|hash| self.words.insert(hash));
            std::mem::swap(&mut self.awaited, &mut self.recorded);
        }
        self.awaited.iter().for_each(|&hash| self.words.prefetch(hash));
        !self.awaited.is_empty()
    }
}
