//! Linear conflict (Hansson, Mayer and Yung).
//!
//! Tiles that stay in their goal line cannot pass each other. So of the tiles in their goal line,
//! all but a longest rising run must leave it and come back, at 2 moves each. Counting 2 for every
//! pair out of order would overestimate: one tile that leaves may end several conflicts.

use super::Manhattan;
use super::axes::AxisLines;
use crate::puzzle::{Cell, Cost, Grid, Position, Slide};

pub(in crate::heuristic) struct LinearConflict {
    manhattan: Manhattan,
    lines: Box<[AxisLines; 2]>,
}

impl LinearConflict {
    pub(super) fn new(grid: Grid) -> Self {
        Self { manhattan: Manhattan::new(grid), lines: Box::new(AxisLines::both(grid)) }
    }

    pub(super) fn total(&self, position: &Position) -> Cost {
        let tile_at = |cell| (cell != position.blank()).then(|| position.tile_at(cell));
        let in_all = |lines: &AxisLines| {
            (0..lines.count).map(|line| leavers(lines, line, tile_at)).sum::<Cost>()
        };
        self.manhattan.total(position) + 2 * self.lines.iter().map(in_all).sum::<Cost>()
    }

    /// Only the moved tile's goal line can change, and only if the tile enters or leaves it.
    #[inline(always)]
    pub(super) fn after(&self, before: &Position, slide: Slide, total: Cost) -> Cost {
        let total = self.manhattan.after(slide, total);
        let lines = &self.lines[usize::from(slide.is_horizontal())];
        let line = lines.line_of(slide.tile);
        let enters = lines.line_of(slide.to) == line;
        if !enters && lines.line_of(slide.from) != line {
            return total;
        }
        let moving = if enters { slide.to } else { slide.from };
        let with = leavers(lines, line, |cell| {
            Some(if cell == moving { slide.tile } else { before.tile_at(cell) })
        });
        let without = leavers(lines, line, |cell| (cell != moving).then(|| before.tile_at(cell)));
        let change = 2 * (with - without);
        if enters { total + change } else { total - change }
    }
}

/// How many tiles must leave `line` for the rest of its own to be in order.
#[inline(always)]
fn leavers(lines: &AxisLines, line: usize, tile_at: impl Fn(Cell) -> Option<Cell>) -> Cost {
    // Patience sorting, with the tops of the piles as a bit set. A tile that covers one is a
    // leaver.
    macro_rules! with_piles {
        ($word:ty) => {{
            let (mut tops, mut leavers): ($word, Cost) = (0, 0);
            for tile in lines.cells_of(line).iter().filter_map(|&cell| tile_at(cell)) {
                let place = lines.number_of(tile).wrapping_sub(line * lines.length);
                let card = <$word>::from(place < lines.length).wrapping_shl(place as u32);
                let higher = tops & card.wrapping_neg();
                leavers += Cost::from(higher != 0);
                tops ^= card | higher & higher.wrapping_neg();
            }
            leavers
        }};
    }
    if lines.length <= 64 { with_piles!(u64) } else { with_piles!(u128) }
}
