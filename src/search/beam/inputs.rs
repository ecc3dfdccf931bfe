//! The network's inputs on one board: where its grids lie, and what a tile on a cell stands for.

use super::network::{BLANK, Grid, PLACEMENTS, STEPS, WALL};
use super::score::UNIT;
use crate::puzzle::{Cell, MAX_CELLS, Position, Size};

/// The walls round a grid. Neighbouring rows and grids share them.
const MARGIN: usize = 3;

/// A tile on a cell.
#[derive(Clone, Copy)]
pub(crate) struct Placement {
    /// The part of its score that is not learned, which also serves ways longer than any in training.
    pub(super) prior: i32,
    /// The weights of its way home, and of how far it and its home are from the blank's home.
    pub(crate) weights: [u16; 2],
    pub(super) code: u8,
}

/// For a board at least as wide as high, with the blank's home in the last quarter.
pub(crate) struct Inputs {
    pub(crate) size: Size,
    pub(crate) blank_home: Cell,
    /// The bytes from one row of a grid to the next.
    pub(crate) stride: usize,
    /// By cell: its byte in the grid of cells.
    spots: [u16; MAX_CELLS],
    /// By tile and cell.
    placements: Vec<Placement>,
}

impl Inputs {
    pub(crate) fn new(size: Size, blank_home: Cell) -> Self {
        let (stride, mut spots) = (size.width() + MARGIN, [0; MAX_CELLS]);
        let first = size.cell_count() + MARGIN * (stride + 1);
        let farthest = size.distance(Cell(0), blank_home) as usize;
        // Each cell's column and row, and in which eighth of the way from the blank's home it lies.
        let mut cells = Vec::new();
        for cell in size.cells() {
            let (column, row) = (size.column(cell), size.row(cell));
            spots[cell.index()] = (first + row * stride + column) as u16;
            let eighth = (8 * size.distance(cell, blank_home) as usize / (farthest + 1)).min(7);
            cells.push((column as i32, row as i32, eighth));
        }
        let shape = PLACEMENTS * class(size.height(), &[3, 4, 5, 6, 7, 8, 10]);
        let step = |way: i32| {
            let length = class(way.unsigned_abs() as usize, &[1, 2, 3, 4, 7]);
            if way < 0 { STEPS / 2 - length } else { STEPS / 2 + length }
        };
        let mut placements = Vec::with_capacity(cells.len().pow(2));
        for (tile, home) in size.cells().zip(&cells) {
            placements.extend(cells.iter().map(|at| {
                let (across, down) = (home.0 - at.0, home.1 - at.1);
                let distance = across.abs() + down.abs();
                let mut sides = [across, down].map(|way| way.unsigned_abs().min(15) as usize);
                if size.width() == size.height() {
                    sides.sort_unstable();
                }
                let way = shape + 16 * sides[0] + sides[1];
                let length = class(distance as usize, &[1, 2, 3, 4, 6, 9, 14]);
                let order = shape + 512 + 64 * home.2 + 8 * at.2 + length;
                match tile == blank_home {
                    true => Placement { prior: 0, weights: [(way + 256) as u16; 2], code: BLANK },
                    false => Placement {
                        prior: UNIT * (22 * distance + across * across + down * down) / 20,
                        weights: [way as u16, order as u16],
                        code: (step(across) + STEPS * step(down)) as u8,
                    },
                }
            }));
        }
        Self { size, blank_home, stride, spots, placements }
    }

    /// The tiles and the two grids.
    pub(crate) fn board_bytes(size: Size) -> usize {
        let rows = 2 * size.height() + 3 * MARGIN;
        (size.cell_count() + rows * (size.width() + MARGIN) + MARGIN).next_multiple_of(32)
    }

    /// The byte of a board that holds the code of `cell`.
    #[inline(always)]
    pub(crate) fn spot(&self, grid: Grid, cell: Cell) -> usize {
        let rows = grid as usize * (self.size.height() + MARGIN);
        usize::from(self.spots[cell.index()]) + rows * self.stride
    }

    #[inline(always)]
    pub(crate) fn placement(&self, tile: Cell, cell: Cell) -> Placement {
        self.placements[tile.index() * self.size.cell_count() + cell.index()]
    }

    pub(crate) fn fill_grids(&self, position: &Position, board: &mut [u8]) {
        board[self.size.cell_count()..Self::board_bytes(self.size)].fill(WALL);
        for cell in self.size.cells() {
            let tile = position.tile_at(cell);
            let code = self.placement(tile, cell).code;
            board[self.spot(Grid::Cells, cell)] = code;
            board[self.spot(Grid::Homes, tile)] = code;
        }
    }

    /// The first byte of every 3x3 window that holds a cell of the board.
    pub(crate) fn windows(&self, grid: Grid) -> impl Iterator<Item = usize> {
        let first = self.spot(grid, Cell(0)) - 2 * (self.stride + 1);
        let starts = (0..self.size.height() + 2).map(move |row| first + row * self.stride);
        starts.flat_map(|start| start..start + self.size.width() + 2)
    }

    #[inline(always)]
    pub(crate) fn window(&self, board: &[u8], first: usize) -> [u8; 9] {
        let mut codes = [0; 9];
        for (row, line) in codes.chunks_exact_mut(3).enumerate() {
            line.copy_from_slice(&board[first + row * self.stride..][..3]);
        }
        codes
    }
}

/// How many of `limits` a number has reached.
fn class(number: usize, limits: &[usize]) -> usize {
    limits.iter().filter(|&&limit| number >= limit).count()
}
