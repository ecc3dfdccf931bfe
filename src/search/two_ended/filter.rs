//! A Bloom filter with all the bits of a board in one word, so that a board costs one cache miss.

use std::collections::BTreeMap;
use std::fmt;
use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};
use crate::machine::{Buffer, prefetch};
use crate::search::common::Counts;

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

/// A filter's bits, for any number of threads.
#[derive(Clone, Copy)]
pub(super) struct Words<'a>(&'a [AtomicU64]);

impl Words<'_> {
    /// A board's hash is linear in its cells, so its bits are far from independent.
    #[inline(always)]
    fn mixed(hash: u64) -> u64 {
        let wide = u128::from(hash) * 0x94d0_49bb_1331_11eb;
        wide as u64 ^ (wide >> 64) as u64
    }

    #[inline(always)]
    fn word(&self, hash: u64) -> &AtomicU64 {
        &self.0[((u128::from(Self::mixed(hash)) * self.0.len() as u128) >> 64) as usize]
    }

    /// The word is chosen by the high bits of the hash, and these by the low.
    #[inline(always)]
    fn bits(hash: u64) -> u64 {
        let hash = Self::mixed(hash);
        1 << (hash & 63) | 1 << (hash >> 6 & 63) | 1 << (hash >> 12 & 63) | 1 << (hash >> 18 & 63)
    }

    #[inline(always)]
    pub(super) fn prefetch(&self, hash: u64) {
        prefetch(self.word(hash));
    }

    #[inline(always)]
    pub(super) fn insert(&self, hash: u64) {
        self.word(hash).fetch_or(Self::bits(hash), Relaxed);
    }

    #[inline(always)]
    pub(super) fn contains(&self, hash: u64) -> bool {
        Self::bits(hash) & !self.word(hash).load(Relaxed) == 0
    }
}

impl Filter {
    pub(crate) fn new(words: u64, fingerprint: u64, unit_count: usize) -> Result<Self> {
        let contents = FilterContents { fingerprint, unit_count, filled: BTreeMap::new() };
        Ok(Self { contents, buffer: Buffer::zeroed(words.max(1).saturating_mul(8))? })
    }

    /// For searching, which only reads.
    pub(super) fn words(&self) -> Words<'_> {
        let words: &[u64] = bytemuck::cast_slice(&self.buffer);
        // SAFETY: a page-aligned word is a valid atomic, and the memory is a writable mapping. Only
        // `words_mut` leads to writes, and nothing else can be borrowed while it is.
        Words(unsafe { std::slice::from_raw_parts(words.as_ptr().cast(), words.len()) })
    }

    pub(super) fn words_mut(&mut self) -> Words<'_> {
        let words: &mut [u64] = bytemuck::cast_slice_mut(&mut self.buffer);
        // SAFETY: a page-aligned word is a valid atomic, and the borrow is exclusive.
        Words(unsafe { std::slice::from_raw_parts(words.as_mut_ptr().cast(), words.len()) })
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
