//! Turning a one-bit table between its two arrangements.
//!
//! The builder and the packer work a block at a time. A file has a row for each rank instead, with
//! a bit for each block: most moves keep the rank and go to a nearby block, so a search stays
//! within few cache lines and pages.

use rayon::prelude::*;

use super::Layout;
use crate::error::Result;
use crate::machine::{Buffer, with_best_instructions};

impl Layout {
    /// The bytes of one rank's row, in a table of `blocks`.
    pub(crate) fn row_bytes(blocks: u64) -> u64 {
        blocks.next_multiple_of(64) / 8
    }

    /// From whole bytes for each block to the rows of a file.
    pub(crate) fn to_rows(&self, by_block: &[u8]) -> Result<Buffer> {
        transpose(
            by_block,
            self.orders().div_ceil(8),
            self.orders(),
            Self::row_bytes(self.blocks() as u64) as usize,
        )
    }

    /// The reverse of [`Self::to_rows`].
    pub(crate) fn to_blocks(&self, rows: &[u8]) -> Result<Buffer> {
        transpose(
            rows,
            Self::row_bytes(self.blocks() as u64) as usize,
            self.blocks(),
            self.orders().div_ceil(8),
        )
    }
}

/// The first `columns` columns of a matrix of bits, as rows of `target_bytes`.
fn transpose(
    source: &[u8],
    source_bytes: usize,
    columns: usize,
    target_bytes: usize,
) -> Result<Buffer> {
    /// Enough columns to use most of each cache line that is read.
    const BAND: usize = 384;
    let mut target = Buffer::zeroed(columns as u64 * target_bytes as u64)?;
    target.par_chunks_mut(BAND * target_bytes).enumerate().for_each(|(band, target)| {
        with_best_instructions(
            #[inline(always)]
            || {
                for (down, source) in source.chunks(64 * source_bytes).enumerate() {
                    for (across, target) in target.chunks_mut(64 * target_bytes).enumerate() {
                        let mut tile = [0; 64];
                        for (word, row) in tile.iter_mut().zip(source.chunks_exact(source_bytes)) {
                            *word = read_word(&row[band * BAND / 8 + 8 * across..]);
                        }
                        transpose_tile(&mut tile);
                        for (word, row) in
                            tile.into_iter().zip(target.chunks_exact_mut(target_bytes))
                        {
                            write_word(word, &mut row[8 * down..]);
                        }
                    }
                }
            },
        );
    });
    Ok(target)
}

#[inline(always)]
fn read_word(bytes: &[u8]) -> u64 {
    let short = || bytes.iter().rfold(0, |word, &byte| word << 8 | u64::from(byte));
    bytes.first_chunk().map_or_else(short, |&whole| u64::from_le_bytes(whole))
}

#[inline(always)]
fn write_word(word: u64, bytes: &mut [u8]) {
    match bytes.first_chunk_mut() {
        Some(whole) => *whole = word.to_le_bytes(),
        None => bytes.copy_from_slice(&word.to_le_bytes()[..bytes.len()]),
    }
}

/// Swaps the off-diagonal quarters of the tile, then those of each quarter, and so on.
#[inline(always)]
fn transpose_tile(tile: &mut [u64; 64]) {
    #[inline(always)]
    fn swap_quarters<const HALF: usize>(tile: &mut [u64; 64]) {
        let left_halves = u64::MAX / ((1 << HALF) + 1);
        for square in tile.chunks_exact_mut(2 * HALF) {
            let (top, bottom) = square.split_at_mut(HALF);
            for (top, bottom) in top.iter_mut().zip(bottom) {
                let difference = (*top >> HALF ^ *bottom) & left_halves;
                *top ^= difference << HALF;
                *bottom ^= difference;
            }
        }
    }
    swap_quarters::<32>(tile);
    swap_quarters::<16>(tile);
    swap_quarters::<8>(tile);
    swap_quarters::<4>(tile);
    swap_quarters::<2>(tile);
    swap_quarters::<1>(tile);
}
