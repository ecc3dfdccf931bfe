//! Inversion distance (Takahashi).
//!
//! Read the tiles row by row. A horizontal move keeps that sequence, and a vertical one carries a
//! tile past `width - 1` others, so the pairs out of order bound the vertical moves. Reading column
//! by column bounds the horizontal ones.

use super::axes::{Axes, AxisLines};
use crate::heuristic::CarriedWord;
use crate::puzzle::{Cost, Grid, Position, Slide};

pub(in crate::heuristic) struct Inversion {
    lines: Box<[AxisLines; 2]>,
    /// By axis and number of inversions: the fewest moves that can undo them.
    moves: [Vec<Cost>; 2],
}

impl Inversion {
    pub(super) fn new(grid: Grid) -> Self {
        let lines = Box::new(AxisLines::both(grid));
        let most = (grid.cell_count() * grid.cell_count() / 2) as Cost;
        let moves = lines.each_ref().map(|lines| {
            let passed = lines.length as Cost - 1;
            let fewest = |inversions: Cost| {
                let moves = inversions.div_ceil(passed);
                // Passing an odd number of tiles changes the parity of the count every time.
                moves + (moves + inversions) * passed % 2
            };
            (0..=most).map(fewest).collect()
        });
        Self { lines, moves }
    }

    pub(super) fn start(&self, position: &Position) -> CarriedWord {
        self.carried(Axes(self.lines.each_ref().map(|lines| {
            let cells = lines.cell[..lines.count * lines.length].iter();
            let numbers: Vec<usize> = cells
                .filter(|&&cell| cell != position.blank())
                .map(|&cell| lines.number_of(position.tile_at(cell)))
                .collect();
            let larger_before = |(at, number): (usize, &usize)| {
                numbers[..at].iter().filter(|&earlier| earlier > number).count() as u16
            };
            numbers.iter().enumerate().map(larger_before).sum()
        })))
    }

    #[inline(always)]
    pub(super) fn step(
        &self,
        before: &Position,
        slide: Slide,
        carried: CarriedWord,
    ) -> CarriedWord {
        let axis = usize::from(slide.is_horizontal());
        let lines = &self.lines[axis];
        let (from, to) = (lines.number_of(slide.from), lines.number_of(slide.to));
        let passed = &lines.cell[from.min(to) + 1..from.max(to)];
        let is_larger =
            |&&cell: &&_| lines.number_of(before.tile_at(cell)) > lines.number_of(slide.tile);
        let forwards = 2 * passed.iter().filter(is_larger).count() as i16 - passed.len() as i16;
        let mut axes = Axes::of(carried);
        axes.0[axis] =
            axes.0[axis].wrapping_add_signed(if from < to { forwards } else { -forwards });
        self.carried(axes)
    }

    #[inline(always)]
    fn carried(&self, axes: Axes) -> CarriedWord {
        axes.carried(|axis, inversions| self.moves[axis][usize::from(inversions)])
    }
}
