//! Counting nodes, and stopping.

use std::fmt;
use std::ops::{Add, AddAssign};

use serde::{Deserialize, Serialize};

use crate::error::{Error, ErrorKind};

/// Counts the nodes of one thread's work, and asks now and then whether that may go on.
pub(crate) struct Meter<'a> {
    pub(crate) counts: Counts,
    reported: u64,
    /// Is told of newly generated nodes.
    poll: &'a dyn Fn(u64) -> Result<(), StopReason>,
}

impl Meter<'_> {
    /// How many nodes a search generates between two looks at its limits.
    pub(crate) const POLL_NODES: u64 = 1 << 13;

    /// Gives the counts of `work`, and its result. Work that is done is not thrown away for a limit.
    pub(crate) fn measure<T>(
        poll: &dyn Fn(u64) -> Result<(), StopReason>,
        work: impl FnOnce(&mut Meter<'_>) -> T,
    ) -> (Counts, T) {
        let mut meter = Meter { counts: Counts::default(), reported: 0, poll };
        let result = work(&mut meter);
        let _ = meter.poll_at(meter.counts);
        (meter.counts, result)
    }

    /// For work that has no limits and does not count.
    pub(crate) fn unlimited() -> Self {
        Self { counts: Counts::default(), reported: 0, poll: &|_| Ok(()) }
    }

    #[inline(always)]
    pub(crate) fn is_due(&self) -> bool {
        self.counts.generated - self.reported >= Self::POLL_NODES
    }

    pub(crate) fn poll(&mut self) -> Result<(), StopReason> {
        (self.poll)(
            self.counts.generated - std::mem::replace(&mut self.reported, self.counts.generated),
        )
    }

    /// For a loop that keeps the counts in its registers.
    pub(crate) fn poll_at(&mut self, counts: Counts) -> Result<(), StopReason> {
        self.counts = counts;
        self.poll()
    }
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Counts {
    pub(crate) expanded: u64,
    pub(crate) generated: u64,
}

impl Counts {
    pub(crate) const START: Self = Self { expanded: 0, generated: 1 };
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

/// Why work ends early: at a limit, or on a fault.
#[derive(Debug)]
pub(crate) enum Halt {
    Stop(StopReason),
    Fail(Error),
}

impl From<StopReason> for Halt {
    fn from(reason: StopReason) -> Self {
        Self::Stop(reason)
    }
}

impl From<Error> for Halt {
    fn from(error: Error) -> Self {
        match error.kind() {
            ErrorKind::Cancelled => Self::Stop(StopReason::Cancelled),
            _ => Self::Fail(error),
        }
    }
}

/// Why a search stopped.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum StopReason {
    /// The time limit.
    Time,
    /// The node limit.
    Nodes,
    /// A*, or the list of all solutions, would have passed the memory limit.
    Memory,
    /// The cancel flag was set.
    Cancelled,
    /// Every solution is longer than the library's own question allows. No caller gets this.
    #[doc(hidden)]
    Length,
}

impl fmt::Display for StopReason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Time => "the time limit was reached",
            Self::Nodes => "the node limit was reached",
            Self::Memory => "the memory limit was reached",
            Self::Cancelled => "the search was interrupted",
            Self::Length => "no solution is short enough",
        })
    }
}
