//! The network's inputs on one board: where its planes lie, and what a tile on a cell stands for.

use super::network::{BLANK, PLACEMENTS, Plane, STEPS, WALL};
use super::score::UNIT;
use crate::puzzle::{Cell, Grid, MAX_CELLS, Position};

/// The walls round a plane. Neighbouring rows and planes share them.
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
    pub(crate) grid: Grid,
    pub(crate) blank_home: Cell,
    /// The bytes from one row of a plane to the next.
    pub(crate) stride: usize,
    /// By cell: its byte in the plane of cells.
    spots: [u16; MAX_CELLS],
    /// By tile and cell.
    placements: Vec<Placement>,
}

impl Inputs {
    pub(crate) fn new(grid: Grid, blank_home: Cell) -> Self {
        let (stride, mut spots) = (grid.width() + MARGIN, [0; MAX_CELLS]);
        let first = grid.cell_count() + MARGIN * (stride + 1);
        let farthest = grid.distance(Cell(0), blank_home) as usize;
        // Each cell's column and row, and in which eighth of the way from the blank's home it lies.
        let mut cells = Vec::new();
        for cell in grid.cells() {
            let (column, row) = (grid.column(cell), grid.row(cell));
            spots[cell.index()] = (first + row * stride + column) as u16;
            let eighth = (8 * grid.distance(cell, blank_home) as usize / (farthest + 1)).min(7);
            cells.push((column as i32, row as i32, eighth));
        }
        let shape = PLACEMENTS * class(grid.height(), &[3, 4, 5, 6, 7, 8, 10]);
        let step = |way: i32| {
            let length = class(way.unsigned_abs() as usize, &[1, 2, 3, 4, 7]);
            if way < 0 { STEPS / 2 - length } else { STEPS / 2 + length }
        };
        let mut placements = Vec::with_capacity(cells.len().pow(2));
        for (tile, home) in grid.cells().zip(&cells) {
            placements.extend(cells.iter().map(|at| {
                let (across, down) = (home.0 - at.0, home.1 - at.1);
                let distance = across.abs() + down.abs();
                let mut sides = [across, down].map(|way| way.unsigned_abs().min(15) as usize);
                if grid.width() == grid.height() {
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
        Self { grid, blank_home, stride, spots, placements }
    }

    /// The tiles and the two planes.
    pub(crate) fn board_bytes(grid: Grid) -> usize {
        let rows = 2 * grid.height() + 3 * MARGIN;
        (grid.cell_count() + rows * (grid.width() + MARGIN) + MARGIN).next_multiple_of(32)
    }

    /// The byte of a board that holds the code of `cell`.
    #[inline(always)]
    pub(crate) fn spot(&self, plane: Plane, cell: Cell) -> usize {
        let rows = plane as usize * (self.grid.height() + MARGIN);
        usize::from(self.spots[cell.index()]) + rows * self.stride
    }

    #[inline(always)]
    pub(crate) fn placement(&self, tile: Cell, cell: Cell) -> Placement {
        self.placements[tile.index() * self.grid.cell_count() + cell.index()]
    }

    pub(crate) fn fill_grids(&self, position: &Position, board: &mut [u8]) {
        board[self.grid.cell_count()..Self::board_bytes(self.grid)].fill(WALL);
        for cell in self.grid.cells() {
            let tile = position.tile_at(cell);
            let code = self.placement(tile, cell).code;
            board[self.spot(Plane::Cells, cell)] = code;
            board[self.spot(Plane::Homes, tile)] = code;
        }
    }

    /// The first byte of every 3x3 window that holds a cell of the board.
    pub(crate) fn windows(&self, plane: Plane) -> impl Iterator<Item = usize> {
        let first = self.spot(plane, Cell(0)) - 2 * (self.stride + 1);
        let starts = (0..self.grid.height() + 2).map(move |row| first + row * self.stride);
        starts.flat_map(|start| start..start + self.grid.width() + 2)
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
