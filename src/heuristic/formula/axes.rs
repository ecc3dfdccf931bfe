//! What the formulas share that treat rows and columns alike.

use crate::heuristic::CarriedWord;
use crate::puzzle::{Cell, Cost, Grid, MAX_CELLS};

/// The word of a formula that adds an estimate for vertical moves to one for horizontal moves, and
/// keeps a number for each.
#[derive(Clone, Copy)]
pub(super) struct Axes(pub(super) [u16; 2]);

impl Axes {
    #[inline(always)]
    pub(super) fn of(carried: CarriedWord) -> Self {
        Self([(carried >> 32) as u16, (carried >> 48) as u16])
    }

    #[inline(always)]
    pub(super) fn carried(self, estimate: impl Fn(usize, u16) -> Cost) -> CarriedWord {
        let [vertical, horizontal] = self.0;
        CarriedWord::from(estimate(0, vertical) + estimate(1, horizontal))
            | CarriedWord::from(vertical) << 32
            | CarriedWord::from(horizontal) << 48
    }
}

/// The board as one axis sees it. For vertical moves a line is a row; for horizontal ones, a
/// column.
pub(super) struct AxisLines {
    pub(super) count: usize,
    pub(super) length: usize,
    /// The line of each cell.
    line: [u8; MAX_CELLS],
    /// The number of each cell, counting line by line.
    number: [u8; MAX_CELLS],
    /// The cell of each number.
    pub(super) cell: [Cell; MAX_CELLS],
}

impl AxisLines {
    /// Rows and columns, to be indexed by `Slide::is_horizontal`.
    pub(super) fn both(grid: Grid) -> [Self; 2] {
        let (row, column) = (|cell| grid.row(cell), |cell| grid.column(cell));
        [Self::new(grid, grid.width(), row, column), Self::new(grid, grid.height(), column, row)]
    }

    fn new(
        grid: Grid,
        length: usize,
        line: impl Fn(Cell) -> usize,
        along: impl Fn(Cell) -> usize,
    ) -> Self {
        let mut lines = Self {
            count: grid.cell_count() / length,
            length,
            line: [0; _],
            number: [0; _],
            cell: [Cell(0); _],
        };
        for cell in grid.cells() {
            let number = line(cell) * length + along(cell);
            lines.line[cell.index()] = line(cell) as u8;
            lines.number[cell.index()] = number as u8;
            lines.cell[number] = cell;
        }
        lines
    }

    #[inline(always)]
    pub(super) fn line_of(&self, cell: Cell) -> usize {
        self.line[cell.index()].into()
    }

    #[inline(always)]
    pub(super) fn number_of(&self, cell: Cell) -> usize {
        self.number[cell.index()].into()
    }

    #[inline(always)]
    pub(super) fn cells_of(&self, line: usize) -> &[Cell] {
        &self.cell[line * self.length..][..self.length]
    }
}
