//! Eight table lookups, in three stages with a cache miss between each two.
//!
//! The cells of a pattern's tiles are the bytes of a lane, in the order of their labels. The lanes
//! read different tables, so they hold addresses: with slices, the checks and the indirection took a
//! third of the time.

use std::marker::PhantomData;
use std::ptr::with_exposed_provenance;

use super::packing::field_bits;
use super::tables::{FREE_CELLS, GOAL_PARITY, NO_TILE, SECOND_WORD, SYMMETRY, ViewFacts};
use super::{Nodes, VectorTables};
use crate::machine::{LANES, Mask, Vector, prefetch};
use crate::pattern::{MAX_PATTERN_TILES, Regions, binomial};

const BYTES: u64 = u64::MAX / 255;
const LABELS: u64 = 0x0706_0504_0302_0100;

/// By the words of a board, a byte of the value, and then place and cell: what that cell adds to
/// the rank of a set.
static SET_TERMS: [[[[u8; 128]; 2]; 3]; 2] = {
    let mut terms = [[[[0; 128]; 2]; 3]; 2];
    let mut at = 0;
    while at < 2 * 3 * 256 {
        let (board, byte, index) = (at / 768, at / 256 % 3, at % 256);
        let cells = 1 << field_bits(board + 1);
        let term = binomial(index % cells, index / cells + 1) >> (8 * byte);
        terms[board][byte][index / 128][index % 128] = term as u8;
        at += 1;
    }
    terms
};

/// The patterns to look up for eight nodes. The last three fields are their [`ViewFacts`].
pub(super) struct Patterns {
    /// The cells on the table's board. A label with no tile has [`NO_TILE`] and the last cell.
    images: Vector,
    /// As in [`Lookups`], as far as they are known.
    details: Vector,
    sizes: Vector,
    payload: Vector,
    regions: Vector,
}

/// The lookups under way for eight nodes.
#[derive(Clone, Copy)]
pub(super) struct Lookups<'h> {
    /// A byte each: the blank's domino, the view, the bit of its sum, and the distance's parity.
    details: Vector,
    /// The address of the set's [`Regions`], and at last the byte that holds the entry.
    regions_or_byte: Vector,
    /// The address of the row, in bits, to which `locate` adds the block.
    entry: Vector,
    tables: PhantomData<&'h VectorTables<'h>>,
}

impl Lookups<'_> {
    /// Gets ready for [`Self::locate`].
    #[inline(always)]
    pub(super) fn prefetch_regions(&self) {
        for &regions in self.regions_or_byte.words() {
            prefetch(with_exposed_provenance::<Regions>(regions as usize));
        }
    }

    /// Stage 2: finds the entries, and asks for them.
    #[inline(always)]
    pub(super) fn locate(&mut self) {
        for lane in 0..LANES {
            let address = self.regions_or_byte.words()[lane] as usize;
            // SAFETY: whatever a lane holds, `rank` keeps its set within the regions of its table.
            // The expander takes each lookup through each stage once, in order.
            let regions = unsafe { *with_exposed_provenance::<Regions>(address) };
            let entry = &mut self.entry.words_mut()[lane];
            *entry += u64::from(regions.block(self.details.words()[lane] as u8).0);
            prefetch(with_exposed_provenance::<u8>((*entry / 8) as usize));
        }
    }

    /// Stage 3. The reads are volatile so that they do not become a gather, which is slower.
    #[inline(always)]
    pub(super) fn read(&mut self) {
        for (&entry, byte) in self.entry.words().iter().zip(self.regions_or_byte.words_mut()) {
            let address = with_exposed_provenance::<u8>((entry / 8) as usize);
            // SAFETY: whatever a lane holds, its row and its block are among those of its table.
            *byte = unsafe { address.read_volatile() }.into();
        }
    }

    /// Tells `nodes` their entries, and whether their sums rose. The bit of an entry changes on the
    /// way up to an even distance, and on the way down to an odd one.
    #[inline(always)]
    pub(super) fn finish<const WORDS: usize, const MARGIN: usize>(
        &self,
        nodes: &mut Nodes<WORDS, MARGIN>,
    ) {
        let (view, bit) = ((self.details >> 8) & 0xff, (self.details >> 16) & 0xff);
        let change = ((nodes.entries >> view) ^ (self.regions_or_byte >> (self.entry & 7))) & 1;
        nodes.entries = nodes.entries ^ (change << view);
        nodes.check = nodes.check.after(bit, (change ^ (self.details >> 24)) & 1);
    }
}

impl ViewFacts<[u64; 16]> {
    #[inline(always)]
    fn of(&self, view: Vector) -> ViewFacts<Vector> {
        ViewFacts {
            offsets: view.look_up(&self.offsets),
            sizes: view.look_up(&self.sizes),
            payload: view.look_up(&self.payload),
            regions: view.look_up(&self.regions),
        }
    }
}

/// In each byte, the largest number that a field holds.
const fn last_cells(words: usize) -> u64 {
    ((1 << field_bits(words)) - 1) * BYTES
}

/// Each byte's entry of a table of 256.
#[inline(always)]
fn look_up_bytes(indices: Vector, [low, high]: &[[u8; 128]; 2]) -> Vector {
    indices.look_up_bytes(low).replace_bytes((indices, 0x80), indices.look_up_bytes(high))
}

impl<'h> VectorTables<'h> {
    #[inline(always)]
    fn facts_of(&self, view: Vector) -> ViewFacts<Vector> {
        let mut facts = self.views[0].of(view);
        for (row, first) in self.views[1..].iter().zip((16_u64..).step_by(16)) {
            let (later, is_later) = (row.of(view), !view.is_below(first));
            facts.offsets = facts.offsets.replace(is_later, later.offsets);
            facts.sizes = facts.sizes.replace(is_later, later.sizes);
            facts.payload = facts.payload.replace(is_later, later.payload);
            facts.regions = facts.regions.replace(is_later, later.regions);
        }
        facts
    }

    /// The pattern of each node's next sum that holds the tile that has moved.
    #[inline(always)]
    pub(super) fn patterns<const WORDS: usize, const MARGIN: usize>(
        &self,
        nodes: &Nodes<WORDS, MARGIN>,
    ) -> Patterns {
        let bit = nodes.check.next_bit();
        let field = nodes.step.field();
        let mut holders = field.look_up(&self.holders[0]);
        if WORDS > 1 {
            holders = holders.replace(field.meets(16), field.look_up(&self.holders[1]));
        }
        let term = (holders >> bit) & 15;
        let view = (bit >> 2).widening_mul(self.views_per_sum as u64) + term;
        let ViewFacts { offsets, sizes, payload, regions } = self.facts_of(view);

        let (last_cell, no_tile) = (last_cells(WORDS), (offsets, NO_TILE));
        let mut cells = nodes.board[0].bytes_at(offsets);
        if WORDS > 1 {
            cells = cells
                .replace_bytes((offsets, SECOND_WORD), nodes.board[WORDS - 1].bytes_at(offsets));
        }
        let cells = (cells & last_cell).replace_bytes(no_tile, 0);
        let symmetry = regions.bytes_at(SYMMETRY * BYTES);
        let images =
            look_up_bytes(cells | symmetry, &self.images).replace_bytes(no_tile, last_cell);
        let colours = cells.look_up_bytes(&self.colours).count_ones();
        let details = (view << 8) | (bit << 16) | (colours << 24);
        Patterns {
            images: images | (offsets & (u64::from(NO_TILE) * BYTES)),
            details,
            sizes,
            payload,
            regions,
        }
    }

    /// Stage 1: ranks the patterns of the `live` lanes. The others get the first set and row of
    /// some table.
    #[inline(always)]
    pub(super) fn rank<const WORDS: usize>(
        &self,
        &Patterns { images, mut details, sizes, payload, regions }: &Patterns,
        blank: Vector,
        live: Mask,
    ) -> Lookups<'h> {
        let (bits, last_cell, no_tile) = (field_bits(WORDS), last_cells(WORDS), (images, NO_TILE));
        let (images, symmetry) = (images & last_cell, regions.bytes_at(SYMMETRY * BYTES));
        // By label, and shifted past a cell: the smaller labels after it, and the larger before it.
        let (mut after, mut before) = (self.cpu.splat(0), self.cpu.splat(0));
        let complements = images ^ last_cell;
        for gap in 1..MAX_PATTERN_TILES as u64 {
            if gap == 6 && self.most_tiles <= 6 {
                break;
            }
            let is_inverted = ((images << (8 * gap)) + complements) & (BYTES << bits);
            (after, before) = (after + is_inverted, before + (is_inverted >> (8 * gap)));
        }
        let rank = (after >> bits).weigh_bytes([0, 1, 1, 3, 1, 5, 1, 7], [1, 2, 24, 720]);
        let terms = (images + (LABELS << bits) - after + before).replace_bytes(no_tile, 0);
        let mut set = self.cpu.splat(0);
        for (table, byte) in SET_TERMS[WORDS - 1][..=WORDS].iter().zip(0_u64..) {
            let terms = if WORDS == 1 {
                terms.look_up_bytes(&table[0])
            } else {
                look_up_bytes(terms, table)
            };
            set = set + (terms.sum_bytes() << (8 * byte));
        }

        // A real board is within these limits. They keep every read within its table, even so.
        let (mut set, blank) = (set.min(sizes >> 32).only(live), blank & 31);
        let mut row = payload + rank.widening_mul(sizes).only(live);
        if self.has_non_additive {
            let free_cells = (regions >> FREE_CELLS) & 31;
            let counts_all = free_cells.meets(31);
            let image = look_up_bytes(blank.bytes_at(0) | symmetry, &self.images);
            let earlier = ((image + complements) & (BYTES << bits)).count_ones();
            let block = set.widening_mul(free_cells) + ((image & 31) - earlier).min(free_cells - 1);
            row = row + block.only(counts_all);
            let colour = blank.look_up_bytes(&self.colours);
            details = details.replace(counts_all, (details & 0xff_ffff) | (colour << 24));
            set = set.only(!counts_all);
        }
        let domino = look_up_bytes(blank | symmetry, &self.dominoes) & 0xff;
        let first_set = regions & ((1 << SYMMETRY) - 1);
        Lookups {
            details: (details | domino) ^ ((regions >> GOAL_PARITY) << 24),
            regions_or_byte: first_set + set.widening_mul(size_of::<Regions>() as u64),
            entry: row,
            tables: PhantomData,
        }
    }
}
