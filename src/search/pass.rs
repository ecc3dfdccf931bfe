//! The terms that the searches share: a task, one bounded pass, and where a pass begins.

use std::sync::Arc;

use super::automaton::State;
use super::crew::{Crew, MemoryPool};
use super::watch::{Counts, Watch};
use super::{Automaton, Pruning, StopReason, Weight};
use crate::heuristic::{Estimator, Memo};
use crate::puzzle::{Cost, Move, Position, Size};

/// One solvable board, and how to search it.
pub(super) struct Task<'a, E> {
    pub(super) size: Size,
    pub(super) position: Position,
    pub(super) estimator: &'a E,
    pub(super) memo: Vec<Memo>,
    pub(super) estimate: Cost,
    pub(super) pruning: Pruning,
    pub(super) weight: Weight,
    pub(super) watch: &'a Watch<'a>,
    pub(super) crew: &'a Crew,
    pub(super) memory: &'a MemoryPool,
}

impl<E> Task<'_, E> {
    /// The automaton for a search of about `nodes` nodes.
    pub(super) fn automaton(&self, nodes: u64) -> Arc<Automaton> {
        self.watch.off_the_clock(|| Automaton::for_search(self.size, self.pruning, nodes))
    }

    /// Records that no solution is shorter than `bound`, and gives the next length that can be one.
    pub(super) fn prove(&self, bound: Cost) -> Cost {
        let bound =
            bound + Cost::from((bound % 2 == 1) != self.position.needs_odd_length(self.size));
        let mut status = self.watch.status();
        status.lower_bound = status.lower_bound.max(bound);
        bound
    }
}

/// What a search, or a part of one, came to and what it took.
pub(super) struct Searched<T = Vec<Move>> {
    pub(super) counts: Counts,
    pub(super) end: Result<T, StopReason>,
}

/// One depth-first search of every path that could be part of a solution of at most `bound` moves.
///
/// With a weight `w`, a node is kept while `depth / w + estimate <= bound`. That keeps every node
/// of such a solution, so a pass that finds nothing proves the same as without a weight; and what
/// it does find has at most `w * bound` moves.
pub(super) struct Pass<'a> {
    pub(super) size: Size,
    pub(super) automaton: &'a Automaton,
    pub(super) bound: Cost,
    /// By depth, the least estimate that cuts a node off. The last is 0.
    pub(super) cutoffs: Vec<Cost>,
}

impl<'a> Pass<'a> {
    pub(super) fn new(size: Size, automaton: &'a Automaton, bound: Cost, weight: Weight) -> Self {
        let cutoff = |depth| (bound + 1).saturating_sub(weight.divide(depth));
        let cutoffs = (0..=weight.times(bound) + 1).map(cutoff).collect();
        Self { size, automaton, bound, cutoffs }
    }
}

/// A node that a pass has kept, to search on from.
#[derive(Clone)]
pub(super) struct Origin {
    pub(super) position: Position,
    pub(super) memo: Vec<Memo>,
    pub(super) state: State,
    pub(super) path: Vec<Move>,
}

impl Origin {
    pub(super) fn of<E>(task: &Task<'_, E>, automaton: &Automaton) -> Self {
        Self {
            position: task.position,
            memo: task.memo.clone(),
            state: automaton.root(task.position.blank()),
            path: Vec::new(),
        }
    }

    /// The node that `moves` lead to. The pass's automaton must allow them.
    pub(super) fn after(
        &self,
        pass: &Pass<'_>,
        estimator: &impl Estimator,
        moves: &[Move],
    ) -> Self {
        let mut origin = self.clone();
        let mut spare = self.memo.clone();
        for &step in moves {
            let slide = origin.position.slide(pass.size, step);
            estimator.step(&origin.position, slide, &origin.memo, &mut spare);
            std::mem::swap(&mut origin.memo, &mut spare);
            origin.position.move_blank_to(slide.from);
            origin.state = pass.automaton.after(origin.state, step);
        }
        origin.path.extend(moves);
        origin
    }
}

/// Told of newly generated nodes every so often, and asked whether to go on.
pub(super) type Poll<'a> = &'a dyn Fn(u64) -> Result<(), StopReason>;
