//! Which sums estimate the way to each end. Every sum is looked up at every node that is kept, so a
//! few that suit the board are worth more than a whole collection.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::waste::Direction;
use crate::error::{Error, Result};
use crate::heuristic::MaxOfSums;
use crate::search::tree::problem::Problem;
use crate::search::tree::sum_choice::best_sums;

/// The sums of one side. Eight save a fifth of the nodes and take a third longer.
const MAX_SUMS: usize = 4;

/// The sums that estimate the way to the goal, and the way to the start, by their places among the
/// [`Candidates`].
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct ChosenSums {
    to_goal: Vec<usize>,
    to_start: Vec<usize>,
}

/// For each side, the sums that the tables of both sides can make.
pub(super) struct Candidates {
    to_goal: MaxOfSums,
    to_start: MaxOfSums,
}

impl Candidates {
    /// Opens the tables toward the start.
    pub(super) fn open(problem: &Problem<'_>) -> Result<Self> {
        let (own, blank) = (problem.heuristic, problem.position.blank());
        let toward = problem.monitor.with_tables(|options| own.toward(blank, options))?;
        Ok(Self {
            to_goal: own.maximum().recombined(own.goal(), toward.maximum()),
            to_start: toward.maximum().recombined(toward.goal(), own.maximum()),
        })
    }

    /// From the start and from the goal, with the sums of `sums`.
    pub(super) fn directions(
        &self,
        problem: &Problem<'_>,
        sums: &ChosenSums,
    ) -> Result<[Direction; 2]> {
        let subset = |maximum: &MaxOfSums, sums: &[usize]| match !sums.is_empty()
            && sums.iter().all(|&sum| sum < maximum.sums.len())
        {
            true => Ok(Arc::new(maximum.subset(problem.heuristic.goal(), sums))),
            false => Err(Error::invalid("the work was planned for other tables")),
        };
        Direction::both(
            problem.grid,
            &problem.position,
            subset(&self.to_goal, &sums.to_goal)?,
            subset(&self.to_start, &sums.to_start)?,
        )
    }

    /// The sums for the iteration under way. A longer one affords a larger sample.
    pub(super) fn choose(&self, problem: &Problem<'_>) -> Result<ChosenSums> {
        let every = |side: &MaxOfSums| (0..side.sums.len()).collect();
        let all = ChosenSums { to_goal: every(&self.to_goal), to_start: every(&self.to_start) };
        let ([forward, backward], automaton) =
            (self.directions(problem, &all)?, problem.automaton(problem.automaton_depth(0)));
        let level = forward.total_waste(&backward, problem.monitor.lower_bound()) / 2;
        let best = |direction: &Direction| {
            let (tree, iteration) =
                (direction.tree(), direction.iteration(automaton.clone(), level));
            best_sums((&tree, &iteration), &direction.ahead, MAX_SUMS, problem.expected_nodes())
        };
        Ok(ChosenSums { to_goal: best(&forward), to_start: best(&backward) })
    }
}
