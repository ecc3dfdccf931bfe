//! One table lookup, in three stages with a cache miss between each two.

use super::Sums;
use crate::heuristic::{Cursor, View};
use crate::machine::prefetch;
use crate::pattern::{Layout, MAX_TABLE_CELLS, Regions, Shifts};
use crate::puzzle::Cell;

/// What a lookup needs of one view, side by side.
pub(super) struct Probe<'h> {
    view: &'h View,
    layout: &'h Layout,
    payload: &'h [u8],
    /// By cell of the board.
    images: [Cell; MAX_TABLE_CELLS],
    dominoes: [u8; MAX_TABLE_CELLS],
    /// The sums that this view is a term of.
    pub(super) sums: Sums,
}

/// A lookup under way.
#[derive(Clone, Copy)]
pub(super) struct Lookup<'k> {
    /// Until the last stage, its distance is the parent's.
    cursor: Cursor,
    probe: &'k Probe<'k>,
    regions: &'k Regions,
    byte: &'k u8,
    domino: u8,
    bit: u8,
    pub(super) view: u8,
    pub(super) child: u16,
}

impl<'h> Probe<'h> {
    pub(super) fn new(view: &'h View) -> Self {
        let layout = &*view.table.layout;
        let images = std::array::from_fn(|cell| view.image(Cell(cell as u8)));
        Self {
            view,
            layout,
            payload: view.table.payload(),
            images,
            dominoes: images.map(|image| layout.domino(image)),
            sums: Sums::default(),
        }
    }

    /// Stage 1: moves the tile in the index, and asks for the record of the new set of cells.
    #[inline(always)]
    pub(super) fn begin(
        &self,
        shifts: &Shifts,
        cursor: Cursor,
        (from, to): (Cell, Cell),
        (view, child): (u8, u16),
    ) -> Lookup<'_> {
        let (from, to) = (from.index() % MAX_TABLE_CELLS, to.index() % MAX_TABLE_CELLS);
        let (cells, shift) = Layout::slide(cursor.cells, self.images[from], self.images[to]);
        let regions = self.layout.regions(cells);
        prefetch(regions);
        Lookup {
            cursor: Cursor { cells, rank: shifts.apply(cursor.rank, shift), ..cursor },
            probe: self,
            regions,
            byte: &0,
            domino: self.dominoes[from],
            bit: 0,
            view,
            child,
        }
    }

    /// A lookup that only fills a buffer.
    pub(super) fn idle(&self) -> Lookup<'_> {
        let regions = self.layout.regions(self.view.table.key().pattern);
        Lookup {
            cursor: Cursor::default(),
            probe: self,
            regions,
            byte: &0,
            domino: 0,
            bit: 0,
            view: 0,
            child: 0,
        }
    }
}

impl Lookup<'_> {
    /// Stage 2: finds the entry, and asks for it.
    #[inline(always)]
    pub(super) fn locate(&mut self) {
        let entry = self.probe.layout.entry(self.regions.block(self.domino), self.cursor.rank);
        self.byte = &self.probe.payload[(entry / 8) as usize];
        self.bit = entry as u8 % 8;
        prefetch(self.byte);
    }

    /// Stage 3: the child's cursor, and the sums that the move raised.
    #[inline(always)]
    pub(super) fn finish(&self) -> (Cursor, Sums) {
        let uphill = self.cursor.distance.wrapping_add(1);
        let is_downhill = (u16::from(*self.byte >> self.bit) ^ uphill >> 1) & 1;
        let cursor = Cursor { distance: uphill.wrapping_sub(2 * is_downhill), ..self.cursor };
        (cursor, Sums(self.probe.sums.0 & u32::from(is_downhill).wrapping_sub(1)))
    }
}
