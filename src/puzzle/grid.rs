//! The cells of a board, and which of them touch. All code below the user's `Size` asks here.

use std::fmt;

use super::{Cost, Move, MoveSet, Size};
use crate::error::Result;

/// A place on the board, numbered row by row from 0 at the top left.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Cell(pub(crate) u8);

impl Cell {
    #[inline(always)]
    pub(crate) fn index(self) -> usize {
        self.0.into()
    }
}

/// The cells that tiles move on.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Grid {
    size: Size,
}

impl Grid {
    pub(crate) fn rectangle(width: usize, height: usize) -> Result<Self> {
        Size::new(width, height).map(Self::from)
    }

    pub(crate) fn size(self) -> Size {
        self.size
    }

    #[inline(always)]
    pub(crate) fn width(self) -> usize {
        self.size.width()
    }

    #[inline(always)]
    pub(crate) fn height(self) -> usize {
        self.size.height()
    }

    #[inline(always)]
    pub(crate) fn cell_count(self) -> usize {
        self.size.cell_count()
    }

    pub(crate) fn cells(self) -> impl DoubleEndedIterator<Item = Cell> + Clone {
        (0..self.cell_count()).map(|cell| Cell(cell as u8))
    }

    pub(crate) fn cell(self, column: usize, row: usize) -> Cell {
        Cell((row * self.width() + column) as u8)
    }

    pub(crate) fn column(self, cell: Cell) -> usize {
        cell.index() % self.width()
    }

    pub(crate) fn row(self, cell: Cell) -> usize {
        cell.index() / self.width()
    }

    /// The cells one step from `cell`, with the steps.
    pub(crate) fn neighbours(self, cell: Cell) -> impl Iterator<Item = (Move, Cell)> + Clone {
        Move::ALL.into_iter().filter_map(move |step| Some((step, self.neighbour(cell, step)?)))
    }

    pub(crate) fn distance(self, a: Cell, b: Cell) -> Cost {
        (self.row(a).abs_diff(self.row(b)) + self.column(a).abs_diff(self.column(b))) as Cost
    }

    /// The cell one step from `cell`, unless that is off the board.
    #[inline]
    pub(crate) fn neighbour(self, cell: Cell, step: Move) -> Option<Cell> {
        (self.legal_moves(cell).0 >> step.index() & 1 == 1).then(|| self.step(cell, step))
    }

    /// The steps from `cell` that stay on the board.
    #[inline(always)]
    pub(crate) fn legal_moves(self, cell: Cell) -> MoveSet {
        let (width, height) = (self.width() as u8, self.height() as u8);
        let (column, row) = (cell.0 % width, cell.0 / width);
        let bit = |step: Move, is_inside: bool| u8::from(is_inside) << step.index();
        MoveSet(
            bit(Move::Up, row > 0)
                | bit(Move::Left, column > 0)
                | bit(Move::Right, column < width - 1)
                | bit(Move::Down, row < height - 1),
        )
    }

    /// The cell one step from `cell`, for a step known to stay on the board.
    #[inline(always)]
    pub(crate) fn step(self, cell: Cell, step: Move) -> Cell {
        Cell(cell.0.wrapping_add((self.step_offsets() >> (8 * step.index())) as u8))
    }

    /// What each move adds to a cell, a byte each.
    #[inline(always)]
    pub(crate) fn step_offsets(self) -> u32 {
        let width = self.width() as u8;
        u32::from_le_bytes([width.wrapping_neg(), u8::MAX, 1, width])
    }
}

impl From<Size> for Grid {
    fn from(size: Size) -> Self {
        Self { size }
    }
}

impl fmt::Display for Grid {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.size.fmt(f)
    }
}
