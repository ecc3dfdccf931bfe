//! Solving as a person does: a tile at a time, and the last two of each line together. It is long,
//! and it never fails.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use foldhash::HashMap;

use super::lines::Rectangle;
use crate::puzzle::{Cell, Cost, Grid, Move, Position, TileSet};

/// A board on its way to the goal.
pub(super) struct Construction {
    pub(super) grid: Grid,
    pub(super) position: Position,
    /// The cells whose tiles are home for good.
    pub(super) locked: TileSet,
    pub(super) moves: Vec<Move>,
}

impl Construction {
    pub(super) fn new(grid: Grid, position: Position) -> Self {
        Self { grid, position, locked: TileSet::default(), moves: Vec::new() }
    }

    /// A step straight back cancels the one before.
    pub(super) fn play(&mut self, moves: &[Move]) {
        for &step in moves {
            self.position.play(self.grid, step);
            if self.moves.pop_if(|last| *last == step.opposite()).is_none() {
                self.moves.push(step);
            }
        }
    }

    pub(super) fn lock(&mut self, tiles: &[Cell]) {
        tiles.iter().for_each(|&tile| _ = self.locked.insert(tile));
    }

    /// Brings home and locks some tiles of a line. If the last of the line is among them, so must
    /// the one before it be.
    pub(super) fn place(&mut self, tiles: &[Cell], ends_line: bool) {
        for (at, &tile) in tiles.iter().enumerate() {
            let left = tiles.len() - at;
            let together = if ends_line && left == 1 { &tiles[at - 1..] } else { &[tile] };
            self.bring_home(together);
            if !(ends_line && left == 2) {
                self.lock(together);
            }
        }
    }

    /// Solves what is left of the board, which is `rest`.
    pub(super) fn finish(mut self, mut rest: Rectangle) -> Vec<Move> {
        let blank_home = self.position.blank_home();
        while let Some(line) = rest.take_line(blank_home) {
            self.place(&line, true);
        }
        self.bring_home(&rest.cells().filter(|&cell| cell != blank_home).collect::<Vec<_>>());
        self.moves
    }

    /// Greedy best-first search on the cells of up to three tiles and the blank. It forgets no
    /// state, so it finds a way if there is one, and outside the locked cells there always is.
    fn bring_home(&mut self, tiles: &[Cell]) {
        const BLANK: usize = 3;
        let grid = self.grid;
        let mut start = [self.position.blank(); 4];
        for (cell, tile) in self.position.tiles(grid) {
            tiles
                .iter()
                .position(|&wanted| wanted == tile)
                .into_iter()
                .for_each(|at| start[at] = cell);
        }
        let distance = |cells: &[Cell; 4]| {
            tiles.iter().zip(cells).map(|(&home, &cell)| grid.distance(home, cell)).sum::<Cost>()
        };
        let mut last_steps: HashMap<[Cell; 4], Option<Move>> = HashMap::from_iter([(start, None)]);
        let mut open = BinaryHeap::from([Reverse((0, 0, start))]);
        let after = |mut cells: [Cell; 4], step: Move| {
            let (to, from) = (cells[BLANK], grid.step(cells[BLANK], step));
            cells[..tiles.len()]
                .iter_mut()
                .filter(|cell| **cell == from)
                .for_each(|cell| *cell = to);
            cells[BLANK] = from;
            cells
        };
        let mut cells = loop {
            let Reverse((_, depth, cells)) =
                open.pop().expect("a solvable board can be put in place");
            if distance(&cells) == 0 {
                break cells;
            }
            for (step, _) in
                grid.neighbours(cells[BLANK]).filter(|&(_, next)| !self.locked.contains(next))
            {
                let next = after(cells, step);
                last_steps.entry(next).or_insert_with(|| {
                    let estimate =
                        6 * distance(&next) + grid.distance(next[BLANK], next[tiles.len() - 1]);
                    open.push(Reverse((depth + 2 * estimate, depth + 1, next)));
                    Some(step)
                });
            }
        };
        let mut moves = Vec::new();
        while let Some(step) = last_steps[&cells] {
            moves.push(step);
            cells = after(cells, step.opposite());
        }
        moves.reverse();
        self.play(&moves);
    }
}
