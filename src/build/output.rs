//! Writing distances into a table's payload as the search finds them.

use rayon::prelude::*;

use crate::error::Result;
use crate::machine::Buffer;
use crate::pattern::{Encoding, LANE_ORDERS, Lane};
use crate::puzzle::Cost;

/// The shape of a payload under construction. Every lane starts on a byte, so that threads never
/// share one.
#[derive(Clone, Copy)]
pub(super) struct PayloadShape {
    encoding: Encoding,
    lane_bytes: usize,
    pub(super) block_bytes: usize,
}

impl PayloadShape {
    pub(super) fn new(encoding: Encoding, orders: usize) -> Self {
        let bytes =
            |entries: usize| if encoding == Encoding::Bit { entries.div_ceil(8) } else { entries };
        Self { encoding, lane_bytes: bytes(orders.min(LANE_ORDERS)), block_bytes: bytes(orders) }
    }

    /// A payload in which nothing is reached yet.
    pub(super) fn allocate(self, blocks: usize) -> Result<Buffer> {
        let mut payload = Buffer::zeroed(blocks as u64 * self.block_bytes as u64)?;
        if self.encoding == Encoding::Byte {
            payload.par_chunks_mut(1 << 21).for_each(|chunk| chunk.fill(Encoding::UNREACHABLE));
        }
        Ok(payload)
    }

    /// Gives `distance` to the entries of one block that are set in `found`, and counts those that
    /// had none. In a classic table another region may have come first.
    #[inline(always)]
    pub(super) fn record(self, block: &mut [u8], found: &[Lane], distance: Cost) -> u64 {
        let lanes = block.chunks_exact_mut(self.lane_bytes).zip(found);
        if self.encoding == Encoding::Bit {
            if distance & 2 != 0 {
                lanes.for_each(|(bytes, lane)| lane.flip_in(bytes));
            }
            return found.iter().map(|lane| u64::from(lane.bits().count_ones())).sum();
        }
        let mut fresh = 0;
        for (bytes, lane) in lanes {
            let mut slots = lane.bits();
            while slots != 0 {
                let byte = &mut bytes[slots.trailing_zeros() as usize];
                fresh += u64::from(*byte == Encoding::UNREACHABLE);
                *byte = (*byte).min(distance as u8);
                slots &= slots - 1;
            }
        }
        fresh
    }
}
