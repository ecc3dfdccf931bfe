//! Turning a one-bit table into something that compresses.
//!
//! The raw bits are nearly noise. But a distance is 1 away from that of each neighbour, so two
//! neighbours that differ settle it; and where they all agree, a rule that the packer picks for the
//! block makes a guess. So blocks are predicted from their earlier neighbours, and only the
//! mistakes are kept. Telling which of two neighbours is the farther takes bit 2 as well, which
//! both sides work out as they go.

use std::collections::VecDeque;
use std::io::{self, Read, Write};

use super::Table;
use crate::machine::{Buffer, with_best_instructions};
use crate::pattern::{
    Block, Encoding, Kind, LANE_ORDERS, Lane, LaneShifts, Layout, Neighbour, Rank, Shift, TableKey,
};

const LANE_BYTES: usize = LANE_ORDERS / 8;
const WHOLE_LANE: u128 = (1 << LANE_ORDERS) - 1;

/// Whether archives hold this table as mistakes.
pub(super) fn is_predicted(key: TableKey) -> bool {
    key.kind == Kind::ZeroAware && key.encoding == Encoding::Bit && key.tiles() >= 5
}

pub(super) fn encode(table: &Table, stream: &mut impl Write) -> io::Result<()> {
    let (key, layout) = (table.key(), &*table.layout);
    let length = layout.orders() / 8;
    let mut goal_high = vec![0; length];
    for index in 0..layout.orders() {
        let distance = table.distance(key.pattern, Rank::at(index), key.blank).unwrap_or(0);
        goal_high[index / 8] |= (distance as u8 >> 2 & 1) << (index % 8);
    }
    stream.write_all(&goal_high)?;
    let blocks = layout.to_blocks(table.payload()).map_err(io::Error::other)?;
    let mut mistakes = vec![0; length];
    sweep(key, layout, &goal_high, |block, predictor, bits| {
        let actual = &blocks[block.index() * length..][..length];
        load(bits, actual);
        let rule = predictor.best_rule(bits);
        mistakes.copy_from_slice(actual);
        predictor.flip(rule, &mut mistakes);
        stream.write_all(&[rule.0])?;
        stream.write_all(&mistakes)
    })
}

/// The payload again. Nonsense in gives nonsense out, which the table's checksum then refuses.
pub(super) fn decode(key: TableKey, layout: &Layout, stream: &mut impl Read) -> io::Result<Buffer> {
    let length = layout.orders() / 8;
    let mut goal_high = vec![0; length];
    stream.read_exact(&mut goal_high)?;
    let mut blocks = Buffer::zeroed(layout.entries() / 8).map_err(io::Error::other)?;
    sweep(key, layout, &goal_high, |block, predictor, bits| {
        let (mut rule, actual) = ([0], &mut blocks[block.index() * length..][..length]);
        stream.read_exact(&mut rule)?;
        stream.read_exact(actual)?;
        predictor.flip(PredictionRule(rule[0]), actual);
        load(bits, actual);
        Ok(())
    })?;
    layout.to_rows(&blocks).map_err(io::Error::other)
}

fn load(lanes: &mut [Lane], bytes: &[u8]) {
    for (lane, bytes) in lanes.iter_mut().zip(bytes.chunks_exact(LANE_BYTES)) {
        *lane = Lane::from_bytes(bytes);
    }
}

/// Visits the blocks breadth first from the goal's. `correct` gets what is predicted of each, and
/// must fill in its real bits.
fn sweep(
    key: TableKey,
    layout: &Layout,
    goal_high: &[u8],
    mut correct: impl FnMut(Block, &BitPredictor, &mut [Lane]) -> io::Result<()>,
) -> io::Result<()> {
    let lanes = layout.orders() / LANE_ORDERS;
    let mut predictor = BitPredictor::new(key, lanes);
    // The three planes of each block that is done. Only the last level's are read again.
    let mut known: Vec<Option<Box<[Lane]>>> = vec![None; layout.blocks()];
    let mut is_queued = vec![false; layout.blocks()];
    let mut done = VecDeque::new();
    let goal = layout.block(key.pattern, key.blank);
    let mut queue = VecDeque::from([(goal, key.pattern, key.blank, 0_u32)]);
    is_queued[goal.index()] = true;
    while let Some((block, cells, blank, level)) = queue.pop_front() {
        while let Some(&(old, _)) =
            done.front().filter(|&&(_, old_level): &&(Block, u32)| old_level + 1 < level)
        {
            known[old.index()] = None;
            done.pop_front();
        }
        let mut is_first = true;
        for next in layout
            .neighbours(cells, layout.adjacency.region(layout.adjacency.outside(cells), blank))
        {
            if let Some(planes) = &known[next.block.index()] {
                with_best_instructions(
                    #[inline(always)]
                    || predictor.consult(next, planes, is_first),
                );
                is_first = false;
            } else if !std::mem::replace(&mut is_queued[next.block.index()], true) {
                queue.push_back((next.block, next.cells, next.blank, level + 1));
            }
        }
        // A block's level has the parity of its distances.
        predictor.neighbours_are_odd = level % 2 == 0;
        let mut planes = vec![Lane::default(); 3 * lanes].into_boxed_slice();
        correct(block, &predictor, &mut planes[..lanes])?;
        match level {
            0 => load(&mut planes[lanes..], goal_high),
            _ => predictor.complete(&mut planes),
        }
        known[block.index()] = Some(planes);
        done.push_back((block, level));
    }
    Ok(())
}

/// What the earlier neighbours say of one lane, relative to the first of them.
#[derive(Clone, Copy, Default)]
struct Evidence {
    first_low: u128,
    first_high: u128,
    /// Some neighbour is 2 farther from the goal than the first, or 2 nearer.
    is_above: u128,
    is_below: u128,
    /// Manhattan distance is larger here than at some neighbour.
    manhattan_rises: u128,
    /// Some neighbour has no earlier neighbour that is nearer the goal, so its way there may lead
    /// here.
    is_needed: u128,
}

/// Bit `c` says that the entries of [`Evidence::cases`]`[c]` are farther than their neighbours.
#[derive(Clone, Copy)]
struct PredictionRule(u8);

impl Evidence {
    /// The entries that the neighbours leave open, by what else is known of them.
    #[inline(always)]
    fn cases(&self) -> [u128; 4] {
        let open = WHOLE_LANE & !(self.is_above | self.is_below);
        let (rises, is_needed) = (self.manhattan_rises, self.is_needed);
        [!rises & !is_needed, rises & !is_needed, !rises & is_needed, rises & is_needed]
            .map(|case| case & open)
    }
}

struct BitPredictor {
    key: TableKey,
    shifts: LaneShifts,
    /// By place and label: the orders that have that label in that place.
    holders: Vec<Vec<Vec<Lane>>>,
    evidence: Vec<Evidence>,
    neighbours_are_odd: bool,
    /// One neighbour's planes, and where Manhattan distance rises from it.
    pulled: [Vec<Lane>; 4],
}

impl BitPredictor {
    fn new(key: TableKey, lanes: usize) -> Self {
        let empty = vec![Lane::default(); lanes];
        let mut holders = vec![vec![empty.clone(); key.tiles()]; key.tiles()];
        for rank in (0..lanes * LANE_ORDERS).map(Rank::at) {
            for (by_label, label) in holders.iter_mut().zip(rank.order()) {
                by_label[usize::from(label)][rank.lane()].merge(Lane::new(1 << rank.slot()));
            }
        }
        let (shifts, evidence) = (LaneShifts::new(key.tiles()), vec![Evidence::default(); lanes]);
        Self {
            key,
            shifts,
            holders,
            evidence,
            neighbours_are_odd: true,
            pulled: [(); 4].map(|()| empty.clone()),
        }
    }

    #[inline(always)]
    fn consult(&mut self, next: Neighbour, planes: &[Lane], is_first: bool) {
        self.pulled.iter_mut().for_each(|plane| plane.fill(Lane::default()));
        for (pulled, plane) in self.pulled.iter_mut().zip(planes.chunks(self.evidence.len())) {
            self.shifts.pull(pulled, plane, next.shift);
        }
        for (home, holders) in self.key.pattern.zip(&self.holders[next.shift.from()]) {
            if self.key.grid.distance(next.blank, home) > self.key.grid.distance(next.left, home) {
                self.shifts.pull(&mut self.pulled[3], holders, Shift::default());
            }
        }
        for (lane, evidence) in self.evidence.iter_mut().enumerate() {
            let [low, high, has_way, rises] =
                self.pulled.each_ref().map(|plane| plane[lane].bits());
            if is_first {
                *evidence = Evidence { first_low: low, first_high: high, ..Evidence::default() };
            }
            // Adding 2 flips bit 1, and carries into bit 2 if bit 1 was set.
            let differs = low ^ evidence.first_low;
            let is_not_two_more = high ^ evidence.first_high ^ evidence.first_low;
            evidence.is_above |= differs & !is_not_two_more;
            evidence.is_below |= differs & is_not_two_more;
            evidence.manhattan_rises |= rises;
            evidence.is_needed |= !has_way;
        }
    }

    /// Turns the entries that are farther than the first neighbour into those whose bit 1 differs
    /// from its, and back. Bit 1 flips on a step up from an odd distance, and on a step down from
    /// an even one.
    #[inline(always)]
    fn convert(&self, entries: u128) -> u128 {
        if self.neighbours_are_odd { entries } else { entries ^ WHOLE_LANE }
    }

    fn best_rule(&self, low: &[Lane]) -> PredictionRule {
        let mut votes = [0; 4];
        with_best_instructions(
            #[inline(always)]
            || {
                for (low, evidence) in low.iter().zip(&self.evidence) {
                    let rises = self.convert(low.bits() ^ evidence.first_low);
                    for (votes, case) in votes.iter_mut().zip(evidence.cases()) {
                        *votes += (case & rises).count_ones() as i32
                            - (case & !rises).count_ones() as i32;
                    }
                }
            },
        );
        PredictionRule(votes.iter().rfold(0, |rule, &votes| rule << 1 | u8::from(votes > 0)))
    }

    /// XORs the predicted bits into `bytes`.
    fn flip(&self, rule: PredictionRule, bytes: &mut [u8]) {
        for (evidence, bytes) in self.evidence.iter().zip(bytes.chunks_exact_mut(LANE_BYTES)) {
            let guessed =
                evidence.cases().into_iter().zip(0..).filter(|(_, case)| rule.0 >> case & 1 == 1);
            let rises = guessed.fold(evidence.is_above, |rises, (entries, _)| rises | entries);
            Lane::new(evidence.first_low ^ self.convert(rises)).flip_in(bytes);
        }
    }

    /// A block's planes are bit 1, bit 2, and whether an earlier neighbour is nearer the goal. This
    /// works out the last two from the first.
    fn complete(&self, planes: &mut [Lane]) {
        let lanes = self.evidence.len();
        for (lane, evidence) in self.evidence.iter().enumerate() {
            let flipped = planes[lane].bits() ^ evidence.first_low;
            planes[lanes + lane] =
                Lane::new(evidence.first_high ^ flipped & self.convert(evidence.first_low));
            planes[2 * lanes + lane] = Lane::new(self.convert(flipped) | evidence.is_below);
        }
    }
}
