//! The order in which a board is put in place, from the outside in.

use crate::puzzle::{Cell, Grid};

/// The columns and rows that are not in place yet.
#[derive(Debug, Clone, Copy)]
pub(super) struct Rectangle {
    grid: Grid,
    /// Columns, then rows.
    start: [usize; 2],
    pub(super) sides: [usize; 2],
}

impl Rectangle {
    pub(super) fn whole(grid: Grid) -> Self {
        Self { grid, start: [0; 2], sides: [grid.width(), grid.height()] }
    }

    /// Row by row.
    pub(super) fn cells(self) -> impl Iterator<Item = Cell> {
        let rows = self.start[1]..self.start[1] + self.sides[1];
        rows.flat_map(move |row| {
            (0..self.sides[0]).map(move |column| self.grid.cell(self.start[0] + column, row))
        })
    }

    /// Takes off the shorter line that is farthest from the blank's home, unless only 2x2 is left.
    /// Its cells come from the end that is farthest from that home.
    pub(super) fn take_line(&mut self, blank_home: Cell) -> Option<Vec<Cell>> {
        let axis = usize::from(self.sides[1] >= self.sides[0]);
        if self.sides[axis] <= 2 {
            return None;
        }
        let home = [self.grid.column(blank_home), self.grid.row(blank_home)];
        let is_home_late = |axis: usize| 2 * (home[axis] - self.start[axis]) >= self.sides[axis];
        let (takes_first, keeps_order) = (is_home_late(axis), is_home_late(1 - axis));
        let mut line = *self;
        (line.sides[axis], self.sides[axis]) = (1, self.sides[axis] - 1);
        match takes_first {
            true => self.start[axis] += 1,
            false => line.start[axis] += self.sides[axis],
        }
        let mut cells: Vec<Cell> = line.cells().collect();
        if !keeps_order {
            cells.reverse();
        }
        Some(cells)
    }
}
