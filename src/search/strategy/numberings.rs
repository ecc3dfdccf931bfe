//! Goals with only a few twins: the optimum is the least over all ways to number them.
//!
//! A table in which twins are alike lets them end in any order, though parity forbids half of those
//! orders. With one pair that can cost a hundred times the nodes. So `auto` solves each numbering that
//! parity allows as a board with distinct tiles, the nearest first, and the others only for a shorter
//! solution.

use std::time::Duration;

use crate::error::Result;
use crate::machine::Instant;
use crate::puzzle::{Board, Cost};
use crate::search::choices::{Algorithm, Pruning, Weight};
use crate::search::run::{
    Effort, Outcome, Prefix, Progress, SearchState, Solution, SolveOptions, Stopped,
};
use crate::search::solver::Solver;
use crate::search::solver::call::replay;

impl Solver {
    /// The outcome, if this way suits the solver and the call.
    pub(crate) fn solve_numberings(
        &self,
        board: &Board,
        options: &SolveOptions<'_>,
    ) -> Result<Option<Outcome>> {
        let Some(solver) = self.with_distinct_tiles(options)? else { return Ok(None) };
        let (goal, began) = (self.heuristic().goal(), Instant::now());
        let estimate = self.heuristic().estimate(board)?;
        let mut known = options.resume.clone().unwrap_or_default();
        known.claim(board, goal)?;
        let floor = known.bound.max(estimate);
        let mut open: Vec<(Cost, Board)> = Vec::new();
        for numbered in goal.numberings(board) {
            open.push((solver.heuristic().estimate(&numbered)?, numbered));
        }
        open.sort_by_key(|&(estimate, _)| estimate);
        let mut effort = Effort {
            estimate,
            expanded: 0,
            generated: 0,
            elapsed: Duration::ZERO,
            engine: self.choices.engine,
        };
        let (mut proven, mut stop) = (Cost::MAX, None);
        for (at, (estimate, numbered)) in open.iter().enumerate() {
            let best = known.best.as_ref().map(|best| goal.metric().length(&best.0));
            if best.is_some_and(|best| best <= floor.max(*estimate)) {
                proven = proven.min(*estimate);
                break;
            }
            let others = open.get(at + 1).map_or(proven, |&(next, _)| next.min(proven));
            let report = |progress: &Progress| {
                let lower_bound = progress.lower_bound.min(others).max(floor);
                let whole = Progress {
                    lower_bound,
                    generated: effort.generated + progress.generated,
                    elapsed: effort.elapsed + progress.elapsed,
                    iteration_left: None,
                    best_length: progress.best_length.into_iter().chain(best).min(),
                    state: SearchState { bound: lower_bound, ..known.clone() },
                };
                options.progress.iter().for_each(|report| report(&whole));
            };
            let part = SolveOptions {
                time_limit: options.time_limit.map(|limit| limit.saturating_sub(began.elapsed())),
                node_limit: options.node_limit.map(|limit| limit.saturating_sub(effort.generated)),
                max_length: best.map(|best| best - 1).into_iter().chain(options.max_length).min(),
                needs_no_reserve: options.needs_no_reserve || best.is_some(),
                resume: None,
                ..options.clone()
            };
            let most = part.max_length.unwrap_or(Cost::MAX);
            let outcome = solver.solve_with(numbered, &part.on_progress(report))?;
            effort.expanded += outcome.effort().expanded;
            effort.generated += outcome.effort().generated;
            effort.elapsed += outcome.effort().elapsed;
            let is_shorter =
                |moves: &&[_]| best.is_none_or(|best| goal.metric().length(moves) < best);
            known.best = outcome
                .best()
                .filter(is_shorter)
                .map(|moves| Prefix(moves.to_vec()))
                .or(known.best);
            proven = proven.min(outcome.lower_bound());
            if let Outcome::Stopped(stopped) = outcome {
                stop = Some(stopped.reason);
                if stopped.lower_bound <= most {
                    proven = proven.min(others);
                    break;
                }
            }
        }
        let (best, metric) = (known.best.clone().map(|best| best.0), goal.metric());
        best.iter().try_for_each(|moves| replay(board, goal, moves))?;
        known.bound = proven.max(floor);
        Ok(match (best, stop) {
            (Some(moves), _) if metric.length(&moves) <= known.bound => {
                let lower_bound = metric.length(&moves);
                Some(Outcome::Solved(Solution {
                    moves,
                    optimal: true,
                    lower_bound,
                    metric,
                    all: Vec::new(),
                    effort,
                }))
            }
            (best, stop) => stop.map(|reason| {
                Outcome::Stopped(Stopped {
                    reason,
                    lower_bound: known.bound,
                    effort,
                    best,
                    state: known,
                })
            }),
        })
    }

    fn with_distinct_tiles(&self, options: &SolveOptions<'_>) -> Result<Option<Self>> {
        let (heuristic, choices) = (self.heuristic(), self.choices);
        // A state keeps only the bounds of this search, so a long one that is saved goes the usual way.
        let is_short =
            || heuristic.goal().grid().cell_count() <= 16 && options.time_limit.is_none();
        let suits = heuristic.goal().has_alike()
            && (choices.algorithm, choices.pruning, choices.weight)
                == (Algorithm::Auto, Pruning::Automaton, Weight::ONE)
            && !options.all
            && (options.resume.is_none() || is_short());
        if !suits {
            return Ok(None);
        }
        let (mut tables, _own) = (options.tables.clone(), self.budget.enter());
        tables.cancel = options.cancel;
        match self.budget.for_tables(tables, |tables| heuristic.for_distinct_tiles(tables)) {
            Err(error) if error.is_unavailable_table() || options.is_cancelled() => Ok(None),
            opened => Ok(opened?.map(|heuristic| self.with_heuristic(heuristic))),
        }
    }
}
