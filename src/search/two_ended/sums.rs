//! Which sums estimate the way to each end. Every sum is looked up at every node that is kept, so a
//! few that suit the board are worth more than a whole collection.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::waste::Direction;
use crate::error::Result;
use crate::heuristic::{Heuristic, MaxOfSums};
use crate::pattern::Partition;
use crate::search::run::Role;
use crate::search::tree::problem::Problem;
use crate::search::tree::sum_choice::best_sums;

/// The sums of one side. Eight save a fifth of the nodes and take a third longer.
const MAX_SUMS: usize = 4;

/// The sums that estimate the way to the goal, and the way to the start.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct ChosenSums {
    to_goal: Vec<Partition>,
    to_start: Vec<Partition>,
}

impl ChosenSums {
    /// Those for the iteration under way. The tables of both sides serve each.
    pub(super) fn choose(problem: &Problem<'_>) -> Result<Self> {
        let (own, toward) = (problem.heuristic, &toward_start(problem)?);
        let known = [[own, toward], [toward, own]]
            .map(|[own, other]| own.maximum().recombined(own.goal(), other.maximum()));
        let [forward, backward] = both(problem, known)?;
        let automaton = problem.automaton(problem.automaton_depth(0));
        let level = forward.total_waste(&backward, problem.monitor.lower_bound()) / 2;
        let best = |direction: &Direction, role: Role| {
            let (tree, iteration) =
                (direction.tree(), direction.iteration(automaton.clone(), level));
            best_sums(problem, (&tree, &iteration), &direction.ahead, (role, MAX_SUMS))
        };
        Ok(Self {
            to_goal: best(&forward, Role::ToGoal)?,
            to_start: best(&backward, Role::ToStart)?,
        })
    }

    /// From the start and from the goal.
    pub(super) fn directions(&self, problem: &Problem<'_>) -> Result<[Direction; 2]> {
        let Problem { heuristic, position, monitor, .. } = problem;
        // Where the store cannot be written to, this keeps them in memory.
        toward_start(problem)?;
        let open =
            |sums, home| monitor.with_tables(|options| heuristic.sums_of(sums, home, &options));
        both(
            problem,
            [open(&self.to_goal, position.blank_home())?, open(&self.to_start, position.blank())?],
        )
    }
}

fn toward_start(problem: &Problem<'_>) -> Result<Heuristic> {
    problem
        .monitor
        .with_tables(|options| problem.heuristic.toward(problem.position.blank(), options))
}

fn both(problem: &Problem<'_>, [to_goal, to_start]: [MaxOfSums; 2]) -> Result<[Direction; 2]> {
    Direction::both(problem.grid, &problem.position, Arc::new(to_goal), Arc::new(to_start))
}
