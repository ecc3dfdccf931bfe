//! Manhattan distance for tiles that look alike: that of the cheapest way to give each its own home.

use super::axes::Axes;
use super::variant::VariantManhattan;
use crate::heuristic::CarriedWord;
use crate::puzzle::{Cell, Goal, MAX_CELLS, Position, Slide, cheapest_matching};

/// A larger class is matched along each axis on its own, which is weaker and far quicker.
const MAX_MATCHED: usize = 16;

pub(in crate::heuristic) struct Matching {
    goal: Goal,
    /// By look, from 1: the goal cells.
    classes: Vec<Vec<Cell>>,
    moves: VariantManhattan,
}

impl Matching {
    pub(in crate::heuristic) fn new(goal: &Goal) -> Self {
        Self { goal: *goal, classes: goal.classes(), moves: VariantManhattan::new(goal) }
    }

    /// The vertical and the horizontal steps that one class needs, after the `slide` if there is one.
    fn steps(&self, position: &Position, look: u8, slide: Option<Slide>) -> [u16; 2] {
        let (goal, grid, homes) =
            (&self.goal, self.goal.grid(), &self.classes[usize::from(look) - 1]);
        let holds = |cell: Cell| match slide {
            Some(Slide { from, to, .. }) if cell == from || cell == to => cell == to,
            _ => goal.look_at(position.tile_at(cell)) == look,
        };
        // Some cheapest matching leaves a tile that is on a home where it is.
        let away: Vec<Cell> =
            grid.cells().filter(|&cell| holds(cell) && goal.look_at(cell) != look).collect();
        let open: Vec<Cell> = homes.iter().copied().filter(|&home| !holds(home)).collect();
        let lines = |cell: Cell| [grid.row(cell), grid.column(cell)];
        if goal.metric().is_additive() && homes.len() <= MAX_MATCHED {
            let cost = |from: usize, to: usize| grid.distance(away[from], open[to]) as i32;
            let pairs = cheapest_matching(away.len(), cost).into_iter().enumerate();
            let gaps = pairs.map(|(from, to)| (lines(away[from]), lines(open[to])));
            return gaps.fold([0; 2], |sums, (a, b)| {
                [0, 1].map(|axis| sums[axis] + a[axis].abs_diff(b[axis]) as u16)
            });
        }
        [0, 1].map(|axis| {
            let mut surplus = [0_i16; MAX_CELLS / 2];
            away.iter().for_each(|&cell| surplus[lines(cell)[axis]] += 1);
            open.iter().for_each(|&cell| surplus[lines(cell)[axis]] -= 1);
            let crossing =
                surplus[..[grid.height(), grid.width()][axis]].iter().scan(0, |passed, more| {
                    *passed += more;
                    Some(passed.unsigned_abs())
                });
            crossing.sum()
        })
    }

    pub(super) fn start(&self, position: &Position) -> CarriedWord {
        let steps = (1..=self.classes.len() as u8).map(|look| self.steps(position, look, None));
        self.moves
            .carried(Axes(steps.fold([0; 2], |sums, own| [sums[0] + own[0], sums[1] + own[1]])))
    }

    pub(super) fn step(
        &self,
        before: &Position,
        slide: Slide,
        carried: CarriedWord,
    ) -> CarriedWord {
        let (look, Axes(totals)) = (self.goal.look_at(slide.tile), Axes::of(carried));
        if self.classes[usize::from(look) - 1].len() == 1 {
            return self.moves.step(slide, carried);
        }
        let [old, new] = [None, Some(slide)].map(|slide| self.steps(before, look, slide));
        self.moves.carried(Axes([0, 1].map(|axis| totals[axis] + new[axis] - old[axis])))
    }
}
