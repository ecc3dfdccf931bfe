//! A solver and its choices. `dispatch.rs` runs the search that they name.

use std::num::NonZeroUsize;
use std::sync::Mutex;

use super::common::kernel::Kernel;
use super::common::kernel::vector::{Packing, VectorTables};
use super::deepening::exact_view;
use super::dispatch::Blind;
use super::{Algorithm, Budget, Engine, Outcome, Pruning, Solution, SolveOptions, Weight};
use crate::error::{Error, ErrorKind, Remedy, Result};
use crate::heuristic::Heuristic;
use crate::machine::lock;
use crate::puzzle::Board;

/// Solves boards for the goal of its heuristic.
///
/// It is `Send` and `Sync`: share one between threads. The calls under way then share its
/// [`Budget`], so that many boards run side by side, and a lone hard board gets every core.
#[derive(Debug, Clone)]
pub struct Solver {
    pub(super) heuristic: Heuristic,
    pub(super) algorithm: Algorithm,
    pub(super) pruning: Pruning,
    pub(super) weight: Weight,
    pub(super) engine: Engine,
    pub(super) beam_width: Option<NonZeroUsize>,
    pub(super) budget: Budget,
}

impl Solver {
    /// An optimal solver: IDA* with the pruning automaton, on all cores. [`Algorithm::Auto`]
    /// chooses among more searches, and may build further tables.
    pub fn new(heuristic: Heuristic) -> Self {
        Self {
            heuristic,
            algorithm: Algorithm::default(),
            pruning: Pruning::default(),
            weight: Weight::ONE,
            engine: Engine::Kernel,
            beam_width: None,
            budget: Budget::default(),
        }
    }

    /// Searches with `algorithm`.
    pub fn algorithm(self, algorithm: Algorithm) -> Self {
        Self { algorithm, ..self }
    }

    /// Leaves out these moves. A* finds its duplicates itself, and takes no notice.
    pub fn pruning(self, pruning: Pruning) -> Self {
        Self { pruning, ..self }
    }

    /// Settles for a solution at most `weight` times as long as the optimum, which is found much
    /// sooner. Fails unless `weight` is 1 or more.
    pub fn weight(self, weight: f64) -> Result<Self> {
        Ok(Self { weight: Weight::new(weight)?, ..self })
    }

    /// Runs IDA* on `engine`. The default is the kernel, wherever it can take the heuristic.
    pub fn engine(self, engine: Engine) -> Self {
        Self { engine, ..self }
    }

    /// Searches with one beam of this width, which gives the same moves on every machine.
    pub fn beam_width(self, width: NonZeroUsize) -> Self {
        Self { algorithm: Algorithm::Beam, beam_width: Some(width), ..self }
    }

    /// Uses at most this many threads, the callers' own included.
    pub fn threads(self, threads: NonZeroUsize) -> Self {
        Self { budget: Budget::new(Some(threads), self.budget.memory().asked), ..self }
    }

    /// Keeps what the searches under way hold together within `bytes`: A* stops, and beams and
    /// filters are made smaller. The limit is never more than three quarters of the free memory.
    pub fn max_memory(self, bytes: u64) -> Self {
        Self { budget: Budget::new(Some(self.budget.threads()), Some(bytes)), ..self }
    }

    /// Shares threads and memory with other solvers.
    pub fn budget(self, budget: Budget) -> Self {
        Self { budget, ..self }
    }

    /// The heuristic that it searches with.
    pub fn heuristic(&self) -> &Heuristic {
        &self.heuristic
    }

    /// Solves `board`, however long that takes. Fails if the board cannot reach the goal, or if A*
    /// runs out of memory.
    pub fn solve(&self, board: &Board) -> Result<Solution> {
        match self.solve_with(board, &SolveOptions::new())? {
            Outcome::Solved(solution) => Ok(solution),
            Outcome::Stopped(stopped) => {
                Err(Error::new(ErrorKind::TooLarge, stopped.reason.to_string())
                    .with_remedy(Remedy::RaiseMemoryLimit))
            }
        }
    }

    /// Solves `board` within limits. Fails if the board cannot reach the goal.
    pub fn solve_with(&self, board: &Board, options: &SolveOptions<'_>) -> Result<Outcome> {
        let maximum = self.heuristic.maximum();
        self.check(options.all)?;
        if let Some(solution) = self.walk_exact_table(board, options)? {
            Ok(Outcome::Solved(solution))
        } else if !self.heuristic.goal().is_standard() {
            self.solve_variant(board, options)
        } else if self.algorithm == Algorithm::Ids {
            self.solve_by(&Blind, board, options)
        } else if let Some(manhattan) = maximum.as_manhattan() {
            self.solve_by(manhattan, board, options)
        } else {
            self.solve_standard(maximum, self.kernel().as_ref(), board, options)
        }
    }

    /// Solves many boards side by side, each within the limits of `options`, and gives their
    /// outcomes in order.
    pub fn solve_all(&self, boards: &[Board], options: &SolveOptions<'_>) -> Vec<Result<Outcome>> {
        let per_turn = if self.is_instant() { 256 } else { 1 };
        let outcomes: Vec<Mutex<Vec<Result<Outcome>>>> =
            boards.chunks(per_turn).map(|_| Mutex::default()).collect();
        let _own = self.budget.enter();
        self.budget.share(outcomes.len(), |at| {
            let solve = |board| self.solve_with(board, options);
            let turn = boards[at * per_turn..].iter().take(per_turn);
            *lock(&outcomes[at]) = self.budget.while_idle(|| turn.map(solve).collect());
            true
        });
        outcomes.iter().flat_map(|turn| std::mem::take(&mut *lock(turn))).collect()
    }

    /// Whether every board takes only microseconds, because a table holds its distance.
    pub(crate) fn is_instant(&self) -> bool {
        let goal = self.heuristic.goal();
        let may_walk = self.algorithm == Algorithm::Auto && self.pruning == Pruning::Automaton
            || self.algorithm == Algorithm::Beam && self.beam_width.is_none();
        may_walk
            && goal.is_standard()
            && exact_view(goal.size(), self.heuristic.maximum()).is_some()
    }

    /// Fails on a combination of choices that cannot work.
    pub(crate) fn check(&self, lists_all: bool) -> Result<()> {
        let (goal, algorithm) = (self.heuristic.goal(), self.algorithm);
        let fault = match algorithm {
            Algorithm::Beam if lists_all => {
                "a beam proves no optimum, so it cannot list all optimal solutions"
            }
            _ if lists_all && self.effective_weight() != Weight::ONE => {
                "a weighted search cannot list all optimal solutions"
            }
            Algorithm::Beam if goal.is_partial() => {
                "a beam ranks whole boards, so it cannot bring only some tiles home"
            }
            Algorithm::TwoEnded if !goal.is_standard() => {
                "a two-ended search needs one goal board and single-tile moves"
            }
            Algorithm::Rbfs if !goal.is_standard() => {
                "rbfs brings all tiles home in single-tile moves; auto, ida and astar do the rest"
            }
            Algorithm::TwoEnded if self.heuristic.maximum().added_bit_sums().next().is_none() => {
                "a two-ended search needs zero-aware bit tables, and this heuristic has none"
            }
            _ => return Ok(()),
        };
        Err(Error::invalid(fault))
    }

    /// A hash of all that decides what a work unit covers: the goal, the tables and the pruning.
    pub fn fingerprint(&self) -> u64 {
        self.heuristic.fingerprint() ^ self.pruning as u64
    }

    pub(super) fn is_unweighted(&self) -> bool {
        self.effective_weight() == Weight::ONE
    }

    /// With no estimate to weigh, a weight could only lengthen the solution.
    pub(super) fn effective_weight(&self) -> Weight {
        if self.algorithm == Algorithm::Ids { Weight::ONE } else { self.weight }
    }

    pub(crate) fn has_kernel(&self) -> bool {
        self.kernel().is_some()
    }

    pub(super) fn kernel(&self) -> Option<Kernel<'_>> {
        let is_tuned = self.engine != Engine::Plain
            && self.pruning == Pruning::Automaton
            && match self.algorithm {
                Algorithm::Ida => self.weight == Weight::ONE,
                Algorithm::AStar | Algorithm::Rbfs | Algorithm::Ids => false,
                Algorithm::Auto | Algorithm::TwoEnded | Algorithm::Beam => true,
            };
        let (goal, maximum) = (self.heuristic.goal(), self.heuristic.maximum());
        let mut kernel = is_tuned.then(|| Kernel::new(goal.size(), maximum))??;
        kernel.vector = Packing::new(goal.size(), goal.blank())
            .filter(|_| self.engine == Engine::Kernel)
            .and_then(|packing| VectorTables::new(&[(maximum, packing)]));
        Some(kernel)
    }
}
