//! A Bloom filter with all the bits of a board in one word, so that a board costs one cache miss.

use std::collections::BTreeMap;
use std::fmt;
use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};
use crate::machine::{Buffer, prefetch};
use crate::search::run::Counts;

/// The boards near the goal that a two-ended search may pass through, or a part of them.
///
/// It knows which units have been put into it, and no search runs on one that lacks any.
pub struct Filter {
    contents: FilterContents,
    buffer: Buffer,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
struct FilterContents {
    /// Tells apart the filters of other boards, levels and sizes.
    fingerprint: u64,
    unit_count: usize,
    /// The runs of units that are in it: their ends and their work, by start.
    filled: BTreeMap<usize, (usize, Counts)>,
}

/// A filter's words, for any number of threads that all insert or all test.
#[derive(Clone, Copy)]
pub(crate) enum Access<'a> {
    Insert(&'a [AtomicU64]),
    Test(&'a [u64]),
}

/// The word that a board's bits are in, and those bits.
#[inline(always)]
fn place<W>(words: &[W], hash: u64) -> (&W, u64) {
    // A board's hash is linear in its cells, so its bits are far from independent.
    let wide = u128::from(hash) * 0x94d0_49bb_1331_11eb;
    let hash = wide as u64 ^ (wide >> 64) as u64;
    let bits =
        1 << (hash & 63) | 1 << (hash >> 6 & 63) | 1 << (hash >> 12 & 63) | 1 << (hash >> 18 & 63);
    (&words[((u128::from(hash) * words.len() as u128) >> 64) as usize], bits)
}

impl Filter {
    #[inline(always)]
    pub(crate) fn prefetch<W>(words: &[W], hash: u64) {
        prefetch(place(words, hash).0);
    }

    #[inline(always)]
    pub(crate) fn insert(words: &[AtomicU64], hash: u64) {
        let (word, bits) = place(words, hash);
        word.fetch_or(bits, Relaxed);
    }

    #[inline(always)]
    pub(crate) fn contains(words: &[u64], hash: u64) -> bool {
        let (word, bits) = place(words, hash);
        bits & !word == 0
    }

    pub(crate) fn new(words: u64, fingerprint: u64, unit_count: usize) -> Result<Self> {
        let contents = FilterContents { fingerprint, unit_count, filled: BTreeMap::new() };
        Ok(Self { contents, buffer: Buffer::zeroed(words.max(1).saturating_mul(8))? })
    }

    pub(crate) fn for_testing(&self) -> Access<'_> {
        Access::Test(bytemuck::cast_slice(&self.buffer))
    }

    pub(crate) fn for_inserting(&mut self) -> Access<'_> {
        let words: &mut [u64] = bytemuck::cast_slice_mut(&mut self.buffer);
        // SAFETY: the buffer starts on a page, so its words are aligned as atomics are, and the borrow
        // is exclusive.
        Access::Insert(unsafe {
            std::slice::from_raw_parts(words.as_mut_ptr().cast(), words.len())
        })
    }

    pub(crate) fn fingerprint(&self) -> u64 {
        self.contents.fingerprint
    }

    pub(crate) fn note_filled(&mut self, units: Range<usize>, counts: Counts) {
        let run = self.contents.filled.entry(units.start).or_default();
        *run = if units.end > run.0 { (units.end, counts) } else { *run };
    }

    /// The work of filling it.
    pub(crate) fn counts(&self) -> Counts {
        self.contents.filled.values().fold(Counts::default(), |sum, &(_, counts)| sum + counts)
    }

    /// The memory that its bits take.
    pub fn bytes(&self) -> usize {
        self.buffer.len()
    }

    /// Whether every unit has been put into it.
    pub fn is_complete(&self) -> bool {
        let extend = |reach: usize, (&start, &(end, _)): (&usize, &(usize, Counts))| {
            if start <= reach { reach.max(end) } else { reach }
        };
        self.contents.filled.iter().fold(0, extend) >= self.contents.unit_count
    }

    /// Adds the boards of another part of the same filter.
    pub fn merge(&mut self, other: &Self) -> Result<()> {
        if self.fingerprint() != other.fingerprint() || self.buffer.len() != other.buffer.len() {
            return Err(Error::invalid("the parts belong to different filters"));
        }
        self.buffer.iter_mut().zip(other.buffer.iter()).for_each(|(own, other)| *own |= other);
        other
            .contents
            .filled
            .iter()
            .for_each(|(&start, &(end, counts))| self.note_filled(start..end, counts));
        Ok(())
    }

    /// A few bytes that describe it, and then its bits, which are not copied.
    pub fn to_parts(&self) -> (Vec<u8>, &[u8]) {
        let sealed = (&self.contents, xxhash_rust::xxh3::xxh3_64(&self.buffer));
        (bincode::serialize(&sealed).expect("plain data serialises"), &self.buffer)
    }

    /// The reverse of [`to_parts`](Self::to_parts). Fails if the bits have changed, since a lost
    /// bit could lose a solution.
    pub fn from_parts(description: &[u8], bits: &[u8]) -> Result<Self> {
        let damaged = || Error::new(crate::ErrorKind::Damaged, "the filter is damaged");
        let (contents, checksum): (FilterContents, u64) =
            bincode::deserialize(description).map_err(|cause| damaged().with_source(cause))?;
        if bits.is_empty()
            || !bits.len().is_multiple_of(8)
            || xxhash_rust::xxh3::xxh3_64(bits) != checksum
        {
            return Err(damaged());
        }
        let mut buffer = Buffer::zeroed(bits.len() as u64)?;
        buffer.copy_from_slice(bits);
        Ok(Self { contents, buffer })
    }
}

impl Serialize for Filter {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.to_parts().serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Filter {
    fn deserialize<D: serde::Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        let (description, bits) = <(Vec<u8>, Vec<u8>)>::deserialize(from)?;
        Self::from_parts(&description, &bits).map_err(serde::de::Error::custom)
    }
}

impl fmt::Debug for Filter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Filter({} bytes, complete: {})", self.buffer.len(), self.is_complete())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Hashes that differ as those of boards do, by multiples of one number.
    fn hashes(numbers: Range<u64>) -> impl Iterator<Item = u64> {
        numbers.map(|number| number.wrapping_mul(0x9e37_79b9_7f4a_7c15))
    }

    fn part(unit: usize, numbers: Range<u64>) -> Filter {
        let mut filter = Filter::new(3125, 7, 2).unwrap();
        let Access::Insert(words) = filter.for_inserting() else { unreachable!() };
        hashes(numbers).for_each(|hash| Filter::insert(words, hash));
        filter.note_filled(unit..unit + 1, Counts::START);
        filter
    }

    fn count_in(filter: &Filter, numbers: Range<u64>) -> usize {
        let Access::Test(words) = filter.for_testing() else { unreachable!() };
        hashes(numbers).filter(|&hash| Filter::contains(words, hash)).count()
    }

    #[test]
    fn merged_parts_lose_no_board_and_admit_few_others_at_ten_bits_each() {
        let mut whole = part(1, 0..10_000);
        assert!(!whole.is_complete());
        let other = part(0, 10_000..20_000);
        let (description, bits) = other.to_parts();
        whole.merge(&Filter::from_parts(&description, bits).unwrap()).unwrap();
        assert!(whole.is_complete());
        assert_eq!(count_in(&whole, 0..20_000), 20_000);
        assert!(count_in(&whole, 20_000..120_000) < 3000);
    }

    #[test]
    fn another_plans_part_and_a_lost_bit_are_refused() {
        let mut filter = part(0, 0..100);
        assert!(filter.merge(&Filter::new(3125, 8, 2).unwrap()).is_err());
        assert!(filter.merge(&Filter::new(3124, 7, 2).unwrap()).is_err());
        let (description, bits) = filter.to_parts();
        let mut damaged = bits.to_vec();
        *damaged.iter_mut().find(|byte| **byte != 0).unwrap() = 0;
        assert!(Filter::from_parts(&description, &damaged).is_err());
    }
}
