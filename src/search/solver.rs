//! The front door of the searches.

use std::num::NonZeroUsize;

use super::crew::{Crew, MemoryPool};
use super::kernel::Kernel;
use super::pass::{Searched, Task};
use super::watch::{Counts, Watch};
use super::{
    Algorithm, Effort, Outcome, Pruning, Solution, SolveOptions, Stopped, Weight, astar, ida, rbfs,
};
use crate::error::{Error, ErrorKind, Result};
use crate::heuristic::{Estimator, Heuristic, Memo};
use crate::machine::thread_count;
use crate::puzzle::{Board, Cost, Move, Position, Slide};

/// Solves boards for the goal of its heuristic.
///
/// It is `Send` and `Sync`: share one between threads. The calls under way then share its threads,
/// so that many boards run side by side, and a lone hard board gets every core.
#[derive(Debug)]
pub struct Solver {
    heuristic: Heuristic,
    algorithm: Algorithm,
    pruning: Pruning,
    weight: Weight,
    crew: Crew,
    memory: MemoryPool,
}

impl Solver {
    /// An optimal solver: IDA* with the pruning automaton, on all cores.
    pub fn new(heuristic: Heuristic) -> Self {
        Self {
            heuristic,
            algorithm: Algorithm::default(),
            pruning: Pruning::default(),
            weight: Weight::ONE,
            crew: Crew::new(thread_count(None)),
            memory: MemoryPool::default(),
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

    /// Uses at most this many threads, the callers' own included.
    pub fn threads(self, threads: NonZeroUsize) -> Self {
        Self { crew: Crew::new(threads.get()), ..self }
    }

    /// Stops A* before the searches under way hold more than `bytes` together. The limit is never
    /// more than three quarters of the free memory.
    pub fn max_memory(self, bytes: u64) -> Self {
        Self { memory: MemoryPool::of(bytes), ..self }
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
                Err(Error::new(ErrorKind::TooLarge, stopped.reason.to_string()))
            }
        }
    }

    /// Solves `board` within limits. Fails if the board cannot reach the goal.
    pub fn solve_with(&self, board: &Board, options: &SolveOptions<'_>) -> Result<Outcome> {
        let maximum = self.heuristic.maximum();
        if self.algorithm == Algorithm::Ids {
            return self.solve_by(&Blind, board, options);
        } else if let Some(manhattan) = maximum.as_manhattan() {
            return self.solve_by(manhattan, board, options);
        }
        let is_tuned = (self.algorithm, self.pruning, self.weight)
            == (Algorithm::Ida, Pruning::Automaton, Weight::ONE);
        let kernel = is_tuned.then(|| Kernel::new(maximum)).flatten();
        self.run(maximum, kernel.as_ref(), board, options)
    }

    /// The same search with another source of estimates.
    pub(crate) fn solve_by(
        &self,
        estimator: &impl Estimator,
        board: &Board,
        options: &SolveOptions<'_>,
    ) -> Result<Outcome> {
        self.run(estimator, None, board, options)
    }

    fn run<E: Estimator>(
        &self,
        estimator: &E,
        kernel: Option<&Kernel<'_>>,
        board: &Board,
        options: &SolveOptions<'_>,
    ) -> Result<Outcome> {
        // With no estimate to weigh, a weight could only lengthen the solution.
        let weight = if self.algorithm == Algorithm::Ids { Weight::ONE } else { self.weight };
        if options.all && weight != Weight::ONE {
            return Err(Error::invalid("a weighted search cannot list all optimal solutions"));
        }
        let _member = self.crew.join();
        let watch = Watch::new(options);
        let position = self.heuristic.goal().position_of(board)?;
        let mut memo = vec![0; estimator.memo_len()];
        let task = Task {
            size: board.size(),
            position,
            estimator,
            estimate: estimator.start(&position, &mut memo)?,
            memo,
            pruning: self.pruning,
            weight,
            watch: &watch,
            crew: &self.crew,
            memory: &self.memory,
        };
        task.prove(task.estimate);
        let Searched { mut counts, end } = match self.algorithm {
            _ if position.is_solved() => Searched { counts: Counts::START, end: Ok(Vec::new()) },
            Algorithm::Ida | Algorithm::Ids => ida::solve(&task, kernel, options.resume.clone()),
            Algorithm::AStar => astar::solve(&task),
            Algorithm::Rbfs => rbfs::solve(&task),
        };
        let end = end.and_then(|moves| {
            if !options.all {
                return Ok((moves, Vec::new()));
            }
            let all = ida::all_solutions(&task, task.prove(moves.len() as Cost));
            counts += all.counts;
            Ok((moves, all.end?))
        });

        let effort = Effort {
            estimate: task.estimate,
            expanded: counts.expanded,
            generated: counts.generated,
            elapsed: watch.total_time(),
        };
        let status = watch.status();
        Ok(match end {
            Ok((moves, all)) => {
                all.iter().chain([&moves]).try_for_each(|moves| self.replay(board, moves))?;
                Outcome::Solved(Solution { moves, optimal: weight == Weight::ONE, all, effort })
            }
            Err(reason) => Outcome::Stopped(Stopped {
                reason,
                lower_bound: status.lower_bound,
                effort,
                milestone: watch.timed(&status),
            }),
        })
    }

    fn replay(&self, board: &Board, moves: &[Move]) -> Result<()> {
        if !self.heuristic.goal().is_reached_by(board, moves) {
            let message = format!(
                "the moves found for {board} do not solve it; check the tables with pdb-store verify --deep"
            );
            return Err(Error::new(ErrorKind::Damaged, message));
        }
        Ok(())
    }
}

/// The estimate of plain iterative deepening.
struct Blind;

impl Estimator for Blind {
    fn memo_len(&self) -> usize {
        0
    }

    fn start(&self, _: &Position, _: &mut [Memo]) -> Result<Cost> {
        Ok(0)
    }

    #[inline(always)]
    fn step(&self, _: &Position, _: Slide, _: &[Memo], _: &mut [Memo]) -> Cost {
        0
    }
}
