//! The shape of a board and the cells on it.

use std::fmt;
use std::str::FromStr;

use super::{Cost, Move, MoveSet};
use crate::error::{Error, Result};
use crate::wording::quoted;

pub(crate) const MAX_CELLS: usize = 256;

/// A place on the board, numbered row by row from 0 at the top left.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Cell(pub(crate) u8);

impl Cell {
    #[inline(always)]
    pub(crate) fn index(self) -> usize {
        self.0.into()
    }
}

/// The width and height of a board. It reads and prints as `4x3`, width first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Size {
    width: u8,
    height: u8,
}

impl Size {
    /// Fails unless both sides are at least 2 and there are at most 256 cells.
    pub fn new(width: usize, height: usize) -> Result<Self> {
        if width < 2 || height < 2 || width.saturating_mul(height) > MAX_CELLS {
            return Err(Error::invalid(format!(
                "a {width}x{height} board is outside the limits: sides from 2, up to {MAX_CELLS} cells"
)).with_values(MAX_CELLS, width.saturating_mul(height)));
        }
        Ok(Self { width: width as u8, height: height as u8 })
    }

    /// The number of columns.
    #[inline]
    pub fn width(self) -> usize {
        self.width.into()
    }

    /// The number of rows.
    #[inline]
    pub fn height(self) -> usize {
        self.height.into()
    }

    /// The number of cells, the blank's included.
    #[inline]
    pub fn cell_count(self) -> usize {
        self.width() * self.height()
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
        let (column, row) = (cell.0 % self.width, cell.0 / self.width);
        let bit = |step: Move, is_inside: bool| u8::from(is_inside) << step.index();
        MoveSet(
            bit(Move::Up, row > 0)
                | bit(Move::Left, column > 0)
                | bit(Move::Right, column < self.width - 1)
                | bit(Move::Down, row < self.height - 1),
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
        u32::from_le_bytes([self.width.wrapping_neg(), u8::MAX, 1, self.width])
    }
}

impl fmt::Display for Size {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}x{}", self.width, self.height)
    }
}

impl FromStr for Size {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let side = |side: &str| side.trim().parse().ok();
        match text.split_once(['x', 'X', '×']) {
            Some((width, height)) => side(width).zip(side(height)),
            None => None,
        }
        .ok_or_else(|| {
            let text = quoted(text);
            Error::invalid(format!("{text} is not a size: write WIDTHxHEIGHT, as in 4x4"))
        })
        .and_then(|(width, height)| Self::new(width, height))
    }
}
