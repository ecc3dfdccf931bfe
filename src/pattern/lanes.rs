//! Shifting a whole block's bit set at once, a lane of 120 entries at a time.

use bytemuck::{Pod, Zeroable};

use super::order::{LANE_ORDERS, LANE_TILES, Shift, Shifts, factorial};

/// A bit for each of the 120 slots of a lane, and 8 spare bits that stay clear.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Pod, Zeroable)]
#[repr(C, align(16))]
pub(crate) struct Lane(pub(crate) [u64; 2]);

impl Lane {
    #[inline(always)]
    pub(crate) fn new(bits: u128) -> Self {
        Self([bits as u64, (bits >> 64) as u64])
    }

    #[inline(always)]
    pub(crate) fn bits(self) -> u128 {
        u128::from(self.0[0]) | u128::from(self.0[1]) << 64
    }

    /// Reads up to 16 little-endian bytes.
    #[inline(always)]
    pub(crate) fn from_bytes(bytes: &[u8]) -> Self {
        let mut padded = [0; 16];
        padded[..bytes.len()].copy_from_slice(bytes);
        Self::new(u128::from_le_bytes(padded))
    }

    /// Flips the bits of the little-endian `bytes` that are set in this lane.
    #[inline(always)]
    pub(crate) fn flip_in(self, bytes: &mut [u8]) {
        let flips = self.bits().to_le_bytes();
        // Whole lanes are the common case, and a fixed length compiles to a few word operations.
        if let Ok(whole) = <&mut [u8; LANE_ORDERS / 8]>::try_from(&mut *bytes) {
            whole.iter_mut().zip(flips).for_each(|(byte, flip)| *byte ^= flip);
        } else {
            bytes.iter_mut().zip(flips).for_each(|(byte, flip)| *byte ^= flip);
        }
    }

    #[inline(always)]
    pub(crate) fn merge(&mut self, other: Self) {
        self.0 = [self.0[0] | other.0[0], self.0[1] | other.0[1]];
    }
}

/// For each bit of a shuffled lane: the byte it comes from, and its bit in that byte.
#[repr(C, align(64))]
struct Shuffle {
    bytes: [u8; 128],
    bits: [u8; 128],
}

/// Lane `target` takes its bits from lane `source`, through `shuffle`.
#[derive(Clone, Copy)]
struct Transfer {
    target: u16,
    source: u16,
    shuffle: Shift,
}

#[derive(Default)]
struct ShiftPlan {
    copies: Vec<Transfer>,
    shuffles: Vec<Transfer>,
}

/// What each value of each byte of a lane contributes to the shuffled lane.
type ByteTable = [[Lane; 256]; LANE_ORDERS / 8];

enum ShuffleMethod {
    Portable(Vec<Option<Box<ByteTable>>>),
    #[cfg(target_arch = "x86_64")]
    Avx2,
    #[cfg(target_arch = "x86_64")]
    Avx512,
}

/// Applies shifts to the bit sets of blocks of one pattern length.
pub(crate) struct LaneShifts {
    plans: Vec<ShiftPlan>,
    #[cfg_attr(not(target_arch = "x86_64"), allow(dead_code))]
    shuffles: Box<[Shuffle; 64]>,
    method: ShuffleMethod,
}

impl LaneShifts {
    pub(crate) fn new(tiles: usize) -> Self {
        let shuffles =
            Box::new(std::array::from_fn(|index| Shuffle::new(Shift::new(index / 8, index % 8))));
        let plans = Shift::all().map(|shift| ShiftPlan::new(tiles, shift)).collect();
        let method = ShuffleMethod::vector().unwrap_or_else(|| ShuffleMethod::portable(&shuffles));
        Self { plans, shuffles, method }
    }

    /// Sets each entry of `target` whose image under `shift` is set in `source`.
    #[inline(always)]
    pub(crate) fn pull(&self, target: &mut [Lane], source: &[Lane], shift: Shift) {
        if shift.is_identity() {
            let lanes = target.iter_mut().zip(source);
            return lanes.for_each(|(target, source)| target.merge(*source));
        }
        let plan = &self.plans[shift.index()];
        for copy in &plan.copies {
            target[usize::from(copy.target)].merge(source[usize::from(copy.source)]);
        }
        match &self.method {
            ShuffleMethod::Portable(tables) => plan.shuffle(target, source, |lane, shuffle| {
                let table = tables[shuffle.index()].as_ref();
                let rows = table.expect("every inner shift has a table").iter();
                let mut shuffled = Lane::default();
                for (row, byte) in rows.zip(lane.bits().to_le_bytes()) {
                    shuffled.merge(row[usize::from(byte)]);
                }
                shuffled
            }),
            #[cfg(target_arch = "x86_64")]
            // SAFETY: this method is only chosen once AVX2 has been detected.
            ShuffleMethod::Avx2 => unsafe { x86::with_avx2(plan, &self.shuffles, target, source) },
            #[cfg(target_arch = "x86_64")]
            // SAFETY: this method is only chosen once AVX-512BW has been detected.
            ShuffleMethod::Avx512 => unsafe {
                x86::with_avx512(plan, &self.shuffles, target, source)
            },
        }
    }
}

impl Shuffle {
    fn new(inner: Shift) -> Self {
        let mut shuffle = Self { bytes: [0; 128], bits: [0; 128] };
        for slot in 0..LANE_ORDERS {
            let source = Shifts::get().of_slot(slot, inner);
            shuffle.bytes[slot] = (source / 8) as u8;
            shuffle.bits[slot] = 1 << (source % 8);
        }
        shuffle
    }

    fn byte_table(&self) -> Box<ByteTable> {
        let mut table = Box::new([[Lane::default(); 256]; _]);
        for slot in 0..LANE_ORDERS {
            let row = &mut table[usize::from(self.bytes[slot])];
            for byte in (0..=u8::MAX).filter(|byte| byte & self.bits[slot] != 0) {
                row[usize::from(byte)].merge(Lane::new(1 << slot));
            }
        }
        table
    }
}

impl ShiftPlan {
    fn new(tiles: usize, shift: Shift) -> Self {
        if !shift.fits(tiles) {
            return Self::default();
        }
        let transfers = (0..factorial(tiles).div_ceil(LANE_ORDERS)).map(|lane| {
            let (source, shuffle) = Shifts::get().of_lane(lane, shift);
            Transfer { target: lane as u16, source: source as u16, shuffle }
        });
        let (copies, shuffles) = transfers.partition(|transfer| transfer.shuffle.is_identity());
        Self { copies, shuffles }
    }

    #[inline(always)]
    fn shuffle(&self, target: &mut [Lane], source: &[Lane], how: impl Fn(&Lane, Shift) -> Lane) {
        for transfer in &self.shuffles {
            let shuffled = how(&source[usize::from(transfer.source)], transfer.shuffle);
            target[usize::from(transfer.target)].merge(shuffled);
        }
    }
}

impl ShuffleMethod {
    fn vector() -> Option<Self> {
        #[cfg(target_arch = "x86_64")]
        if is_x86_feature_detected!("avx512bw") {
            return Some(Self::Avx512);
        } else if is_x86_feature_detected!("avx2") {
            return Some(Self::Avx2);
        }
        None
    }

    fn portable(shuffles: &[Shuffle; 64]) -> Self {
        let table = |inner: Shift| {
            let needed = inner.fits(LANE_TILES) && !inner.is_identity();
            needed.then(|| shuffles[inner.index()].byte_table())
        };
        Self::Portable(Shift::all().map(table).collect())
    }
}

/// Each result bit gets a byte of a vector: pick its source byte, then test its bit.
#[cfg(target_arch = "x86_64")]
mod x86 {
    use std::arch::x86_64::*;

    use bytemuck::{cast, cast_ref};

    use super::{Lane, ShiftPlan, Shuffle};

    #[target_feature(enable = "avx2")]
    pub(super) fn with_avx2(
        plan: &ShiftPlan,
        all: &[Shuffle; 64],
        target: &mut [Lane],
        source: &[Lane],
    ) {
        plan.shuffle(target, source, |lane, inner| {
            let lane = _mm256_broadcastsi128_si256(cast(*lane));
            let bytes: &[__m256i; 4] = cast_ref(&all[inner.index()].bytes);
            let bits: &[__m256i; 4] = cast_ref(&all[inner.index()].bits);
            let quarter = |at: usize| {
                let picked = _mm256_and_si256(_mm256_shuffle_epi8(lane, bytes[at]), bits[at]);
                !_mm256_movemask_epi8(_mm256_cmpeq_epi8(picked, _mm256_setzero_si256()))
            };
            cast([quarter(0), quarter(1), quarter(2), quarter(3)])
        });
    }

    #[target_feature(enable = "avx512bw")]
    pub(super) fn with_avx512(
        plan: &ShiftPlan,
        all: &[Shuffle; 64],
        target: &mut [Lane],
        source: &[Lane],
    ) {
        plan.shuffle(target, source, |lane, inner| {
            let lane = _mm512_broadcast_i32x4(cast(*lane));
            let bytes: &[__m512i; 2] = cast_ref(&all[inner.index()].bytes);
            let bits: &[__m512i; 2] = cast_ref(&all[inner.index()].bits);
            let half =
                |at: usize| _mm512_test_epi8_mask(_mm512_shuffle_epi8(lane, bytes[at]), bits[at]);
            Lane([half(0), half(1)])
        });
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::pattern::Rank;
    use crate::puzzle::Random;

    #[test]
    fn every_method_agrees_with_shifting_bit_by_bit() {
        let tiles = 7;
        let mut shifts = LaneShifts::new(tiles);
        let mut methods = vec![ShuffleMethod::portable(&shifts.shuffles)];
        methods.extend(ShuffleMethod::vector());
        #[cfg(target_arch = "x86_64")]
        methods.extend(is_x86_feature_detected!("avx2").then_some(ShuffleMethod::Avx2));
        let mut random = Random::new(1);
        let mut lane = || (0..LANE_ORDERS).fold(0, |bits, _| bits << 1 | random.below(2) as u128);
        let source: Vec<Lane> = (0..42).map(|_| Lane::new(lane())).collect();
        for method in methods {
            shifts.method = method;
            for shift in Shift::all().filter(|shift| shift.fits(tiles)) {
                let mut target = vec![Lane::default(); source.len()];
                shifts.pull(&mut target, &source, shift);
                for (lane, found) in target.iter().enumerate() {
                    let expected = (0..LANE_ORDERS).map(|slot| {
                        let image = Shifts::get().apply(Rank::new(lane, slot), shift);
                        (source[image.lane()].bits() >> image.slot() & 1) << slot
                    });
                    assert_eq!(found.bits(), expected.sum::<u128>(), "{shift:?}");
                }
            }
        }
    }
}
