//! A board with the user's own tile numbers.

use std::fmt;
use std::hash::{Hash, Hasher};

use super::{Cell, Grid, MAX_CELLS, Move, Size};
use crate::error::{Error, Result};
use crate::wording::joined;

/// Tiles numbered from 1 on a grid, with 0 for the blank.
///
/// `str::parse` reads a board in any form that the commands accept. It prints on one line with `/`
/// between rows, or as a grid with `{:#}`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Board {
    grid: Grid,
    tiles: [u8; MAX_CELLS],
}

impl Board {
    /// Takes the tiles row by row. Fails unless each of `0..cells` appears once.
    pub fn new(size: Size, tiles: &[u8]) -> Result<Self> {
        Self::from_numbers(size, tiles)
    }

    pub(crate) fn from_numbers(size: Size, numbers: &[impl Copy + Into<u64>]) -> Result<Self> {
        let cells = size.cell_count();
        if numbers.len() != cells {
            let found = numbers.len();
            let message = format!("a {size} board has {cells} cells, but this has {found}");
            return Err(Error::invalid(message).with_values(cells, found));
        }
        let mut tiles = [0; MAX_CELLS];
        let mut seen = [false; MAX_CELLS];
        let numbers = numbers.iter().map(|&number| number.into());
        for (tile, number) in tiles.iter_mut().zip(numbers.clone()) {
            if number >= cells as u64 || std::mem::replace(&mut seen[number as usize], true) {
                return Err(Error::invalid(describe_fault(size, &Vec::from_iter(numbers), number)));
            }

            *tile = number as u8;
        }
        Ok(Self { grid: size.into(), tiles })
    }

    /// `tile_at` must give each tile once.
    pub(super) fn from_fn(grid: Grid, tile_at: impl Fn(Cell) -> u8) -> Self {
        let mut tiles = [0; MAX_CELLS];
        for cell in grid.cells() {
            tiles[cell.index()] = tile_at(cell);
        }
        Self { grid, tiles }
    }

    /// The width and height.
    pub fn size(&self) -> Size {
        self.grid.size()
    }

    pub(crate) fn grid(&self) -> Grid {
        self.grid
    }

    /// The tiles, row by row.
    pub fn tiles(&self) -> &[u8] {
        &self.tiles[..self.grid.cell_count()]
    }

    /// The board after `step`, or `None` if the blank would leave it.
    pub fn after(&self, step: Move) -> Option<Self> {
        let blank = self.blank();
        let target = self.grid.neighbour(blank, step)?;
        let mut next = *self;
        next.tiles.swap(blank.index(), target.index());
        Some(next)
    }

    /// The board after all of `moves`, or `None` if one of them is illegal.
    pub fn after_all(&self, moves: &[Move]) -> Option<Self> {
        let (mut board, mut blank) = (*self, self.blank());
        for &step in moves {
            let target = self.grid.neighbour(blank, step)?;
            board.tiles.swap(blank.index(), target.index());
            blank = target;
        }
        Some(board)
    }

    /// The moves that keep the blank on the board, in the order of [`Move::ALL`].
    pub fn legal_moves(&self) -> Vec<Move> {
        self.grid.neighbours(self.blank()).map(|(step, _)| step).collect()
    }

    /// The tile that `step` would slide, or `None` if the blank would leave the board.
    pub fn tile_moved_by(&self, step: Move) -> Option<u8> {
        let target = self.grid.neighbour(self.blank(), step)?;
        Some(self.tile_at(target))
    }

    pub(crate) fn tile_at(&self, cell: Cell) -> u8 {
        self.tiles[cell.index()]
    }

    pub(crate) fn blank(&self) -> Cell {
        let blank = self.tiles.iter().position(|&tile| tile == 0);
        Cell(blank.expect("a board has a blank") as u8)
    }
}

/// Why `numbers` is no board, given the first `culprit` that is repeated or out of range.
fn describe_fault(size: Size, numbers: &[u64], culprit: u64) -> String {
    let last = size.cell_count() as u64 - 1;
    let subject = match culprit {
        0 => "the blank".to_owned(),
        tile => format!("tile {tile}"),
    };
    let fault = match numbers.iter().filter(|&&number| number == culprit).count() {
        _ if culprit > last => format!("is out of range (a {size} board has 1 to {last})"),
        2 => "appears twice".to_owned(),
        times => format!("appears {times} times"),
    };
    let missing: Vec<String> = (0..=last)
        .filter(|tile| !numbers.contains(tile))
        .map(|tile| match tile {
            0 => "the blank".to_owned(),
            tile => tile.to_string(),
        })
        .collect();
    let verb = if missing.len() == 1 { "is" } else { "are" };
    format!("{subject} {fault} and {} {verb} missing", missing.join(", "))
}

impl Hash for Board {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.grid, self.tiles()).hash(state);
    }
}

impl fmt::Display for Board {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let rows = self.tiles().chunks(self.grid.width());
        if !f.alternate() {
            return f.write_str(&joined(rows.map(|row| joined(row, " ")), "/"));
        }
        let width = (self.grid.cell_count() - 1).ilog10() as usize + 1;
        let draw = |tile: &u8| match tile {
            0 => format!("{:>width$}", "_"),
            tile => format!("{tile:>width$}"),
        };
        let lines = rows.map(|row| joined(row.iter().map(draw), " "));
        f.write_str(&joined(lines, "\n"))
    }
}

impl fmt::Debug for Board {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Board({self})")
    }
}
