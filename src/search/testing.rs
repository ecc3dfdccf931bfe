//! What the unit tests of the searches share.

use super::choices::{Algorithm, Choices, Engine, Pruning, Weight};
use super::run::{Budget, Measure, Monitor, SolveOptions};
use super::tree::depth_first::Tree;
use super::tree::problem::Problem;
use crate::heuristic::{Heuristic, HeuristicSpec, MaxOfSums};
use crate::puzzle::{Board, Goal, Rules};
use crate::store::{Store, TableOptions};

pub(super) type TestTree<'a> = Tree<'a, dyn Rules + 'a, MaxOfSums>;

/// With its tables in memory.
pub(super) fn heuristic(name: &str, goal: &Goal) -> Heuristic {
    let spec = HeuristicSpec::parse(name, goal).unwrap();
    spec.open_in_memory(&Store::new(""), &TableOptions::new()).unwrap()
}

pub(super) fn with_problem<T>(
    heuristic: &Heuristic,
    board: &Board,
    work: impl FnOnce(&Problem<'_>, &TestTree<'_>) -> T,
) -> T {
    let (goal, options, budget) = (heuristic.goal(), SolveOptions::new(), Budget::default());
    let (grid, position, rules) =
        (goal.grid(), goal.position_of(board).unwrap(), heuristic.rules());
    let tree = Tree::new(grid, rules, heuristic.maximum(), position).unwrap();
    let (algorithm, pruning, engine) = (Algorithm::Ida, Pruning::Automaton, Engine::Kernel);
    let choices = Choices {
        algorithm,
        pruning,
        weight: Weight::ONE,
        engine,
        score: Default::default(),
        beam_width: None,
        tailors_tables: false,
    };
    let board = goal.board_of(&position);
    let monitor = Monitor::new(&options, &budget, Measure(&board, goal));
    work(&Problem::new(heuristic, (position, tree.estimate), choices, &monitor), &tree)
}
