//! From a board to the search of its strategy, and from the search's end to an outcome.

use std::num::NonZeroUsize;

use crate::error::{Error, ErrorKind, Remedy, Result};
use crate::heuristic::{Blind, Estimator, Heuristic};
use crate::machine::Instant;
use crate::puzzle::{Board, Cost, Goal, Move, Rules, SingleTile};
use crate::search::beam;
use crate::search::choices::{Algorithm, Engine};
use crate::search::classic::{a_star, rbfs};
use crate::search::ida::all_solutions::all_solutions;
use crate::search::kernel::Kernel;
use crate::search::run::{
    Budget, Counts, Effort, Halt, Measure, Method, Monitor, Outcome, Solution, SolveOptions,
    StopReason, Stopped,
};
use crate::search::strategy::board::{Call, Strategy};
use crate::search::strategy::iterations::Deepening;
use crate::search::strategy::{growing, numberings, short};
use crate::search::tree::depth_first::{DepthFirst, Tree};
use crate::search::tree::problem::Problem;

impl Call<'_> {
    /// Sets up the search, with `estimator` in the heuristic's place, and gives it to `work`.
    pub(crate) fn with_problem<S: Rules + ?Sized, E: Estimator, T>(
        &self,
        (rules, estimator): (&S, &E),
        work: impl FnOnce(&Problem<'_>, &Tree<'_, S, E>, Option<&Kernel<'_>>) -> Result<T>,
    ) -> Result<T> {
        let Self { heuristic, choices, budget, board, options, .. } = *self;
        let (goal, _own_thread) = (heuristic.goal(), budget.enter());
        let monitor = Monitor::new(options, budget, Measure(board, goal));
        let (grid, position) = (board.grid(), goal.position_of(board)?);
        monitor.status().state.claim(board, goal)?;
        let tree = Tree::new(grid, rules, estimator, position)?;
        let problem = Problem::new(heuristic, (position, tree.estimate), choices, &monitor);
        if goal.is_met_by(board) {
            monitor.offer(Vec::new());
        }
        work(&problem, &tree, problem.kernel().as_ref())
    }

    /// Follows a strategy that was chosen at the time it `began`.
    pub(crate) fn solve(&self, chosen: (Method, Strategy), began: Instant) -> Result<Outcome> {
        let (goal, maximum) = (self.heuristic.goal(), self.heuristic.maximum());
        if let (_, Strategy::Walked(moves, counts)) = chosen {
            return self.conclude_walk(moves, counts, began);
        }
        // The plain engine is compiled apart for the searches whose nodes are the cheapest.
        let standard = &SingleTile(goal.grid());
        match (self.choices.algorithm == Algorithm::Ids, maximum.as_manhattan()) {
            _ if !goal.is_standard() => self.search(chosen, (self.heuristic.rules(), maximum)),
            (true, _) => self.search(chosen, (standard, &Blind)),
            (false, Some(manhattan)) => self.search(chosen, (standard, manhattan)),
            (false, None) => self.search(chosen, (standard, maximum)),
        }
    }

    pub(crate) fn search<S: Rules + ?Sized, E: Estimator>(
        &self,
        (method, strategy): (Method, Strategy),
        (rules, estimator): (&S, &E),
    ) -> Result<Outcome> {
        self.with_problem((rules, estimator), |problem, tree, kernel| {
            let monitor = problem.monitor;
            reserve_solution_if_watched(problem);
            monitor.status().method = Some(method);
            let end = match strategy {
                _ if problem.good_enough().is_some() => Ok(monitor.best().unwrap_or_default()),
                Strategy::Walked(moves, _) => Ok(moves),
                Strategy::Numberings(distinct) => {
                    numberings::search(problem, self.board, &distinct)
                }
                Strategy::Growing => {
                    return growing::search(problem, |problem, tree, end| {
                        self.conclude(problem, tree, end)
                    });
                }
                Strategy::AStar => monitor
                    .counted(|meter| a_star::search(problem, tree, meter))
                    .map_err(Halt::Stop),
                Strategy::AStarWhileItFits => {
                    match monitor.counted(|meter| a_star::search(problem, tree, meter)) {
                        Err(StopReason::Memory) => {
                            Deepening::new(problem, tree, kernel, Algorithm::Auto).run()
                        }
                        end => end.map_err(Halt::Stop),
                    }
                }
                Strategy::Rbfs => {
                    monitor.counted(|meter| rbfs::search(problem, tree, meter)).map_err(Halt::Stop)
                }
                Strategy::Beam => short::shorten(problem, tree, kernel),
                Strategy::Iterations => {
                    Deepening::with_ends((problem, tree, kernel), |mut search| search.run())
                }
            };
            self.conclude(problem, tree, end)
        })
    }

    fn name_of(&self, heuristic: &Heuristic) -> Option<String> {
        (self.choices.algorithm != Algorithm::Ids).then(|| heuristic.name().to_owned())
    }

    fn conclude_walk(&self, moves: Vec<Move>, counts: Counts, began: Instant) -> Result<Outcome> {
        let (goal, length) = (self.heuristic.goal(), moves.len() as Cost);
        replay(self.board, goal, &moves)?;
        let effort = Effort {
            estimate: length,
            expanded: counts.expanded,
            generated: counts.generated,
            elapsed: began.elapsed(),
            engine: Engine::Plain,
            method: Some(Method::Table),
        };
        Ok(Outcome::Solved(Solution {
            moves,
            optimal: true,
            lower_bound: length,
            metric: goal.metric(),
            all: Vec::new(),
            effort,
            heuristic: self.name_of(self.heuristic),
            cost: None,
        }))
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
                problem
                    .good_enough()
                    .inspect(|_| monitor.status().method = Some(Method::Beam))
                    .ok_or(reason)
            }
        };
        let mut all = Vec::new();
        if let Ok(moves) = &end {
            let length = goal.cost(self.board, moves);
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
            if choices.uses_kernel(problem.heuristic) { choices.engine } else { Engine::Plain };
        let (method, heuristic) = (monitor.status().method, self.name_of(problem.heuristic));
        let effort = Effort {
            method,
            estimate: problem.estimate,
            expanded,
            generated,
            elapsed: monitor.total_time(),
            engine,
        };
        match end {
            Ok(moves) => {
                all.iter().chain([&moves]).try_for_each(|moves| replay(self.board, goal, moves))?;
                let (metric, length) = (goal.metric(), goal.cost(self.board, &moves));
                let (optimal, lower_bound) = (length <= state.bound, state.bound.min(length));
                Ok(Outcome::Solved(Solution {
                    cost: goal.has_costs().then_some(length),
                    moves,
                    optimal,
                    lower_bound,
                    metric,
                    all,
                    effort,
                    heuristic,
                }))
            }
            Err(reason) => {
                let best = monitor.best();
                best.iter().try_for_each(|moves| replay(self.board, goal, moves))?;
                Ok(Outcome::Stopped(Stopped {
                    best_cost: best.as_ref().and_then(|moves| goal.cost_if_any(self.board, moves)),
                    reason,
                    lower_bound: state.bound,
                    effort,
                    best,
                    state,
                    heuristic,
                }))
            }
        }
    }
}

fn replay(board: &Board, goal: &Goal, moves: &[Move]) -> Result<()> {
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
        (problem.choices.algorithm, problem.grid.open_count() > 20 && problem.estimate >= 58);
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
    if !problem.monitor.has_solution() && !problem.monitor.options.needs_no_reserve {
        let (options, budget) =
            (SolveOptions::new(), Budget::new(Some(NonZeroUsize::MIN), Some(16 << 20)));
        let (monitor, _own_thread) =
            (Monitor::new(&options, &budget, problem.monitor.measure), budget.enter());
        // The constructive solution stands even if the beam fails.
        let _ = beam::find_any(&Problem { monitor: &monitor, ..*problem });
        problem.monitor.status().reserve = monitor.best();
    }
}
