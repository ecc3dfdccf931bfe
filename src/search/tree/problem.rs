//! One board, and all that its search goes by.

use std::sync::Arc;

use super::automaton::{Automaton, AutomatonDepth, Replacement};
use crate::heuristic::Heuristic;
use crate::puzzle::{Cost, Grid, Move, MoveSet, Position, Rules};
use crate::search::choices::{Choices, Pruning};
use crate::search::run::Monitor;

/// One solvable board, and how to search it.
#[derive(Clone, Copy)]
pub(crate) struct Problem<'a> {
    pub(crate) grid: Grid,
    pub(crate) position: Position,
    pub(crate) rules: &'a dyn Rules,
    pub(crate) heuristic: &'a Heuristic,
    pub(crate) estimate: Cost,
    /// Whether it is the way back from the goal to the caller's board.
    pub(crate) is_reversed: bool,
    pub(crate) choices: Choices,
    pub(crate) monitor: &'a Monitor<'a>,
}

impl<'a> Problem<'a> {
    /// The way from `position` to the heuristic's goal. Its `estimate` becomes a proven bound.
    pub(crate) fn new(
        heuristic: &'a Heuristic,
        (position, estimate): (Position, Cost),
        choices: Choices,
        monitor: &'a Monitor<'a>,
    ) -> Self {
        let (grid, rules, is_reversed) = (heuristic.goal().grid(), heuristic.rules(), false);
        let problem =
            Self { grid, position, rules, heuristic, estimate, is_reversed, choices, monitor };
        problem.prove(estimate);
        problem
    }

    /// Records that no solution is shorter than `bound`.
    pub(crate) fn prove(&self, bound: Cost) {
        let state = &mut self.monitor.status().state;
        state.bound = state.bound.max(self.rules.next_length(&self.position, bound));
    }

    /// The best solution known, if the weight allows it beside the bound that is proven.
    pub(crate) fn good_enough(&self) -> Option<Vec<Move>> {
        let longest = self.choices.weight.times(self.monitor.lower_bound());
        self.monitor
            .best_length()
            .filter(|&length| length <= longest)
            .and_then(|_| self.monitor.best())
    }

    /// A solution of this problem, as one of the caller's board.
    pub(crate) fn as_forward(&self, moves: Vec<Move>) -> Vec<Move> {
        if self.is_reversed { Move::undoing(&moves) } else { moves }
    }

    /// The first steps that the search leaves out. The textbook's leaves out none.
    pub(crate) fn redundant_first_steps(&self) -> MoveSet {
        match self.choices.pruning {
            Pruning::Automaton => {
                let useless = self.monitor.options.useless_step.filter(|_| !self.is_reversed);
                let useless = useless.map_or(0, |step| 1 << step.index());
                MoveSet(self.rules.redundant_first_steps(&self.position).0 | useless)
            }
            Pruning::Parent => MoveSet(0),
        }
    }

    /// A guess at the nodes of the iteration under way, in whole numbers so that it is the same
    /// anywhere.
    pub(crate) fn expected_nodes(&self) -> u64 {
        let state = &self.monitor.status().state;
        match state.iterations[..] {
            // The bound may come from elsewhere. The guess is then only enough to share the work.
            [] => 6_u64.pow((state.bound.saturating_sub(self.estimate) / 2).min(8)) - 1,
            [only] => only.generated.saturating_mul(6),
            [.., earlier, last] => {
                let tenths = last.generated.saturating_mul(10) / earlier.generated.max(1);
                last.generated.saturating_mul(tenths.clamp(20, 100)) / 10
            }
        }
    }

    /// The automaton that suits a search of about `nodes` nodes.
    pub(crate) fn automaton_depth(&self, nodes: u64) -> AutomatonDepth {
        let pruning =
            if self.rules.may_prune_duplicates() { self.choices.pruning } else { Pruning::Parent };
        AutomatonDepth::new(self.grid, pruning, nodes, || self.monitor.budget.memory().unleased())
    }

    pub(crate) fn automaton(&self, depth: AutomatonDepth) -> Arc<Automaton> {
        let replacement =
            self.rules.cost_range().map_or(Replacement::Any, |_| Replacement::NoDearer);
        self.monitor.off_the_clock(|| Automaton::shared(self.grid, depth, replacement))
    }

    /// About how many moves a solution of the proven bound has.
    pub(crate) fn depth(&self) -> u64 {
        u64::from(
            self.monitor.lower_bound() / self.rules.cost_range().map_or(1, |costs| costs.median),
        )
    }

    /// How many prefixes suit an iteration of `nodes`. More are ordered more finely, and each costs
    /// some microseconds to begin.
    pub(crate) fn max_prefixes(&self, nodes: u64) -> u64 {
        let suited = (16 * nodes.isqrt()).min(nodes / 200).min(500_000);
        let bytes_each = 2 * (64 + self.depth());
        if suited <= 256 {
            suited
        } else {
            suited.min(256 + self.monitor.budget.memory().unleased() / bytes_each)
        }
    }
}
