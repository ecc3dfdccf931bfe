//! A table as one pattern of one goal sees it.

use std::sync::Arc;

use super::Memo;
use crate::error::Result;
use crate::pattern::{CellSet, Kind, Layout, MAX_PATTERN_TILES, MAX_TABLE_CELLS, Rank, Shifts};
use crate::puzzle::{Cell, Position, Symmetry};
use crate::store::Table;

/// Where a position is in a table, and its distance there.
#[derive(Debug, Clone, Copy, Default)]
#[repr(C, align(8))]
pub(crate) struct Cursor {
    pub(crate) cells: CellSet,
    pub(crate) rank: Rank,
    pub(crate) distance: u16,
}

impl From<Memo> for Cursor {
    #[inline(always)]
    fn from(memo: Memo) -> Self {
        Self {
            cells: CellSet(memo as u32),
            rank: Rank((memo >> 32) as u16),
            distance: (memo >> 48) as u16,
        }
    }
}

impl From<Cursor> for Memo {
    #[inline(always)]
    fn from(cursor: Cursor) -> Self {
        Self::from(cursor.cells.0)
            | Self::from(cursor.rank.0) << 32
            | Self::from(cursor.distance) << 48
    }
}

/// A table, with the symmetry that takes a pattern's board to the table's.
#[derive(Clone)]
pub(crate) struct View {
    pub(crate) table: Arc<Table>,
    pub(crate) pattern: CellSet,
    images: [Cell; MAX_TABLE_CELLS],
    shifts: &'static Shifts,
}

impl View {
    pub(crate) fn new(table: Arc<Table>, pattern: CellSet, symmetry: Symmetry) -> Self {
        let size = table.key().size;
        let mut images = [Cell(0); _];
        for cell in size.cells() {
            images[cell.index()] = symmetry.apply(size, cell);
        }
        Self { table, pattern, images, shifts: Shifts::get() }
    }

    /// Where `cell` is on the table's board.
    #[inline(always)]
    pub(crate) fn image(&self, cell: Cell) -> Cell {
        self.images[cell.index() % MAX_TABLE_CELLS]
    }

    /// Whether sliding `tile` is a move that this table counts.
    pub(crate) fn counts(&self, tile: Cell) -> bool {
        self.pattern.contains(tile) || self.table.key().kind == Kind::NonAdditive
    }

    /// Looks up a solvable position from scratch.
    pub(crate) fn start(&self, position: &Position) -> Result<Cursor> {
        let key = self.table.key();
        let mut cells = CellSet::EMPTY;
        let mut labels = [0; MAX_TABLE_CELLS];
        for (cell, tile) in
            position.tiles(key.size).filter(|&(_, tile)| self.pattern.contains(tile))
        {
            cells = cells | CellSet::only(self.image(cell));
            labels[self.image(cell).index()] = key.pattern.count_before(self.image(tile)) as u8;
        }
        let mut order: [u8; MAX_PATTERN_TILES] = Rank::default().order();
        for (label, cell) in order.iter_mut().zip(cells) {
            *label = labels[cell.index()];
        }
        let rank = Rank::of(&order);
        let distance = self.table.distance(cells, rank, self.image(position.blank()))? as u16;
        Ok(Cursor { cells, rank, distance })
    }

    /// The cursor after a counted move, in which whatever is on `from` slides to the blank on `to`.
    #[inline(always)]
    pub(crate) fn step(&self, mut cursor: Cursor, from: Cell, to: Cell) -> Cursor {
        let (from, to) = (self.image(from), self.image(to));
        if cursor.cells.contains(from) {
            let (cells, shift) = Layout::slide(cursor.cells, from, to);
            (cursor.cells, cursor.rank) = (cells, self.shifts.apply(cursor.rank, shift));
        }
        let entry = self.table.entry(self.table.layout.block(cursor.cells, from), cursor.rank);
        cursor.distance = self.table.distance_after(entry, cursor.distance.into()) as u16;
        cursor
    }
}
