//! The limits of one call.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Duration;

use super::decision::Decision;
use super::outcome::Progress;
use super::state::SearchState;
use crate::puzzle::Move;
use crate::store::{BuildProgress, TableOptions};

type Reporter<'a, T> = Arc<dyn Fn(&T) + Send + Sync + 'a>;

/// Limits, cancellation and progress for one call of
/// [`Solver::solve_with`](crate::Solver::solve_with).
///
/// Limits are looked at every few thousand nodes, so a search may pass them by that much.
#[derive(Clone, Default)]
pub struct SolveOptions<'a> {
    pub(crate) time_limit: Option<Duration>,
    pub(crate) node_limit: Option<u64>,
    pub(crate) cancel: Option<&'a AtomicBool>,
    pub(crate) progress: Option<Reporter<'a, Progress>>,
    pub(crate) decision: Option<Reporter<'a, Decision>>,
    pub(crate) all: bool,
    /// A search by iterations stops once it has proved that every solution is longer.
    pub(crate) max_length: Option<u32>,
    /// Whether a search that stops may end with no solution at all.
    pub(crate) needs_no_reserve: bool,
    /// A first step that is known to begin no shortest solution.
    pub(crate) useless_step: Option<Move>,
    pub(crate) resume: Option<SearchState>,
    pub(crate) tables: TableOptions<'a>,
}

impl<'a> SolveOptions<'a> {
    /// No limits.
    pub fn new() -> Self {
        Self::default()
    }

    /// Stops after this much time.
    pub fn time_limit(mut self, limit: Duration) -> Self {
        self.time_limit = Some(limit);
        self
    }

    /// Stops after generating this many nodes.
    pub fn node_limit(mut self, limit: u64) -> Self {
        self.node_limit = Some(limit);
        self
    }

    /// Stops once another thread sets `flag`.
    pub fn cancel_on(mut self, flag: &'a AtomicBool) -> Self {
        self.cancel = Some(flag);
        self
    }

    pub(crate) fn is_cancelled(&self) -> bool {
        self.cancel.is_some_and(|flag| flag.load(Relaxed))
    }

    /// Calls `report` a few times a second, from one of the searching threads.
    pub fn on_progress(mut self, report: impl Fn(&Progress) + Send + Sync + 'a) -> Self {
        self.progress = Some(Arc::new(report));
        self
    }

    /// Calls `report` with each change of method, and with the reasons of the searches that decline.
    pub fn on_decision(mut self, report: impl Fn(&Decision) + Send + Sync + 'a) -> Self {
        self.decision = Some(Arc::new(report));
        self
    }

    /// Calls `report` while the search builds tables of its own, such as those toward the start.
    pub fn on_build(mut self, report: impl Fn(&BuildProgress) + Send + Sync + 'a) -> Self {
        self.tables = self.tables.on_progress(report);
        self
    }

    /// Also lists every optimal solution, in [`Solution::all`](crate::Solution::all). The solver's
    /// weight must be 1.
    pub fn all_solutions(mut self, all: bool) -> Self {
        self.all = all;
        self
    }

    /// Goes on from the state of an earlier call on the same board, or begins at a default one.
    ///
    /// Such a search makes sure to gain ground: it passes a time limit above zero until it has
    /// finished some work that the state keeps, unless that proves far more than was expected. Once
    /// stopped, it counts only the work that is kept.
    pub fn resume(mut self, state: SearchState) -> Self {
        self.resume = Some(state);
        self
    }
}

impl fmt::Debug for SolveOptions<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("SolveOptions")
            .field("time_limit", &self.time_limit)
            .field("node_limit", &self.node_limit)
            .field("all", &self.all)
            .finish_non_exhaustive()
    }
}
