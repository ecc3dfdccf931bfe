//! Turning a one-bit table into something that compresses.
//!
//! The raw bits are nearly noise, but a move almost always changes the distance in the same
//! direction as it changes the Manhattan distance. So each block is predicted from one earlier
//! neighbour, and only the mistakes are kept. The packer picks the neighbour that makes the fewest.

use rayon::prelude::*;

use crate::machine::with_best_instructions;
use crate::pattern::{
    Block, CellSet, Encoding, Kind, LANE_ORDERS, Lane, LaneShifts, Layout, Neighbour, Rank,
    TableKey,
};

/// The choice of a block that is stored as it is. Choice `n` is the `n`-th neighbour, from 1.
const UNPREDICTED: u8 = 0;
const LANE_BYTES: usize = LANE_ORDERS / 8;

pub(super) struct Predictor<'a> {
    key: TableKey,
    layout: &'a Layout,
    shifts: LaneShifts,
    /// By place and label: the orders that have that label in that place.
    holders: Vec<Vec<Vec<Lane>>>,
}

/// Space for the lanes of two blocks.
struct Scratch {
    source: Vec<Lane>,
    prediction: Vec<Lane>,
}

impl<'a> Predictor<'a> {
    /// Whether archives hold this table as choices and mistakes.
    pub(super) fn suits(key: TableKey) -> bool {
        key.kind == Kind::ZeroAware && key.encoding == Encoding::Bit && key.tiles() >= 5
    }

    pub(super) fn new(key: TableKey, layout: &'a Layout) -> Self {
        let lanes = layout.orders() / LANE_ORDERS;
        let mut holders = vec![vec![vec![Lane::default(); lanes]; key.tiles()]; key.tiles()];
        for (lane, slot) in
            (0..layout.orders()).map(|rank| (rank / LANE_ORDERS, rank % LANE_ORDERS))
        {
            for (by_label, label) in holders.iter_mut().zip(Rank::new(lane, slot).order()) {
                let holder = &mut by_label[usize::from(label)][lane];
                *holder = Lane::new(holder.bits() | 1 << slot);
            }
        }
        Self { key, layout, shifts: LaneShifts::new(key.tiles()), holders }
    }

    /// For each block, the choice of neighbour.
    pub(super) fn choose(&self, payload: &[u8]) -> Vec<u8> {
        let blocks: Vec<_> = self.blocks().collect();
        let choose = |scratch: &mut Scratch, &(block, cells, place): &(Block, CellSet, CellSet)| {
            let actual =
                self.bytes_of(payload, block).chunks_exact(LANE_BYTES).map(Lane::from_bytes);
            let actual: Vec<Lane> = actual.collect();
            let mut best = (u32::MAX, UNPREDICTED);
            for (next, choice) in self.layout.neighbours(cells, place).zip(1..) {
                if next.block < block {
                    self.predict(payload, next, scratch);
                    let lanes = actual.iter().zip(&scratch.prediction);
                    let mistakes = lanes.map(|(a, b)| (a.bits() ^ b.bits()).count_ones()).sum();
                    best = best.min((mistakes, choice));
                }
            }
            best.1
        };
        let blocks = blocks.par_iter();
        blocks
            .map_init(
                || self.scratch(),
                |scratch, block| {
                    with_best_instructions(
                        #[inline(always)]
                        || choose(scratch, block),
                    )
                },
            )
            .collect()
    }

    /// Hands `sink` the mistakes of each block in turn.
    pub(super) fn encode(
        &self,
        payload: &[u8],
        choices: &[u8],
        mut sink: impl FnMut(&[u8]) -> std::io::Result<()>,
    ) -> std::io::Result<()> {
        let mut scratch = self.scratch();
        for ((block, cells, place), &choice) in self.blocks().zip(choices) {
            let mut bytes = self.bytes_of(payload, block).to_vec();
            if let Some(next) = self.chosen(cells, place, choice) {
                self.predict(payload, next, &mut scratch);
                scratch.flip(&mut bytes);
            }
            sink(&bytes)?;
        }
        Ok(())
    }

    /// Turns the mistakes in `payload` back into the table. Nonsense in gives nonsense out, which the
    /// table's checksum then refuses.
    pub(super) fn decode(&self, payload: &mut [u8], choices: &[u8]) {
        let mut scratch = self.scratch();
        for ((block, cells, place), &choice) in self.blocks().zip(choices) {
            if let Some(next) = self.chosen(cells, place, choice) {
                self.predict(payload, next, &mut scratch);
                scratch.flip(&mut payload[block.index() * self.layout.orders() / 8..]);
            }
        }
    }

    fn blocks(&self) -> impl Iterator<Item = (Block, CellSet, CellSet)> {
        self.layout.sets().flat_map(move |cells| {
            let places = self.layout.blank_places(cells);
            places.map(move |place| (self.layout.block(cells, place.lowest()), cells, place))
        })
    }

    fn chosen(&self, cells: CellSet, place: CellSet, choice: u8) -> Option<Neighbour> {
        let skipped = usize::from(choice).checked_sub(1)?;
        self.layout.neighbours(cells, place).nth(skipped)
    }

    fn bytes_of<'p>(&self, payload: &'p [u8], block: Block) -> &'p [u8] {
        let length = self.layout.orders() / 8;
        &payload[block.index() * length..][..length]
    }

    fn scratch(&self) -> Scratch {
        let lanes = vec![Lane::default(); self.layout.orders() / LANE_ORDERS];
        Scratch { source: lanes.clone(), prediction: lanes }
    }

    /// The bits that a block would have if the move to `next` always went with Manhattan distance.
    #[inline(always)]
    fn predict(&self, payload: &[u8], next: Neighbour, scratch: &mut Scratch) {
        let stored = self.bytes_of(payload, next.block).chunks_exact(LANE_BYTES);
        for (lane, bytes) in scratch.source.iter_mut().zip(stored) {
            *lane = Lane::from_bytes(bytes);
        }
        scratch.prediction.fill(Lane::default());
        self.shifts.pull(&mut scratch.prediction, &scratch.source, next.shift);
        // Bit 1 flips on a step up from an odd distance, and on a step down from an even one.
        let (size, grid) = (self.key.size, self.layout.grid);
        let next_is_odd = grid.is_odd(next.cells) != grid.is_odd(self.key.pattern);
        for (home, holders) in self.key.pattern.zip(&self.holders[next.shift.from()]) {
            let is_farther_here = size.distance(next.blank, home) > size.distance(next.left, home);
            if is_farther_here == next_is_odd {
                for (lane, holder) in scratch.prediction.iter_mut().zip(holders) {
                    *lane = Lane::new(lane.bits() ^ holder.bits());
                }
            }
        }
    }
}

impl Scratch {
    fn flip(&self, bytes: &mut [u8]) {
        for (lane, bytes) in self.prediction.iter().zip(bytes.chunks_exact_mut(LANE_BYTES)) {
            lane.flip_in(bytes);
        }
    }
}
