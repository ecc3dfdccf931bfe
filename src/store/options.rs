//! How missing tables are come by.

use std::fmt;
use std::num::NonZeroUsize;

type Reporter<'a> = Box<dyn Fn(&BuildProgress) + Send + Sync + 'a>;

/// What [`Heuristic::open_with`](crate::Heuristic::open_with) may do about missing tables.
///
/// By default it builds them, on all cores, if they fit in the memory that the machine has free.
#[derive(Default)]
pub struct TableOptions<'a> {
    pub(crate) missing: Missing,
    pub(crate) max_memory: Option<u64>,
    pub(crate) threads: Option<NonZeroUsize>,
    progress: Option<Reporter<'a>>,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Missing {
    Refuse,
    #[default]
    Build,
    /// Treat every table as missing.
    Rebuild,
}

/// How far the tables that were missing have come.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct BuildProgress {
    /// The name of the table under way.
    pub table: String,
    /// The share of all missing entries that is done, from 0 to 1.
    pub fraction: f64,
    /// Whether another process is writing this table, and we wait for it.
    pub waiting: bool,
}

impl<'a> TableOptions<'a> {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// With `false`, a missing table is an error of kind
    /// [`MissingTable`](crate::ErrorKind::MissingTable).
    pub fn build(mut self, allowed: bool) -> Self {
        self.missing = if allowed { Missing::Build } else { Missing::Refuse };
        self
    }

    /// Refuses, before it starts, a build that needs more than `bytes` of memory.
    pub fn max_memory(mut self, bytes: u64) -> Self {
        self.max_memory = Some(bytes);
        self
    }

    /// Builds and checks tables on this many threads.
    pub fn threads(mut self, threads: NonZeroUsize) -> Self {
        self.threads = Some(threads);
        self
    }

    /// Calls `report` now and then while tables are built or unpacked.
    pub fn on_progress(mut self, report: impl Fn(&BuildProgress) + Send + Sync + 'a) -> Self {
        self.progress = Some(Box::new(report));
        self
    }

    pub(super) fn report(&self, table: impl fmt::Display, fraction: f64, waiting: bool) {
        if let Some(report) = &self.progress {
            let table = table.to_string();
            report(&BuildProgress { table, fraction, waiting });
        }
    }
}

impl fmt::Debug for TableOptions<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("TableOptions")
            .field("missing", &self.missing)
            .field("max_memory", &self.max_memory)
            .field("threads", &self.threads)
            .finish_non_exhaustive()
    }
}
