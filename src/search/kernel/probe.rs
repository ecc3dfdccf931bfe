//! One table lookup, in three stages with a cache miss between each two.

use std::hint::select_unpredictable;

use super::Sums;
use crate::heuristic::{Cursor, View};
use crate::machine::prefetch;
use crate::pattern::{Layout, MAX_TABLE_CELLS, Regions, SetRanks, Shift, Shifts};
use crate::puzzle::Cell;

/// What a lookup needs of one view, side by side.
pub(super) struct Probe<'h> {
    ranks: SetRanks<'h>,
    regions: &'h [Regions],
    payload: &'h [u8],
    row_bits: u32,
    /// The sums that this view is a term of.
    pub(super) sums: Sums,
    /// By cell of the board.
    images: [Cell; MAX_TABLE_CELLS],
    dominoes: [u8; MAX_TABLE_CELLS],
}

/// A lookup under way.
#[derive(Clone, Copy)]
pub(super) struct Lookup<'k> {
    /// The parent's, brought up to date field by field.
    cursor: Cursor,
    probe: &'k Probe<'k>,
    /// The rank of the set of cells after stage 1, and the entry after stage 2.
    place: u64,
    shift: Shift,

    domino: u8,
    pub(super) view: u8,
    /// Whom the lookup is for.
    pub(super) child: u16,
}

impl<'h> Probe<'h> {
    pub(super) fn new(view: &'h View) -> Self {
        let layout = &*view.table.layout;
        let images = std::array::from_fn(|cell| view.image(Cell(cell as u8)));
        Self {
            ranks: layout.set_ranks(),
            regions: layout.regions(),
            payload: view.table.payload(),
            row_bits: 8 * Layout::row_bytes(layout.blocks() as u64) as u32,
            sums: Sums::default(),

            images,
            dominoes: images.map(|image| layout.domino(image)),
        }
    }

    /// Stage 1: moves the tile, and asks for the regions of the new set of cells.
    #[inline(always)]
    pub(super) fn begin(
        &self,
        cursor: Cursor,
        (from, to): (Cell, Cell),
        (view, child): (u8, u16),
    ) -> Lookup<'_> {
        let (from, to) = (from.index() % MAX_TABLE_CELLS, to.index() % MAX_TABLE_CELLS);
        let (cells, shift) = Layout::slide(cursor.cells, self.images[from], self.images[to]);
        let set = self.ranks.of(cells);
        prefetch(self.regions.as_ptr().wrapping_add(set));

        Lookup {
            cursor: Cursor { cells, ..cursor },
            probe: self,
            place: set as u64,
            shift,

            domino: self.dominoes[from],
            view,
            child,
        }
    }

    /// A lookup that only fills a buffer.
    pub(super) fn idle(&self) -> Lookup<'_> {
        Lookup {
            cursor: Cursor::default(),
            probe: self,
            place: 0,
            shift: Shift::default(),

            domino: 0,
            view: 0,
            child: 0,
        }
    }
}

impl Lookup<'_> {
    /// Stage 2: finds the entry, and asks for it.
    #[inline(always)]
    pub(super) fn locate(&mut self, shifts: &Shifts) {
        let probe = self.probe;
        let block = probe.regions[self.place as usize].block(self.domino);
        self.cursor.rank = shifts.apply(self.cursor.rank, self.shift);
        self.place =
            self.cursor.rank.index() as u64 * u64::from(probe.row_bits) + u64::from(block.0);
        prefetch(probe.payload.as_ptr().wrapping_add((self.place / 8) as usize));
    }

    /// Stage 3: the child's cursor, and the sums that the move raised.
    #[inline(always)]
    pub(super) fn finish(&self) -> (Cursor, Sums) {
        let byte = u32::from(self.probe.payload[(self.place / 8) as usize]);
        let uphill = u32::from(self.cursor.distance) + 1;
        let is_downhill = (byte >> (self.place % 8) ^ uphill >> 1) & 1;
        let cursor =
            Cursor { distance: uphill.wrapping_sub(2 * is_downhill) as u16, ..self.cursor };
        (cursor, select_unpredictable(is_downhill == 0, self.probe.sums, Sums(0)))
    }

    #[inline(always)]
    pub(super) fn sums(&self) -> Sums {
        self.probe.sums
    }
}
