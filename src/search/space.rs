//! The rules of a search. Every search is written once over [`Space`], and each metric and kind of
//! goal is an implementation of it.
//!
//! In every space a *step* takes the blank to the next cell. They differ in what a step costs, and in
//! where a search may end.

use super::choices::Pruning;
use crate::puzzle::{Cell, Cost, Goal, Grid, Metric, Move, MoveSet, Position, Symmetry};

/// The defaults are the rules of the standard puzzle, without the shortcuts that only it has.
pub(crate) trait Space: Sync {
    /// The steps that cost nothing after `last`, because they go on with its move.
    #[inline(always)]
    fn free_steps(&self, _last: Move) -> MoveSet {
        MoveSet(0)
    }

    #[inline(always)]
    fn is_goal(&self, position: &Position) -> bool {
        position.is_solved()
    }

    /// The least length from `at_least` up that a solution of `start` can have.
    fn next_length(&self, _start: &Position, at_least: Cost) -> Cost {
        at_least
    }

    /// As much of the pruning that was `asked` for as loses no optimum.
    fn pruning(&self, asked: Pruning) -> Pruning {
        asked
    }

    /// The first steps from `start` that another one makes redundant.
    fn redundant_first_steps(&self, _start: &Position) -> MoveSet {
        MoveSet(0)
    }

    /// One tile of those that the goal does not tell apart from `tile`.
    #[inline(always)]
    fn representative(&self, tile: Cell) -> Cell {
        tile
    }

    /// A lower bound that cannot be updated move by move, for a search that keeps every node.
    #[inline(always)]
    fn least_cost(&self, _position: &Position) -> Cost {
        0
    }

    #[inline(always)]
    fn cost(&self, last: Option<Move>, step: Move) -> Cost {
        Cost::from(!last.is_some_and(|last| self.free_steps(last).contains(step)))
    }

    fn length(&self, steps: &[Move]) -> Cost {
        let last = |at: usize| at.checked_sub(1).map(|before| steps[before]);
        (0..steps.len()).map(|at| self.cost(last(at), steps[at])).sum()
    }
}

/// The rules of `goal`.
pub(crate) fn space_of(goal: &Goal) -> Box<dyn Space> {
    match (goal.metric(), goal.is_partial()) {
        (Metric::SingleTile, _) if goal.has_alike() => {
            Box::new(Alike::new(SingleTile(goal.grid()), goal))
        }
        (Metric::MultiTile, _) if goal.has_alike() => Box::new(Alike::new(MultiTile, goal)),
        (Metric::SingleTile, false) => Box::new(SingleTile(goal.grid())),
        (Metric::SingleTile, true) => Box::new(Partial::new(SingleTile(goal.grid()), goal)),
        (Metric::MultiTile, false) => Box::new(MultiTile),
        (Metric::MultiTile, true) => Box::new(Partial::new(MultiTile, goal)),
    }
}

/// The standard puzzle: each step costs 1, and every tile must come home.
#[derive(Clone, Copy)]
pub(crate) struct SingleTile(pub(crate) Grid);

impl Space for SingleTile {
    /// Every solution of a board has the same parity, so the bounds of IDA* rise by 2.
    fn next_length(&self, start: &Position, at_least: Cost) -> Cost {
        at_least + Cost::from((at_least % 2 == 1) != start.needs_odd_length(self.0))
    }

    /// On a board that is its own mirror image, so is the set of solutions. The first of them, which is
    /// the one that the automaton keeps, never starts with the later of two mirrored steps.
    fn redundant_first_steps(&self, start: &Position) -> MoveSet {
        let grid = self.0;
        let mirrors = Symmetry::all(grid).skip(1);
        let mirrors: Vec<_> =
            mirrors.filter(|&mirror| start.is_symmetric_under(grid, mirror)).collect();
        // The steps are in the order of the cells that they lead to.
        let is_later = |to: Cell| mirrors.iter().any(|mirror| mirror.apply(grid, to) < to);
        let later = grid.neighbours(start.blank()).filter(|&(_, to)| is_later(to));
        MoveSet(later.map(|(step, _)| 1 << step.index()).sum())
    }
}

/// Steps in one direction are one move.
struct MultiTile;

impl Space for MultiTile {
    #[inline(always)]
    fn free_steps(&self, last: Move) -> MoveSet {
        MoveSet(1 << last.index())
    }

    /// The automaton would replace a sequence by one with more turns.
    fn pruning(&self, _: Pruning) -> Pruning {
        Pruning::Parent
    }
}

/// Only some tiles must come home, by the moves of `M`.
struct Partial<M> {
    moves: M,
    goal: Goal,
    /// Stands for every tile that is not wanted.
    spare: Cell,
}

impl<M> Partial<M> {
    fn new(moves: M, goal: &Goal) -> Self {
        let spare = goal.grid().cells().find(|&tile| tile != goal.blank() && !goal.wants(tile));
        Self { moves, goal: *goal, spare: spare.expect("a partial goal leaves a tile out") }
    }
}

impl<M: Space> Space for Partial<M> {
    fn free_steps(&self, last: Move) -> MoveSet {
        self.moves.free_steps(last)
    }

    fn is_goal(&self, position: &Position) -> bool {
        self.goal.wanted().all(|home| position.tile_at(home) == home)
    }

    fn pruning(&self, asked: Pruning) -> Pruning {
        self.moves.pruning(asked)
    }

    fn representative(&self, tile: Cell) -> Cell {
        if tile == self.goal.blank() || self.goal.wants(tile) { tile } else { self.spare }
    }

    /// The blank must get to each tile that is away, and needs 3 steps for each of the tile's but the
    /// first.
    fn least_cost(&self, position: &Position) -> Cost {
        let (grid, has_free_steps) = (self.goal.grid(), self.goal.metric() == Metric::MultiTile);
        let is_away = |&(cell, tile): &(Cell, Cell)| cell != tile && self.goal.wants(tile);
        let steps = |(cell, tile)| {
            grid.distance(position.blank(), cell) + 3 * (grid.distance(tile, cell) - 1)
        };
        let away = position.tiles(grid).take_while(|_| !has_free_steps).filter(is_away);
        away.map(steps).max().unwrap_or(0)
    }
}

/// A tile may end on the home of any that looks alike, by the moves of `M`.
struct Alike<M> {
    moves: M,
    grid: Grid,
    /// By tile: the first of its class.
    firsts: Vec<Cell>,
}

impl<M> Alike<M> {
    fn new(moves: M, goal: &Goal) -> Self {
        let grid = goal.grid();
        let first = |tile| grid.cells().find(|&other| goal.look_at(other) == goal.look_at(tile));
        Self { moves, grid, firsts: grid.cells().filter_map(first).collect() }
    }
}

impl<M: Space> Space for Alike<M> {
    fn free_steps(&self, last: Move) -> MoveSet {
        self.moves.free_steps(last)
    }

    fn is_goal(&self, position: &Position) -> bool {
        self.grid
            .cells()
            .all(|cell| self.representative(position.tile_at(cell)) == self.representative(cell))
    }

    /// The blank has one home, which fixes the parity as ever.
    fn next_length(&self, start: &Position, at_least: Cost) -> Cost {
        self.moves.next_length(start, at_least)
    }

    fn pruning(&self, asked: Pruning) -> Pruning {
        self.moves.pruning(asked)
    }

    fn representative(&self, tile: Cell) -> Cell {
        self.firsts[tile.index()]
    }
}
