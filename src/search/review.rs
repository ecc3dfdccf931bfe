//! Judging moves: which first moves are optimal, and how good a person's solution is.

use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};

use super::{Outcome, SearchState, SolveOptions, Solver};
use crate::error::{Error, ErrorKind, Result};
use crate::puzzle::{Board, Cost, Metric, Move, Notation, Written};

/// What [`Solver::review`] makes of a person's moves. They are numbered from 1, in the goal's
/// metric.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Review {
    /// Whether all the moves are legal, and end at the goal.
    pub solves: bool,
    /// How many moves are legal, up to the first that is not.
    pub length: u32,
    /// The first illegal move: its place among those written, and its text.
    pub illegal: Option<(u32, String)>,
    /// Whether moves that fail would solve the board with blank and tile the other way round.
    pub solves_if_opposite: bool,
    /// The moves that are proven to lead no nearer to the goal.
    pub away: Vec<u32>,
    /// The moves that could not be judged within the limits.
    pub unjudged: Vec<u32>,
    /// The search for the optimum, which knows the person's solution too.
    pub outcome: Outcome,
}

/// What is known of one board's distance.
#[derive(Clone, Default)]
struct DistanceBounds {
    at_least: Cost,
    best: Option<Vec<Move>>,
}

impl DistanceBounds {
    fn at_most(&self, metric: Metric) -> Cost {
        self.best.as_ref().map_or(Cost::MAX, |best| metric.length(best))
    }

    fn learn(&mut self, metric: Metric, at_least: Cost, best: Option<Vec<Move>>) {
        self.at_least = self.at_least.max(at_least);
        if best.as_ref().is_some_and(|best| metric.length(best) < self.at_most(metric)) {
            self.best = best;
        }
    }

    /// Learns from the board that `steps`, which are one move, lead to.
    fn learn_from(&mut self, metric: Metric, steps: Vec<Move>, next: &Self) {
        let through = next.best.as_ref().map(|best| [&steps[..], best].concat());
        self.learn(metric, next.at_least.saturating_sub(1), through);
    }

    fn state(&self) -> SearchState {
        match self.best.clone() {
            Some(best) => SearchState::knowing(best, self.at_least),
            None => SearchState { bound: self.at_least, ..SearchState::default() },
        }
    }
}

fn undone(steps: &[Move]) -> Vec<Move> {
    steps.iter().rev().map(|step| step.opposite()).collect()
}

impl Solver {
    /// The solver that proves distances, whatever this one settles for.
    fn exact(&self) -> Result<Self> {
        let algorithm = if self.algorithm == super::Algorithm::Beam {
            super::Algorithm::Auto
        } else {
            self.algorithm
        };
        self.clone().algorithm(algorithm).weight(1.0)
    }

    /// The first step of every optimal solution of `board`, in the order of [`Move::ALL`]. Fails if
    /// a limit of `options`, which holds for each of up to five searches, ends one of them.
    pub fn optimal_moves(&self, board: &Board, options: &SolveOptions<'_>) -> Result<Vec<Move>> {
        let (solver, metric) = (self.exact()?, self.heuristic().goal().metric());
        let solve =
            |board: &Board, options: &SolveOptions<'_>| match solver.solve_with(board, options)? {
                Outcome::Solved(solution) => Ok(solution),
                Outcome::Stopped(stopped) => {
                    Err(Error::new(ErrorKind::Cancelled, stopped.reason.to_string()))
                }
            };
        let first = solve(board, options)?;
        let mut optimal = Vec::new();
        for step in board.legal_moves().into_iter().filter(|_| !first.moves.is_empty()) {
            let (mut is_optimal, mut steps) = (first.moves[0] == step, vec![step]);
            while !is_optimal
                && metric.length(&steps) == 1
                && let Some(next) = board.after_all(&steps)
            {
                let known = SearchState::knowing(
                    [undone(&steps), first.moves.clone()].concat(),
                    first.length() - 1,
                );
                is_optimal =
                    solve(&next, &options.clone().resume(known))?.length() < first.length();
                steps.push(step);
            }
            optimal.extend(is_optimal.then_some(step));
        }
        Ok(optimal)
    }

    /// Replays a person's moves on `board`, and judges them. The time limit of `options` is for the
    /// whole review. Fails on text that is no moves in `notation`.
    pub fn review(
        &self,
        board: &Board,
        text: &str,
        notation: Notation,
        options: &SolveOptions<'_>,
    ) -> Result<Review> {
        let (goal, solver) = (self.heuristic().goal(), self.exact()?);
        let (metric, began) = (goal.metric(), Instant::now());
        goal.position_of(board)?;
        let Written { legal, illegal } = notation.read(board, text)?;
        let solves = illegal.is_none() && goal.is_reached_by(board, &legal);
        let opposite = if notation == Notation::Blank { Notation::Tile } else { Notation::Blank };
        let solves_if_opposite = !solves
            && notation != Notation::Numbers
            && opposite.parse(board, text).is_ok_and(|moves| goal.is_reached_by(board, &moves));

        let moves: Vec<&[Move]> = metric.split(&legal).collect();
        let mut boards = vec![*board];
        moves
            .iter()
            .for_each(|steps| boards.extend(boards.last().and_then(|last| last.after_all(steps))));
        let limited = |known: &DistanceBounds, share: f64| {
            let left = options
                .time_limit
                .map(|limit| limit.saturating_sub(began.elapsed()).mul_f64(share));
            SolveOptions { time_limit: left, ..options.clone() }.resume(known.state())
        };
        let mut known = vec![DistanceBounds::default(); boards.len()];
        known[0].learn(metric, 0, solves.then(|| legal.clone()));
        let outcome = solver.solve_with(board, &limited(&known[0], 0.5))?;
        known[0].learn(metric, outcome.lower_bound(), outcome.best().map(<[Move]>::to_vec));

        // The last boards are the easiest, and each tells much of the one before.
        for at in (1..boards.len()).rev() {
            let (earlier, later) = known.split_at_mut(at + 1);
            later.first().inspect(|next| earlier[at].learn_from(metric, moves[at].to_vec(), next));
            let options = limited(&known[at], 0.5);
            let is_cancelled =
                options.cancel.is_some_and(|flag| flag.load(std::sync::atomic::Ordering::Relaxed));
            if is_cancelled
                || options.time_limit.is_some_and(|left| left < Duration::from_millis(1))
            {
                known[at].learn(metric, self.heuristic().estimate(&boards[at])?, None);
            } else {
                let found = solver.solve_with(&boards[at], &options)?;
                known[at].learn(metric, found.lower_bound(), found.best().map(<[Move]>::to_vec));
            }
        }
        let (mut away, mut unjudged) = (Vec::new(), Vec::new());
        for (pair, number) in known.windows(2).zip(1..) {
            if pair[1].at_least >= pair[0].at_most(metric) {
                away.push(number);
            } else if pair[1].at_most(metric) >= pair[0].at_least {
                unjudged.push(number);
            }
        }
        let illegal = illegal.map(|text| (legal.len() as u32 + 1, text));
        Ok(Review {
            solves,
            length: moves.len() as u32,
            illegal,
            solves_if_opposite,
            away,
            unjudged,
            outcome,
        })
    }
}
