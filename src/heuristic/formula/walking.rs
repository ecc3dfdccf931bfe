//! Walking distance (Takahashi).
//!
//! Forget the columns, and count for each row how many tiles of each goal row it holds. A vertical
//! move takes any tile from a row next to the blank's. The fewest such moves bound the vertical
//! moves, and the same with columns bounds the horizontal ones.

use foldhash::HashMap;

use super::axes::{Axes, AxisLines};
use crate::heuristic::CarriedWord;
use crate::puzzle::{Cell, Grid, Position, Slide};

const LONGEST_SIDE: usize = 4;

pub(in crate::heuristic) struct Walking {
    grid: Grid,
    axes: Box<[Walk; 2]>,
}

/// Four bits for each line and goal line.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct LineCounts(u64);

/// The whole graph of one axis.
struct Walk {
    lines: AxisLines,
    numbers: HashMap<LineCounts, u16>,
    distances: Vec<u8>,
    /// By state, whether the tile goes to a later line, and the tile's goal line.
    links: Vec<[[u16; LONGEST_SIDE]; 2]>,
}

impl Walking {
    pub(super) const LONGEST_SIDE: usize = LONGEST_SIDE;

    pub(super) fn new(grid: Grid, blank_home: Cell) -> Self {
        let solved = Position::from_fn(grid, blank_home, |cell| cell);
        let axes = Box::new(AxisLines::both(grid).map(|lines| Walk::new(lines, grid, &solved)));
        Self { grid, axes }
    }

    pub(super) fn start(&self, position: &Position) -> CarriedWord {
        let state = |walk: &Walk| walk.numbers[&LineCounts::of(&walk.lines, self.grid, position)];
        self.carried(Axes(self.axes.each_ref().map(state)))
    }

    #[inline(always)]
    pub(super) fn step(&self, slide: Slide, carried: CarriedWord) -> CarriedWord {
        let axis = usize::from(slide.is_horizontal());
        let walk = &self.axes[axis];
        let mut axes = Axes::of(carried);
        let links = &walk.links[usize::from(axes.0[axis])];
        axes.0[axis] = links[usize::from(slide.from < slide.to)][walk.lines.line_of(slide.tile)];
        self.carried(axes)
    }

    #[inline(always)]
    fn carried(&self, axes: Axes) -> CarriedWord {
        axes.carried(|axis, state| self.axes[axis].distances[usize::from(state)].into())
    }
}

impl LineCounts {
    fn one(line: usize, goal_line: usize) -> u64 {
        1 << (4 * (line * LONGEST_SIDE + goal_line))
    }

    fn of(lines: &AxisLines, grid: Grid, position: &Position) -> Self {
        let one = |(cell, tile)| Self::one(lines.line_of(cell), lines.line_of(tile));
        Self(position.tiles(grid).map(one).sum())
    }
}

impl Walk {
    fn new(lines: AxisLines, grid: Grid, solved: &Position) -> Self {
        let goal = LineCounts::of(&lines, grid, solved);
        let mut queue = vec![(goal, lines.line_of(solved.blank()))];
        let mut numbers = HashMap::from_iter([(goal, 0)]);
        let (mut distances, mut links) = (vec![0], Vec::new());
        while let Some(&(counts, blank)) = queue.get(links.len()) {
            let mut link = [[0; LONGEST_SIDE]; 2];
            for from in (0..lines.count).filter(|from| from.abs_diff(blank) == 1) {
                for home in (0..lines.count)
                    .filter(|&home| counts.0 & (15 * LineCounts::one(from, home)) != 0)
                {
                    let next = LineCounts(
                        counts.0 - LineCounts::one(from, home) + LineCounts::one(blank, home),
                    );
                    link[usize::from(from < blank)][home] =
                        *numbers.entry(next).or_insert_with(|| {
                            queue.push((next, from));
                            distances.push(distances[links.len()] + 1);
                            (queue.len() - 1) as u16
                        });
                }
            }
            links.push(link);
        }
        Self { lines, numbers, distances, links }
    }
}
