//! The flags that commands share.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

use clap::builder::{RangedU64ValueParser, TypedValueParser};
use clap::{Args, ValueEnum};

use super::interrupt;
use crate::error::{Error, Result};
use crate::heuristic::{Heuristic, Recipe};
use crate::machine::thread_count;
use crate::puzzle::{Goal, Size};
use crate::search::{Algorithm, Pruning, SolveOptions, Solver, Weight};
use crate::store::Store;
use crate::text::{Given, GoalSpec};

pub(super) const HEURISTIC_HELP: &str = "\
A formula: none, misplaced, manhattan, adjacent-swaps, linear-conflict, inversion, walking.
A name from pdb-build --list, such as 7-8 or 6-6-6-6, or quick.
Tiles: 1,2,3,4/5,6,7,8. A path: a .toml file or an archive.
Modifiers: :classic, :non-additive, :byte, :no-reflect. A|B is the larger of two.";

/// Which puzzle.
#[derive(Debug, Clone, Args)]
pub(super) struct PuzzleFlags {
    /// Width and height, as in 4x3 [default: from the board, else 4x4]
    #[arg(long, value_name = "WxH")]
    size: Option<Size>,
    /// blank-last, blank-first, spiral, or any board [default: blank-last]
    #[arg(long)]
    goal: Option<GoalSpec>,
}

impl PuzzleFlags {
    pub(super) fn given(&self) -> Given {
        Given { size: self.size, goal: self.goal.clone() }
    }

    /// The goal where no board is given. A heuristic that exists for one size only implies it.
    pub(super) fn goal_for(&self, heuristics: &[String]) -> Result<Goal> {
        let goal = self.goal.clone().unwrap_or_default();
        let implied = || heuristics.iter().find_map(|text| Recipe::implied_size(text));
        let size = self.size.or_else(|| goal.size()).or_else(implied);
        goal.for_size(size.map_or_else(|| Size::new(4, 4), Ok)?)
    }
}

/// Where tables are kept, and how much of the machine to use.
#[derive(Debug, Clone, Args)]
pub(super) struct MachineFlags {
    /// The folder of tables [default: $TILEPDB_STORE, else the user's cache folder]
    #[arg(long, value_name = "DIR", global = true)]
    store: Option<PathBuf>,
    /// How many threads to use [default: one for each core]
    #[arg(long, value_name = "N", global = true, value_parser = RangedU64ValueParser::<usize>::new().range(1..=1024).try_map(NonZeroUsize::try_from))]
    pub(super) threads: Option<NonZeroUsize>,
    /// The most memory to use, as in 500M or 4G [default: what is free]
    #[arg(long, value_name = "BYTES", global = true, value_parser = parse_bytes)]
    pub(super) max_memory: Option<u64>,
}

impl MachineFlags {
    pub(super) fn store(&self) -> Result<Store> {
        let store =
            self.store.clone().map_or_else(Store::from_env, |folder| Ok(Store::new(folder)))?;
        store.sweep();
        Ok(store)
    }

    pub(super) fn thread_count(&self) -> usize {
        thread_count(self.threads)
    }

    /// Makes `--threads` hold for all parallel work of this process.
    pub(super) fn limit_threads(&self) {
        if let Some(threads) = self.threads {
            // If the pool cannot be built now, its first use says so.
            let _ = rayon::ThreadPoolBuilder::new().num_threads(threads.get()).build_global();
        }
    }
}

/// How to search, beyond the heuristic, the algorithm and the weight.
#[derive(Debug, Clone, Args)]
pub(super) struct SearchFlags {
    /// Which moves to leave out
    #[arg(long, value_enum, default_value_t)]
    pub(super) pruning: PruningFlag,
    /// Give up on a board after this long, and report a lower bound
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds)]
    pub(super) time_limit: Option<Duration>,
    /// Fail if a table is missing, instead of building it
    #[arg(long)]
    pub(super) no_build: bool,
    #[command(flatten)]
    pub(super) machine: MachineFlags,
}

impl SearchFlags {
    pub(super) fn solver(
        &self,
        heuristic: Heuristic,
        algorithm: AlgorithmFlag,
        weight: f64,
    ) -> Result<Solver> {
        let solver = Solver::new(heuristic)
            .algorithm(algorithm.into())
            .pruning(self.pruning.into())
            .weight(weight)?;
        Ok(solver.max_memory(self.machine.max_memory.unwrap_or(u64::MAX)))
    }

    pub(super) fn limits<'a>(&self) -> SolveOptions<'a> {
        let limits = SolveOptions::new().cancel_on(&interrupt::STOP);
        self.time_limit.into_iter().fold(limits, SolveOptions::time_limit)
    }
}

fn parse_bytes(text: &str) -> Result<u64> {
    let bytes: Option<bytesize::ByteSize> = text.parse().ok();
    bytes
        .map(|bytes| bytes.0)
        .ok_or_else(|| Error::invalid("write a number of bytes, as in 500M, 4G or 2GiB"))
}

pub(super) fn parse_seconds(text: &str) -> Result<Duration> {
    let units = [("h", 3600.0), ("m", 60.0), ("s", 1.0), ("", 1.0)];
    let seconds = units
        .iter()
        .find_map(|(name, unit)| Some(text.strip_suffix(name)?.trim().parse::<f64>().ok()? * unit));
    let time = seconds.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    time.ok_or_else(|| Error::invalid("write a number of seconds, as in 0.5 or 90, or 10m or 8h"))
}

pub(super) fn parse_weight(text: &str) -> Result<f64> {
    let weight = text.parse().map_err(|_| Error::invalid("write a number from 1 up, as in 1.5"))?;
    Weight::new(weight).map(|_| weight)
}

/// A value as it is typed after its flag.
pub(super) fn typed(value: impl ValueEnum) -> String {
    value.to_possible_value().map(|value| value.get_name().to_owned()).unwrap_or_default()
}

// These repeat the library's enums so that clap is no part of its public API.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, ValueEnum)]
pub(super) enum AlgorithmFlag {
    /// Iterative-deepening A*
    #[default]
    Ida,
    /// A*, within --max-memory
    Astar,
    /// Recursive best-first search
    Rbfs,
    /// Iterative deepening with no heuristic
    Ids,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, ValueEnum)]
pub(super) enum PruningFlag {
    /// Every sequence of moves that another duplicates
    #[default]
    Automaton,
    /// Only the move back: the textbook search, for published node counts
    Parent,
}

impl From<AlgorithmFlag> for Algorithm {
    fn from(flag: AlgorithmFlag) -> Self {
        match flag {
            AlgorithmFlag::Ida => Self::Ida,
            AlgorithmFlag::Astar => Self::AStar,
            AlgorithmFlag::Rbfs => Self::Rbfs,
            AlgorithmFlag::Ids => Self::Ids,
        }
    }
}

impl From<PruningFlag> for Pruning {
    fn from(flag: PruningFlag) -> Self {
        match flag {
            PruningFlag::Automaton => Self::Automaton,
            PruningFlag::Parent => Self::Parent,
        }
    }
}
