//! Reflections and rotations of the grid.

use super::{Cell, Size};

/// One of the 4 symmetries of a rectangle, or the 8 of a square.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Symmetry {
    flips_columns: bool,
    flips_rows: bool,
    transposes: bool,
}

impl Symmetry {
    /// Every symmetry of `size`, the identity first.
    pub(crate) fn all(size: Size) -> impl Iterator<Item = Self> + Clone {
        let count = if size.width() == size.height() { 8 } else { 4 };
        (0..count).map(|bits| Self {
            flips_columns: bits & 1 != 0,
            flips_rows: bits & 2 != 0,
            transposes: bits & 4 != 0,
        })
    }

    /// The symmetries that leave `cell` where it is, the identity first.
    pub(crate) fn fixing(size: Size, cell: Cell) -> impl Iterator<Item = Self> + Clone {
        Self::all(size).filter(move |symmetry| symmetry.apply(size, cell) == cell)
    }

    pub(crate) fn apply(self, size: Size, cell: Cell) -> Cell {
        let flip = |flips, side, at| if flips { side - 1 - at } else { at };
        let column = flip(self.flips_columns, size.width(), size.column(cell));
        let row = flip(self.flips_rows, size.height(), size.row(cell));
        if self.transposes { size.cell(row, column) } else { size.cell(column, row) }
    }
}
