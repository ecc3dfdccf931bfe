//! Keeping an eye on a running search: its limits, its counts and its progress.

use std::ops::{Add, AddAssign};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};

use super::{Milestone, Progress, SolveOptions, StopReason};
use crate::puzzle::Cost;

/// How many nodes a search generates between two looks at its limits.
pub(super) const POLL_NODES: u64 = 1 << 13;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Counts {
    pub(super) expanded: u64,
    pub(super) generated: u64,
}

impl Counts {
    pub(super) const START: Self = Self { expanded: 0, generated: 1 };
}

impl Add for Counts {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            expanded: self.expanded.saturating_add(other.expanded),
            generated: self.generated.saturating_add(other.generated),
        }
    }
}

impl AddAssign for Counts {
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

/// What a search has told its watch.
#[derive(Default)]
pub(super) struct Status {
    pub(super) lower_bound: Cost,
    pub(super) milestone: Option<Milestone>,
    /// The value that the count of nodes should have when the current iteration ends.
    pub(super) iteration_end: Option<u64>,
    last_report: Duration,
}

/// Shared by the threads of one search.
pub(super) struct Watch<'a> {
    options: &'a SolveOptions<'a>,
    started: Instant,
    generated: AtomicU64,
    set_up_nanos: AtomicU64,
    status: Mutex<Status>,
}

impl<'a> Watch<'a> {
    pub(super) fn new(options: &'a SolveOptions<'a>) -> Self {
        Self {
            options,
            started: Instant::now(),
            generated: AtomicU64::new(0),
            set_up_nanos: AtomicU64::new(0),
            status: Mutex::default(),
        }
    }

    fn elapsed(&self) -> Duration {
        self.started.elapsed()
    }

    pub(super) fn generated(&self) -> u64 {
        self.generated.load(Relaxed)
    }

    pub(super) fn status(&self) -> MutexGuard<'_, Status> {
        self.status.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Runs work that is done once for all searches, and would be unfair to report as this one's.
    pub(super) fn off_the_clock<T>(&self, work: impl FnOnce() -> T) -> T {
        let began = Instant::now();
        let result = work();
        self.set_up_nanos.fetch_add(began.elapsed().as_nanos() as u64, Relaxed);
        result
    }

    /// The time of this call and of those that it goes on from.
    pub(super) fn total_time(&self) -> Duration {
        let earlier = self.options.resume.as_ref().map_or(0.0, |milestone| milestone.seconds);
        let own =
            self.elapsed().saturating_sub(Duration::from_nanos(self.set_up_nanos.load(Relaxed)));
        own.saturating_add(Duration::try_from_secs_f64(earlier).unwrap_or_default())
    }

    /// The milestone of `status`, with the time spent up to now.
    pub(super) fn timed(&self, status: &Status) -> Option<Milestone> {
        let mut milestone = status.milestone.clone()?;
        milestone.seconds = self.total_time().as_secs_f64();
        Some(milestone)
    }

    /// Takes note of `nodes` more, and says whether to go on.
    pub(super) fn poll(&self, nodes: u64) -> Result<(), StopReason> {
        let options = self.options;
        let generated = self.generated.fetch_add(nodes, Relaxed) + nodes;
        if options.cancel.is_some_and(|flag| flag.load(Relaxed)) {
            return Err(StopReason::Cancelled);
        } else if options.node_limit.is_some_and(|limit| generated >= limit) {
            return Err(StopReason::Nodes);
        } else if options.time_limit.is_some_and(|limit| self.elapsed() >= limit) {
            return Err(StopReason::Time);
        }
        if let Some(report) = &options.progress
            && let Some(progress) = self.progress_if_due(generated)
        {
            report(&progress);
        }
        Ok(())
    }

    fn progress_if_due(&self, generated: u64) -> Option<Progress> {
        const INTERVAL: Duration = Duration::from_millis(200);
        let elapsed = self.elapsed();
        let mut status = self.status.try_lock().ok()?;
        if elapsed < status.last_report + INTERVAL {
            return None;
        }
        status.last_report = elapsed;
        let nodes_left = status.iteration_end.and_then(|end| end.checked_sub(generated));
        let seconds_left = |nodes: u64| elapsed.as_secs_f64() * nodes as f64 / generated as f64;
        Some(Progress {
            lower_bound: status.lower_bound,
            generated,
            elapsed,
            iteration_left: nodes_left
                .and_then(|nodes| Duration::try_from_secs_f64(seconds_left(nodes)).ok()),
            milestone: self.timed(&status),
        })
    }
}
