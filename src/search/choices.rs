//! The choices that shape a search.

use std::num::NonZeroUsize;

use serde::Serialize;

use crate::error::{Error, Result};
use crate::heuristic::Heuristic;
use crate::machine::Backend;
use crate::puzzle::Cost;

/// How a solver searches.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Choices {
    pub(crate) algorithm: Algorithm,
    pub(crate) pruning: Pruning,
    pub(crate) weight: Weight,
    pub(crate) engine: Engine,
    pub(crate) score: Score,
    pub(crate) beam_width: Option<NonZeroUsize>,
    pub(crate) tailors_tables: bool,
}

impl Choices {
    /// Whether the iterations run on the kernel.
    pub(crate) fn uses_kernel(self, heuristic: &Heuristic) -> bool {
        let suits_algorithm = match self.algorithm {
            Algorithm::Ida => self.weight == Weight::ONE,
            Algorithm::AStar | Algorithm::Rbfs | Algorithm::Ids => false,
            Algorithm::Auto | Algorithm::TwoEnded | Algorithm::Beam => true,
        };
        suits_algorithm
            && self.engine != Engine::Plain
            && self.pruning == Pruning::Automaton
            && heuristic.suits_kernel()
    }
}

/// How to search. At weight 1 each of them but the beam finds an optimal solution.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Algorithm {
    /// Iterative-deepening A*, in constant memory, on all threads.
    #[default]
    Ida,
    /// A*: the fewest nodes, but it keeps them all in memory.
    AStar,
    /// Korf's recursive best-first search.
    Rbfs,
    /// Iterative deepening that ignores the heuristic.
    Ids,
    /// The fastest way to what was asked. It is IDA* with an upper bound from a beam, and it turns
    /// to a two-ended search once that pays. With a weight, it gives the beam's solution as soon
    /// as that is proven good enough.
    Auto,
    /// Optimal search from both ends, which meet in a Bloom filter. It needs zero-aware bit tables,
    /// and builds further ones toward the start.
    TwoEnded,
    /// A short solution, with no proof unless it meets the lower bound. It improves its solution
    /// until the time limit, or else for about a second, and always gives one.
    Beam,
}

named!(
    Algorithm,
    "an algorithm",
    [
        Auto = "auto",
        Ida = "ida",
        TwoEnded = "two-ended",
        Beam = "beam",
        AStar = "astar",
        Rbfs = "rbfs",
        Ids = "ids",
    ]
);

impl Algorithm {
    /// Whether its iterations take an upper bound from a beam.
    pub(crate) fn uses_beam(self) -> bool {
        matches!(self, Self::Auto | Self::TwoEnded)
    }
}

/// The code that expands nodes. All give the same lengths.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Engine {
    /// Bundles of nodes, for one-bit tables with no formula beside them. It skips lookups that are
    /// unlikely to matter, so it generates more nodes in less time.
    Kernel,
    /// One node at a time, for any heuristic. Heuristics with equal values get equal counts.
    #[default]
    Plain,
    /// The kernel with no vector instructions. It is much slower, and gives the same moves and counts.
    Portable,
}

impl Engine {
    /// The vector instructions that the kernel and the builder use in this process: `none`,
    /// `simd128`, `sse4`, `neon`, `avx2` or `avx512`. They are the widest that the processor has, unless the variable
    /// `TILEPDB_SIMD` names narrower ones.
    pub fn instructions() -> &'static str {
        Backend::best_name()
    }

    pub(crate) fn backend(self) -> Backend {
        if self == Self::Portable { Backend::PORTABLE } else { Backend::best() }
    }
}

named!(Engine, "an engine", [Kernel = "kernel", Plain = "plain", Portable = "portable"]);

/// What ranks the boards of a beam.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Score {
    /// A small network that comes with the library. It needs no tables, and gives shorter solutions.
    #[default]
    Learned,
    /// The solver's heuristic, so that heuristics can be compared. Only zero-aware bit tables count,
    /// and Manhattan distance stands in for any other.
    Tables,
}

named!(Score, "a score", [Learned = "learned", Tables = "tables"]);

/// Which moves a depth-first search leaves out.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Pruning {
    /// Every sequence of moves that a shorter or earlier one duplicates. IDA* also tries the most
    /// promising parts of an iteration first.
    #[default]
    Automaton,
    /// Only the move straight back, with moves tried in the order of
    /// [`Move::ALL`](crate::Move::ALL): the textbook search, which gives published node counts.
    Parent,
}

named!(Pruning, "a way of pruning", [Automaton = "automaton", Parent = "parent"]);

/// The factor by which a solution may be longer than the optimum, in thousandths and rounded down.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
pub(crate) struct Weight(u64);

impl Weight {
    pub(crate) const ONE: Self = Self(1000);

    pub(crate) fn new(factor: f64) -> Result<Self> {
        // More buys no speed, only longer solutions and deeper stacks.
        const MAX_USEFUL: f64 = 100.0;
        if !factor.is_finite() || factor < 1.0 {
            return Err(Error::invalid(format!(
                "the weight must be a number from 1 up, not {factor}"
            )));
        }
        Ok(Self((factor.min(MAX_USEFUL) * Self::ONE.0 as f64 + 1e-6) as u64))
    }

    /// `cost` times the weight, rounded down.
    #[inline]
    pub(crate) fn times(self, cost: Cost) -> Cost {
        (u64::from(cost) * self.0 / Self::ONE.0) as Cost
    }

    /// `cost` over the weight, rounded up.
    pub(crate) fn divide(self, cost: Cost) -> Cost {
        (u64::from(cost) * Self::ONE.0).div_ceil(self.0) as Cost
    }
}
