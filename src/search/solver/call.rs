//! The one route from a board to its search, and from the search's end to an outcome.

use std::num::NonZeroUsize;
use std::time::Duration;

use crate::error::{Error, ErrorKind, Remedy, Result};
use crate::heuristic::{Estimator, Heuristic};
use crate::puzzle::{Board, Goal, Move, Rules};
use crate::search::beam;
use crate::search::choices::{Algorithm, Choices, Engine};
use crate::search::classic::{a_star, rbfs};
use crate::search::ida::all_solutions::all_solutions;
use crate::search::kernel::Kernel;
use crate::search::run::{
    Budget, Counts, Effort, Halt, Monitor, Outcome, Solution, SolveOptions, StopReason, Stopped,
};
use crate::search::strategy::iterations::Deepening;
use crate::search::tree::depth_first::{DepthFirst, Tree};
use crate::search::tree::problem::Problem;

/// One call of a solver.
#[derive(Clone, Copy)]
pub(crate) struct Call<'a> {
    pub(crate) heuristic: &'a Heuristic,
    pub(crate) choices: Choices,
    pub(crate) budget: &'a Budget,
    pub(crate) board: &'a Board,
    pub(crate) options: &'a SolveOptions<'a>,
}

impl Call<'_> {
    /// Sets up the search, with `estimator` in the heuristic's place, and gives it to `work`.
    pub(crate) fn with_problem<S: Rules + ?Sized, E: Estimator, T>(
        &self,
        (rules, estimator): (&S, &E),
        work: impl FnOnce(&Problem<'_>, &Tree<'_, S, E>, Option<&Kernel<'_>>) -> Result<T>,
    ) -> Result<T> {
        let Self { heuristic, choices, budget, board, options } = *self;
        let (goal, _own_thread) = (heuristic.goal(), budget.enter());
        let monitor = Monitor::new(options, budget, goal.metric());
        let (grid, position) = (board.grid(), goal.position_of(board)?);
        monitor.status().state.claim(board, goal)?;
        let tree = Tree::new(grid, rules, estimator, position)?;
        let (rules, estimate) = (heuristic.rules(), tree.estimate);
        let problem =
            Problem { grid, position, rules, heuristic, estimate, choices, monitor: &monitor };
        problem.prove(estimate);
        if goal.is_met_by(board) {
            monitor.offer(Vec::new());
        }
        let kernel =
            choices.uses_kernel(heuristic).then(|| Kernel::new(&problem, heuristic.maximum()));
        work(&problem, &tree, kernel.as_ref())
    }

    pub(crate) fn solve<S: Rules + ?Sized, E: Estimator>(
        &self,
        tree_of: (&S, &E),
    ) -> Result<Outcome> {
        self.with_problem(tree_of, |problem, tree, kernel| {
            reserve_solution_if_watched(problem);
            let end = match self.choices.algorithm_for(self.heuristic) {
                _ if problem.good_enough().is_some() => {
                    Ok(problem.monitor.best().unwrap_or_default())
                }
                Algorithm::AStar => problem
                    .monitor
                    .counted(|meter| a_star::search(problem, tree, meter))
                    .map_err(Halt::Stop),
                Algorithm::Rbfs => problem
                    .monitor
                    .counted(|meter| rbfs::search(problem, tree, meter))
                    .map_err(Halt::Stop),
                Algorithm::Beam => shorten(problem, tree, kernel),
                algorithm => Deepening::new(problem, tree, kernel, algorithm).run(),
            };
            self.conclude(problem, tree, end)
        })
    }

    /// The outcome of a search that has come to `end`.
    pub(crate) fn conclude(
        &self,
        problem: &Problem<'_>,
        tree: &dyn DepthFirst,
        end: Result<Vec<Move>, Halt>,
    ) -> Result<Outcome> {
        let (monitor, goal, choices) = (problem.monitor, self.heuristic.goal(), self.choices);
        let mut end = match end {
            Ok(moves) => Ok(moves),
            Err(Halt::Fail(error)) => return Err(error),
            Err(Halt::Stop(reason)) => {
                reserve_solution(problem);
                monitor.offer_reserve();
                problem.good_enough().ok_or(reason)
            }
        };
        let mut all = Vec::new();
        if let Ok(moves) = &end {
            let length = goal.metric().length(moves);
            if choices.algorithm != Algorithm::Beam {
                problem.prove(choices.weight.divide(length));
            }
            if self.options.all {
                // A limit may yet stop the listing, and the solution must outlive that.
                monitor.keep_solution(moves.clone());
                end = all_solutions(problem, tree, length).map(|found| all = found).and(end);
            }
        }
        let (state, is_saved) = (monitor.state(), end.is_err() && self.options.resume.is_some());
        let Counts { expanded, generated } =
            if is_saved { state.saved_counts() } else { monitor.counts() };
        let engine =
            if choices.uses_kernel(self.heuristic) { choices.engine } else { Engine::Plain };
        let effort = Effort {
            estimate: problem.estimate,
            expanded,
            generated,
            elapsed: monitor.total_time(),
            engine,
        };
        match end {
            Ok(moves) => {
                all.iter().chain([&moves]).try_for_each(|moves| replay(self.board, goal, moves))?;
                let (metric, length) = (goal.metric(), goal.metric().length(&moves));
                let (optimal, lower_bound) = (length <= state.bound, state.bound.min(length));
                Ok(Outcome::Solved(Solution { moves, optimal, lower_bound, metric, all, effort }))
            }
            Err(reason) => {
                let best = monitor.best();
                best.iter().try_for_each(|moves| replay(self.board, goal, moves))?;
                Ok(Outcome::Stopped(Stopped {
                    reason,
                    lower_bound: state.bound,
                    effort,
                    best,
                    state,
                }))
            }
        }
    }
}

pub(crate) fn replay(board: &Board, goal: &Goal, moves: &[Move]) -> Result<()> {
    if !goal.is_reached_by(board, moves) {
        let message = format!("the moves found for {board} do not solve it; a table may be wrong");
        return Err(Error::new(ErrorKind::Damaged, message).with_remedy(Remedy::VerifyTables));
    }
    Ok(())
}

/// If a search with no beam of its own may take very long, whoever watches its progress gets some
/// solution first.
fn reserve_solution_if_watched(problem: &Problem<'_>) {
    let (algorithm, is_far) =
        (problem.choices.algorithm, problem.grid.cell_count() > 20 && problem.estimate >= 58);
    if is_far
        && problem.monitor.options.progress.is_some()
        && !algorithm.uses_beam()
        && algorithm != Algorithm::Beam
    {
        problem.monitor.off_the_clock(|| reserve_solution(problem));
    }
}

/// Finds some solution, whatever the limits, for the case that the search is stopped. The search
/// itself does not see it, so it runs and counts as it was asked to.
fn reserve_solution(problem: &Problem<'_>) {
    let goal = problem.heuristic.goal();
    if !problem.monitor.has_solution() && !problem.monitor.options.needs_no_reserve {
        let (options, budget) =
            (SolveOptions::new(), Budget::new(Some(NonZeroUsize::MIN), Some(16 << 20)));
        let (monitor, _own_thread) =
            (Monitor::new(&options, &budget, goal.metric()), budget.enter());
        // The constructive solution stands even if the beam fails.
        let _ = beam::find_any(&Problem { monitor: &monitor, ..*problem });
        problem.monitor.status().reserve = monitor.best();
    }
}

/// The beam's solution. An optimal search gets a share of the time first, in which it solves an easy
/// board outright and raises the lower bound of the others.
fn shorten<'a>(
    problem: &'a Problem<'a>,
    tree: &'a dyn DepthFirst,
    kernel: Option<&'a Kernel<'a>>,
) -> Result<Vec<Move>, Halt> {
    let time = problem.monitor.options.time_limit.unwrap_or(beam::DEFAULT_TIME);
    let width = problem.choices.beam_width.map(NonZeroUsize::get);
    let share_of_proof = match problem.grid.cell_count() {
        _ if width.is_some() => 0.0,
        17.. if !problem.rules.may_add_tables() => 0.0,
        ..=20 => 0.5,
        _ if problem.estimate < 58 => 0.3,
        21..=25 => 0.01,
        _ => 0.0,
    };
    let mut end = Err(StopReason::Time.into());
    if share_of_proof > 0.0 {
        let mut proof = Deepening::new(
            problem,
            tree,
            kernel,
            kernel.map_or(Algorithm::Ida, |_| Algorithm::Auto),
        );
        // Longer iterations would stop to build a deeper automaton, or more tables.
        proof.max_nodes = 4_000_000;
        end = problem
            .monitor
            .until(time.min(Duration::from_secs(600)).mul_f64(share_of_proof), || proof.run());
    }
    if let Err(Halt::Stop(_)) = end {
        end = beam::shorten(problem, width, time).and(end);
    }
    match (end, problem.monitor.best()) {
        (Err(Halt::Stop(_)), Some(best)) => Ok(best),
        (end, _) => end,
    }
}
